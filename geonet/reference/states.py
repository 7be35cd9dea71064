"""The country and the state or province at any point."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geonet.reference import outlines
from geonet.reference.area_index import AreaIndex
from geonet.reference.counties import county_at

if TYPE_CHECKING:
    import geopandas as gpd

_OFFSHORE_DEGREES = 0.3


def country_and_state_at(lat: ArrayLike, lon: ArrayLike) -> pd.DataFrame:
    """`country` and `state`, which always agree. Finer at borders than `country_at`."""
    lat, lon = np.broadcast_arrays(*np.atleast_1d(np.asarray(lat, float), np.asarray(lon, float)))
    postal = outlines.states().set_index("fips")["state"]
    state = pd.Series(county_at(lat, lon), dtype="str").str[:2].map(postal).astype("str").fillna("")
    found = pd.DataFrame({"country": np.where(state != "", "US", ""), "state": state})
    rest = np.flatnonzero((state == "") & np.isfinite(lat))
    if len(rest):
        ids = _index().codes_at(lat[rest], lon[rest])
        coarse = outlines.country_at(lat[rest], lon[rest])
        found.loc[rest, "country"] = np.where(ids != "", [each[:2] for each in ids], coarse)
        found.loc[rest, "state"] = [each[3:] for each in ids]
    return found


def provinces_by_id() -> "gpd.GeoDataFrame":
    """The states outside the US, under ids such as `BR-SP`, since a code alone may repeat."""
    table = outlines.provinces()
    return table.set_index((table["country"] + "-" + table["state"]).rename("id"))


@cache
def _index() -> AreaIndex:
    return AreaIndex(provinces_by_id().reset_index(), "id", _OFFSHORE_DEGREES)
