"""What a deck is made of, beside the text, headlines and tables that pages have too."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from geonet.reports.pages.blocks import Headline, Table, Text


@dataclass(frozen=True)
class Picture:
    """`draw` takes the frame's width in pixels and its width over its height, and gives a PNG."""

    draw: Callable[[int, float], bytes | None]
    description: str  # for those who cannot see it


@dataclass(frozen=True)
class Bars:
    """A bar chart. Its values are money if it has a currency's `symbol`."""

    title: str
    categories: Sequence[str]
    series: Mapping[str, Sequence[float]]
    symbol: str = ""
    is_share: bool = False
    is_upright: bool = False


@dataclass(frozen=True)
class Waterfall:
    """From one total to another, by named changes."""

    title: str
    names: tuple[str, str]
    start: float
    changes: Mapping[str, float]
    symbol: str


@dataclass(frozen=True)
class Caption:
    """One bold line over what follows."""

    text: str


Part = Text | Caption | Headline | Table | Picture | Bars | Waterfall


@dataclass(frozen=True)
class Slide:
    """A finding, over columns of parts. A table that stands alone runs on to further slides."""

    title: str
    columns: Sequence[Sequence[Part]]
    remark: str = ""  # small print at the foot
    widths: Sequence[float] = ()  # in proportion; equal by default


@dataclass(frozen=True, kw_only=True)
class Deck:
    """One file. Every slide's footer has the title and the date."""

    title: str
    kind: str
    slides: Sequence[Slide]


class Box(NamedTuple):
    """A place on a slide, in points."""

    left: float
    top: float
    width: float
    height: float
