"""Raise the bound by moving prices along a running average of subgradients.

This is the volume algorithm of Barahona and Anbil. The same average, taken of the choices, says
how far each option is open in the relaxation.
"""

import numpy as np

from geonet.core.jit import inner, kernel
from geonet.solver.search.core_sites import pick_core
from geonet.solver.search.instance import Instance
from geonet.solver.search.relaxation import Branch, Workspace, find_reach, relax
from geonet.solver.search.site_values import list_lanes

_HEADROOM = 0.15  # How far a price may rise in one round, as a share of its scale.
_OFTEN_CHOSEN = 0.2
_TOLERANCE = 0.01  # on each bound, as a share of what it still has to rise
_NEWEST_WEIGHT = 0.05  # in the running averages
_GROWTH, _SHRINKAGE, _LONGEST_STEP = 1.1, 0.95, 2.0


@kernel
def ascend(
    instance: Instance,
    branch: Branch,
    work: Workspace,
    bound: float,
    step: float,
    target: float,
    cutoff: float,
    iterations: int,
) -> tuple[float, float]:
    """Run one round, from `bound` at the branch's prices: minus infinity at a new node.

    Prices move among the core sites alone, so only the last iteration, over all sites, gives a
    valid bound. Returns it, with its prices left in the branch, and the next step size.
    """
    find_reach(instance, branch, work)
    if not _set_ceilings(instance, branch, work):
        return np.inf, step
    list_lanes(instance, work.reach, work.ceiling, work.lanes)
    is_new = bound == -np.inf
    for iteration in range(iterations + 1):
        is_first, is_last = bound == -np.inf, iteration == iterations or bound >= cutoff
        if is_first or is_last:
            for site in range(len(work.is_core)):
                work.is_core[site] = True
        elif iteration == is_new:
            pick_core(instance, branch, work)
        tolerance = 0.0 if is_first else max(_TOLERANCE * (min(target, cutoff) - bound), 0.0)
        total = _move(branch, work, 0.0 if is_first or is_last else step * (target - bound))
        total += relax(instance, branch, work.trial, work, _OFTEN_CHOSEN, tolerance).total
        if total == np.inf and not (is_first or is_last):
            bound = total  # The core alone cannot do it; the next iteration asks all sites.
            continue
        if total == np.inf or (is_last and total >= bound - tolerance - 1e-9 * abs(total)):
            return total, step
        agreement = _average_in(branch, work, 1.0 if is_first else _NEWEST_WEIGHT)
        if is_last:
            return total, step
        if total > bound:
            bound = total
            for customer, price in enumerate(work.trial):
                branch.prices[customer] = price
            if agreement >= 0:
                step = min(step * _GROWTH, _LONGEST_STEP)
        else:
            step *= _SHRINKAGE
    return bound, step


@inner
def _set_ceilings(instance: Instance, branch: Branch, work: Workspace) -> bool:
    """Scale each price by its demand and its premium over the customer's cheapest lane.

    Returns False if some customer has no lane left.
    """
    cheapest, prices = work.trial, branch.prices
    for customer in range(len(prices)):
        cheapest[customer] = np.inf
    for site, reach in enumerate(work.reach):
        for customer in range(len(prices) if reach >= 0 else 0):
            cost = instance.cost[site, customer]
            cheapest[customer] = cost if cost < cheapest[customer] else cheapest[customer]
    premiums, sizes = 0.0, 0.0
    for customer in range(len(prices)):
        if cheapest[customer] == np.inf:
            return False
        premiums += max(prices[customer] - cheapest[customer], 0.0)
        sizes += abs(cheapest[customer])
    per_unit = max(premiums, 0.01 * sizes, 1e-9 * instance.spread) / instance.total_demand
    for customer in range(len(prices)):
        premium = max(prices[customer] - cheapest[customer], 0.0)
        work.scale[customer] = premium + per_unit * instance.demand[customer]
        floor = max(prices[customer], cheapest[customer])
        work.ceiling[customer] = floor + _HEADROOM * work.scale[customer]
    return True


@inner
def _move(branch: Branch, work: Workspace, gain: float) -> float:
    """Set trial prices at which the averaged subgradient promises `gain`. Returns their sum."""
    norm = 0.0
    for customer, slope in enumerate(work.direction):
        norm += work.scale[customer] * slope * slope
    length, total = gain / norm if norm > 0 else 0.0, 0.0
    for customer, slope in enumerate(work.direction):
        change = max(length * slope, -1.0) * work.scale[customer]
        work.trial[customer] = min(branch.prices[customer] + change, work.ceiling[customer])
        total += work.trial[customer]
    return total


@inner
def _average_in(branch: Branch, work: Workspace, weight: float) -> float:
    """Blend the latest choice into the averages. Returns how far it agrees with the direction."""
    values, shortfall = work.values, work.shortfall
    for customer in range(len(shortfall)):
        shortfall[customer] = 1.0
    for option in range(len(branch.opening)):
        branch.opening[option] *= 1 - weight
    for site, is_chosen in enumerate(work.chosen):
        if is_chosen:
            branch.opening[values.solved[site]] += weight
            count = values.served_count[site]
            for at in range(count):
                shortfall[np.uint32(values.served[site, at])] -= 1.0
            if count:
                shortfall[values.served[site, count - 1]] += 1 - values.last_share[site]
    agreement = 0.0
    for customer, slope in enumerate(shortfall):
        agreement += work.scale[customer] * slope * work.direction[customer]
        work.direction[customer] += weight * (slope - work.direction[customer])
    return agreement
