"""Branch and bound for any problem: guided by the merged relaxation, and proven on the whole.

The relaxation's duals price the joint rules and the feeders. At any such prices the problem folds
into plain ones, whose Lagrangian bounds are valid for every real customer.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray
from geonet.solver.coarse import plans
from geonet.solver.coarse.first_order import Effort
from geonet.solver.coarse.refining import refine
from geonet.solver.coarse.relaxation import Estimate, Relaxation
from geonet.solver.coarse.views import local_view, whole_view
from geonet.solver.folding import Folding, Prices, UnboundedPricesError, more_than_any_plan
from geonet.solver.pricing.regions import Region, halves
from geonet.solver.pricing.stages import bound_stages, search_stages
from geonet.solver.record import Record

Item, Done = TypeVar("Item"), TypeVar("Done")
import os, time
T0 = time.time()
def say(*a):
    if os.environ.get("SAY"): print(f"{time.time()-T0:6.2f} cpu {time.process_time():6.2f}", *a, flush=True)

_AT_THE_ROOT = Effort(4000, 5e-4)
_FIRST_NODES, _LOCAL_NODES = 10, 30
_FREE_SITES = (10, 16, 24)
_NODES_A_ROUND = 4
_FEW_CUSTOMERS = 3  # for each candidate


@dataclass(frozen=True, eq=False)
class _Node:
    estimate: Estimate
    bound: float
    customers: list[FloatArray]  # their prices, in each stage


class Tree:
    """Alternates between better plans and better bounds, in an order that no clock affects."""

    def __init__(self, record: Record) -> None:
        self.record, self.problem = record, record.problem
        self._dearest = more_than_any_plan(self.problem)
        # Where customers are small, packing them whole costs time and adds nothing to a bound.
        is_lumpy = self.problem.groups < _FEW_CUSTOMERS * self.problem.must_open.size
        self._bounded_problem = replace(self.problem, single_source=self.problem.single_source and is_lumpy)
        self._open: list[tuple[float, int, _Node]] = []
        self._order, self._closed = itertools.count(), math.inf
        self._refined: set[bytes] = set()

    def run(self, most_rounds: float = math.inf) -> None:
        """Stops when the gap is closed, time is out, or no split is left that could help."""
        record = self.record
        record.methods.add("search")
        self._view, root = whole_view(self.problem, _AT_THE_ROOT)
        say("root", root.value, root.point.doubt / root.value, root.point.iterations, self._view.size)
        self._prices = self._view.prices(root)
        self._file(self._bounded(root, _Node(root, record.bound, [])))
        self._publish()
        say("bound", record.bound)
        with ThreadPoolExecutor(1) as self._pool:
            self._first_plans(root)
            say("first", record.cost)
            self._search_at(root, record.prove)
            say("searched", record.cost, record.bound)
            near, in_vain, rounds = plans.Neighbourhoods(self._view.problem), 0, 0
            while not record.is_over and self._open and rounds < most_rounds:
                before, rounds = record.cost, rounds + 1
                self._improve(near, _FREE_SITES[rounds % len(_FREE_SITES)])
                in_vain = 0 if record.cost < before else in_vain + 1
                say("improved", record.cost)
                for _ in range(_NODES_A_ROUND * min(1 + in_vain**2 // 4, 16)):
                    if self._open and not record.is_over:
                        self._branch(heapq.heappop(self._open)[2])
                say("branched", record.cost, record.bound, len(self._open), self._closed, self._open[0][2].estimate.value if self._open else 0)

    def _both(self, work: Callable[[Item], Done], items: Iterable[Item]) -> list[Done]:
        first, *others = items
        futures = [self._pool.submit(work, item) for item in others]
        try:
            return [work(first), *(future.result() for future in futures)]
        except KeyboardInterrupt:
            self.record.clock.stop()  # The other thread would keep us waiting.
            raise

    def _first_plans(self, root: Estimate) -> None:
        """Plunge among the sites that the relaxation uses; failing that, among all."""
        problem, record = self.problem, self.record
        opening = np.bincount(problem.option_facility, root.taking, problem.must_open.size)
        is_used = (opening > plans.WHOLE) | root.region.must_open
        narrow = Region(is_used[problem.option_facility], root.region.must_open | (opening > 1 - plans.WHOLE))
        used = self._pairs(self._view.merged.spread(self._view.lanes(root)))
        for view in (local_view(problem, narrow, self._prices, used), self._view):
            if record.solution is None and not record.is_over:
                start = root if view is self._view else view.solve(view.region, plans.AT_A_NODE._replace(iterations=2000))
                choice = plans.plunge(view, start, math.inf, _FIRST_NODES, record.clock, self._both)
                say("plunged", view.size, start.value, choice and choice.value)
                self._refine(view, choice)

    def _pairs(self, lanes: np.ndarray) -> BoolArray:
        used = np.zeros((self.problem.sites, self.problem.groups), dtype=bool)
        used[self.problem.lane_ends(lanes)] = True
        return used

    def _refine(self, view: Relaxation, choice: Estimate | None) -> None:
        if choice is None or (key := choice.region.allowed.tobytes()) in self._refined:
            return
        self._refined.add(key)
        before = self.record.cost
        refine(self.record, view, choice)
        say("refined", choice.value, self.record.cost)
        if self.record.cost < before:
            self._prices = view.prices(choice)

    def _improve(self, near: plans.Neighbourhoods, size: int) -> None:
        problem, best = self.problem, self.record.solution
        if best is None:
            return
        is_open = np.isin(np.arange(problem.sites), problem.options.site[best.options])
        used, own = self._pairs(best.lanes), plans.fixed(problem, best.options)

        def search(is_free: BoolArray) -> tuple[Relaxation, Estimate | None]:
            view = local_view(problem, Region.around(problem, best.options, is_free), self._prices, used)
            now = view.solve(own, Effort(2000, 5e-4))
            cutoff = now.value - 1e-4 * abs(now.value)
            root = view.solve(view.region, Effort(1500, 1e-3, cutoff), now)
            found = plans.plunge(view, root, cutoff, _LOCAL_NODES, self.record.clock)
            say("  local", view.size, now.value, now.point.iterations, root.value, root.point.iterations, found and found.value)
            return view, found

        for view, choice in self._both(search, [near.draw(is_open, size) for _ in range(2)]):
            self._refine(view, choice)

    def _search_at(self, estimate: Estimate, prove: Callable[[float], None]) -> None:
        """Let the search branch too, at these prices."""
        if not self.record.is_over:
            folding = Folding(estimate.region.of(self._bounded_problem), self._view.prices(estimate))
            search_stages(self.record, folding, prove, 0.0)

    def _bounded(self, estimate: Estimate, parent: _Node) -> _Node:
        try:
            folding = Folding(estimate.region.of(self._bounded_problem), self._view.prices(estimate))
        except UnboundedPricesError:
            return _Node(estimate, parent.bound, parent.customers)
        target = min(self.record.cost, estimate.value + 0.01 * abs(estimate.value))
        bound, customers = bound_stages(folding, parent.customers, target, self.record.clock)
        bound = math.inf if bound > self._dearest else max(bound, parent.bound)
        return _Node(estimate, bound, customers)

    def _branch(self, node: _Node) -> None:
        record, estimate = self.record, node.estimate
        regions = halves(self.problem, estimate.region, estimate.taking, plans.WHOLE)
        if node.bound >= record.cutoff:
            self._closed = min(self._closed, node.bound)
        elif regions:
            effort = plans.AT_A_NODE._replace(cutoff=record.cost + 0.02 * abs(record.cost))
            for child in self._both(lambda each: self._bounded(self._view.solve(each, effort, estimate), node), regions):
                self._file(child)
        else:
            self._finish(node)
        self._publish()

    def _finish(self, node: _Node) -> None:
        """The relaxation is whole here: take its plan, and prove what its exact prices can."""
        estimate = self._view.solve(node.estimate.region, Effort(4000, 1e-4), node.estimate)
        if estimate.value < self.record.cost + 0.005 * abs(estimate.value):
            region = plans.fixed(self.problem, plans.rounded(self.problem, estimate.taking))
            self._refine(self._view, self._view.solve(region, Effort(1500, 5e-4), estimate))
        bounds = [node.bound]
        self._search_at(estimate, bounds.append)
        self._closed = min(self._closed, max(bounds))

    def _file(self, node: _Node) -> None:
        heapq.heappush(self._open, (node.bound, next(self._order), node))

    def _publish(self) -> None:
        self.record.prove(min([self._closed, self.record.cost, *(each[0] for each in self._open[:1])]))
