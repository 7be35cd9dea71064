"""Shapes made small enough to draw: the area in view, its base map, and compact coordinates."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geonet.core.arrays import FloatArray, IntArray
from geonet.reference import outlines
from geonet.reference.states import country_of

_POLYGONS = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)
_MOST_PROVINCE_POINTS = 40_000
_SAMPLE = 2000
_WORTH_CROSSING_DEGREES = 20
_LONE_SPAN_DEGREES = 3.0  # Enough to take in some towns and a border.


@dataclass(frozen=True)
class View:
    """The degrees that a map must show, and the countries outside the US that have its places.

    `east` is above 180 where the view crosses that meridian.
    """

    west: float
    south: float
    east: float
    north: float
    countries: tuple[str, ...] = ()

    @classmethod
    def around(cls, *tables: pd.DataFrame | None) -> "View | None":
        """The view of some tables' places; None if none has a location."""
        shapes = np.concatenate([np.asarray(t.geometry) for t in tables if t is not None])
        boxes = shapely.bounds(shapely.get_parts(shapes))
        boxes = boxes[~np.isnan(boxes).any(axis=1)]
        if not len(boxes):
            return None
        west, east = _narrowest(boxes[:, 0], boxes[:, 2])
        south, north = float(boxes[:, 1].min()), float(boxes[:, 3].max())
        if len(set(map(tuple, boxes.tolist()))) <= 2:  # A close look would show bare land.
            (west, east), (south, north) = _spread(west, east), _spread(south, north)
        countries = {each for t in tables if t is not None for each in _countries_of(t)}
        return cls(west, south, east, north, tuple(sorted(countries - {"US", ""})))

    @property
    def span(self) -> float:
        """Its longer side."""
        return max(self.east - self.west, self.north - self.south, 0.02)

    @property
    def steps_per_degree(self) -> float:
        """Enough for a close look at any part of it."""
        return 10.0 ** min(5, math.ceil(math.log10(30_000 / self.span)))

    def widened(self, share: float) -> tuple[float, float, float, float]:
        """Its bounds with a margin."""
        margin = share * self.span
        south, north = max(self.south - margin, -85), min(self.north + margin, 85)
        sideways = min(margin, 180 - (self.east - self.west) / 2)  # The world is drawn once.
        return self.west - sideways, south, self.east + sideways, north

    def turns(self, lon: FloatArray) -> FloatArray:
        """What to add to longitudes, in whole turns of 360, to bring them nearest to the view."""
        return np.asarray(360 * np.rint(((self.west + self.east) / 2 - lon) / 360))

    def points(self, table: pd.DataFrame) -> FloatArray:
        """Each row's longitude and latitude, on the view's side of the 180th meridian."""
        lon, lat = table["lon"].to_numpy(float), table["lat"].to_numpy(float)
        return np.column_stack([lon + self.turns(lon), lat])

    def moved(self, shapes: np.ndarray) -> np.ndarray:
        """The shapes on the view's side of the 180th meridian, each part moved whole."""
        west, _, east, _ = shapely.bounds(shapes).T
        if not np.nan_to_num([self.turns(west), self.turns(east)]).any():
            return shapes
        parts = shapely.get_parts(shapes)
        turns = self.turns(shapely.bounds(parts)[:, ::2].mean(axis=1))
        coordinates = shapely.get_coordinates(shapes)
        coordinates[:, 0] += np.repeat(turns, shapely.get_num_coordinates(parts))
        return np.asarray(shapely.set_coordinates(shapes.copy(), coordinates))

    def including(self, lines: np.ndarray) -> "View":
        """The view grown to hold some lines, such as a sea lane round a cape."""
        if not len(lines):
            return self
        west, south, east, north = map(float, shapely.total_bounds(self.moved(lines)))
        west, east = min(west, self.west), max(east, self.east)
        grown = replace(self, south=min(south, self.south), north=max(north, self.north))
        return replace(grown, west=west, east=east) if east - west < 360 else grown


def _spread(low: float, high: float) -> tuple[float, float]:
    more = max(_LONE_SPAN_DEGREES - (high - low), 0) / 2
    return low - more, high + more


def _narrowest(wests: FloatArray, easts: FloatArray) -> tuple[float, float]:
    """The longitudes that hold all the spans, leaving out the widest gap between them."""
    order = np.argsort(wests)
    wests, reached = wests[order], np.maximum.accumulate(easts[order])
    gaps = wests[1:] - reached[:-1]
    if gaps.max(initial=0) <= 360 - (reached[-1] - wests[0]) + _WORTH_CROSSING_DEGREES:
        return float(wests[0]), float(reached[-1])
    widest = gaps.argmax()
    return float(wests[widest + 1]), float(reached[widest] + 360)


def base_map(view: View, margin: float) -> tuple[np.ndarray, np.ndarray]:
    """The countries near the view; and the states of the US and of the view's own countries."""
    bounds, countries = view.widened(margin), outlines.countries()
    states = clipped(np.asarray(outlines.states().geometry), bounds)
    if view.countries:
        near = clipped(np.asarray(provinces_of(view.countries).geometry), bounds)
        states = np.concatenate([states, thinned(near, view, _MOST_PROVINCE_POINTS)])
    return clipped(np.asarray(countries[countries["country"] != "US"].geometry), bounds), states


