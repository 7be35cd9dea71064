"""Merging demand groups that see the sites alike.

A merged problem only restricts the choices, so each of its solutions is one of the whole with
split demand. Its bounds say nothing of the whole.
"""

import heapq
from dataclasses import replace

import numpy as np
from scipy import sparse

from geonet.core.arrays import BoolArray, FloatArray, IntArray, spans
from geonet.solver.problem import Limits, Problem


def clusters_of(cost: FloatArray, part: IntArray, count: int) -> IntArray:
    """About `count` clusters of the columns of `cost`, each within one `part`.

    The cluster whose members differ most in how they rank the sites is halved, again and again.
    A cluster whose members share no lane is always halved.
    """
    exists = np.isfinite(cost.T)
    dearest = np.max(cost, axis=0, where=exists.T, initial=-np.inf).clip(min=-1e30)
    cheapest = cost.min(axis=0).clip(max=1e30)
    lacking = dearest + (dearest - cheapest).clip(min=0) / 2 + 1e-9 * np.abs(dearest) + 1e-9
    points = np.where(exists, cost.T, lacking[:, None]) - cheapest[:, None]
    points = points[:, exists.any(axis=0)].astype(np.float32)
    points -= points.mean(axis=1, keepdims=True)
    weight = points.std(axis=1) + np.float32(1e-30)
    points /= weight[:, None]

    def entry(members: IntArray) -> tuple[float, int, IntArray]:
        own, size = points[members], weight[members]
        scatter = size @ np.square(own - size @ own / size.sum()).sum(axis=1)
        is_served = exists[members].all(axis=0).any() or len(members) == 1
        return -float(scatter) * (len(members) > 1) if is_served else -np.inf, members[0], members

    heap = [entry(np.flatnonzero(part == each)) for each in np.unique(part)]
    heapq.heapify(heap)
    while heap[0][0] == -np.inf or (len(heap) < count and heap[0][0] < 0):
        members = heapq.heappop(heap)[2]
        is_left = _halves(points[members], weight[members])
        for half in (members[is_left], members[~is_left]):
            heapq.heappush(heap, entry(half))
    cluster = np.empty(len(part), dtype=np.int64)
    for number, (*_, members) in enumerate(sorted(heap, key=lambda each: each[1])):
        cluster[members] = number
    return cluster


def _halves(points: FloatArray, weight: FloatArray) -> BoolArray:
    """Cut across the direction in which the points spread most."""
    points = points - weight @ points / weight.sum()
    along = points @ points[np.square(points).sum(axis=1).argmax()]
    for _ in range(2):
        direction = (weight * along) @ points
        along = points @ (direction / (np.abs(direction).max() or 1))
    is_left: BoolArray = along > 0
    return is_left if 0 < is_left.sum() < len(along) else np.asarray(np.arange(len(along)) % 2 == 0)


class Merged:
    """`problem` has a group for each cluster, and lets demand be split."""

    def __init__(self, whole: Problem, cluster: IntArray) -> None:
        self.whole, self.cluster = whole, cluster
        self._order, self._count = np.argsort(cluster, kind="stable"), np.bincount(cluster)
        self._first = np.cumsum(self._count) - self._count
        entries = (np.ones(whole.groups), self._order, np.append(self._first, whole.groups))
        adding = sparse.csr_array(entries, shape=(len(self._count), whole.groups))
        supply = whole.supply
        self.problem = replace(
            whole,
            load=adding @ whole.load,
            stage=whole.stage[self._order[self._first]],
            lane_cost=np.stack([(adding @ each.T).T for each in whole.lane_cost]),
            single_source=False,
            supply=supply and replace(supply, draw=adding @ supply.draw),
            limits=tuple(map(self._merged, whole.limits)),
        )

    def _merged(self, limits: Limits) -> Limits:
        if limits.lanes is None:
            return limits
        entries, clusters = limits.lanes.tocoo(), len(self._count)
        shape = (entries.shape[0], entries.shape[1] // self.whole.groups * clusters)
        merged = sparse.csr_array((entries.data, (entries.row, self.lanes(entries.col))), shape)
        return replace(limits, lanes=merged)

    def lanes(self, lanes: IntArray) -> IntArray:
        """The merged lane of each of the whole problem's."""
        start, group = np.divmod(lanes.astype(np.int64), self.whole.groups)
        return np.asarray(start * len(self._count) + self.cluster[group])

    def spread(self, lanes: IntArray) -> IntArray:
        """All the whole problem's lanes that some merged ones stand for, in order."""
        start, cluster = np.divmod(lanes, len(self._count))
        count = self._count[cluster]
        groups = self._order[spans(self._first[cluster], count)]
        return np.sort(np.repeat(start, count) * self.whole.groups + groups)
