"""Solve a problem by the method asked for, within a gap and a time limit."""

import math
from typing import Literal

import numpy as np

from geonet.solver.milp.solve import solve_milp
from geonet.solver.problem import Outcome, Problem, Solution
from geonet.solver.record import Clock, Record

# A pool of whole plans prices rules exactly, but needs a few searches for each rule.
_FEW_RULES = 3
# In lanes. The MILP closes a small problem at once, and a middling one sooner than splits do.
_SMALL, _MIDDLING = 2_000, 10_000
_ROUNDS_BEFORE_THE_MILP = 3


def solve_problem(
    problem: Problem,
    *,
    method: Literal["auto", "milp"] = "auto",
    gap: float = 0.001,
    time_limit: float = 60.0,
    start: Solution | None = None,
) -> Outcome:
    """The best checked solution, with a valid bound. Ctrl-C returns what is known by then."""
    record = Record(problem, gap, Clock(time_limit))
    if start is not None:
        record.offer(start)
    try:
        if method == "auto":
            _search(record)
        if not record.is_over:
            record.prove(solve_milp(record))
    except KeyboardInterrupt:
        return record.outcome(interrupted=True)
    return record.outcome()


def _search(record: Record) -> None:
    from geonet.solver.folding import Folding, Prices
    from geonet.solver.pricing.plan_pool import PlanPool
    from geonet.solver.pricing.stages import search_stages

    problem = record.problem
    rules = sum(len(limits.bound) for limits in problem.limits)
    lanes = int(np.isfinite(problem.lane_cost).sum())
    has_choices = (problem.senders & ~problem.must_open.ravel()).any() or len(problem.extras) > 0
    is_linked = problem.has_transfers or has_choices
    if not (rules or is_linked):
        search_stages(record, Folding(problem, Prices.none(problem)), record.prove)
    elif rules <= _FEW_RULES and not is_linked:
        PlanPool(record).run(math.inf if lanes > _SMALL else 1)
    elif lanes > _SMALL:
        from geonet.solver.coarse.tree import Tree

        Tree(record).run(math.inf if lanes > _MIDDLING else _ROUNDS_BEFORE_THE_MILP)
