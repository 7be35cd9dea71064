"""How little one family of rules must give for an infeasible problem to have a solution."""

from dataclasses import replace

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.solver.check import usage
from geonet.solver.milp.highs import run_highs
from geonet.solver.milp.model import Model
from geonet.solver.problem import Limits, Problem
from geonet.solver.solve import solve_problem


def least_excess(problem: Problem, family: str, seconds: float) -> FloatArray | None:
    """By how much each of the family's rows must give; None if no way was found in time."""
    limits = next((each for each in problem.limits if each.name == family), None)
    if limits is not None and len(limits.bound) == 1:
        others = tuple(each for each in problem.limits if each is not limits)
        lightest = replace(with_objective(problem, limits), limits=others)
        solution = solve_problem(lightest, gap=1e-4, time_limit=seconds).solution
        return None if solution is None else usage(problem, limits, solution)[0] - limits.bound
    model = Model(with_objective(problem, Limits(name="", bound=np.zeros(1))))
    rows = next(each for each in model.program.families if each.name == family)
    slack = model.program.soften(rows, 1.0, sign=-1.0 if np.isinf(rows.lower).all() else 1.0)
    answer = run_highs(model.program, seconds, 1e-4)
    if answer.interrupted:
        raise KeyboardInterrupt
    return None if answer.values is None else answer.values[slack]


def with_objective(problem: Problem, row: Limits) -> Problem:
    """The problem with the left side of a one-row family as its objective."""

    def dense(name: str, size: int) -> FloatArray:
        matrix = getattr(row, name)
        return np.zeros(size) if matrix is None else np.asarray(matrix.toarray()[0])

    lanes = dense("lanes", problem.lane_cost.size).reshape(problem.lane_cost.shape)
    count, supply = len(problem.options), problem.supply
    return replace(
        problem,
        lane_cost=np.where(np.isfinite(problem.lane_cost), lanes, np.inf),
        options=replace(
            problem.options, fixed=dense("options", count), unit=dense("volumes", count)
        ),
        supply=supply and replace(supply, cost=dense("arcs", len(supply.cost))),
        constant=0.0,
    )
