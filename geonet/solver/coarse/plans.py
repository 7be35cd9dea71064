"""Finding plans on the merged problem: by plunging, and again around the best plan so far."""

import heapq
import itertools
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.solver.coarse.first_order import Effort
from geonet.solver.coarse.relaxation import Estimate, Relaxation
from geonet.solver.pricing.regions import Region, halves
from geonet.solver.problem import Problem
from geonet.solver.record import Clock

WHOLE = 0.02  # Shares this near to 0 or 1 are taken to be that.
AT_A_NODE = Effort(600, 2e-3)
AT_A_LEAF = Effort(1500, 5e-4)
_PATIENCE = 4


def rounded(problem: Problem, taking: FloatArray) -> IntArray:
    """The option most taken, at each facility that is at least half open."""
    facility = problem.option_facility
    order = np.lexsort((taking, facility))
    best = order[np.append(np.diff(facility[order]) > 0, True)]
    return np.asarray(best[np.bincount(facility, taking)[facility[best]] >= 0.5])


def fixed(problem: Problem, options: IntArray) -> Region:
    """The region with these options and no other."""
    return Region.around(problem, options, np.zeros(problem.sites, dtype=bool))


def plunge(
    view: Relaxation,
    root: Estimate,
    cutoff: float,
    nodes: int,
    clock: Clock,
    each_of: Callable[..., Iterable[Estimate]] = map,
) -> Estimate | None:
    """The best whole choice under the cutoff. Follows the better half down, then the best left.

    Without a cutoff, it may take a few times its `nodes` to find a first choice.
    """
    problem, order = view.problem, itertools.count()
    waiting, best, node, done = [(root.value, next(order), root)], None, None, 0
    while (node or waiting) and not clock.is_out:
        if node is None and done >= nodes * (1 if cutoff < np.inf else _PATIENCE):
            break
        node = node or heapq.heappop(waiting)[2]
        if node.value >= cutoff:
            node = None
            continue
        regions = halves(problem, node.region, node.taking, WHOLE)
        if not regions:
            leaf = view.solve(
                fixed(problem, rounded(problem, node.taking)),
                AT_A_LEAF._replace(cutoff=cutoff),
                node,
            )
            if leaf.value < cutoff and leaf.point.doubt < 0.01 * abs(leaf.value) + 1e-9:
                best, cutoff = leaf, leaf.value - AT_A_LEAF.gap / 5 * abs(leaf.value)
            node, done = None, done + 1
            continue
        solve = partial(view.solve, effort=AT_A_NODE._replace(cutoff=cutoff), start=node)
        better, other = sorted(each_of(solve, regions), key=lambda each: each.value)
        heapq.heappush(waiting, (other.value, next(order), other))
        node, done = better, done + 2
    return best


class Neighbourhoods:
    """Sets of sites to choose afresh: some that are near each other, and some that feed others."""

    def __init__(self, merged: Problem) -> None:
        cost = merged.lane_cost.min(axis=0) / merged.load
        self._random = np.random.default_rng(0)
        has_choice = np.bincount(
            merged.options.site, minlength=merged.sites
        ) > merged.must_open.sum(axis=0)
        self._delivers = np.isfinite(cost).any(axis=1) & has_choice
        self._feeds = merged.senders.reshape(-1, merged.sites).any(axis=0) & has_choice
        # By rank, as customers' costs differ in scale.
        rank = np.argsort(np.argsort(cost, axis=0, kind="stable"), axis=0)
        self._view = np.where(np.isfinite(cost), rank, merged.sites) * np.sqrt(merged.load)
        self._seeds: list[int] = []

    def draw(self, is_open: BoolArray, size: int) -> BoolArray:
        """About `size` sites around one of those that are open, taking each of these in turn."""
        is_free, delivering = np.zeros(len(is_open), dtype=bool), np.flatnonzero(self._delivers)
        if len(delivering):
            if not self._seeds:
                seeds = np.flatnonzero(is_open & self._delivers)
                self._seeds = list(self._random.permutation(seeds if len(seeds) else delivering))
            apart = np.linalg.norm(self._view[delivering] - self._view[self._seeds.pop()], axis=1)
            apart *= self._random.uniform(0.7, 1.3, len(apart))
            is_free[delivering[np.argsort(apart, kind="stable")[:size]]] = True
        feeders = self._random.permutation(np.flatnonzero(self._feeds))
        is_free[feeders[: size * self._random.integers(3) // 2]] = True
        return is_free
