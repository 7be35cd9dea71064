"""What a reader finds their way by: borders, and the names of countries, states and towns."""

from functools import cache, lru_cache
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geonet.reference import outlines
from geonet.reference.gazetteer import world_cities
from geonet.reference.towns import towns_in
from geonet.reports.maps.geometry import (
    View,
    base_map,
    clipped,
    deltas,
    merged_edges,
    packed,
    paths_of,
    provinces_of,
    shared_edges,
    thinned,
)

CREDIT = "Towns: GeoNames (CC BY)."
_LEAST_MARGIN_DEGREES = 8  # Beyond the base map, all looks like sea.
_TOWNS_NEAR, _TOWNS_AROUND = 6000, 300
_MOST_BORDER_POINTS = 30_000
_BORDER_GAP_DEGREES = 0.025
_LEAST_PROVINCE_SHARE = 0.008  # of the view's span


def borders(view: View, margin: float) -> tuple[np.ndarray, np.ndarray]:
    """The lines between countries, and those between the states of one country."""
    bounds, inner = view.widened(margin), _state_borders()
    if view.countries:
        provinces = provinces_of(view.countries)
        sides = pd.Series(np.sqrt(shapely.area(np.asarray(provinces.geometry))), provinces.index)
        # Some countries are cut into parishes, which from afar are a grey smear.
        usual = sides.groupby(provinces["country"]).transform("median")
        provinces = provinces[usual > view.span * _LEAST_PROVINCE_SHARE]
        shapes, owners = np.asarray(provinces.geometry), provinces["country"].to_numpy()
        inner = np.concatenate([inner, shared_edges(shapes, owners, of_one_owner=True)])
    return _national_borders(bounds), clipped(inner, bounds)


def _national_borders(bounds: tuple[float, float, float, float]) -> np.ndarray:
    """Each country was simplified alone, so two neighbours' edges are close but not the same."""
    countries = clipped(np.asarray(outlines.countries().geometry), bounds)
    coordinates, sizes, counts = paths_of(countries)
    ring = np.repeat(np.arange(len(sizes)), sizes)
    ends = np.stack([coordinates[:-1], coordinates[1:]], axis=1)
    is_edge = (ring[1:] == ring[:-1]) & (np.abs(ends[:, :, 0] % 360 - 180) > 1e-3).any(axis=1)
    ends, owner = ends[is_edge], np.repeat(np.arange(len(countries)), counts)[ring[1:][is_edge]]
    along = ends[:, 1] - ends[:, 0]
    aside = along[:, ::-1] * [1, -1] / np.maximum(np.hypot(*along.T), 1e-9)[:, None]
    is_border = np.zeros(len(ends), dtype=bool)
    for side in (-_BORDER_GAP_DEGREES, _BORDER_GAP_DEGREES):
        lon, lat = (ends.mean(axis=1) + side * aside).T
        for number, (west, south, east, north) in enumerate(shapely.bounds(countries)):
            near = (owner < number) & (lon > west) & (lon < east) & (lat > south) & (lat < north)
            is_border[near] |= shapely.contains_xy(countries[number], lon[near], lat[near])
    return merged_edges(ends[is_border])


@cache
def _state_borders() -> np.ndarray:
    shapes = np.asarray(outlines.states().geometry)
    return shared_edges(shapes, np.zeros(len(shapes)), of_one_owner=True)


def regions(view: View, margin: float) -> pd.DataFrame:
    """`name, is_country, lon, lat, room`: countries, then states, each largest first.

    `room` is the side, in degrees of longitude, of a square as large as the region's main part.
    """
    names, is_country, main_parts = _main_parts(view.countries)
    shapes = shapely.clip_by_rect(view.moved(main_parts), *view.widened(margin))
    near = np.flatnonzero(shapely.area(shapes) > 0)
    shapes = shapes[near]
    middles = shapely.centroid(shapes)
    is_outside = ~shapely.contains_xy(shapes, shapely.get_x(middles), shapely.get_y(middles))
    middles[is_outside] = shapely.point_on_surface(shapes[is_outside])
    lon, lat = shapely.get_coordinates(middles).T
    room = np.sqrt(shapely.area(shapes) / np.cos(np.radians(lat)))
    named = pd.DataFrame(
        {"name": names[near], "is_country": is_country[near], "lon": lon, "lat": lat, "room": room}
    )
    return named.iloc[np.lexsort([-room, ~is_country[near]])]


@lru_cache(maxsize=32)  # Each site's page has a map.
def _main_parts(abroad: tuple[str, ...]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each region's name, whether it is a country, and its largest polygon."""
    countries = outlines.countries()
    tables = [
        countries[countries["country"] != "US"].assign(is_country=True),  # Its states say enough.
        outlines.states().assign(is_country=False),
    ]
    if abroad:
        tables.append(provinces_of(abroad).assign(is_country=False))
    table = pd.concat(tables).dropna(subset="name")
    parts, owner = shapely.get_parts(np.asarray(table.geometry), return_index=True)
    main = pd.Series(shapely.area(parts)).groupby(owner).idxmax()
    table = table.iloc[main.index]
    return table["name"].to_numpy(), table["is_country"].to_numpy(), parts[main]


def backdrop_data(view: View) -> dict[str, Any]:
    """The part of a scene that depends on its view alone."""
    return dict(_backdrop_data(view))


@lru_cache(maxsize=4)  # A study's scenarios share one view.
def _backdrop_data(view: View) -> dict[str, Any]:
    margin = max(1.0, _LEAST_MARGIN_DEGREES / view.span)
    countries, states = base_map(view, margin)
    national, inner = borders(view, margin)
    named = regions(view, margin)
    return {
        "countries": packed(thinned(countries, view, 30_000), view),
        "states": packed(states, view),
        "borders": {
            "national": packed(thinned(national, view, _MOST_BORDER_POINTS), view),
            "inner": packed(thinned(inner, view, _MOST_BORDER_POINTS), view),
        },
        "regions": {
            "names": named["name"].tolist(),
            "countries": int(named["is_country"].sum()),
            "points": deltas(view.points(named), view),
            "room": named["room"].round(2).tolist(),
        },
        "towns": _towns_data(view, margin),
        "credit": CREDIT,
    }


def _towns_data(view: View, margin: float) -> dict[str, Any]:
    near = towns_in(*view.widened(0.05), _TOWNS_NEAR)
    around = towns_in(*view.widened(margin), _TOWNS_AROUND)
    keys = ["name", "country", "lat"]
    towns = pd.concat([near, around]).drop_duplicates(keys)
    towns = towns.sort_values("population", ascending=False, kind="stable")
    # A US town is told from its namesakes by its state.
    states = world_cities().query("country == 'US'")[[*keys, "admin"]].drop_duplicates(keys)
    towns = towns.merge(states, how="left", on=keys)
    return {
        "names": towns["name"].tolist(),
        "within": towns["admin"].fillna(towns["country"]).fillna("").tolist(),
        "points": deltas(view.points(towns), view),
    }
