"""Preparing a contraction hierarchy (Geisberger, Sanders, Schultes and Delling).

Nodes are removed one at a time, least important first. Shortcuts keep the distances between
those that remain, unless a short search finds a witness path that is as good.

Counters start at `x * 0` because numba would compile their callees once more for a literal 0.
"""

from typing import NamedTuple

import numpy as np

from geonet.core.arrays import IntArray, offsets_of, spans
from geonet.core.jit import inner, kernel
from geonet.roads.engines.heap import pop, push
from geonet.roads.engines.weights import UNREACHED, Graph

_WITNESS_NODES = 50  # settled in one search; stopping early only adds spare shortcuts
_NEIGHBOUR, _OUT, _IN = 0, 1, 2


class _Remaining(NamedTuple):
    """Each node's neighbours, with the weight each way. A removed node keeps its last list."""

    pool: IntArray  # (entries, 3)
    start: IntArray
    degree: IntArray
    room: IntArray
    used: IntArray  # (1,): entries of the pool handed out


class _Scratch(NamedTuple):
    label: IntArray
    to_beat: IntArray  # at each target that lacks a witness, the shortcut's weight; else -1
    touched: IntArray
    heap: IntArray
    shortcuts: IntArray  # rows of tail, head, weight
    queue: IntArray
    level: IntArray


def contract(graph: Graph) -> dict[str, IntArray]:
    """Each node's rank, and by rank its edges to higher nodes, with their weights up and down."""
    nodes, slack = len(graph.first) - 1, 1
    tail = np.repeat(np.arange(nodes), np.diff(graph.first))
    while True:
        room = np.diff(graph.first) + np.bincount(graph.head, minlength=nodes)
        size = slack * (6 * len(tail) + 10_000)
        pool, start = np.empty((size, 3), np.int64), offsets_of(room)
        remaining = _Remaining(
            pool, start[:-1].copy(), np.zeros_like(room), room, start[-1:].copy()
        )
        scratch = _Scratch(
            label=np.full(nodes, UNREACHED),
            to_beat=np.full(nodes, -1),
            touched=np.empty(nodes, np.int64),
            heap=np.empty((size, 2), np.int64),
            shortcuts=np.empty((size, 3), np.int64),
            queue=np.empty((nodes + 1, 2), np.int64),
            level=np.zeros(nodes, np.int64),
        )
        rank = np.empty(nodes, np.int64)
        if _contract_all(tail, graph, remaining, scratch, rank):
            break
        slack *= 4
    by_rank = np.argsort(rank)
    edges = pool[spans(remaining.start[by_rank], remaining.degree[by_rank])]
    return {
        "rank": rank,
        "first": offsets_of(remaining.degree[by_rank]),
        "higher": rank[edges[:, _NEIGHBOUR]],
        "up": edges[:, _OUT].copy(),
        "down": edges[:, _IN].copy(),
    }


@kernel
def _contract_all(
    tail: IntArray, graph: Graph, remaining: _Remaining, scratch: _Scratch, rank: IntArray
) -> bool:
    """Returns False if the arrays were too small."""
    for arc in range(len(tail)):
        _connect(remaining, tail[arc], graph.head[arc], graph.weight[arc])
    is_symmetric, waiting = True, len(rank) * 0
    for node in range(len(rank)):
        for entry in range(remaining.start[node], remaining.start[node] + remaining.degree[node]):
            is_symmetric &= remaining.pool[entry, _OUT] == remaining.pool[entry, _IN]
        waiting = push(scratch.queue, waiting, 250 * (remaining.degree[node] - 1), node)
    while waiting:
        priority, node, waiting = pop(scratch.queue, waiting)
        degree = remaining.degree[node]
        if degree * degree >= len(scratch.shortcuts):
            return False
        count = _find_shortcuts(remaining, scratch, node, is_symmetric)
        # Few shortcuts keep the hierarchy sparse, and low levels keep it flat.
        now = 500 * (count << is_symmetric) // max(degree, 1) + 120 * scratch.level[node]
        if waiting and now > max(priority, scratch.queue[0, 0]) + 130:
            waiting = push(scratch.queue, waiting, now, node)
            continue
        rank[node] = len(rank) - 1 - waiting
        _remove(remaining, scratch, node)
        for at in range(count):
            shortcut = scratch.shortcuts[at]
            start, end, weight = shortcut[0], shortcut[1], shortcut[2]
            growth = 4 * (remaining.room[start] + remaining.room[end])
            if remaining.used[0] + growth > len(remaining.pool):
                return False
            _connect(remaining, start, end, weight)
            if is_symmetric:
                _connect(remaining, end, start, weight)
    return True


