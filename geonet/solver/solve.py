"""Solve a problem by the method asked for, within a gap and a time limit."""

from typing import Literal

from geonet.solver.milp.solve import solve_milp
from geonet.solver.problem import Outcome, Problem
from geonet.solver.record import Clock, Record


def solve_problem(
    problem: Problem,
    *,
    method: Literal["auto", "milp"] = "auto",
    gap: float = 0.001,
    time_limit: float = 60.0,
) -> Outcome:
    """The best checked solution, with a valid bound. Ctrl-C returns what is known by then."""
    record = Record(problem, gap, Clock(time_limit))
    try:
        if method == "auto":
            from geonet.solver.pricing import PricedSearch

            PricedSearch(record).run()
        if not record.is_over:
            record.prove(solve_milp(record))
    except KeyboardInterrupt:
        return record.outcome(interrupted=True)
    return record.outcome()
