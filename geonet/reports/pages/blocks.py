"""What a page is made of. All text is plain: the template escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from markupsafe import Markup


class Link(NamedTuple):
    """Text that leads to another page, relative to this one."""

    text: str
    href: str


class Bar(NamedTuple):
    """A table cell with a bar from `start` to `end`, both as shares of the cell's width."""

    end: float
    start: float = 0.0
    tone: str = "plain"  # or good, bad, muted


class Swatch(NamedTuple):
    """A table cell with a map colour before its content."""

    colour: str
    content: str | Link


Cell = str | Link | Bar | Swatch


@dataclass(frozen=True)
class Text:
    """A paragraph."""

    text: str
    small: bool = False


@dataclass(frozen=True)
class Notes:
    """A box of points that the reader should not miss."""

    items: Sequence[str]
    tone: str = "warning"  # or fault, plain


@dataclass(frozen=True)
class Doubts:
    """What may have been misread, each as its message and its fix."""

    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Headline:
    """Large figures, each as (value, label) or (value, label, detail)."""

    figures: Sequence[tuple[str, ...]]


@dataclass(frozen=True)
class Table:
    """Rows of formatted cells. The first `text_columns` are set left, and the rest right."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    total: Sequence[Cell] = ()
    text_columns: int = 1
    caption: str = ""
    # If given, each row gets a button that shows the plan of this number on the page's map.
    shows_plans: Sequence[int | None] = ()


@dataclass(frozen=True)
class Figure:
    """A drawing."""

    svg: Markup
    caption: str = ""


@dataclass(frozen=True)
class LiveMap:
    """One interactive map, or two that move together."""

    data: dict[str, Any]
    panes: int = 1


@dataclass(frozen=True)
class Columns:
    """Blocks side by side where there is room."""

    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Section:
    """Blocks under a heading. A `folded` one opens on a click."""

    title: str
    blocks: Sequence["Block"]
    folded: bool = False


Block = Text | Link | Doubts | Notes | Headline | Table | Figure | LiveMap | Columns | Section


@dataclass(frozen=True, kw_only=True)
class Page:
    """One HTML file. `lead` is the answer, in a sentence or two."""

    title: str
    kind: str  # such as "Network report"; shown above the title
    lead: str = ""
    blocks: Sequence[Block] = ()
    links: Sequence[Link] = ()
    footer: str = ""
