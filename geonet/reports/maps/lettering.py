"""Setting names on a still map so that none covers another."""

import unicodedata
from collections.abc import Iterable

from geonet.reports.maps.marks import Label

Box = tuple[float, float, float, float]  # left, top, right, bottom


def text_width(text: str, size: float, *, is_bold: bool = False) -> float:
    """As in DejaVu Sans, about the widest font that a reader's machine will choose."""
    return sum(map(_ems, text)) * size * (1.14 if is_bold else 1.0)


def _ems(letter: str) -> float:
    if letter in "mwMW@%" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    if letter in "iljtfrI .,'-()":
        return 0.36
    return 0.74 if letter.isupper() else 0.63


def box_of(label: Label) -> Box:
    """The room that a label takes."""
    width = text_width(label.text, label.size, is_bold=label.is_bold)
    left = label.x - width * {"start": 0, "middle": 0.5, "end": 1}[label.anchor]
    return left, label.y - 0.85 * label.size, left + width, label.y + 0.25 * label.size


def beside(label: Label, gap: float) -> list[Label]:
    """The places for the name of a point at the label's `x` and `y`, best first."""
    x, y, size = label.x, label.y, label.size
    above, level, below, slant = y - 0.3 * size, y + 0.35 * size, y + 0.9 * size, 0.8 * gap
    spots = [
        *((x + gap, level, "start"), (x - gap, level, "end")),
        *((x, above - gap, "middle"), (x, below + gap, "middle")),
        *((x + slant, above - gap, "start"), (x - slant, above - gap, "end")),
        *((x + slant, below + gap, "start"), (x - slant, below + gap, "end")),
    ]
    return [label._replace(x=x, y=y, anchor=anchor) for x, y, anchor in spots]


class Room:
    """What is still free on a page."""

    def __init__(self, width: float, height: float) -> None:
        self._width, self._height = width, height
        self._taken: list[Box] = []

    def take(self, box: Box) -> None:
        """Keep later labels off a box."""
        self._taken.append(box)

    def is_free(self, box: Box, clearance: float = 0) -> bool:
        """Whether a box is on the page, and clear of all that is taken."""
        left, top, right, bottom = box
        if left < 2 or top < 2 or right > self._width - 2 or bottom > self._height - 2:
            return False
        return not any(
            a < right + clearance and left - clearance < c
            for a, b, c, d in self._taken
            if b < bottom + clearance and top - clearance < d
        )

    def place(self, choices: Iterable[Label], clearance: float = 0) -> list[Label]:
        """The first choice that fits, which then takes its room; or nothing."""
        for label in choices:
            if self.is_free(box := box_of(label), clearance):
                self.take(box)
                return [label]
        return []
