"""Whether a problem has a solution, and the least limit on lane length under which it has."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray
from geonet.solver.problem import Outcome, Problem

Solve = Callable[[Problem, float], Outcome]  # to a gap


def only(problem: Problem, lanes: BoolArray) -> Problem:
    """The problem with every other lane forbidden."""
    return replace(problem, lane_cost=np.where(lanes, problem.lane_cost, np.inf))


def any_solution(problem: Problem, solve: Solve) -> Outcome:
    """Some solution of a problem without costs.

    It asks for the fewest sites, because the search proves that too many are needed far sooner
    than that a limit on their number cannot be met.
    """
    is_site, (fewest, most) = problem.counted[problem.options.site], problem.site_count
    counting = replace(problem, options=replace(problem.options, fixed=is_site.astype(float)))
    if problem.stages > 1 or most >= problem.counted.sum():
        return solve(counting, 0.5)
    # Within this gap, a solution with too many sites has a bound above the limit.
    outcome = solve(replace(counting, site_count=(fewest, problem.sites)), 0.9 / (most + 1))
    if outcome.cost < most + 0.5:
        return outcome
    return replace(
        outcome, solution=None, status="infeasible" if outcome.bound > most + 0.05 else "unknown"
    )


def least_radius(problem: Problem, lengths: FloatArray, solve: Solve, gap: float) -> Outcome:
    """By bisection, an outcome whose cost is its longest lane. Only proofs raise its bound."""
    lengths = np.where(np.isfinite(problem.lane_cost), lengths, np.inf)
    radii = np.unique(lengths[np.isfinite(lengths) & (lengths >= lengths.min(axis=(0, 1)).max())])
    best = trial = any_solution(problem, solve)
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
        trial = any_solution(only(problem, lengths <= radii[middle]), solve)
    cost, bound = float(radii[high]), float(radii[low])
    return replace(
        best,
        status="optimal" if is_proven else "feasible",
        cost=cost,
        bound=bound,
        gap=1 - bound / cost if cost else 0.0,
        interrupted=trial.interrupted,
    )
