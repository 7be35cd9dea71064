"""Rank the plans one move away from a given one: open a site, close one, or swap the two."""

from collections.abc import Iterator

import numpy as np

from geonet.core.arrays import FloatArray, IntArray
from geonet.core.jit import kernel
from geonet.solver.search.instance import Instance
from geonet.solver.search.transport import Shipment


def promising_moves(
    instance: Instance,
    plan: Shipment,
    candidates: IntArray,
    rates: FloatArray,
    must_stay: np.ndarray,
    values: FloatArray,
    base: float,
) -> Iterator[IntArray]:
    """Sets of options that two lower bounds leave a chance to beat `plan`, likeliest first.

    One bound holds the sites' prices still (Whitaker's fast interchange); newcomers take theirs
    from `rates`. The other holds the customers' prices still: `base` plus the options' `values`.
    """
    opened, count = plan.options, len(plan.options)
    priced = np.column_stack([plan.unit_cost + plan.rates, 2 * instance.spread / instance.demand])
    owner = priced[:, :-1].argmin(axis=1)
    best, second = (np.partition(priced, 1, axis=1)[:, :2].T * instance.demand).copy()

    # A row for each newcomer and a column for each leaver; the last of each stands for none.
    change = np.zeros((len(candidates) + 1, count + 1))
    _lane_changes(instance, candidates, rates, owner, best, second, change)
    change[-1, :-1] = np.bincount(owner, second - best, count)
    joins = _standing_cost(instance, candidates, rates[candidates])
    leaves = _standing_cost(instance, opened, plan.rates)

    def difference(joining: np.ndarray, leaving: np.ndarray) -> np.ndarray:
        return np.asarray(np.append(joining, 0)[:, None] - np.append(leaving, 0))

    by_sites = plan.cost + change + difference(joins, leaves)
    by_customers = base + values[opened].sum() + difference(values[candidates], values[opened])
    site, counted = instance.site, instance.counted[instance.site]
    sites_after = counted[opened].sum() + difference(counted[candidates], counted[opened])
    held = instance.high[opened].sum() + difference(
        instance.high[candidates], instance.high[opened]
    )
    same_site = difference(site[candidates] + 1, site[opened] + 1) == 0
    is_possible = (sites_after >= instance.fewest) & (sites_after <= instance.most)
    is_possible &= held >= instance.total_demand * (1 - 1e-9)
    is_possible &= (
        same_site | ~(same_site.any(axis=1) & (np.arange(len(held)) < len(joins)))[:, None]
    )
    is_possible &= same_site | ~np.append(must_stay[site[opened]], False)
    has_chance = np.maximum(by_sites, by_customers) < plan.cost - 1e-9 * abs(plan.cost)
    joiner, leaver = np.nonzero(is_possible & has_chance)
    for move in np.argsort((by_sites + by_customers)[joiner, leaver], kind="stable"):
        kept = opened[np.arange(count) != leaver[move]]
        yield np.sort(np.append(kept, candidates[joiner[move] : joiner[move] + 1]))


def _standing_cost(instance: Instance, options: IntArray, rates: FloatArray) -> FloatArray:
    limit = np.where(rates > 0, instance.high[options], instance.low[options])
    return instance.fixed[options] - rates * limit


@kernel
def _lane_changes(
    instance: Instance,
    candidates: IntArray,
    rates: FloatArray,
    owner: IntArray,
    best: FloatArray,
    second: FloatArray,
    change: FloatArray,
) -> None:
    for row, option in enumerate(candidates):
        site, unit, saving = instance.site[option], instance.unit[option] + rates[option], 0.0
        for customer, demand in enumerate(instance.demand):
            cost = instance.cost[site, customer] + unit * demand
            if cost < best[customer]:
                saving += best[customer] - cost
            else:
                change[row, owner[customer]] += min(cost, second[customer]) - best[customer]
        for column in range(change.shape[1]):
            change[row, column] -= saving
