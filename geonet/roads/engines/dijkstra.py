"""Dijkstra's search: best for a few origins, and the way to the routes themselves."""

from typing import NamedTuple

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.core.jit import kernel
from geonet.core.threads import on_all_cores
from geonet.roads.engines.heap import pop, push
from geonet.roads.engines.weights import UNREACHED, Graph, Scale, Seeds, unpack


class Tree(NamedTuple):
    """The best routes from one point."""

    label: IntArray  # (nodes,): the route's weight
    via: IntArray  # its last arc in the graph's order; -1 at a seed
    settled: IntArray  # the nodes, nearest first
    heap: IntArray
    is_goal: BoolArray  # If any nodes are, the search ends once it has settled them.


def empty_tree(graph: Graph, seeds: Seeds) -> Tree:
    """Room for one search."""
    entries = len(graph.head) + len(seeds.node) + 1
    label, via, settled = np.empty((3, len(graph.first) - 1), np.int64)
    return Tree(label, via, settled, np.empty((entries, 2), np.int64), np.zeros(len(label), bool))


def dijkstra_matrix(
    graph: Graph, sources: Seeds, targets: Seeds, scale: Scale, km: FloatArray, hours: FloatArray
) -> None:
    """Fill in a row for each source."""

    def search(rows: range) -> None:
        tree, row_km, row_hours = empty_tree(graph, sources), *np.empty((2, km.shape[1]))
        for row in rows:
            grow(graph, sources, row, tree)
            read_off(tree.label, targets, scale, row_km, row_hours)
            km[row], hours[row] = row_km, row_hours

    on_all_cores(search, len(km))


@kernel
def grow(graph: Graph, seeds: Seeds, point: int, tree: Tree) -> int:
    """Search from one point. Returns how many nodes it reaches."""
    label, size, reached, goals = tree.label, point * 0, 0, 0
    for node in range(len(label)):
        label[node], goals = UNREACHED, goals + tree.is_goal[node]
    for seed in range(seeds.first[point], seeds.first[point + 1]):
        node = seeds.node[seed]
        if seeds.weight[seed] < label[node]:
            label[node], tree.via[node] = seeds.weight[seed], -1
            size = push(tree.heap, size, label[node], node)
    while size:
        weight, node, size = pop(tree.heap, size)
        if weight > label[node]:
            continue
        tree.settled[reached] = node
        reached, goals = reached + 1, goals - tree.is_goal[node]
        if tree.is_goal[node] and not goals:
            break
        for arc in range(graph.first[node], graph.first[node + 1]):
            head, through = graph.head[arc], weight + graph.weight[arc]
            if through < label[head]:
                label[head], tree.via[head] = through, arc
                size = push(tree.heap, size, through, head)
    return reached


@kernel
def read_off(
    label: IntArray, targets: Seeds, scale: Scale, km: FloatArray, hours: FloatArray
) -> None:
    """Each target's best route, given every node's."""
    for target in range(len(km)):
        best = UNREACHED
        for seed in range(targets.first[target], targets.first[target + 1]):
            best = min(best, label[targets.node[seed]] + targets.weight[seed])
        km[target], hours[target] = unpack(best, scale)


@kernel
def carry_back(tree: Tree, reached: int, tail: IntArray, load: FloatArray) -> None:
    """Add each node's load to every node on the way to it."""
    for at in range(reached - 1, -1, -1):
        node = tree.settled[at]
        if tree.via[node] >= 0:
            load[tail[tree.via[node]]] += load[node]
