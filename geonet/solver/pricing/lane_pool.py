"""Prices for many rules that join sites, such as storage limits in every week.

Each round searches the folded problem, which gives a valid bound and good lanes. A small linear
program over the lanes seen so far gives the next prices, and a small MILP over them gives plans.
"""

import math
from dataclasses import replace

import numpy as np

from geonet.core.arrays import IntArray
from geonet.solver.check import usage
from geonet.solver.milp.columns import Scope
from geonet.solver.milp.highs import run_highs
from geonet.solver.milp.model import Model
from geonet.solver.milp.solve import solve_milp
from geonet.solver.pricing.folding import Folding, UnboundedPricesError, more_than_any_plan
from geonet.solver.pricing.stages import search_stages
from geonet.solver.problem import Solution
from geonet.solver.record import Record
from geonet.solver.search.tree import Search

_MOST_ROUNDS = 25
_NODES_PER_MILP = 100
_RUNNERS_UP = 2  # lanes added to the pool for each group, beside those in use
_PENALTY_GROWTH = 4.0


class LanePool:
    """Works on a record's problem for as long as prices help."""

    def __init__(self, record: Record) -> None:
        self.record, self.problem = record, record.problem
        self._prices = [np.zeros(len(limits.bound)) for limits in self.problem.limits]
        self._penalties: list[float] = []
        self._lanes = np.empty(0, dtype=np.int64)
        self._options = np.flatnonzero(~self.problem.counted[self.problem.options.site])

    def run(self) -> None:
        """Stops when the gap is closed, time is out, or the prices have settled."""
        record, tried_at, doubt = self.record, math.inf, math.inf
        dearest = more_than_any_plan(self.problem)
        for _ in range(_MOST_ROUNDS):
            try:
                folding = Folding(self.problem, self._prices)
            except UnboundedPricesError:
                return
            solution, is_rough = search_stages(record, folding, record.prove, doubt)
            if record.bound > dearest:
                record.prove(math.inf)
            if solution is None or record.is_over:
                return
            has_grown = self._add_to_pool(folding, solution)
            relaxed, is_within_limits = self._update_prices(solution)
            slack = (relaxed - record.bound) / max(abs(relaxed), 1e-12)
            doubt = slack if has_grown or not is_within_limits else 0.0
            is_settled = is_within_limits and (
                not (is_rough or has_grown) or slack < record.wanted_gap / 8
            )
            is_promising = slack < min(0.6 * record.wanted_gap, tried_at / 2)
            if record.is_over or math.isnan(relaxed) or max(self._penalties, default=0) > 1e14:
                return
            if is_settled or (is_within_limits and (is_promising or tried_at == math.inf)):
                tried_at = max(slack, 0)
                self._solve_pool(folding)
            if is_settled or record.is_over:
                return

    def _add_to_pool(self, folding: Folding, solution: Solution) -> bool:
        """Add a solution's lanes, and each group's next best among its sites. Are any new?"""
        problem, before = self.problem, len(self._lanes) + len(self._options)
        taken = folding.options.take(solution.options)
        sites = np.unique(taken.site)
        unit = np.zeros(problem.must_open.shape)
        unit[taken.stage, taken.site] = taken.unit
        cost = folding.lane_cost[sites] + unit[problem.stage][:, sites].T * problem.load
        nearest = np.argsort(cost, axis=0)[:_RUNNERS_UP]
        group = np.broadcast_to(np.arange(problem.groups), nearest.shape)
        exists = np.isfinite(cost[nearest, group])
        lanes = folding.lanes(sites[nearest[exists]], group[exists])
        self._lanes = np.unique(np.concatenate([self._lanes, solution.lanes, lanes]))
        self._options = np.union1d(self._options, self._with_relatives(solution.options))
        return len(self._lanes) + len(self._options) > before

    def _with_relatives(self, options: IntArray) -> IntArray:
        """These options, and those in the same place among their site's in the other stages."""
        facility = self.problem.option_facility
        rank = np.arange(len(facility)) - np.searchsorted(facility, facility)
        kind = rank * self.problem.sites + self.problem.options.site
        return np.flatnonzero(np.isin(kind, kind[options]))

    def _update_prices(self, solution: Solution) -> tuple[float, bool]:
        """Take the duals of the pool's linear program. Returns its value, and if it needs no slack.

        Slack keeps it feasible, and its penalty keeps early prices from running wild.
        """
        problem = self.problem
        if not self._penalties:
            scale = max(abs(self.record.bound), 1e-6)
            sizes = (usage(problem, limits, solution)[1].sum() for limits in problem.limits)
            self._penalties = [scale / (size or 1.0) for size in sizes]
        model = Model(problem, Scope(self._lanes, self._options))
        slacks = [
            model.program.soften(rows, penalty)
            for rows, penalty in zip(model.limit_rows, self._penalties, strict=True)
        ]
        model.program.is_integer[:] = False
        answer = run_highs(model.program, self.record.clock.left, may_fail=True)
        if answer.interrupted:
            raise KeyboardInterrupt
        if answer.values is None or answer.duals is None:
            return math.nan, False
        is_within_limits, end = True, len(answer.duals)
        for family in reversed(range(len(slacks))):
            start = end - len(slacks[family])
            self._prices[family], end = np.maximum(-answer.duals[start:end], 0), start
            paid = self._penalties[family] * answer.values[slacks[family]].sum()
            if paid > 1e-9 * abs(answer.bound):
                self._penalties[family] *= _PENALTY_GROWTH
                is_within_limits = False
        return answer.bound, is_within_limits

    def _solve_pool(self, folding: Folding) -> None:
        """Find a plan within the pool. Under single sourcing, settle the sites first."""
        record, scope = self.record, Scope(self._lanes, self._options)
        if self.problem.single_source:
            split = Record(replace(self.problem, single_source=False), 0, record.clock, quiet=True)
            self._solve_briefly(split, scope)
            if split.solution is None or split.cost >= record.cost or record.offer(split.solution):
                return
            options = np.sort(split.solution.options)
            self._reassign(folding, options)
            if record.is_over or record.cost < split.cost + record.wanted_gap / 4 * abs(split.cost):
                return
            scope = Scope(self._lanes, options)
        self._solve_briefly(record, scope)

    def _reassign(self, folding: Folding, options: IntArray) -> None:
        """Let the search pack whole customers into these options, and the MILP supply them."""
        found = []
        for stage in range(self.problem.stages):
            part = Record(folding.stage(stage, options), 0, self.record.clock, quiet=True)
            if part.problem.groups:
                Search(part).pack()
            if part.solution is None:
                return
            found.append(part.solution)
        lanes = np.sort(folding.unfold(found).lanes)
        self._lanes = np.union1d(self._lanes, lanes)
        self._solve_briefly(self.record, Scope(lanes, options))

    def _solve_briefly(self, record: Record, scope: Scope) -> None:
        self.record.methods.add("milp")
        share = 2 / 3 if self.record.solution is None else 1 / 3  # Any plan beats none.
        gap, seconds = self.record.wanted_gap / 4, share * record.clock.left
        solve_milp(record, scope, gap=gap, seconds=seconds, node_limit=_NODES_PER_MILP)
