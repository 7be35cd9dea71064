"""Branch and bound for any problem: guided by the merged relaxation, and proven on the whole.

The relaxation's duals price the joint rules and the feeders. At any such prices the problem folds
into plain ones, whose Lagrangian bounds are valid for every real customer.
"""

import contextlib
import heapq
import itertools
import math
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.solver.coarse import plans
from geonet.solver.coarse.first_order import Effort
from geonet.solver.coarse.refining import refine
from geonet.solver.coarse.relaxation import Estimate, Relaxation
from geonet.solver.coarse.views import local_view, whole_view
from geonet.solver.folding import Folding, UnboundedPricesError, more_than_any_plan
from geonet.solver.pricing.regions import Region, halves
from geonet.solver.pricing.stages import bound_stages, search_stages
from geonet.solver.record import Record

Item = TypeVar("Item")
Done = TypeVar("Done")

_AT_THE_ROOT, _AT_AN_END = Effort(4000, 5e-4), Effort(4000, 1e-4)
_AROUND_A_PLAN = Effort(1500, 1e-3)
_DIVERGING = 0.01  # of the root's value: a doubt or a rise that suggests there is no plan
_ROUNDS_WITHOUT_A_PLAN = 6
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
        self._bounded_problem = replace(
            self.problem, single_source=self.problem.single_source and is_lumpy
        )
        self._open: list[tuple[float, int, _Node]] = []
        self._order, self._closed = itertools.count(), math.inf
        self._refined: set[bytes] = set()

    def run(self, most_rounds: float = math.inf) -> None:
        """Stops when the gap is closed, time is out, or no split is left that could help."""
        self.record.methods.add("search")
        with ThreadPoolExecutor(1) as self._pool, contextlib.suppress(UnboundedPricesError):
            self._solve_root()
            self._alternate(most_rounds)

    def _solve_root(self) -> None:
        record = self.record
        self._view, root = whole_view(self.problem, _AT_THE_ROOT)
        self._prices, start = self._view.prices(root), _Node(root, record.bound, [])
        self._file(self._bounded(root, start))
        self._publish()
        rise = self._view.solve(root.region, Effort(100, 0), root).value - root.value
        if max(rise, root.point.doubt) > _DIVERGING * abs(root.value):
            # Where there is no plan the duals grow without end, and far along that ray prove it.
            far = replace(root, point=replace(root.point, duals=root.point.duals * 1e6))
            record.prove(self._bounded(far, start).bound)
        self._first_plans(root)
        self._search_at(root, record.prove)

    def _alternate(self, most_rounds: float) -> None:
        record, near, in_vain = self.record, plans.Neighbourhoods(self._view.problem), 0
        for rounds in itertools.count(1):
            is_lost = record.solution is None and rounds > _ROUNDS_WITHOUT_A_PLAN
            if record.is_over or not self._open or rounds > most_rounds or is_lost:
                return
            before = record.cost
            self._improve(near, _FREE_SITES[rounds % len(_FREE_SITES)])
            in_vain = 0 if record.cost < before else in_vain + 1
            for _ in range(_NODES_A_ROUND * min(1 + in_vain**2 // 4, 16)):
                if self._open and not record.is_over:
                    self._branch(heapq.heappop(self._open)[2])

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
        narrow = Region(
            is_used[problem.option_facility], root.region.must_open | (opening > 1 - plans.WHOLE)
        )
        if not record.is_over:
            used = self._pairs(self._view.merged.spread(self._view.lanes(root)))
            view = local_view(problem, narrow, self._prices, used)
            self._plunge(view, view.solve(narrow, _AROUND_A_PLAN))
        if record.solution is None and not record.is_over:
            self._plunge(self._view, root)

    def _plunge(self, view: Relaxation, start: Estimate) -> None:
        self._refine(
            view, plans.plunge(view, start, math.inf, _FIRST_NODES, self.record.clock, self._both)
        )

    def _pairs(self, lanes: IntArray) -> BoolArray:
        used = np.zeros((self.problem.sites, self.problem.groups), dtype=bool)
        used[self.problem.lane_ends(lanes)] = True
        return used

    def _refine(self, view: Relaxation, choice: Estimate | None) -> None:
        if choice is None or (key := choice.region.allowed.tobytes()) in self._refined:
            return
        self._refined.add(key)
        before = self.record.cost
        refine(self.record, view, choice)
        if self.record.cost < before:
            self._prices = view.prices(choice)

    def _improve(self, near: plans.Neighbourhoods, size: int) -> None:
        problem, best = self.problem, self.record.solution
        if best is None:
            return
        is_open = np.isin(np.arange(problem.sites), problem.options.site[best.options])
        used, own = self._pairs(best.lanes), plans.fixed(problem, best.options)

        def search(is_free: BoolArray) -> tuple[Relaxation, Estimate | None]:
            view = local_view(
                problem, Region.around(problem, best.options, is_free), self._prices, used
            )
            now = view.solve(own, plans.AT_A_LEAF)
            cutoff = now.value - 1e-4 * abs(now.value)
            root = view.solve(view.region, _AROUND_A_PLAN._replace(cutoff=cutoff), now)
            found = plans.plunge(view, root, cutoff, _LOCAL_NODES, self.record.clock)
            return view, found

        for view, choice in self._both(search, [near.draw(is_open, size) for _ in range(2)]):
            self._refine(view, choice)

    def _search_at(self, estimate: Estimate, prove: Callable[[float], None]) -> None:
        """Let the search branch too, at these prices."""
        if not self.record.is_over:
            search_stages(self.record, self._folded(estimate), prove, 0.0)

    def _folded(self, estimate: Estimate) -> Folding:
        return Folding(estimate.region.of(self._bounded_problem), self._view.prices(estimate))

    def _bounded(self, estimate: Estimate, parent: _Node) -> _Node:
        try:
            folding = self._folded(estimate)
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
            for child in self._both(
                lambda each: self._bounded(self._view.solve(each, effort, estimate), node), regions
            ):
                self._file(child)
        else:
            self._finish(node)
        self._publish()

    def _finish(self, node: _Node) -> None:
        """The relaxation is whole here: take its plan, and prove what its exact prices can."""
        estimate = self._view.solve(node.estimate.region, _AT_AN_END, node.estimate)
        if estimate.value < self.record.cost + 0.005 * abs(estimate.value):
            region = plans.fixed(self.problem, plans.rounded(self.problem, estimate.taking))
            self._refine(self._view, self._view.solve(region, plans.AT_A_LEAF, estimate))
        bounds = [node.bound]
        self._search_at(estimate, bounds.append)
        self._closed = min(self._closed, max(bounds))

    def _file(self, node: _Node) -> None:
        heapq.heappush(self._open, (node.bound, next(self._order), node))

    def _publish(self) -> None:
        self.record.prove(
            min([self._closed, self.record.cost, *(each[0] for each in self._open[:1])])
        )
