"""Finding the outline that holds each of many points."""

from typing import TYPE_CHECKING

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from geonet.core.arrays import FloatArray

if TYPE_CHECKING:
    import geopandas as gpd


def as_points(lat: ArrayLike, lon: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """Single numbers, lists or columns, as two arrays of one shape."""
    lat, lon = np.broadcast_arrays(*np.atleast_1d(np.asarray(lat, float), np.asarray(lon, float)))
    return lat, lon


class AreaIndex:
    """Outlines with a code each. They are simplified, so a point on a pier or a spit may fall
    just outside all of them: within `tolerance_degrees` it takes the nearest."""

    def __init__(self, areas: "gpd.GeoDataFrame", code: str, tolerance_degrees: float) -> None:
        self._parts, owner = shapely.get_parts(areas.geometry.to_numpy(), return_index=True)
        self._codes = areas[code].to_numpy(dtype=str)[owner]
        self._tree = shapely.STRtree(self._parts)
        self._tolerance_degrees = tolerance_degrees

    def codes_at(
        self, lat: ArrayLike, lon: ArrayLike, *, tolerant: bool = True
    ) -> NDArray[np.str_]:
        """The code at each point; "" outside every outline, or where a coordinate is missing."""
        lat, lon = as_points(lat, lon)
        codes = np.zeros(lat.shape, dtype=self._codes.dtype)
        known = np.isfinite(lat) & np.isfinite(lon)
        points = shapely.points(lon[known], lat[known])
        found = codes[known]
        # Querying with the outlines prepares each once, for this call and thread alone.
        near = np.unique(self._tree.query(points)[1])
        part, point = shapely.STRtree(points).query(self._parts[near], predicate="intersects")
        found[point] = self._codes[near[part]]
        if tolerant:
            outside = np.flatnonzero(found == "")
            point, part = self._tree.query_nearest(
                points[outside], max_distance=self._tolerance_degrees, all_matches=False
            )
            found[outside[point]] = self._codes[part]
        codes[known] = found
        return codes
