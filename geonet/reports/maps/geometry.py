"""Shapes made small enough to draw: the area in view, its base map, and compact coordinates."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geonet.core.arrays import FloatArray, IntArray
from geonet.reference import outlines
from geonet.reference.counties import county_at

_POLYGONS = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)
_MOST_PROVINCE_POINTS = 40_000
_SAMPLE = 2000


@dataclass(frozen=True)
class View:
    """The degrees that a map must show, and the countries outside the US that have its places."""

    west: float
    south: float
    east: float
    north: float
    countries: tuple[str, ...] = ()

    @classmethod
    def around(cls, *tables: pd.DataFrame | None) -> "View | None":
        """The view of some tables' places; None if none has a location."""
        shapes = np.concatenate([np.asarray(t.geometry) for t in tables if t is not None])
        bounds = shapely.total_bounds(shapes) if len(shapes) else [np.nan]
        if np.isnan(bounds).any():
            return None
        west, south, east, north = map(float, bounds)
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
        return self.west - margin, south, self.east + margin, north


def base_map(view: View, margin: float) -> tuple[np.ndarray, np.ndarray]:
    """The countries near the view; and the states of the US and of the view's own countries."""
    bounds = view.widened(margin)
    countries, states = outlines.countries(), _clipped(outlines.states(), bounds)
    if view.countries:
        provinces = outlines.provinces()
        near = _clipped(provinces[provinces["country"].isin(view.countries)], bounds)
        states = np.concatenate([states, thinned(near, view, _MOST_PROVINCE_POINTS)])
    return _clipped(countries[countries["country"] != "US"], bounds), states


def _clipped(table: pd.DataFrame, bounds: tuple[float, float, float, float]) -> np.ndarray:
    near = shapely.clip_by_rect(np.asarray(table.geometry), *bounds)
    return np.asarray(near[~shapely.is_empty(near)])


def _countries_of(table: pd.DataFrame) -> set[str]:
    """A row's own country counts before the outline that holds it, which is rough at borders."""
    given = table["country"].fillna("") if "country" in table else pd.Series("", table.index)
    shapes = np.asarray(table.geometry)[(given == "").to_numpy()]
    sample = shapes[:: max(1, len(shapes) // _SAMPLE)]
    lon, lat = shapely.get_coordinates(shapely.point_on_surface(sample)).T
    country = outlines.country_at(lat, lon)
    if (is_near := np.isin(country, ["CA", "MX"])).any():
        is_us = county_at(lat[is_near], lon[is_near]) != ""
        country[is_near] = np.where(is_us, "US", country[is_near])
    return {*given.unique(), *country.tolist()}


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


def packed(shapes: np.ndarray, view: View) -> dict[str, Any]:
    """Lines or polygons in the form that map.js unpacks."""
    coordinates, sizes, counts = paths_of(shapes)
    return {"steps": deltas(coordinates, view), "sizes": sizes.tolist(), "paths": counts.tolist()}
