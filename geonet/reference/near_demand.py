"""Proposing towns as candidate sites for demand anywhere."""

import heapq
from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geonet.core.arrays import FloatArray
from geonet.core.sphere import EARTH_RADIUS_KM, great_circle_km, unit_vectors
from geonet.reference.gazetteer import world_cities
from geonet.reference.towns import ids_from, largest_first, spaced, town_label

_MOST_POINTS = 1500
_LARGE_TOWN = 20_000
_SPACING_KM = (5.0, 100.0)
_LEAST_REACH_KM = 50.0


def towns_near_demand(
    lat: ArrayLike,
    lon: ArrayLike,
    weight: ArrayLike,
    count: int,
    away_from: tuple[ArrayLike, ArrayLike] | None = None,
    apart_km: float | None = None,
    countries: Collection[str] = (),
) -> pd.DataFrame:
    """Up to `count` towns, the most useful first: id, name, country, lat, lon.

    Each is the town that most shortens the demand's great-circle distance to the nearest so far.
    They lie `apart_km` from each other and from the points `away_from` (latitudes, longitudes);
    by default that grows with the spread of the demand. They are in these `countries`, or else in
    those of the towns nearest the demand.
    """
    demand = _merged(lat, lon, weight)
    if demand.empty or count < 1:
        return pd.DataFrame(columns=["id", "name", "country", "lat", "lon"])
    points, weights = unit_vectors(demand["lat"], demand["lon"]), demand["weight"].to_numpy()
    spread_km = float(np.sqrt(np.cov(points.T, aweights=weights, ddof=0).trace())) * EARTH_RADIUS_KM
    if apart_km is None:
        apart_km = float(np.clip(0.5 * spread_km / np.sqrt(count), *_SPACING_KM))
    towns = _within_reach(points, max(spread_km, _LEAST_REACH_KM), countries)
    if away_from is not None:
        others = unit_vectors(*(np.atleast_1d(np.asarray(axis, float)) for axis in away_from))
        if len(others := others[np.isfinite(others).all(axis=1)]):
            towns = towns[_km_to(others, towns) >= apart_km]
    towns = towns.iloc[spaced(towns, apart_km)]
    towns = towns.iloc[_most_useful(towns, demand, count)].reset_index(drop=True)
    names = pd.Series([town_label(town) for _, town in towns.iterrows()], dtype="str")
    return towns.assign(id=ids_from(names), name=names)[["id", "name", "country", "lat", "lon"]]


def _merged(lat: ArrayLike, lon: ArrayLike, weight: ArrayLike) -> pd.DataFrame:
    """The demand at its heaviest point in each cell of a grid that leaves few enough."""
    columns = np.broadcast_arrays(
        *(np.atleast_1d(np.asarray(c, float)) for c in (lat, lon, weight))
    )
    table = pd.DataFrame(dict(zip(("lat", "lon", "weight"), columns, strict=True)))
    table = table.dropna(subset=["lat", "lon"])
    table = table[table["weight"] > 0] if (table["weight"] > 0).any() else table.assign(weight=1.0)
    table, cell = table.sort_values(["weight", "lat", "lon"], ascending=False), 0.01
    while len(table) > _MOST_POINTS:
        cells = table.groupby([(table[axis] // cell).to_numpy() for axis in ("lat", "lon")])
        table = cells.agg({"lat": "first", "lon": "first", "weight": "sum"})
        table, cell = table.sort_values("weight", ascending=False, kind="stable"), cell * 1.5
    return table.reset_index(drop=True)


def _within_reach(points: FloatArray, reach_km: float, countries: Collection[str]) -> pd.DataFrame:
    """Largest first: the town nearest each point, and their countries' large towns in reach."""
    from scipy.spatial import KDTree

    towns = world_cities()
    if (is_allowed := towns["country"].isin(countries)).any():
        towns = towns[is_allowed]
    tree = KDTree(unit_vectors(towns["lat"], towns["lon"]), balanced_tree=False)
    nearest = towns.iloc[np.unique(tree.query(points)[1])]
    large = towns[towns["country"].isin(nearest["country"]) & (towns["population"] >= _LARGE_TOWN)]
    near = large.index[_km_to(points, large) <= reach_km]
    return largest_first(towns.loc[near.union(nearest.index)])


def _km_to(points: FloatArray, towns: pd.DataFrame) -> FloatArray:
    from scipy.spatial import KDTree

    chord = KDTree(points).query(unit_vectors(towns["lat"], towns["lon"]))[0]
    return np.asarray(2 * np.arcsin(np.minimum(chord / 2, 1)) * EARTH_RADIUS_KM)


def _most_useful(towns: pd.DataFrame, demand: pd.DataFrame, count: int) -> list[int]:
    """Greedy p-median. A town's gain only falls, so a stale one is a bound (Minoux 1978).

    Once nothing is gained, the most central towns follow.
    """
    lat, lon, weight = demand[["lat", "lon", "weight"]].to_numpy().T
    spots = towns[["lat", "lon"]].to_numpy()
    nearest_km = np.full(len(demand), np.pi * EARTH_RADIUS_KM)
    queue = [(-np.inf, 0.0, town) for town in range(len(towns))]
    taken: list[int] = []
    while queue and len(taken) < count:
        town = heapq.heappop(queue)[2]
        km = great_circle_km(spots[town, 0], spots[town, 1], lat, lon)
        entry = (-float(np.maximum(nearest_km - km, 0) @ weight), float(km @ weight), town)
        if queue and entry > queue[0]:
            heapq.heappush(queue, entry)
        else:
            taken.append(town)
            nearest_km = np.minimum(nearest_km, km)
    return taken
