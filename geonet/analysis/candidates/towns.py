"""The towns near some demand, which name its sites and keep them on land."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from geonet.core.arrays import FloatArray
from geonet.core.sphere import EARTH_RADIUS_KM, unit_vectors
from geonet.reference.gazetteer import world_cities


class Towns:
    """The world's towns of 1,000 people or more, or those of one country."""

    def __init__(self, country: str = "") -> None:
        table = world_cities()
        is_there = table["country"] == country
        self._table = table[is_there] if is_there.any() else table
        self._points = unit_vectors(self._table["lat"], self._table["lon"])
        self._tree = KDTree(self._points, balanced_tree=False)

    def around(self, point: FloatArray, count: int) -> FloatArray:
        """The nearest towns' unit vectors."""
        rows = self._tree.query(point, min(count, len(self._points)))[1]
        return np.asarray(self._points[np.atleast_1d(rows)])

    def name_for(self, point: FloatArray, slack_km: float) -> pd.Series:
        """The best known town that is at most `slack_km` farther off than the nearest."""
        reach = self._tree.query(point)[0] + slack_km / EARTH_RADIUS_KM + 1e-12
        return best_known(self._table.iloc[sorted(self._tree.query_ball_point(point, reach))])


def best_known(towns: pd.DataFrame) -> pd.Series:
    """The largest town or, of about equal ones, that with names in most languages.

    GeoNames gives some districts the population of their whole city.
    """
    large = towns[towns["population"] >= 0.8 * towns["population"].max()]
    fame = large["alternate_names"].fillna("").str.count(";")
    return large.iloc[np.lexsort((large["population"], fame))[-1]]
