"""Territory maps that need no script: for reports, for print and for slides."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
import shapely
from markupsafe import Markup

from geonet.core.arrays import FloatArray
from geonet.reference.towns import towns_in
from geonet.reports.maps.backdrop import CREDIT, borders, regions
from geonet.reports.maps.colours import GREY
from geonet.reports.maps.geometry import View, areas_of, base_map, shared_edges
from geonet.reports.maps.lettering import Room, beside, text_width
from geonet.reports.maps.marks import INK, SOFT, Dots, Drawing, Label, Mark, Shapes, svg_of
from geonet.reports.maps.routes import bundles, with_supply

WIDTH = 1000
_MOST_DOTS = 12_000
_MOST_REJECTED = 500
_MOST_NAMED = 60
_PIXELS_PER_TOWN = 17_000
_LINE_COLOURS = {"rail": "#c2410c", "sea": "#0b5d8f"}
_DASHES = {"rail": (7.0, 6.0), "sea": (1.0, 6.0)}
_ROUND, _SQUARE, _DIAMOND = "round", "square", "diamond"


class _Canvas:
    """A Mercator projection that fits a view."""

    def __init__(self, view: View, lowest: float, tallest: float) -> None:
        west, south, east, north = view.widened(0.03)
        low, high = _mercator(np.array([south, north]))
        self.view = view
        self.height = round(min(max(WIDTH * (high - low) / (east - west), lowest), tallest))
        self.scale = min(WIDTH / (east - west), self.height / (high - low))  # pixels a degree
        self._centre = np.array([(west + east) / 2, (low + high) / 2])
        half = np.array([WIDTH, self.height]) / 2 / self.scale
        (west, low), (east, high) = self._centre - half, self._centre + half
        south, north = np.degrees(np.arctan(np.sinh(np.radians([low, high]))))
        self.whole = View(west, south, east, north, view.countries)

    def pixels(self, lon_lat: FloatArray) -> FloatArray:
        flat = np.column_stack([lon_lat[:, 0], _mercator(lon_lat[:, 1])]) - self._centre
        return np.asarray(flat * [self.scale, -self.scale] + [WIDTH / 2, self.height / 2])

    def places(self, table: pd.DataFrame) -> FloatArray:
        return self.pixels(self.view.points(table))

    def shapes(self, shapes: np.ndarray) -> np.ndarray:
        drawn = shapely.transform(shapes, self.pixels)
        drawn = shapely.simplify(drawn, 0.25, preserve_topology=False)
        drawn = shapely.clip_by_rect(drawn, -5, -5, WIDTH + 5, self.height + 5)
        return np.asarray(drawn[shapely.length(drawn) > 0])


def _mercator(lat: FloatArray) -> FloatArray:
    return np.asarray(np.degrees(np.arcsinh(np.tan(np.radians(np.clip(lat, -85, 85))))))


def territory_map(
    customers: pd.DataFrame,
    sites: pd.DataFrame,
    colours: Mapping[str, str],
    tallest: int = 640,
    *,
    plants: pd.DataFrame | None = None,
) -> Markup | None:
    """Customers in the colour of their `site`, and the sites by throughput. None without places."""
    drawing = territory_drawing(customers, sites, colours, (360, tallest), plants=plants)
    return None if drawing is None else svg_of(drawing)


def territory_drawing(
    customers: pd.DataFrame,
    sites: pd.DataFrame,
    colours: Mapping[str, str],
    heights: tuple[float, float],
    *,
    plants: pd.DataFrame | None = None,
    routes: pd.DataFrame | None = None,
) -> Drawing | None:
    """The map's marks, `WIDTH` wide and as near to the network's shape as `heights` allow."""
    customers, sites = customers.dropna(subset="lat"), sites.dropna(subset="lat")
    plants = None if plants is None else plants.dropna(subset="lat")
    if (view := View.around(customers, sites, plants)) is None:
        return None
    canvas = _Canvas(with_supply(view, routes), *heights)
    room = Room(WIDTH, canvas.height)
    countries, states = map(canvas.shapes, base_map(canvas.whole, 0.02))
    national, inner = map(canvas.shapes, borders(canvas.whole, 0.02))
    credit = room.place([Label(CREDIT, WIDTH - 5, canvas.height - 6, 8, SOFT, anchor="end")])
    markers, names = _facilities(canvas, room, sites, plants, colours)
    marks: list[Mark] = [
        Shapes(countries, stroke="#b9c2ca", width=1.2),  # Under the fill, so only coasts show.
        Shapes(countries, fill="#eef0f1"),
        Shapes(states, fill="#fafafa"),
        *_areas(canvas, customers, colours),
        Shapes(inner, stroke="#56657366", width=0.6),
        Shapes(national, stroke="#566573dd", width=1.3),
        *_routes(canvas, routes),
        *_dots(canvas, customers, colours),
        *_place_names(canvas, room, {name.text.split(",")[0] for name in names}),
        *markers,
        *names,
        *credit,
    ]
    return Drawing(WIDTH, canvas.height, marks)


def _areas(canvas: _Canvas, customers: pd.DataFrame, colours: Mapping[str, str]) -> Iterator[Mark]:
    areas = areas_of(customers)
    is_area = shapely.is_geometry(areas)
    if not is_area.any():
        return
    areas, site = canvas.view.moved(areas[is_area]), customers["site"][is_area].fillna("")
    colour = site.map(lambda each: colours.get(each, GREY)).to_numpy()
    for each in sorted(set(colour)):
        yield Shapes(canvas.shapes(areas[colour == each]), f"{each}a0", "#ffffff55", 0.35)
    edges = shared_edges(areas, site.to_numpy(), of_one_owner=False)
    yield Shapes(canvas.shapes(edges), stroke="#ffffff", width=1.6)


def _dots(canvas: _Canvas, customers: pd.DataFrame, colours: Mapping[str, str]) -> Iterator[Mark]:
    dots = customers[~shapely.is_geometry(areas_of(customers))].nlargest(_MOST_DOTS, "demand")
    if dots.empty:
        return
    largest = np.clip(520 / np.sqrt(len(dots)), 9, 24)
    size = np.rint(largest * (0.33 + 0.67 * np.sqrt(dots["demand"] / (dots["demand"].max() or 1))))
    colour = dots["site"].map(lambda each: colours.get(each, GREY))
    for _, alike in dots.groupby(-size):
        diameter = float(size[alike.index].max())
        yield Dots(canvas.places(alike), diameter + 1.2, f"{INK}90")
        for each, own in alike.groupby(colour):
            yield Dots(canvas.places(own), diameter, each)


def _routes(canvas: _Canvas, routes: pd.DataFrame | None) -> Iterator[Mark]:
    for bundle in bundles(routes, canvas.view) if routes is not None else ():
        is_supply, width = bundle.kind == "supply", 0.75 * bundle.width_px
        colour = _LINE_COLOURS.get(bundle.network, _LINE_COLOURS["rail"] if is_supply else INK)
        yield Shapes(
            canvas.shapes(np.array([bundle.lines])),
            stroke=f"{colour}{round(255 * bundle.opacity):02x}",
            width=max(width, 1.2 * is_supply),
            dashes=_DASHES.get(bundle.network, ()),
        )


def _symbol(form: str, x: float, y: float, radius: float) -> np.ndarray:
    if form == _SQUARE:
        return np.array([shapely.Point(x, y).buffer(0.88 * radius, cap_style="square")])
    return np.array([shapely.Point(x, y).buffer(radius, 1 if form == _DIAMOND else 8)])


def _facilities(
    canvas: _Canvas,
    room: Room,
    sites: pd.DataFrame,
    plants: pd.DataFrame | None,
    colours: Mapping[str, str],
) -> tuple[list[Mark], list[Label]]:
    """Their markers, and the names that there is room for. What is closed is hollow."""
    markers: list[Mark] = []
    wanted: list[tuple[Label, float]] = []
    if 0 < len(rejected := sites[~sites["open"]]) <= _MOST_REJECTED:
        markers += [Dots(canvas.places(rejected), *ring) for ring in ((7, SOFT), (5, "#ffffff"))]
    opened = sites[sites["open"]].sort_values("throughput", ascending=False, kind="stable")
    share = np.sqrt(opened["throughput"].to_numpy() / (opened["throughput"].max() or 1))
    radii = 5 + share * (8 if len(opened) < _MOST_NAMED else 3)
    for site, (x, y), radius in zip(opened.itertuples(), canvas.places(opened), radii, strict=True):
        form = _ROUND if getattr(site, "delivers", True) else _SQUARE
        markers.append(Shapes(_symbol(form, x, y, radius + 2.2), "#ffffff"))
        fill = colours.get(site.id, GREY)
        markers.append(Shapes(_symbol(form, x, y, radius), fill, INK, 2, title=site.name))
        wanted.append((Label(site.name, x, y, 12, INK, is_bold=True), radius + 1))
    if plants is not None:
        for plant, (x, y) in zip(plants.itertuples(), canvas.places(plants), strict=True):
            fill, edge = (INK, "#ffffff") if getattr(plant, "open", True) else ("#ffffff", SOFT)
            markers.append(Shapes(_symbol(_DIAMOND, x, y, 7), fill, edge, 1.2, title=plant.name))
            wanted.append((Label(plant.name, x, y, 10.5, "#7c2d12", is_bold=True), 6))
    for label, radius in wanted:
        room.take((label.x - radius, label.y - radius, label.x + radius, label.y + radius))
    names = [room.place(beside(label, radius + 3)) for label, radius in wanted[:_MOST_NAMED]]
    return markers, [name for placed in names for name in placed]


def _place_names(canvas: _Canvas, room: Room, said: set[str]) -> Iterator[Mark]:
    """Countries and states that are large enough for their names, then the largest towns."""
    named = regions(canvas.whole, 0)
    for region, (x, y) in zip(named.itertuples(), canvas.places(named), strict=True):
        size = 11 if region.is_country else 9
        label = Label(region.name.upper(), x, y, size, "#5b6775", region.is_country)
        if text_width(label.text, size) < region.room * canvas.scale * 1.05:
            yield from room.place([label._replace(y=y + down) for down in (3, -11, 17)], 3)
    most = WIDTH * canvas.height // _PIXELS_PER_TOWN
    towns = towns_in(*canvas.whole.widened(0), 4 * most)
    centres: list[tuple[float, float]] = []
    for name, (x, y) in zip(towns["name"], canvas.places(towns), strict=True):
        spot = (x - 2, y - 2, x + 2, y + 2)
        if len(centres) >= most or name in said or not room.is_free(spot, 4):
            continue
        if placed := room.place(beside(Label(name, x, y, 10, "#33404d"), 4)[:4], 6):
            room.take(spot)
            centres.append((x, y))
            yield from placed
    if centres:
        yield Dots(np.array(centres), 3, "#33404d")
