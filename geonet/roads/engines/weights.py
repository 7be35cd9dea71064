"""A route's two measures in one 64-bit integer, so that one search finds both.

The measure to minimise sits above the other. Sums of weights then add both, and comparisons
order by the first.
"""

from typing import NamedTuple

import numpy as np

from geonet.core.arrays import FloatArray, IntArray, offsets_of
from geonet.core.jit import inner
from geonet.roads.network import RoadNetwork

LOW_BITS = 31
UNREACHED = 1 << 61  # Two of these still add up without overflow.
_LONGEST_M, _SLOWEST_S = 4e7, 4e6  # that a route can be, unless single arcs are huge


class Scale(NamedTuple):
    """What one step of each measure is worth."""

    km: float
    hours: float
    time_first: bool

    def pack(self, km: FloatArray, hours: FloatArray) -> IntArray:
        """Weights for these measures."""
        length, time = (np.rint(x).astype(np.int64) for x in (km / self.km, hours / self.hours))
        return (time << LOW_BITS) + length if self.time_first else (length << LOW_BITS) + time


class Graph(NamedTuple):
    """Arcs grouped by the node that they leave."""

    first: IntArray  # (nodes + 1,)
    head: IntArray
    weight: IntArray


class Seeds(NamedTuple):
    """For each point, the nodes at which its routes start or end, and the cost of getting there."""

    first: IntArray  # (points + 1,)
    node: IntArray
    weight: IntArray


def scale_for(network: RoadNetwork, *, time_first: bool) -> Scale:
    """The finest steps at which no route can overflow."""
    metres, seconds = (
        min(values.sum(), max(most, 100 * values.max())) + 1e-9
        for values, most in ((network.length_m, _LONGEST_M), (network.time_s, _SLOWEST_S))
    )
    steps = 2.0 ** (LOW_BITS - 3)  # leaves room for parts of arcs at both ends
    return Scale(metres / 1000 / steps, seconds / 3600 / steps, time_first)


def graph_of(
    tail: IntArray, head: IntArray, weight: IntArray, nodes: int
) -> tuple[Graph, IntArray]:
    """The graph, and which of the given arcs each of its arcs is."""
    order = np.argsort(tail, kind="stable")
    return Graph(offsets_of(np.bincount(tail, minlength=nodes)), head[order], weight[order]), order


@inner
def unpack(weight: int, scale: Scale) -> tuple[float, float]:
    """A route's km and hours."""
    mask, exists = (1 << LOW_BITS) - 1, 1.0 if weight < UNREACHED else np.nan
    length = weight >> (0 if scale.time_first else LOW_BITS) & mask
    time = weight >> (LOW_BITS if scale.time_first else 0) & mask
    return np.int32(length) * scale.km * exists, np.int32(time) * scale.hours * exists
