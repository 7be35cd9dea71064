"""Branch and price, for a few rules that join sites, such as a carbon cap or a service level.

Each search at trial prices gives a bound and a whole plan. The cheapest blend of those plans that
keeps the rules gives the next prices (Dantzig and Wolfe). Where the blended plans disagree about
a site, the problem is split on it. Where they agree, a small MILP mixes their lanes into one plan.
"""

import heapq
import itertools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray
from geonet.solver.check import cost_of, usage
from geonet.solver.folding import Folding, Prices, more_than_any_plan
from geonet.solver.milp.columns import Scope
from geonet.solver.milp.highs import run_highs
from geonet.solver.milp.program import Program, Rows, Terms
from geonet.solver.milp.solve import solve_milp
from geonet.solver.pricing.regions import Region, halves
from geonet.solver.pricing.stages import search_stages
from geonet.solver.problem import Solution
from geonet.solver.record import Record

_MOST_ROUNDS = 30  # in one region
_NODES_PER_MILP = 50
_PENALTY_GROWTH, _MOST_PENALTY = 4.0, 1e6
_WHOLE = 1e-6


class _Plan(NamedTuple):
    solution: Solution
    cost: float
    excess: FloatArray  # of each joint rule's left side over its bound
    taken: BoolArray  # (options,)
    is_open: BoolArray  # (facilities,)


@dataclass(eq=False)
class _Region:
    """A part of the problem, with its prices and its bound."""

    part: Region
    prices: FloatArray
    bound: float

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)


class _Blend(NamedTuple):
    plans: list[_Plan]
    weights: FloatArray
    cost: float  # with any penalty
    keeps_rules: bool


