"""Scatter charts on logarithmic axes, as inline SVG."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from geonet.core.arrays import FloatArray
from geonet.reports.pages.charts import Axis, svg_text

_WIDTH, _HEIGHT, _TOP, _RIGHT, _BOTTOM = 540, 380, 46, 36, 46
_CHARACTER_PX, _MOST_TICKS = 7, 7


@dataclass(frozen=True)
class Cloud:
    """Points of one colour. Those that are not above zero on both axes are not drawn."""

    name: str
    x: FloatArray
    y: FloatArray
    colour: str


def log_scatter(clouds: Sequence[Cloud], x: Axis, y: Axis, *, diagonal: bool = False) -> Markup:
    """Points for half a page. With `diagonal`, the axes are alike and a line marks y = x."""
    drawn = [_drawable(cloud) for cloud in clouds]
    points = np.hstack(drawn)
    x_ticks, y_ticks = (_ticks(points.ravel() if diagonal else values) for values in points)
    left = 14 + _CHARACTER_PX * max(len(y.write(tick)) for tick in y_ticks)
    right, bottom = _WIDTH - _RIGHT, _HEIGHT - _BOTTOM
    across, up = _scale(x_ticks, left, right), _scale(y_ticks, bottom, _TOP)

    parts = [svg_text(0, 13, y.title, "start", bold=True)]
    parts.append(svg_text((left + right) / 2, bottom + 38, x.title))
    for tick in y_ticks:
        rule = Markup('<path d="M{} {:.1f}H{}" stroke="#dde3e9"/>')
        parts.append(rule.format(left, up(tick), right))
        parts.append(svg_text(left - 6, up(tick) + 4, y.write(tick), "end"))
    parts += [svg_text(across(tick), bottom + 18, x.write(tick)) for tick in x_ticks]
    dot = Markup('<circle cx="{:.0f}" cy="{:.0f}" r="{}"/>')
    group = Markup('<g fill="{}" fill-opacity="{}">{}</g>')
    radius, opacity = (2, 0.3) if points.shape[1] > 300 else (3, 0.7)
    key_at = left
    for cloud, values in zip(clouds, drawn, strict=True):
        dots = Markup("").join(dot.format(across(a), up(b), radius) for a, b in values.T)
        parts.append(group.format(cloud.colour, opacity, dots))
        if len(clouds) > 1 and values.size:
            parts.append(group.format(cloud.colour, 1, dot.format(key_at + 4, 28, 4)))
            parts.append(svg_text(key_at + 13, 32, cloud.name, "start"))
            key_at += 26 + _CHARACTER_PX * len(cloud.name)
    if diagonal:
        line = Markup('<path d="M{} {}L{} {}" stroke="#1c2733" stroke-dasharray="4 3"/>')
        parts.append(line.format(left, bottom, right, _TOP))
    frame = Markup('<svg viewBox="0 0 {} {}" role="img" aria-label="{}" font-size="12">{}</svg>')
    return frame.format(_WIDTH, _HEIGHT, f"{y.title} against {x.title}", Markup("").join(parts))


def _drawable(cloud: Cloud) -> FloatArray:
    points = np.array([cloud.x, cloud.y], dtype=float)
    return np.asarray(points[:, (np.isfinite(points) & (points > 0)).all(axis=0)])


def _ticks(values: FloatArray) -> list[float]:
    """Powers of ten around the values, and their doubles and halves if there is room."""
    low, high = (values.min() / 1.01, values.max() * 1.01) if values.size else (1.0, 10.0)
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    fine = [size * 10.0**power for power in range(first - 1, last + 1) for size in (1, 2, 5)]
    fine = fine[int(np.searchsorted(fine, low)) - 1 : int(np.searchsorted(fine, high)) + 1]
    if len(fine) <= _MOST_TICKS:
        return fine
    step = math.ceil((last - first) / (_MOST_TICKS - 1))
    return [10.0**power for power in range(first, last + step, step)]


def _scale(ticks: list[float], start: float, end: float) -> Callable[[float], float]:
    span = math.log(ticks[-1] / ticks[0])
    return lambda value: start + math.log(value / ticks[0]) / span * (end - start)
