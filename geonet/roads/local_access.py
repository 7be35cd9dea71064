"""Roads that are only for trips which start or end on them, such as `hgv=destination`."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geonet.core.arrays import BoolArray
from geonet.roads.network import RoadNetwork


def without_through_traffic(network: RoadNetwork, is_local: BoolArray) -> RoadNetwork:
    """A network in which no route leaves the open roads for local arcs, and then returns.

    Each arc outside the core is there twice: one copy only leads to the core, and the other only
    away from it. So whatever could be reached still can, even an open yard behind a local street.
    """
    if not is_local.any():
        return network
    tail, head, nodes = network.tail, network.head, network.nodes
    is_core = _core(network, is_local)
    is_outer = is_local | ~is_core[tail] | ~is_core[head]
    inner, outer = np.flatnonzero(~is_outer), np.flatnonzero(is_outer)
    start, end = tail[outer], head[outer]
    inward = start + nodes, np.where(is_core[end], end, end + nodes)
    outward = np.where(is_core[start], start, start + 2 * nodes), end + 2 * nodes
    ends = np.concatenate([(tail[inner], head[inner]), inward, outward], axis=1)
    numbers = np.unique(ends, return_inverse=True)[1].reshape(2, -1)
    return network.with_arcs(np.concatenate([inner, outer, outer]), *numbers)


def _core(network: RoadNetwork, is_local: BoolArray) -> BoolArray:
    """In each separate piece, the largest set of nodes that open roads join in both directions."""

    def parts(arcs: BoolArray, connection: str) -> np.ndarray:
        joined = (np.ones(arcs.sum(), dtype=bool), (network.tail[arcs], network.head[arcs]))
        graph = coo_array(joined, shape=(network.nodes,) * 2)
        return np.asarray(connected_components(graph, connection=connection)[1])

    piece, strong = parts(np.ones_like(is_local), "weak"), parts(~is_local, "strong")
    by_size = np.argsort(-np.bincount(strong)[strong], kind="stable")
    largest = by_size[np.unique(piece[by_size], return_index=True)[1]]
    return np.isin(strong, strong[largest])
