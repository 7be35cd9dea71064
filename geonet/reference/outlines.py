"""Outlines of states and countries, for base maps and for checking where a point lies."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geonet.reference import store
from geonet.reference.area_index import AreaIndex

if TYPE_CHECKING:
    import geopandas as gpd

_OFFSHORE_DEGREES = 0.3


def states() -> "gpd.GeoDataFrame":
    """The 50 states and DC: fips, state (the postal code), name, geometry."""
    return store.shapes("states")


def provinces() -> "gpd.GeoDataFrame":
    """States outside the US: country, state (the usual code, else the name), name, geometry."""
    return store.shapes("provinces")


def countries() -> "gpd.GeoDataFrame":
    """country (ISO 3166 alpha-2), name, geometry. No outline crosses the antimeridian."""
    return store.shapes("countries")


def country_at(lat: ArrayLike, lon: ArrayLike) -> NDArray[np.str_]:
    """The two-letter code at each point, or "" out at sea. Rough at borders: see `country_of`."""
    return _index().codes_at(lat, lon)


@cache
def _index() -> AreaIndex:
    return AreaIndex(countries(), "country", _OFFSHORE_DEGREES)
