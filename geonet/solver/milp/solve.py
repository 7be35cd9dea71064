"""Give a problem, or part of it, to the MILP solver and keep what comes back."""

import numpy as np

from geonet.solver.milp.columns import Scope, whole_scope
from geonet.solver.milp.highs import run_highs
from geonet.solver.milp.model import Model
from geonet.solver.problem import Problem
from geonet.solver.record import Record

_TERMS_A_LANE, _SECONDS_A_TERM = 5, 4e-7
_LEAST_SECONDS = 1.0


def solve_milp(
    record: Record,
    scope: Scope | None = None,
    *,
    gap: float | None = None,
    node_limit: int | None = None,
) -> float:
    """Offer the MILP's best solution to `record`, and return its bound, valid within `scope`."""
    scope = scope or whole_scope(record.problem)
    if _building_seconds(record.problem, scope) > max(record.clock.left, _LEAST_SECONDS):
        return -np.inf
    record.methods.add("milp")
    model = Model(record.problem, scope)
    best, columns = record.solution, model.columns
    if columns.are_decided:  # As a linear program it is several times quicker.
        model.program.is_integer[:] = False
    start = None
    if (
        not columns.are_decided
        and best is not None
        and np.isin(best.lanes, columns.lane_ids).all()
        and np.isin(best.options, columns.option_ids).all()
    ):
        start = model.values(best)
    answer = run_highs(
        model.program,
        record.clock.left,
        0.99 * record.wanted_gap if gap is None else gap,
        start=start,
        node_limit=node_limit,
    )
    if answer.values is not None:
        record.offer(columns.solution(answer.values))
    return answer.unless_interrupted().bound


def _building_seconds(problem: Problem, scope: Scope) -> float:
    """A cautious guess. Building cannot be stopped, so it must not start too near the deadline."""
    options_a_site = len(scope.options) / problem.must_open.size
    return len(scope.lanes) * (_TERMS_A_LANE + options_a_site) * _SECONDS_A_TERM
