"""The marks that a still map is made of, in pixels, and their SVG."""

from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from geonet.core.arrays import FloatArray
from geonet.reports.maps.geometry import paths_of

SEA, INK, SOFT, HALO_PX = "#dfeaf1", "#1c2733", "#566573", 2.6
_FINE = 4  # Paths are in whole steps, this many to a pixel.


class Shapes(NamedTuple):
    """Polygons, or lines where there is no fill. Colours may end in an opacity: `#rrggbbaa`."""

    shapes: np.ndarray
    fill: str = "none"
    stroke: str = "none"
    width: float = 0
    dashes: tuple[float, ...] = ()
    title: str = ""


class Dots(NamedTuple):
    """Discs of one size and colour."""

    centres: FloatArray
    diameter: float
    colour: str


class Label(NamedTuple):
    """Text with a white halo. `x` is where its `anchor` stands, and `y` its baseline."""

    text: str
    x: float
    y: float
    size: float
    colour: str
    is_bold: bool = False
    anchor: str = "middle"  # or "start" or "end"


Mark = Shapes | Dots | Label


class Drawing(NamedTuple):
    """Marks on the sea, from the bottom up."""

    width: int
    height: int
    marks: list[Mark]


def svg_of(drawing: Drawing) -> Markup:
    """An element that takes the width of whatever holds it."""
    frame = Markup(
        '<svg viewBox="0 0 {0} {1}" role="img" aria-label="Map of territories" '
        'stroke-linejoin="round" stroke-linecap="round" fill-rule="evenodd">'
        '<svg width="{0}" height="{1}"><rect width="{0}" height="{1}" fill="{2}"/>{3}</svg></svg>'
    )
    marks = Markup("").join(map(_element, drawing.marks))
    return frame.format(drawing.width, drawing.height, SEA, marks)


def _element(mark: Mark) -> Markup:
    if isinstance(mark, Shapes):
        return _path(mark)
    if isinstance(mark, Dots):
        centres = "".join(f"M{x:.0f} {y:.0f}h0" for x, y in mark.centres.tolist())
        dots = Markup('<path stroke="{}" stroke-width="{:g}" d="{}"/>')
        return dots.format(mark.colour, mark.diameter, centres)
    text = Markup(
        '<text x="{0.x:.0f}" y="{0.y:.0f}" font-size="{0.size:g}" font-weight="{1}" '
        'text-anchor="{0.anchor}" fill="{0.colour}" stroke="#ffffffcc" stroke-width="{2}" '
        'paint-order="stroke">{0.text}</text>'
    )
    return text.format(mark, 600 if mark.is_bold else 400, HALO_PX)


def _path(mark: Shapes) -> Markup:
    coordinates, sizes, _ = paths_of(mark.shapes)
    points = np.rint(coordinates * _FINE).astype(int)
    steps = np.diff(points, axis=0, prepend=0)
    starts = np.cumsum(sizes) - sizes
    steps[starts] = points[starts]
    text = list(map(str, steps.ravel().tolist()))
    outline = "".join(
        f"M{text[2 * a]} {text[2 * a + 1]}l{' '.join(text[2 * a + 2 : 2 * (a + n)])}"
        for a, n in zip(starts.tolist(), sizes.tolist(), strict=True)
    ).replace(" -", "-")
    dashes = " ".join(f"{length * _FINE:g}" for length in mark.dashes) or "none"
    path = Markup(
        '<path transform="scale({1})" fill="{0.fill}" stroke="{0.stroke}" stroke-width="{2:g}" '
        'stroke-dasharray="{3}" d="{4}">{5}</path>'
    )
    title = Markup("<title>{}</title>").format(mark.title) if mark.title else ""
    return path.format(mark, 1 / _FINE, mark.width * _FINE, dashes, outline, title)
