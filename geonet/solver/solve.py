"""Solve a problem by the method asked for, within a gap and a time limit."""

import math
from typing import Literal

from geonet.solver.milp.solve import solve_milp
from geonet.solver.problem import Outcome, Problem, Solution
from geonet.solver.record import Clock, Record

# A pool of whole plans prices rules exactly, but needs a few searches for each rule.
_FEW_RULES, _SOME_RULES = 3, 30
_LANES_FOR_MILP = 2_000  # Up to here, the MILP closes what prices leave open sooner than splits.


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
    from geonet.solver.pricing.folding import Folding
    from geonet.solver.pricing.lane_pool import LanePool
    from geonet.solver.pricing.plan_pool import PlanPool
    from geonet.solver.pricing.stages import search_stages
    from geonet.solver.pricing.transfers import try_without_transfers

    problem = record.problem
    rules = sum(len(limits.bound) for limits in problem.limits)
    has_transfers = problem.has_transfers
    if not rules and not has_transfers:
        unpriced = [0 * limits.bound for limits in problem.limits]
        search_stages(record, Folding(problem, unpriced), record.prove)
        return
    if has_transfers and problem.lane_cost.size > _LANES_FOR_MILP:
        try_without_transfers(record, _search)
    is_linked = has_transfers or len(problem.extras) > 0
    if is_linked or rules > _FEW_RULES:
        LanePool(record).run()
    if not is_linked and rules <= _SOME_RULES and not record.is_over:
        PlanPool(record).run(math.inf if problem.lane_cost.size > _LANES_FOR_MILP else 1)
