"""The shipped highway and rail networks."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from geonet.core.arrays import FloatArray, IndexArray
from geonet.reference import store

# Links are chords of the true line, and drivers take the fastest route rather than the shortest.
# The factor removes the mean error on routes between state capitals.
_HIGHWAY_LENGTH_FACTOR = 1.066


@dataclass(frozen=True, eq=False)
class ShippedNetwork:
    """A connected network of two-way links, each listed once. The arrays are read-only."""

    lat: FloatArray  # (nodes,)
    lon: FloatArray  # (nodes,)
    tail: IndexArray  # (links,)
    head: IndexArray  # (links,)
    length_km: FloatArray  # (links,); before length_factor
    length_factor: float  # from a shortest path's length to the distance travelled
    attribution: str


@cache
def highways() -> ShippedNetwork:
    """Main roads of North America."""
    return _network("highway", _HIGHWAY_LENGTH_FACTOR, "© OpenStreetMap contributors (ODbL)")


@cache
def rail() -> ShippedNetwork:
    """Main rail lines of North America."""
    return _network("rail", 1.0, "US Department of Transportation, North American Rail Network")


def _network(name: str, length_factor: float, attribution: str) -> ShippedNetwork:
    tables = store.read_table(f"{name}_nodes"), store.read_table(f"{name}_links")
    arrays = {column: np.array(table[column]) for table in tables for column in table}
    for array in arrays.values():
        array.flags.writeable = False
    return ShippedNetwork(**arrays, length_factor=length_factor, attribution=attribution)
