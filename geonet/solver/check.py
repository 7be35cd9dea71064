"""Recompute every rule and the cost of a solution. Shares no code with the MILP or the search."""

from collections.abc import Iterator

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.solver.problem import SOURCE, Limits, Problem, Solution, Supply

# Relative. MILP solvers keep rows to about 1e-7, and rounding their integers adds a little.
TOLERANCE = 1e-6


def violations(problem: Problem, solution: Solution) -> list[str]:
    """The names of the rules that `solution` breaks."""
    broken = [*_demand_faults(problem, solution), *_site_faults(problem, solution)]
    if problem.supply is not None:
        broken += _supply_faults(problem, problem.supply, solution)
    extras = solution.extras
    is_outside = (extras < 0) | (extras > problem.extras.most * (1 + TOLERANCE))
    if is_outside.any() or (extras[problem.extras.is_whole] % 1).any():
        broken.append("extra_range")
    for limits in problem.limits:
        used, size = usage(problem, limits, solution)
        if np.any(used > limits.bound + TOLERANCE * size):
            broken.append(limits.name)
    return broken


def cost_of(problem: Problem, solution: Solution) -> float:
    """The objective's value."""
    taken = problem.options.take(solution.options)
    cost = problem.constant + taken.fixed.sum()
    cost += taken.unit @ throughput(problem, solution)[taken.stage, taken.site]
    cost += problem.lane_cost.ravel()[solution.lanes] @ solution.share
    cost += problem.extras.cost @ solution.extras
    if problem.supply is not None:
        cost += problem.supply.cost @ solution.flow
    return float(cost)


def throughput(problem: Problem, solution: Solution) -> FloatArray:
    """What passes through each site in each stage, as (stages, sites)."""
    _, site, group = np.unravel_index(solution.lanes, problem.lane_cost.shape)
    total = np.zeros(problem.must_open.shape)
    np.add.at(total, (problem.stage[group], site), problem.load[group] * solution.share)
    if (supply := problem.supply) is not None:
        sent = supply.tail != SOURCE
        sender, commodity = np.divmod(supply.tail[sent], supply.commodities)
        np.add.at(total, (supply.stage[commodity], sender), (supply.load * solution.flow)[sent])
    return total


def _demand_faults(problem: Problem, solution: Solution) -> Iterator[str]:
    _, _, group = np.unravel_index(solution.lanes, problem.lane_cost.shape)
    served = np.bincount(group, solution.share, problem.groups)
    if not (np.all(np.abs(served - 1) <= TOLERANCE) and np.all(solution.share > 0)):
        yield "demand_served"
    if problem.single_source and len(group) > len(np.unique(group)):
        yield "single_source"
    if not np.isfinite(problem.lane_cost.ravel()[solution.lanes]).all():
        yield "forbidden_lane"


def _site_faults(problem: Problem, solution: Solution) -> Iterator[str]:
    taken = problem.options.take(solution.options)
    times_open = np.zeros(problem.must_open.shape, dtype=int)
    np.add.at(times_open, (taken.stage, taken.site), 1)
    if np.any(times_open > 1) or np.any(times_open < problem.must_open):
        yield "one_option"
    handled = throughput(problem, solution)
    if np.any(handled[times_open == 0] > 0):
        yield "open_to_serve"
    if np.any(handled[taken.stage, taken.site] > taken.high * (1 + TOLERANCE)):
        yield "site_capacity"
    if np.any(handled[taken.stage, taken.site] < taken.low * (1 - TOLERANCE)):
        yield "min_throughput"
    count = times_open[:, problem.counted].sum(axis=1)
    if count.min() < problem.site_count[0] or count.max() > problem.site_count[1]:
        yield "site_count"


def _supply_faults(problem: Problem, supply: Supply, solution: Solution) -> Iterator[str]:
    if not _is_balanced(problem, supply, solution):
        yield "stock_balance"
    senders = problem.facility_at(supply.tail[supply.is_sent & (solution.flow > 0)])
    if not np.isin(senders, problem.option_facility[solution.options]).all():
        yield "open_to_send"


def _is_balanced(problem: Problem, supply: Supply, solution: Solution) -> bool:
    _, site, group = np.unravel_index(solution.lanes, problem.lane_cost.shape)
    drawn = supply.draw[group].tocoo()
    lane = drawn.row
    leaving = np.zeros(problem.sites * supply.commodities)
    amount = drawn.data * solution.share[lane] * supply.stocked[site[lane]]
    np.add.at(leaving, site[lane] * supply.commodities + drawn.col, amount)
    sent = supply.tail != SOURCE
    np.add.at(leaving, supply.tail[sent], solution.flow[sent])
    if supply.uses is not None:
        leaving += solution.extras @ supply.uses
    arriving = np.bincount(supply.head, solution.flow, len(leaving))
    slack = TOLERANCE * leaving.max(initial=0)
    return bool(np.all(np.abs(arriving - leaving) <= slack) and np.all(solution.flow >= 0))


def usage(problem: Problem, limits: Limits, solution: Solution) -> tuple[FloatArray, FloatArray]:
    """The left side of each row, and the size of its terms."""
    taken = problem.options.take(solution.options)
    used, size = np.zeros(len(limits.bound)), np.abs(limits.bound)
    for matrix, columns, values in (
        (limits.lanes, solution.lanes, solution.share),
        (limits.options, solution.options, np.ones(len(solution.options))),
        (limits.volumes, solution.options, throughput(problem, solution)[taken.stage, taken.site]),
        (limits.arcs, slice(None), solution.flow),
        (limits.extras, slice(None), solution.extras),
    ):
        if matrix is not None:
            term = matrix[:, columns] @ values
            used, size = used + term, size + np.abs(term)
    return used, size
