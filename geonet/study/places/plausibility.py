"""Spotting coordinates that are swapped, unsigned or zero."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geonet.core.arrays import BoolArray, FloatArray
from geonet.core.sphere import EARTH_RADIUS_KM, great_circle_km, unit_vectors
from geonet.reference import gazetteer
from geonet.reference.outlines import country_at

SWAPPED = "Latitude and longitude look swapped"
UNSIGNED = "The longitude seems to lack its minus sign (west is negative)"
Points = tuple[FloatArray, FloatArray]
_SAMPLE = 500
_FAR_KM = 1500.0


def _repairs(lat: FloatArray, lon: FloatArray) -> Iterator[tuple[str, FloatArray, FloatArray]]:
    yield SWAPPED, lon, lat
    yield UNSIGNED, lat, -np.abs(lon)


def whole_table_mistake(points: Points, others: Points | None, stated: NDArray[np.str_]) -> str:
    """What seems wrong with all of a table's points, or "".

    `others` are the study's points that are known already; `stated` is the country that each
    row's other columns put it in, or "".
    """
    step = max(1, len(points[0]) // _SAMPLE)
    lat, lon = points[0][::step], points[1][::step]
    if np.mean(np.abs(lat) > 90) > 0.5:
        return SWAPPED if np.all(np.abs(lon) <= 90) and np.all(np.abs(lat) <= 180) else ""
    countries = country_at(lat, lon)
    stated, at_sea = stated[::step], np.mean(countries == "")
    if np.mean((stated != "") & (countries == stated)) > 0.3:
        return ""
    for mistake, new_lat, new_lon in _repairs(lat, lon):
        if np.any(np.abs(new_lat) > 90) or np.mean(new_lon != lon) < 0.9:
            continue
        repaired = country_at(new_lat, new_lon)
        if np.mean((stated != "") & (repaired == stated)) > 0.8:
            return mistake
        if np.mean(repaired == "") > 0.1:
            continue
        if (
            len(lat) > 1
            and _in_town(new_lat, new_lon).mean() > 0.9
            and _in_town(lat, lon).mean() <= 0.5
        ):
            return mistake
        if _near_cities(lat, lon, 50_000).mean() > 0.7:
            continue
        is_inhabited = _near_cities(new_lat, new_lon, 1000).mean() > 0.8
        is_deserted = len(lat) >= 5 and _near_cities(lat, lon, 1000).mean() < 0.5
        if at_sea > 0.3 or (is_inhabited and is_deserted):
            return mistake
        if others is not None and _km_from(others, lat, lon) > max(
            _FAR_KM, 3 * _km_from(others, new_lat, new_lon)
        ):
            return mistake
    return ""


def row_mistakes(
    points: Points, others: Points | None, stated: NDArray[np.str_]
) -> Iterator[tuple[str, BoolArray, BoolArray]]:
    """The rows that lie far from the rest, but would lie among them if repaired.

    For each mistake: the rows that surely have it, and those that lie in a town only as they are.
    """
    lat, lon = points
    crowd = points if others is None else np.concatenate([points, others], axis=1)
    middle = np.median(crowd[0]), np.median(crowd[1])
    spread = float(np.median(great_circle_km(*middle, crowd[0], crowd[1])))
    away = great_circle_km(*middle, lat, lon)
    is_far = (away > max(_FAR_KM, 3 * spread)) | (np.abs(lat) > 90)
    is_far |= away > max(20 * spread, 100)
    if not is_far.any():
        return
    is_far[is_far] = (stated[is_far] == "") | (
        country_at(lat[is_far], lon[is_far]) != stated[is_far]
    )
    for mistake, new_lat, new_lon in _repairs(lat, lon):
        rows = is_far & (great_circle_km(*middle, new_lat, new_lon) < away / 2.5)
        rows |= is_far & (np.abs(lat) > 90) & (np.abs(new_lat) <= 90)
        if rows.any():
            rows[rows] = country_at(new_lat[rows], new_lon[rows]) != ""
            is_far &= ~rows
            may_be_right = rows.copy()
            may_be_right[rows] = _in_town(lat[rows], lon[rows]) & ~_in_town(
                new_lat[rows], new_lon[rows]
            )
            yield mistake, rows & ~may_be_right, may_be_right


def _km_from(others: Points, lat: FloatArray, lon: FloatArray) -> float:
    return float(np.median(great_circle_km(np.median(others[0]), np.median(others[1]), lat, lon)))


def _in_town(lat: FloatArray, lon: FloatArray) -> BoolArray:
    """Whether each point lies in a town, as a mistaken one seldom does."""
    return _near_cities(lat, lon, 5000, 5) | _near_cities(lat, lon, 500_000, 15)


def _near_cities(lat: FloatArray, lon: FloatArray, people: int, km: float = 25) -> BoolArray:
    """Whether each point is so near a town so large."""
    chord = _cities_from(people).query(unit_vectors(lat, lon))[0]
    return np.asarray((chord < km / EARTH_RADIUS_KM) & (np.abs(lat) <= 90))


@cache
def _cities_from(people: int) -> Any:
    from scipy.spatial import KDTree

    cities = gazetteer.world_cities()
    cities = cities[cities["population"] >= people]
    return KDTree(unit_vectors(cities["lat"], cities["lon"]), balanced_tree=False)
