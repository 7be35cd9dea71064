"""A drawing sheet: shapes to one scale, with dimensions, a legend and a scale bar, as SVG.

Positions are in metres, with y running up the sheet. Sizes of lettering are in pixels.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from markupsafe import Markup, escape

from geonet.core.units import M2_PER_SQFT, M_PER_FOOT
from geonet.reports.pages.wording import number

INK, SOFT, FLOOR = "#1c2733", "#566573", "#f7f8f9"
WIDTH_PX = 960
CHARACTER_PX = 7.2
_SIDE_PX, _TOP_PX, _BOTTOM_PX, _TALLEST_PX = 62, 58, 66, 500
_LONGEST_KEY = 60


class Box(NamedTuple):
    """A rectangle, from its lower left corner."""

    x: float
    y: float
    width: float
    depth: float

    @property
    def right(self) -> float:
        """Its far side along x."""
        return self.x + self.width

    @property
    def top(self) -> float:
        """Its far side along y."""
        return self.y + self.depth


class Sheet:
    """Collects the parts of one drawing that spans `width_m` by `depth_m`."""

    def __init__(
        self, width_m: float, depth_m: float, *, metric: bool, tallest_px: float = _TALLEST_PX
    ) -> None:
        self.metric = metric
        self.scale = min((WIDTH_PX - 2 * _SIDE_PX) / width_m, tallest_px / depth_m)
        self._left = (WIDTH_PX - width_m * self.scale) / 2
        self._base = _TOP_PX + depth_m * self.scale
        self._parts: list[str] = []
        self._keys: dict[str, str] = {}

    def length(self, metres: float) -> str:
        """A length in the sheet's unit."""
        value, unit = (metres, "m") if self.metric else (metres / M_PER_FOOT, "ft")
        text = number(value, 2 if value < 50 else 1 if value < 1000 else 0)
        return f"{text.rstrip('0').rstrip('.') if '.' in text else text} {unit}"

    def area(self, box: Box) -> str:
        """A box's area in the sheet's unit."""
        m2 = box.width * box.depth
        return f"{number(m2, 0)} m²" if self.metric else f"{number(m2 / M2_PER_SQFT, 0)} sq ft"

    def key(self, name: str, colour: str) -> None:
        """Add an entry to the legend."""
        self._keys[name] = colour

    def boxes(
        self, boxes: Iterable[tuple[Box, int]], colour: str, counted: str = "positions"
    ) -> None:
        """Draw boxes that each hold a number of something, kept in a `data-` attribute."""
        drawn = [f'<rect {self._place(box)} data-{counted}="{count}"/>' for box, count in boxes]
        self._parts.append(f'<g fill="{colour}">{"".join(drawn)}</g>')

    def fill(self, box: Box, colour: str, *, wall_px: float = 0, title: str = "") -> None:
        """Draw an area, with an outline if it has a wall."""
        wall = f' stroke="{INK}" stroke-width="{wall_px}"' if wall_px else ""
        tip = f"<title>{escape(title)}</title>" if title else ""
        self._parts.append(f'<rect {self._place(box)} fill="{colour}"{wall}>{tip}</rect>')

    def lines(self, lines: Iterable[Box], colour: str, width_px: float, dash: str = "") -> None:
        """Draw each box's diagonal: a box of no width or no depth is a straight rule."""
        path = "".join(
            f"M{self._x(x):.1f} {self._y(y):.1f}l{dx * self.scale:.1f} {-dy * self.scale:.1f}"
            for x, y, dx, dy in lines
        )
        dashes = f' stroke-dasharray="{dash}"' if dash else ""
        self._parts.append(
            f'<path d="{path}" stroke="{colour}" stroke-width="{width_px:.2f}"{dashes}/>'
        )

    def label(self, box: Box, *choices: str, plate: str = "") -> None:
        """Write, in the middle of a box, the first wording that fits.

        Lines part at newlines. A `plate` of some colour hides what is drawn behind the words.
        """
        width, depth = box.width * self.scale, box.depth * self.scale
        x, y = self._x(box.x + box.width / 2), self._y(box.y + box.depth / 2)
        for choice in choices:
            rows = choice.split("\n")
            long, tall = CHARACTER_PX * max(map(len, rows)) + 10, 15 * len(rows) - 2
            upright = long <= width and tall <= depth
            if upright or (long <= depth and tall <= width):
                if plate:
                    across, down = (long, tall + 4) if upright else (tall + 4, long)
                    self._parts.append(
                        f'<rect x="{x - across / 2:.1f}" y="{y - down / 2:.1f}" rx="2" '
                        f'width="{across:.0f}" height="{down:.0f}" fill="{plate}"/>'
                    )
                for order, row in enumerate(rows):
                    shift = 15 * (order - (len(rows) - 1) / 2) + 4.5
                    at = (x, y + shift) if upright else (x + shift, y)
                    self._text(*at, row, turned=not upright)
                return

    def note(self, x: float, y: float, text: str, down_px: float) -> None:
        """Write a line of text, centred so many pixels below a point."""
        self._text(self._x(x), self._y(y) + down_px, text)

    def dimension(self, span: Box, offset_px: float, note: str = "") -> None:
        """Dimension a level or upright span, offset downwards or to the right of it.

        The figure is left out where there is no room for it.
        """
        is_level = span.depth == 0
        if is_level:
            start, end, edge = self._x(span.x), self._x(span.right), self._y(span.y)
        else:
            start, end, edge = self._y(span.top), self._y(span.y), self._x(span.x)
        at, outwards = edge + offset_px, math.copysign(4, offset_px)

        def point(along: float, across: float) -> str:
            return f"{along:.1f} {across:.1f}" if is_level else f"{across:.1f} {along:.1f}"

        path = f"M{point(start, at)}L{point(end, at)}" + "".join(
            f"M{point(tick, edge + outwards)}L{point(tick, at + outwards)}"
            f"M{point(tick - 3, at + 3)}L{point(tick + 3, at - 3)}"
            for tick in (start, end)
        )
        self._parts.append(f'<path d="{path}" stroke="{SOFT}" stroke-width=".7"/>')
        figure = self.length(span.width + span.depth)
        for text in (f"{figure}: {note}" if note else figure, figure, figure.split()[0]):
            if (CHARACTER_PX - 0.7) * len(text) <= end - start:
                middle = (start + end) / 2
                self._text(
                    *((middle, at - 4) if is_level else (at - 4, middle)), text, not is_level
                )
                return

    def svg(self, title: str) -> Markup:
        """The finished drawing."""
        bottom = self._legend(self._base + _BOTTOM_PX)
        self._scale_bar(self._base + _BOTTOM_PX)
        return Markup(
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH_PX} {bottom:.0f}" '
            f'role="img" aria-label="{escape(title)}" font-size="13" text-anchor="middle" '
            f'fill="{INK}" data-px-per-m="{self.scale:.6g}">{"".join(self._parts)}</svg>'
        )

    def _x(self, metres: float) -> float:
        return self._left + metres * self.scale

    def _y(self, metres: float) -> float:
        return self._base - metres * self.scale

    def _place(self, box: Box) -> str:
        return (
            f'x="{self._x(box.x):.5g}" y="{self._y(box.top):.5g}" '
            f'width="{box.width * self.scale:.4g}" height="{box.depth * self.scale:.4g}"'
        )

    def _text(
        self,
        x: float,
        y: float,
        text: str,
        turned: bool = False,
        *,
        starts: bool = False,
    ) -> None:
        style = f' transform="rotate(-90 {x:.1f} {y:.1f})"' * turned
        style += ' text-anchor="start"' * starts
        self._parts.append(f'<text x="{x:.1f}" y="{y:.1f}"{style}>{escape(text)}</text>')

    def _legend(self, y: float) -> float:
        x = 0.0
        for name, colour in self._keys.items():
            shown = name if len(name) <= _LONGEST_KEY else name[: _LONGEST_KEY - 1] + "…"
            width = 38 + CHARACTER_PX * len(shown)
            if x and x + width > WIDTH_PX - 220:
                x, y = 0.0, y + 20
            self._parts.append(
                f'<rect x="{x + 1:.0f}" y="{y - 11:.0f}" width="14" height="12" fill="{colour}" '
                f'stroke="{SOFT}" stroke-width=".6"/>'
            )
            self._text(x + 20, y, shown, starts=True)
            x += width
        return y + 14

    def _scale_bar(self, y: float) -> None:
        unit_m = 1.0 if self.metric else M_PER_FOOT
        most = 170 / self.scale / unit_m
        power = 10.0 ** math.floor(math.log10(most))
        metres = unit_m * max(power * size for size in (1, 2, 4, 5) if power * size <= most)
        half, right = metres * self.scale / 2, WIDTH_PX - 32
        for left, colour in ((right - 2 * half, INK), (right - half, "#fff")):
            self._parts.append(
                f'<rect x="{left:.1f}" y="{y - 4:.0f}" width="{half:.1f}" height="5" '
                f'fill="{colour}" stroke="{INK}" stroke-width=".8"/>'
            )
        self._text(right - 2 * half, y - 9, "0")
        self._text(right, y - 9, self.length(metres))