def provinces_of(countries: tuple[str, ...]) -> pd.DataFrame:
    """The states and provinces of some countries outside the US."""
    provinces = outlines.provinces()
    return provinces[provinces["country"].isin(countries)]


def clipped(shapes: np.ndarray, bounds: tuple[float, float, float, float]) -> np.ndarray:
    """What lies within the bounds, which may run on past 180 degrees either way."""
    west, south, east, north = bounds
    pieces = []
    for turn in (-360, 0, 360):
        if west - turn < 180 and east - turn > -180:
            near = shapely.clip_by_rect(shapes, west - turn, south, east - turn, north)
            near = near[~shapely.is_empty(near)]
            pieces.append(shapely.transform(near, partial(np.add, [turn, 0])))
    return np.concatenate(pieces)


def shared_edges(areas: np.ndarray, owners: np.ndarray, *, of_one_owner: bool) -> np.ndarray:
    """The lines along which two areas meet, either of one owner or of two."""
    coordinates, sizes, counts = paths_of(areas)
    ring = np.repeat(np.arange(len(sizes)), sizes)
    points, within = coordinates @ [1, 1j], ring[1:] == ring[:-1]
    edges = np.sort(np.column_stack([points[:-1], points[1:]])[within], axis=1)
    owner = np.repeat(pd.factorize(owners)[0], counts)[ring[1:][within]]
    order = np.lexsort(edges.T)
    edges, owner = edges[order], owner[order]
    is_shared = (edges[1:] == edges[:-1]).all(axis=1) & ((owner[1:] == owner[:-1]) == of_one_owner)
    return merged_edges(edges[1:][is_shared].view(float).reshape(-1, 2, 2))


def merged_edges(ends: FloatArray) -> np.ndarray:
    """Edges, shaped (edges, 2, 2), joined into as few lines as they make."""
    if not len(ends):
        return np.array([], dtype=object)
    lines = shapely.multilinestrings(shapely.linestrings(ends))
    return np.asarray(shapely.get_parts(shapely.line_merge(lines)))


def _countries_of(table: pd.DataFrame) -> set[str]:
    """A row's own country counts before the outline that holds it, which is rough at borders."""
    given = table["country"].fillna("") if "country" in table else pd.Series("", table.index)
    shapes = np.asarray(table.geometry)[(given == "").to_numpy()]
    sample = shapes[:: max(1, len(shapes) // _SAMPLE)]
    lon, lat = shapely.get_coordinates(shapely.point_on_surface(sample)).T
    return {*given.unique(), *country_of(lat, lon).tolist()}


def areas_of(table: pd.DataFrame) -> np.ndarray:
    """Each row's polygon, or None where it is a point."""
    shapes = np.asarray(table.geometry)
    return np.where(np.isin(shapely.get_type_id(shapes), _POLYGONS), shapes, np.array(None))


def thinned(shapes: np.ndarray, view: View, most_points: int) -> np.ndarray:
    """The shapes, simplified until they have about `most_points` in all."""
    tolerance = view.span / 20_000
    while shapely.get_num_coordinates(shapes).sum() > most_points and tolerance < view.span / 200:
        simpler = shapely.simplify(shapes, tolerance, preserve_topology=False)
        shapes, tolerance = np.where(shapely.is_empty(simpler), shapes, simpler), tolerance * 2
    return shapes


def paths_of(shapes: np.ndarray) -> tuple[FloatArray, IntArray, IntArray]:
    """All coordinates, the number in each ring or line, and the number of those in each shape."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    is_area = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    if is_area.any():
        parts, part = shapely.get_rings(parts[is_area], return_index=True)
        owner = owner[is_area][part]
    sizes = shapely.get_num_coordinates(parts).astype(np.int64)
    return shapely.get_coordinates(parts), sizes, np.bincount(owner, minlength=len(shapes))


def deltas(lon_lat: FloatArray, view: View) -> list[int]:
    """Whole steps from each point to the next, which take few digits."""
    steps = np.rint(lon_lat * view.steps_per_degree).astype(np.int64)
    return list(np.diff(steps, axis=0, prepend=np.zeros((1, 2), np.int64)).ravel().tolist())


def to_figures(values: pd.Series, figures: int) -> list[float | None]:
    """Short enough for a page, with None where missing."""
    short = [float(f"{value:.{figures}g}") for value in values.astype(float).tolist()]
    return [None if x != x else int(x) if x.is_integer() else x for x in short]


def packed(shapes: np.ndarray, view: View) -> dict[str, Any]:
    """Lines or polygons in the form that the map's script unpacks."""
    coordinates, sizes, counts = paths_of(shapes)
    return {"steps": deltas(coordinates, view), "sizes": sizes.tolist(), "paths": counts.tolist()}
