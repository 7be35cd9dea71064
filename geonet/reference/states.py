"""The country and the state or province at any point."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from geonet.reference import outlines
from geonet.reference.area_index import AreaIndex, as_points
from geonet.reference.borders import by_border_towns, is_at_border
from geonet.reference.counties import county_at

if TYPE_CHECKING:
    import geopandas as gpd

_OFFSHORE_DEGREES = 0.3


def country_of(lat: ArrayLike, lon: ArrayLike) -> NDArray[np.str_]:
    """The two-letter code at each point, or "" out at sea. As sure at borders as the data allow."""
    lat, lon = as_points(lat, lon)
    country = outlines.country_at(lat, lon)
    if len(rows := np.flatnonzero(is_at_border(lat, lon, country))):
        country[rows] = country_and_state_at(lat[rows], lon[rows])["country"]
    return country


def country_and_state_at(lat: ArrayLike, lon: ArrayLike) -> pd.DataFrame:
    """`country` and `state`, which always agree."""
    lat, lon = as_points(lat, lon)
    postal = outlines.states().set_index("fips")["state"]
    state = pd.Series(county_at(lat, lon), dtype="str").str[:2].map(postal).astype("str").fillna("")
    found = pd.DataFrame({"country": np.where(state != "", "US", ""), "state": state})
    rest = np.flatnonzero((state == "") & np.isfinite(lat))
    if len(rest):
        lat, lon = lat[rest], lon[rest]
        ids = _index().codes_at(lat, lon)
        outlined = np.where(ids != "", ids.astype("U2"), outlines.country_at(lat, lon))
        country = by_border_towns(lat, lon, outlined)
        for other in set(country[country != outlined].tolist()):
            rows = (country == other) & (outlined != other)
            ids[rows] = _index(other).codes_at(lat[rows], lon[rows])
        found.loc[rest, "country"] = country
        found.loc[rest, "state"] = [each[3:] for each in ids]
    return found


def provinces_by_id() -> "gpd.GeoDataFrame":
    """The states outside the US, under ids such as `BR-SP`, since a code alone may repeat."""
    table = outlines.provinces()
    return table.set_index((table["country"] + "-" + table["state"]).rename("id"))


@cache
def _index(country: str = "") -> AreaIndex:
    table = provinces_by_id().reset_index()
    table = table[table["country"] == country] if country else table
    return AreaIndex(table, "id", _OFFSHORE_DEGREES)
