"""The counties of the 50 states and DC, under today's FIPS codes."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from geonet.reference import store
from geonet.reference.area_index import AreaIndex, as_points
from geonet.reference.borders import by_border_towns
from geonet.reference.outlines import country_at

if TYPE_CHECKING:
    import geopandas as gpd

_OFFSHORE_DEGREES = 0.2


def counties() -> pd.DataFrame:
    """fips, name, state, population, lat, lon, lower48. The point is where the people live."""
    return store.table("counties")


def former_counties() -> pd.DataFrame:
    """Retired codes: fips, name, state, lat, lon, and current_fips, where most people went."""
    return store.table("former_counties")


def county_shapes() -> "gpd.GeoDataFrame":
    """fips and a valid outline, in the order of `counties()`."""
    return store.shapes("county_shapes")


def county_at(lat: ArrayLike, lon: ArrayLike) -> NDArray[np.str_]:
    """The FIPS code at each point, or "" outside the states.

    A point just off the coast takes the nearest county. One just across a border does not.
    """
    lat, lon = as_points(lat, lon)
    fips = _index().codes_at(lat, lon, tolerant=False)
    outside = np.nonzero(fips == "")
    if outside[0].size:
        lat, lon = lat[outside], lon[outside]
        nearest = _index().codes_at(lat, lon)
        if len(rows := np.flatnonzero(nearest != "")):
            country = by_border_towns(lat[rows], lon[rows], country_at(lat[rows], lon[rows]))
            nearest[rows[~np.isin(country, ["US", ""])]] = ""
        fips[outside] = nearest
    return fips


@cache
def _index() -> AreaIndex:
    return AreaIndex(county_shapes(), "fips", _OFFSHORE_DEGREES)
