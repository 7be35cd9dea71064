"""The Lagrangian bound: relax "each customer is served", at one price for each customer."""

from typing import NamedTuple

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray
from geonet.core.jit import inner
from geonet.solver.search.instance import Instance
from geonet.solver.search.selection import Selection, select
from geonet.solver.search.site_values import (
    Lanes,
    Values,
    empty_lanes,
    empty_values,
    estimate_site,
    solve_site,
)


class Branch(NamedTuple):
    """The part of the problem that a node covers, with the best prices known for it."""

    allowed: BoolArray  # (options,)
    forced: BoolArray  # (sites,)
    prices: FloatArray  # (customers,)
    rates: FloatArray  # (options,): the price of each one's throughput limits
    opening: FloatArray  # (options,): how often each has been chosen lately

    def copy(self) -> "Branch":
        """One that can be changed freely."""
        return Branch._make(array.copy() for array in self)


class Workspace(NamedTuple):
    """The arrays that one thread works in."""

    lanes: Lanes
    values: Values
    reach: FloatArray  # (sites,): the most that each may hold; -1 if it is closed
    chosen: BoolArray  # (sites,)
    trial_choice: BoolArray
    is_core: BoolArray  # the sites that `relax` looks at; the others count as closed
    last_prices: FloatArray  # the last selection's count price and reach price
    ceiling: FloatArray  # (customers,), as are the rest
    scale: FloatArray
    trial: FloatArray
    shortfall: FloatArray
    direction: FloatArray


def empty_workspace(instance: Instance) -> Workspace:
    """Room for one thread."""
    sites, customers = instance.cost.shape
    return Workspace(
        empty_lanes(instance),
        empty_values(instance),
        np.empty(sites),
        np.empty(sites, dtype=bool),
        np.empty(sites, dtype=bool),
        np.empty(sites, dtype=bool),
        np.zeros(2),
        *np.zeros((5, customers)),
    )


@inner
def find_reach(instance: Instance, branch: Branch, work: Workspace) -> None:
    """Note the most that each site can hold under its allowed options."""
    for site in range(len(work.reach)):
        work.reach[site] = -1.0
    for option, site in enumerate(instance.site):
        if branch.allowed[option]:
            work.reach[site] = max(work.reach[site], instance.high[option])


@inner
def relax(
    instance: Instance,
    branch: Branch,
    prices: FloatArray,
    work: Workspace,
    solve_above: float,
    tolerance: float,
) -> Selection:
    """Choose sites at these prices. The bound is the prices' sum plus the selection's total.

    Sites with an option whose `opening` is above `solve_above` are solved at once; the others
    only if their estimate gets them chosen. `tolerance` trades a little of the bound for speed.
    """
    values = work.values
    for site in range(len(work.reach)):
        if work.is_core[site]:
            estimate_site(instance, site, branch.allowed, prices, branch.rates, work.lanes, values)
        else:
            values.of_site[site], values.solved[site] = np.inf, -1
    for option, site in enumerate(instance.site):
        if branch.allowed[option] and work.is_core[site] and branch.opening[option] > solve_above:
            solve_site(instance, site, prices, branch.rates, work.lanes, values)
    while True:
        selection = select(instance, branch.forced, work.reach, values, work.chosen, tolerance)
        rise = 0.0
        for site in range(len(work.reach)):
            if work.chosen[site] and values.solved[site] < 0 and selection.total < np.inf:
                estimate = values.of_site[site]
                solve_site(instance, site, prices, branch.rates, work.lanes, values)
                rise += max(values.of_site[site] - estimate - 1e-12 * abs(estimate), 0.0)
        if rise <= tolerance:
            work.last_prices[0], work.last_prices[1] = selection.count_price, selection.reach_price
            return selection