@inner
def _connect(remaining: _Remaining, tail: int, head: int, weight: int) -> None:
    if tail != head:
        forward, backward = _entry(remaining, tail, head), _entry(remaining, head, tail)
        least = min(weight, remaining.pool[forward, _OUT])
        remaining.pool[forward, _OUT] = remaining.pool[backward, _IN] = least


@inner
def _entry(remaining: _Remaining, node: int, neighbour: int) -> int:
    """Where a neighbour stands in a node's list, adding it if need be."""
    pool, start, degree = remaining.pool, remaining.start[node], remaining.degree[node]
    for entry in range(start, start + degree):
        if pool[entry, _NEIGHBOUR] == neighbour:
            return entry
    if degree == remaining.room[node]:
        remaining.start[node], remaining.room[node] = remaining.used[0], 2 * degree
        remaining.used[0] += 2 * degree
        for at in range(degree):
            for column in range(3):
                pool[remaining.start[node] + at, column] = pool[start + at, column]
    entry = int(remaining.start[node] + degree)
    pool[entry, _NEIGHBOUR], pool[entry, _OUT], pool[entry, _IN] = neighbour, UNREACHED, UNREACHED
    remaining.degree[node] += 1
    return entry


@inner
def _remove(remaining: _Remaining, scratch: _Scratch, node: int) -> None:
    pool = remaining.pool
    for entry in range(remaining.start[node], remaining.start[node] + remaining.degree[node]):
        neighbour = pool[entry, _NEIGHBOUR]
        gone = _entry(remaining, neighbour, node)
        remaining.degree[neighbour] -= 1
        last = remaining.start[neighbour] + remaining.degree[neighbour]
        for column in range(3):
            pool[gone, column] = pool[last, column]
        scratch.level[neighbour] = max(scratch.level[neighbour], scratch.level[node] + 1)


@inner
def _find_shortcuts(remaining: _Remaining, scratch: _Scratch, node: int, is_symmetric: bool) -> int:
    """List the shortcuts that removing a node needs; one of each pair if the graph is symmetric."""
    pool, count = remaining.pool, 0
    first, end = remaining.start[node], remaining.start[node] + remaining.degree[node]
    for source in range(first, end):
        start, targets = pool[source, _NEIGHBOUR], source + 1 if is_symmetric else first
        wanted, longest = node * 0, node * 0
        for target in range(targets, end):
            through = pool[source, _IN] + pool[target, _OUT]
            if target != source and through < UNREACHED:
                scratch.to_beat[pool[target, _NEIGHBOUR]] = through
                wanted, longest = wanted + 1, max(longest, through)
        if wanted and end - first > 2:  # Bridging a mere bend never makes the graph larger.
            _find_witnesses(remaining, scratch, start, node, longest, wanted)
        for target in range(targets, end):
            head, shortcut = pool[target, _NEIGHBOUR], scratch.shortcuts[count]
            shortcut[0], shortcut[1], shortcut[2] = start, head, scratch.to_beat[head]
            count += scratch.to_beat[head] >= 0
            scratch.to_beat[head] = -1
    return count


@inner
def _find_witnesses(
    remaining: _Remaining, scratch: _Scratch, start: int, avoided: int, limit: int, wanted: int
) -> None:
    """A short search that avoids one node, and strikes off the targets that it reaches in time."""
    pool, label = remaining.pool, scratch.label
    label[start], scratch.touched[0] = 0, start
    size, touched, settled = push(scratch.heap, start * 0, start * 0, start), 1, 0
    while size and wanted and settled < _WITNESS_NODES:
        weight, node, size = pop(scratch.heap, size)
        if weight > label[node]:
            continue
        settled += 1
        for entry in range(remaining.start[node], remaining.start[node] + remaining.degree[node]):
            head, through = pool[entry, _NEIGHBOUR], weight + pool[entry, _OUT]
            if through <= limit and through < label[head] and head != avoided:
                if label[head] == UNREACHED:
                    scratch.touched[touched] = head
                    touched += 1
                label[head] = through
                size = push(scratch.heap, size, through, head)
                if through <= scratch.to_beat[head]:
                    scratch.to_beat[head], wanted = -1, wanted - 1
    for at in range(touched):
        label[scratch.touched[at]] = UNREACHED
