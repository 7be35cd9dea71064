"""Line charts as inline SVG, whose points can pick a plan on the page's map."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from geonet.reports.pages.wording import number

# Okabe and Ito's colours, which stay apart under colour blindness.
LINE_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444")
_WIDTH, _HEIGHT, _RIGHT, _BOTTOM = 540, 320, 24, 46
_CHARACTER_PX = 7


@dataclass(frozen=True)
class Series:
    """One line. With `plans`, each point is a button for the plan of that number."""

    name: str
    x: Sequence[float]
    y: Sequence[float]
    plans: Sequence[int] = ()
    dashed: bool = False


@dataclass(frozen=True)
class Axis:
    """An axis's title, and how its values are written."""

    title: str
    write: Callable[[float], str] = number
    from_zero: bool = False
    whole: bool = False


def line_chart(
    series: Sequence[Series],
    x: Axis,
    y: Axis,
    marks: Sequence[tuple[float, str]] = (),
    *,
    wide: bool = False,
) -> Markup:
    """Lines over shared axes, for half a page unless `wide`. `marks` are labelled rules."""
    width = _WIDTH * (2 if wide else 1)
    drawn = [_finite(each) for each in series]
    x_ticks = _ticks([point[0] for line in drawn for point in line], x)
    y_ticks = _ticks([point[1] for line in drawn for point in line], y)
    left = 14 + _CHARACTER_PX * max(len(y.write(tick)) for tick in y_ticks)
    legend, legend_height = _legend(series, left) if len(series) > 1 else ([], 0)
    top, bottom = 30 + legend_height, _HEIGHT + legend_height - _BOTTOM

    def across(value: float) -> float:
        return left + (value - x_ticks[0]) / (x_ticks[-1] - x_ticks[0]) * (width - _RIGHT - left)

    def up(value: float) -> float:
        return bottom - (value - y_ticks[0]) / (y_ticks[-1] - y_ticks[0]) * (bottom - top)

    parts = [svg_text(0, 13, y.title, "start", bold=True), *legend]
    parts.append(svg_text((left + width) / 2, bottom + 38, x.title))
    for tick in y_ticks:
        rule = Markup('<path d="M{} {:.1f}H{}" stroke="#dde3e9"/>')
        parts.append(rule.format(left, up(tick), width - _RIGHT))
        parts.append(svg_text(left - 6, up(tick) + 4, y.write(tick), "end"))
    parts += [svg_text(across(tick), bottom + 18, x.write(tick)) for tick in x_ticks]
    for row, (value, label) in enumerate(m for m in marks if x_ticks[0] <= m[0] <= x_ticks[-1]):
        rule = Markup('<path d="M{:.1f} {}V{}" stroke="#566573" stroke-dasharray="3 3"/>')
        is_left = across(value) < width / 2
        at, anchor = (across(value) + 4, "start") if is_left else (across(value) - 4, "end")
        parts += [
            rule.format(across(value), top, bottom),
            svg_text(at, top + 14 * (row + 1), label, anchor),
        ]
    for order, (each, points) in enumerate(zip(series, drawn, strict=True)):
        colour = LINE_COLOURS[order % len(LINE_COLOURS)]
        path = " ".join(f"{across(a):.1f},{up(b):.1f}" for a, b, _ in points)
        line = Markup('<polyline points="{}" fill="none" stroke="{}" stroke-width="2"{}/>')
        parts.append(line.format(path, colour, Markup(' stroke-dasharray="6 4"' * each.dashed)))
        dot = Markup(
            '<circle cx="{:.1f}" cy="{:.1f}" r="5" fill="{}" data-plan="{}" tabindex="0" '
            'role="button"><title>{}: {}</title></circle>'
        )
        parts += [
            dot.format(across(a), up(b), colour, plan, x.write(a), y.write(b))
            for a, b, plan in points
            if plan is not None
        ]
    frame = Markup('<svg viewBox="0 0 {} {}" role="group" aria-label="{}" font-size="12">{}</svg>')
    label = f"{y.title} against {x.title}"
    return frame.format(width, _HEIGHT + legend_height, label, Markup("").join(parts))


def _finite(series: Series) -> list[tuple[float, float, int | None]]:
    plans: Sequence[int | None] = series.plans or [None] * len(series.x)
    points = zip(series.x, series.y, plans, strict=True)
    return [(a, b, plan) for a, b, plan in points if math.isfinite(a) and math.isfinite(b)]


def _ticks(values: list[float], axis: Axis) -> list[float]:
    values = [*values, 0.0] if axis.from_zero or not values else values
    low, high = min(values), max(values)
    rough = (high - low if high - low > 1e-9 * abs(high) else abs(high) or 1.0) / 5
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * size for size in (1, 2, 5, 10) if power * size >= rough * (1 - 1e-9))
    step = max(step, 1.0) if axis.whole else step
    first = math.floor(low / step + 1e-9)
    return [step * n for n in range(first, max(math.ceil(high / step - 1e-9), first + 1) + 1)]


def _legend(series: Sequence[Series], left: float) -> tuple[list[Markup], int]:
    parts, x, y = [], left, 32
    for order, each in enumerate(series):
        width = 34 + _CHARACTER_PX * len(each.name)
        if x > left and x + width > _WIDTH:
            x, y = left, y + 17
        key = Markup('<path d="M{} {}h16" stroke="{}" stroke-width="3"/>')
        parts.append(key.format(x, y - 4, LINE_COLOURS[order % len(LINE_COLOURS)]))
        parts.append(svg_text(x + 21, y, each.name, "start"))
        x += width
    return parts, y - 14


def svg_text(
    x: float, y: float, text: str, anchor: str = "middle", *, bold: bool = False
) -> Markup:
    """A label in a chart, escaped."""
    style = Markup('font-weight="600" fill="#1c2733"' if bold else 'fill="#566573"')
    element = Markup('<text x="{:.1f}" y="{:.1f}" text-anchor="{}" {}>{}</text>')
    return element.format(x, y, anchor, style, text)
