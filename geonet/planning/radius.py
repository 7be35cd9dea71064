"""The least limit on lane length under which a problem has a solution, by bisection."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray
from geonet.solver.problem import Outcome, Problem


def only(problem: Problem, lanes: BoolArray) -> Problem:
    """The problem with every other lane forbidden."""
    return replace(problem, lane_cost=np.where(lanes, problem.lane_cost, np.inf))


def least_radius(
    problem: Problem, lengths: FloatArray, solve: Callable[[Problem], Outcome], gap: float
) -> Outcome:
    """An outcome whose cost is its longest lane. Only a proof of infeasibility raises the bound."""
    lengths = np.where(np.isfinite(problem.lane_cost), lengths, np.inf)
    radii = np.unique(lengths[np.isfinite(lengths) & (lengths >= lengths.min(axis=(0, 1)).max())])
    best = trial = solve(problem)
    if best.solution is None:
        return best
    low = high = middle = 0
    while True:
        if trial.solution is not None:
            best = trial
            high = int(np.searchsorted(radii, lengths.ravel()[trial.solution.lanes].max()))
        elif trial.status == "infeasible":
            low = middle + 1
        is_proven = bool(radii[low] >= radii[high] * (1 - gap))
        if is_proven or trial.interrupted or trial.status == "unknown":
            break
        # Without a site count or capacities the least conceivable radius works, so try it first.
        middle = (low + high) // 2 if low else 0
        trial = solve(only(problem, lengths <= radii[middle]))
    cost, bound = float(radii[high]), float(radii[low])
    return replace(
        best,
        status="optimal" if is_proven else "feasible",
        cost=cost,
        bound=bound,
        gap=1 - bound / cost if cost else 0.0,
        interrupted=trial.interrupted,
    )
