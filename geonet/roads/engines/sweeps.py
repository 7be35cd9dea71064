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
from geonet.roads.engines.simd import LANES, relax
from geonet.roads.engines.weights import UNREACHED, Graph, Scale, Seeds, unpack

_TILE = 256  # targets read off together, so that each row is written in runs


class Hierarchy(NamedTuple):
    """As `contract` returns it."""

    rank: IntArray
    first: IntArray
    higher: IntArray
    up: IntArray
    down: IntArray


def sweep_matrix(
    hierarchy: Hierarchy,
    sources: Seeds,
    targets: Seeds,
    scale: Scale,
    km: FloatArray,
    hours: FloatArray,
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
        labels, is_set = np.empty((count + 1) * LANES, np.int64), np.empty(count, dtype=bool)
        best = np.empty(_TILE * LANES, np.int64)
        for batch in batches:
            rows = slice(batch * LANES, (batch + 1) * LANES)
            _sweep(graphs[0], graphs[1], sources, rows.start, labels, is_set)
            _read_off(labels, targets, scale, best, km[rows], hours[rows])

    on_all_cores(sweep, -(-len(km) // LANES))


@kernel
def _climb(first: IntArray, higher: IntArray, weight: IntArray, reached: BoolArray) -> None:
    for node in range(len(reached)):
        if reached[node]:
            for edge in range(first[node], first[node + 1]):
                reached[higher[edge]] |= weight[edge] < UNREACHED


@inner
def _clear(labels: IntArray, node: int) -> None:
    for lane in range(np.uint64(LANES)):
        labels[np.uint64(node * LANES) + lane] = UNREACHED


@kernel
def _sweep(
    up: Graph, down: Graph, sources: Seeds, first_source: int, labels: IntArray, is_set: BoolArray
) -> None:
    for node in range(len(is_set)):
        is_set[node] = False
        _clear(labels, node)
    for lane in range(min(LANES, len(sources.first) - 1 - first_source)):
        for seed in range(
            sources.first[first_source + lane], sources.first[first_source + lane + 1]
        ):
            at = sources.node[seed] * LANES + lane
            labels[at], is_set[sources.node[seed]] = min(labels[at], sources.weight[seed]), True
    for node in range(len(is_set)):
        if is_set[node]:
            for edge in range(up.first[node], up.first[node + 1]):
                is_set[up.head[edge]] = True
                relax(labels, up.head[edge], labels, node, up.weight[edge])
    for node in range(len(is_set) - 1, -1, -1):
        for edge in range(down.first[node], down.first[node + 1]):
            relax(labels, node, labels, down.head[edge], down.weight[edge])


@kernel
def _read_off(
    labels: IntArray,
    targets: Seeds,
    scale: Scale,
    best: IntArray,
    km: FloatArray,
    hours: FloatArray,
) -> None:
    for first in range(0, km.shape[1], _TILE):
        count = min(_TILE, km.shape[1] - first)
        for at in range(count):
            _clear(best, at)
            for seed in range(targets.first[first + at], targets.first[first + at + 1]):
                relax(best, at, labels, targets.node[seed], targets.weight[seed])
        for lane in range(len(km)):
            row_km, row_hours = km[lane, first:], hours[lane, first:]
            for at in range(count):
                row_km[at], row_hours[at] = unpack(best[at * LANES + lane], scale)