class PlanPool:
    """Works on a record's problem, which must have no site that feeds another."""

    def __init__(self, record: Record) -> None:
        self.record, self.problem = record, record.problem
        self._rows = [len(limits.bound) for limits in self.problem.limits]
        self._plans: list[_Plan] = []
        self._size = np.ones(sum(self._rows))  # of each rule's terms
        self._penalty = 1.0  # for breaking a rule by its size, in multiples of a plan's cost
        self._dearest = more_than_any_plan(self.problem)

    def run(self, most_regions: float) -> None:
        """Stops when the gap is closed, time is out, or no split is left that could help."""
        record, problem, order = self.record, self.problem, itertools.count()
        root = _Region(Region.whole(problem), 0 * self._size, record.bound)
        waiting, finished = [(root.bound, next(order), root)], math.inf
        for done in itertools.count():
            if not waiting or record.is_over or done >= most_regions:
                return
            region = heapq.heappop(waiting)[2]
            elsewhere = min([finished, *(entry[0] for entry in waiting[:1])])
            blend = self._settle_prices(region, elsewhere)
            if blend is not None and blend.keeps_rules:
                self._mix(blend)
            is_open = region.bound < record.cutoff
            parts = self._halves(region, blend) if is_open and blend is not None else []
            for half in parts:
                heapq.heappush(waiting, (half.bound, next(order), half))
            if not parts:
                finished = min(finished, region.bound)
                if is_open:  # The bound can rise no further this way.
                    return

    def _settle_prices(self, region: _Region, elsewhere: float) -> _Blend | None:
        """Raise the region's bound while that may prune it. Returns its blend, if it stays open."""
        record, problem = self.record, self.problem
        part = region.part.of(problem)
        blend, doubt, is_stuck = None, math.inf, False
        for _ in range(_MOST_ROUNDS):
            if region.bound >= record.cutoff or record.is_over:
                return None
            blend = self._blend(region)
            if blend is not None:
                room = blend.cost - region.bound
                doubt = 0.0 if is_stuck else room / (abs(blend.cost) or 1.0)
                is_settled = room <= record.wanted_gap / 3 * abs(blend.cost)
                cannot_prune = room < (record.cutoff - region.bound) / 3 < math.inf
                if blend.keeps_rules and (is_settled or cannot_prune):
                    break
                if not blend.keeps_rules and self._penalty < _MOST_PENALTY:
                    self._penalty *= _PENALTY_GROWTH
            folding = Folding(part, Prices(np.split(region.prices, np.cumsum(self._rows)[:-1])))
            solution, is_rough = search_stages(record, folding, region.prove, doubt)
            if region.bound > self._dearest:
                region.bound = math.inf
            record.prove(min(elsewhere, region.bound, record.cost))
            is_new = solution is not None and self._add(solution)
            is_stuck = not is_new and blend is not None and blend.keeps_rules
            if solution is None or (is_stuck and not is_rough):
                break
        return blend if region.bound < record.cutoff else None

    def _add(self, solution: Solution) -> bool:
        """Whether the plan is a new one."""
        problem = self.problem
        used, size = np.hstack([usage(problem, limits, solution) for limits in problem.limits])
        excess = used - np.concatenate([limits.bound for limits in problem.limits])
        cost = cost_of(problem, solution)
        taken = np.isin(np.arange(len(problem.options)), solution.options)
        for plan in self._plans:
            if plan.cost == cost and (plan.excess == excess).all() and (plan.taken == taken).all():
                return False
        if not self._plans:
            self._size = np.where(size > 0, size, 1.0)
        is_open = np.isin(np.arange(problem.must_open.size), problem.option_facility[taken])
        self._plans.append(_Plan(solution, cost, excess, taken, is_open))
        return True

    def _blend(self, region: _Region) -> _Blend | None:
        """The cheapest blend of the region's plans. Its duals become the region's prices."""
        plans = [
            plan
            for plan in self._plans
            if region.part.allowed[plan.taken].all() and plan.is_open[region.part.must_open].all()
        ]
        if not plans:
            return None
        costs = np.array([plan.cost for plan in plans])
        # In thousandths of a plan's cost and of each rule's size, to suit the solver's tolerances.
        unit = 1e-3 * (abs(self._plans[0].cost) or 1.0)
        excess = np.array([1e3 * plan.excess / self._size for plan in plans]).T
        program = Program()
        weight = program.add_columns("weight", (costs - costs.min()) / unit)
        row, column = np.indices(excess.shape).reshape(2, -1)
        rules = Rows("rules", len(excess), [Terms(row, column, excess.ravel())], upper=0.0)
        program.families += [rules, Rows("whole", 1, [Terms(0 * weight, weight, 1.0)], 1.0, 1.0)]
        slack = program.soften(rules, self._penalty)
        answer = run_highs(program, self.record.clock.left, may_fail=True).unless_interrupted()
        if answer.values is None or answer.duals is None:
            return None
        region.prices = np.maximum(-answer.duals[:-1], 0) * unit * 1e3 / self._size
        used = np.flatnonzero(answer.values[weight] > _WHOLE)
        return _Blend(
            [plans[each] for each in used],
            answer.values[used],
            costs.min() + unit * answer.bound,
            keeps_rules=bool(answer.values[slack].max() <= _WHOLE),
        )

    def _mix(self, blend: _Blend) -> None:
        record = self.record
        if len(blend.plans) > 1 and blend.cost < record.cost and not record.is_over:
            lanes = np.unique(np.concatenate([plan.solution.lanes for plan in blend.plans]))
            options = np.flatnonzero(np.any([plan.taken for plan in blend.plans], axis=0))
            gap = record.wanted_gap / 8
            solve_milp(record, Scope(lanes, options), gap=gap, node_limit=_NODES_PER_MILP)

    def _halves(self, region: _Region, blend: _Blend) -> list[_Region]:
        taking = blend.weights @ np.array([plan.taken for plan in blend.plans])
        parts = halves(self.problem, region.part, taking, 10 * _WHOLE)
        return [replace(region, part=part) for part in parts]
