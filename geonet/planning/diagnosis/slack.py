"""How little some families of limits must give: one slack for each owner, least in sum."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.planning.diagnosis.trial import GAP, Trial
from geonet.planning.model.radius import any_solution
from geonet.planning.model.rows import Family
from geonet.solver.check import usage
from geonet.solver.milp.highs import run_highs
from geonet.solver.milp.model import Model
from geonet.solver.milp.program import Terms
from geonet.solver.problem import Problem, Solution, with_objective


def least_slack(
    trial: Trial, problem: Problem, families: list[Family], weight: FloatArray | float = 1.0
) -> pd.Series | None:
    """The slack of each owner that must give. One unit of it adds `weight` to each of its rows."""
    if not families:
        return None
    if len(families) == 1 and len(families[0].owner) == 1:  # The search can minimise one row.
        solution = trial.outcome(with_objective(problem, families[0].limits)).solution
        return _slack_of(problem, solution, families, weight)
    # Any solution shows that giving way helps, and stands in if the MILP runs out of time.
    known = _slack_of(problem, any_solution(problem, trial.outcome).solution, families, weight)
    if known is None:
        return None
    model = Model(replace(problem, limits=(*problem.limits, *(each.limits for each in families))))
    owners = np.unique(np.concatenate([family.owner for family in families]))
    columns = model.program.add_columns("slack", np.ones(len(owners)))
    for rows, family in zip(model.limit_rows[len(problem.limits) :], families, strict=True):
        own = columns[np.searchsorted(owners, family.owner)]
        rows.terms.append(Terms(np.arange(rows.count), own, -weight))
    answer = run_highs(model.program, trial.clock.left, GAP).unless_interrupted()
    if answer.values is None or answer.values[columns].sum() > known.sum():
        return known
    return _needed(pd.Series(answer.values[columns], owners))


def is_plain(trial: Trial) -> bool:
    """Whether the free problem is one year, in which nothing joins its sites or periods."""
    return trial.problem.stages == 1 and trial.free.has_one_pattern and not trial.problem.limits


def least_overflow(trial: Trial, capacity: pd.Series, families: list[Family]) -> pd.Series | None:
    """The same for the sites' capacities in a plain problem, by the search and so at any size.

    Each option gets a twin that starts at the capacity, and costs 1 for each unit beyond it.
    """
    problem, row = trial.problem, trial.free.sites.row
    most = np.where(row >= 0, capacity.fillna(np.inf).to_numpy()[row], np.inf)
    original, is_twin = np.divmod(np.arange(2 * len(row)), 2)
    options, most = problem.options.take(original), most[original] * trial.free.most_periods[0]
    options = replace(
        options,
        fixed=np.where(is_twin, -most, 0.0),
        unit=is_twin.astype(float),
        low=np.where(is_twin, np.maximum(options.low, most), options.low),
        high=np.where(is_twin, options.high, np.minimum(options.high, most)),
    )
    kept = np.flatnonzero((options.low <= options.high) & (options.low <= trial.free.total_load))
    solution = trial.outcome(replace(problem, options=options.take(kept))).solution
    solution = solution and replace(solution, options=original[kept][solution.options])
    return _slack_of(problem, solution, families, 1.0)


def _slack_of(
    problem: Problem, solution: Solution | None, families: list[Family], weight: FloatArray | float
) -> pd.Series | None:
    if solution is None or not families:
        return None
    excess = pd.concat(
        pd.Series(usage(problem, limits, solution)[0] - limits.bound, owner) / weight
        for limits, owner in families
    )
    return _needed(excess.groupby(level=0).max())


def _needed(slack: pd.Series) -> pd.Series | None:
    return slack[slack > 1e-7 * slack.max()] if slack.max() > 1e-9 else None
