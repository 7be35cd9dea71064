"""Many-to-many distances on a contraction hierarchy (RPHAST, by Delling, Goldberg and Werneck).

Every best route climbs the hierarchy and then descends. So two linear sweeps find them all, over
only the nodes that the sources and targets can climb to. Each sweep carries a batch of sources
side by side, which vectorises.
"""

from typing import NamedTuple

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray, IntArray, offsets_of
from geonet.core.jit import inner, kernel
from geonet.core.threads import on_all_cores
from geonet.roads.engines.weights import UNREACHED, Graph, Scale, Seeds, unpack

_BATCH = 16
_TILE = 64  # targets read off together, so that each row is written in runs


class Hierarchy(NamedTuple):
    """As `contract` returns it."""

    rank: IntArray
    first: IntArray
    higher: IntArray
    up: IntArray
    down: IntArray


def sweep_matrix(
    hierarchy: Hierarchy, sources: Seeds, targets: Seeds, scale: Scale, km: FloatArray, hours: FloatArray
) -> None:
    """Fill in a row for each source."""
    rank, nodes = hierarchy.rank, len(hierarchy.rank)
    lower = np.repeat(np.arange(nodes), np.diff(hierarchy.first))
    sides = ((sources, hierarchy.up), (targets, hierarchy.down))
    reaches = np.zeros((2, nodes), dtype=bool)
    for reached, (seeds, weight) in zip(reaches, sides, strict=True):
        reached[rank[seeds.node]] = True
        _climb(hierarchy.first, hierarchy.higher, weight, reached)
    number = np.cumsum(reaches.any(axis=0)) - 1
    count = int(number[-1]) + 1
    graphs = []
    for reached, (_, weight) in zip(reaches, sides, strict=True):
        edges = np.flatnonzero(reached[lower] & (weight < UNREACHED))
        first = offsets_of(np.bincount(number[lower[edges]], minlength=count))
        graphs.append(Graph(first, number[hierarchy.higher[edges]], weight[edges]))
    sources, targets = (seeds._replace(node=number[rank[seeds.node]]) for seeds, _ in sides)

    def sweep(batches: range) -> None:
        labels, is_set = np.empty((count + 1) * _BATCH, np.int64), np.empty(count, dtype=bool)
        best = np.empty(_TILE * _BATCH, np.int64)
        for batch in batches:
            rows = slice(batch * _BATCH, (batch + 1) * _BATCH)
            _sweep(graphs[0], graphs[1], sources, rows.start, labels, is_set)
            _read_off(labels, targets, scale, best, km[rows], hours[rows])

    on_all_cores(sweep, -(-len(km) // _BATCH))


@kernel
def _climb(first: IntArray, higher: IntArray, weight: IntArray, reached: BoolArray) -> None:
    for node in range(len(reached)):
        if reached[node]:
            for edge in range(first[node], first[node + 1]):
                reached[higher[edge]] |= weight[edge] < UNREACHED


@inner
def _relax(into: IntArray, node: int, labels: IntArray, source: int, weight: int) -> None:
    # Unsigned indices spare numba's test for negative ones, which would stop vectorisation.
    to, start = np.uint64(node * _BATCH), np.uint64(source * _BATCH)
    for lane in range(np.uint64(_BATCH)):
        into[to + lane] = min(into[to + lane], labels[start + lane] + weight)


@inner
def _clear(labels: IntArray, node: int) -> None:
    for lane in range(np.uint64(_BATCH)):
        labels[np.uint64(node * _BATCH) + lane] = UNREACHED


@kernel
def _sweep(
    up: Graph, down: Graph, sources: Seeds, first_source: int, labels: IntArray, is_set: BoolArray
) -> None:
    for node in range(len(is_set)):
        is_set[node] = False
        _clear(labels, node)
    for lane in range(min(_BATCH, len(sources.first) - 1 - first_source)):
        for seed in range(sources.first[first_source + lane], sources.first[first_source + lane + 1]):
            at = sources.node[seed] * _BATCH + lane
            labels[at], is_set[sources.node[seed]] = min(labels[at], sources.weight[seed]), True
    for node in range(len(is_set)):
        if is_set[node]:
            for edge in range(up.first[node], up.first[node + 1]):
                is_set[up.head[edge]] = True
                _relax(labels, up.head[edge], labels, node, up.weight[edge])
    for node in range(len(is_set) - 1, -1, -1):
        for edge in range(down.first[node], down.first[node + 1]):
            _relax(labels, node, labels, down.head[edge], down.weight[edge])


@kernel
def _read_off(
    labels: IntArray, targets: Seeds, scale: Scale, best: IntArray, km: FloatArray, hours: FloatArray
) -> None:
    for first in range(0, km.shape[1], _TILE):
        count = min(_TILE, km.shape[1] - first)
        for at in range(count):
            _clear(best, at)
            for seed in range(targets.first[first + at], targets.first[first + at + 1]):
                _relax(best, at, labels, targets.node[seed], targets.weight[seed])
        for lane in range(len(km)):
            for at in range(count):
                km[lane, first + at], hours[lane, first + at] = unpack(best[at * _BATCH + lane], scale)
