"""The same search by NetworkX: slow, but independent of geonet's kernels."""

import networkx as nx
import numpy as np

from geonet.core.arrays import FloatArray
from geonet.roads.engines.dijkstra import read_off
from geonet.roads.engines.weights import UNREACHED, Graph, Scale, Seeds

_START = -1


def networkx_matrix(
    graph: Graph, sources: Seeds, targets: Seeds, scale: Scale, km: FloatArray, hours: FloatArray
) -> None:
    """Fill in a row for each source."""
    nodes = len(graph.first) - 1
    tails = np.repeat(np.arange(nodes), np.diff(graph.first))
    roads = nx.MultiDiGraph()
    roads.add_weighted_edges_from(
        zip(tails.tolist(), graph.head.tolist(), graph.weight.tolist(), strict=True)
    )
    row_km, row_hours = np.empty((2, km.shape[1]))
    for row in range(len(km)):
        roads.add_node(_START)
        for seed in range(sources.first[row], sources.first[row + 1]):
            roads.add_edge(_START, int(sources.node[seed]), weight=int(sources.weight[seed]))
        found = nx.single_source_dijkstra_path_length(roads, _START)
        roads.remove_node(_START)
        del found[_START]
        label = np.full(nodes, UNREACHED)
        label[list(found)] = list(found.values())
        read_off(label, targets, scale, row_km, row_hours)
        km[row], hours[row] = row_km, row_hours
