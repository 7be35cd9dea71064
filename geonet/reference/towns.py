"""Choosing among the world's towns: the ones to label, and ones that lie apart."""

import numpy as np
import pandas as pd

from geonet.core.arrays import IntArray
from geonet.core.sphere import EARTH_RADIUS_KM, unit_vectors
from geonet.reference.gazetteer import world_cities

_PEOPLE_PER_KM2 = 4000  # in a city's built-up area
_CITY_FROM = 100_000


def towns_in(
    west: float, south: float, east: float, north: float, count: int = 200
) -> pd.DataFrame:
    """The largest towns in a box, largest first: name, country, lat, lon, population.

    A city's districts are left out. A box may cross the 180th meridian, by either convention;
    longitudes then run on from `west`.
    """
    table = world_cities()
    table["lon"] = west + (table["lon"] - west) % 360
    table = table[(table["lon"] <= east + 360 * (east < west)) & table["lat"].between(south, north)]
    largest = without_districts(table.nlargest(10 * count, "population")).head(count)
    return largest[["name", "country", "lat", "lon", "population"]].reset_index(drop=True)


def largest_first(towns: pd.DataFrame) -> pd.DataFrame:
    """The towns in order of population."""
    return towns.sort_values("population", ascending=False, kind="stable")


def without_districts(towns: pd.DataFrame) -> pd.DataFrame:
    """The towns, largest first, less those in a larger city's built-up area.

    GeoNames lists districts beside their city, and counts their people in both.
    """
    towns = largest_first(towns)
    people = towns["population"].to_numpy()
    radius_km = np.sqrt(people / (np.pi * _PEOPLE_PER_KM2)) * (people >= _CITY_FROM)
    return towns.iloc[spaced(towns, radius_km)]


def spaced(places: pd.DataFrame, apart_km: float | np.ndarray) -> IntArray:
    """The positions of the places taken in order, each ruling out the later ones near it."""
    from scipy.spatial import KDTree

    points = unit_vectors(places["lat"], places["lon"])
    tree = KDTree(points, balanced_tree=False)
    chord = np.broadcast_to(2 * np.sin(np.asarray(apart_km) / EARTH_RADIUS_KM / 2), len(places))
    is_free, taken = np.ones(len(places), dtype=bool), []
    for at in range(len(places)):
        if is_free[at]:
            taken.append(at)
            if chord[at] > 0:
                is_free[tree.query_ball_point(points[at], chord[at])] = False
    return np.array(taken, dtype=np.int64)


def town_label(town: pd.Series) -> str:
    """`Reno, NV` or `Lyon, FR`."""
    return f"{town['name']}, {town['admin'] if town['country'] == 'US' else town['country']}"


def ids_from(names: pd.Series) -> pd.Series:
    """`lyon-fr` for `Lyon, FR`, with a number for each later namesake."""
    plain = names.str.normalize("NFKD").str.lower().str.replace("[\u0300-\u036f]", "", regex=True)
    ids = plain.map(lambda name: "-".join("".join(c if c.isalnum() else " " for c in name).split()))
    repeat = ids.groupby(ids).cumcount() + 1
    return ids.mask(repeat > 1, ids.astype("str") + "-" + repeat.astype("str"))
