"""Territory maps as plain SVG, which print well and need no script."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
import shapely
from markupsafe import Markup

from geonet.core.arrays import FloatArray
from geonet.reports.maps.geometry import View, areas_of, base_map, paths_of

_WIDTH = 1000
_FINE = 4  # Paths are in whole steps, this many to a pixel.
_MOST_DOTS = 12_000
_GREY = "#9aa5af"


class _Canvas:
    """A Mercator projection that fits a view."""

    def __init__(self, view: View, tallest: float) -> None:
        west, south, east, north = view.widened(0.03)
        low, high = _mercator(np.array([south, north]))
        self.height = round(min(max(_WIDTH * (high - low) / (east - west), 360), tallest))
        self._scale = min(_WIDTH / (east - west), self.height / (high - low))
        self._centre = np.array([(west + east) / 2, (low + high) / 2])

    def pixels(self, lon_lat: FloatArray) -> FloatArray:
        flat = np.column_stack([lon_lat[:, 0], _mercator(lon_lat[:, 1])]) - self._centre
        return np.asarray(flat * [self._scale, -self._scale] + [_WIDTH / 2, self.height / 2])

    def path(self, shapes: np.ndarray, style: str) -> Markup:
        drawn = shapely.transform(shapes, self.pixels)
        drawn = shapely.simplify(drawn, 0.4, preserve_topology=False)
        drawn = shapely.clip_by_rect(drawn, -5, -5, _WIDTH + 5, self.height + 5)
        coordinates, sizes, _ = paths_of(drawn[shapely.area(drawn) > 0])
        points = np.rint(coordinates * _FINE).astype(int)
        steps = np.diff(points, axis=0, prepend=0)
        starts = np.cumsum(sizes) - sizes
        steps[starts] = points[starts]
        text = list(map(str, steps.ravel().tolist()))
        rings = (
            f"M{text[2 * a]} {text[2 * a + 1]}l{' '.join(text[2 * a + 2 : 2 * (a + n)])}z"
            for a, n in zip(starts.tolist(), sizes.tolist(), strict=True)
        )
        outline = "".join(rings).replace(" -", "-")
        return Markup(f'<path transform="scale({1 / _FINE})" {style} d="{outline}"/>')


def _mercator(lat: FloatArray) -> FloatArray:
    return np.asarray(np.degrees(np.arcsinh(np.tan(np.radians(np.clip(lat, -85, 85))))))


def territory_map(
    customers: pd.DataFrame, sites: pd.DataFrame, colours: Mapping[str, str], tallest: int = 640
) -> Markup | None:
    """Customers in the colour of their `site`, and the sites by throughput. None without places."""
    customers, sites = customers.dropna(subset="lat"), sites.dropna(subset="lat")
    if (view := View.around(customers, sites)) is None:
        return None
    canvas = _Canvas(view, tallest)
    countries, states = base_map(view, margin=1.5)
    parts = [
        canvas.path(countries, 'fill="#eef0f1" stroke="#b9c2ca" stroke-width="3"'),
        canvas.path(states, 'fill="#fafafa"'),
        *_territories(canvas, customers, colours),
        canvas.path(states, 'fill="none" stroke="#56657388" stroke-width="3"'),
        *_sites(canvas, sites, colours),
    ]
    frame = Markup(
        '<svg viewBox="0 0 {0} {1}" role="img" aria-label="Map of territories" font-size="13" '
        'stroke-linejoin="round" fill-rule="evenodd"><svg width="{0}" height="{1}">'
        '<rect width="{0}" height="{1}" fill="#dfeaf1"/>{2}</svg></svg>'
    )
    return frame.format(_WIDTH, canvas.height, Markup("").join(parts))


def _territories(
    canvas: _Canvas, customers: pd.DataFrame, colours: Mapping[str, str]
) -> Iterator[Markup]:
    areas, colour = areas_of(customers), customers["site"].map(colours).fillna(_GREY).to_numpy()
    is_area = shapely.is_geometry(areas)
    for each in sorted(set(colour[is_area])):
        style = f'fill="{each}" fill-opacity=".65" stroke="#fff6" stroke-width="1.5"'
        yield canvas.path(areas[is_area & (colour == each)], style)
    dots = customers.assign(colour=colour)[~is_area].nlargest(_MOST_DOTS, "demand")
    if len(dots):
        largest = np.clip(300 / np.sqrt(len(dots)), 7, 22)
        size = np.rint(
            largest * (0.3 + 0.7 * np.sqrt(dots["demand"] / (dots["demand"].max() or 1)))
        )
        for (each, width), group in dots.groupby(["colour", size]):
            at = canvas.pixels(group[["lon", "lat"]].to_numpy())
            marks = "".join(f"M{x:.0f} {y:.0f}h0" for x, y in at.tolist())
            style = f'stroke="{each}" stroke-width="{width:g}" stroke-linecap="round" opacity=".85"'
            yield Markup(f'<path {style} d="{marks}"/>')


def _sites(canvas: _Canvas, sites: pd.DataFrame, colours: Mapping[str, str]) -> Iterator[Markup]:
    sites = sites.sort_values("throughput", ascending=False, kind="stable")
    at, is_open = canvas.pixels(sites[["lon", "lat"]].to_numpy()), sites["open"].to_numpy()
    if (~is_open).sum() <= 500:
        for x, y in at[~is_open]:
            yield Markup(f'<circle cx="{x:.0f}" cy="{y:.0f}" r="3" fill="#fff" stroke="#566573"/>')
    opened, at = sites[is_open], at[is_open]
    largest = 9 if len(opened) < 60 else 4
    radii = 4 + largest * np.sqrt(
        opened["throughput"].to_numpy() / (opened["throughput"].max() or 1)
    )
    taken = [shapely.box(x - r, y - r, x + r, y + r) for (x, y), r in zip(at, radii, strict=True)]
    dot = Markup(
        '<circle cx="{:.0f}" cy="{:.0f}" r="{:.1f}" fill="{}" stroke="#1c2733" stroke-width="2">'
        "<title>{}</title></circle>"
    )
    for site, (x, y), radius in zip(opened.itertuples(), at, radii, strict=True):
        yield dot.format(x, y, radius, colours.get(site.id, _GREY), site.name)
    label = Markup(
        '<text x="{:.0f}" y="{:.0f}" font-weight="600" fill="#1c2733" stroke="#fff" '
        'stroke-width="3" paint-order="stroke">{}</text>'
    )
    frame = shapely.box(0, 0, _WIDTH, canvas.height)
    for name, (x, y), radius in list(zip(opened["name"], at, radii + 3, strict=True))[:60]:
        width = 8 * len(name)
        spots = [
            (radius, -7),
            (-radius - width, -7),
            (-width / 2, -radius - 14),
            (-width / 2, radius),
        ]
        for right, down in spots:
            box = shapely.box(x + right, y + down, x + right + width, y + down + 14)
            if frame.contains(box) and not shapely.intersects(box, taken).any():
                taken.append(box)
                yield label.format(x + right, y + down + 12, name)
                break
