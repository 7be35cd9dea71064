"""Fix the sites and options for which the opposite decision lifts the bound past the cutoff."""

import numpy as np

from geonet.core.jit import inner, kernel
from geonet.solver.search.instance import Instance
from geonet.solver.search.relaxation import Branch, Workspace, relax
from geonet.solver.search.selection import Selection, select


@kernel
def probe(instance: Instance, branch: Branch, work: Workspace, cutoff: float) -> float:
    """Narrow `branch`, straight after `ascend`. Returns the least bound on what was cut away.

    `work` is left holding the choice and the values at the branch's prices.
    """
    selection = relax(instance, branch, branch.prices, work, -1.0, 0.0)
    base, discarded = 0.0, np.inf
    for price in branch.prices:
        base += price
    for site in range(len(work.reach)):
        value = work.values.of_site[site]
        if work.reach[site] < 0 or selection.total == np.inf:
            continue
        if_open = selection.total
        if value == np.inf:
            if_open = np.inf
        elif not branch.forced[site]:
            flipped = _flipped_total(instance, branch, work, site, selection, cutoff - base)
            if not work.chosen[site]:
                if_open = flipped
            elif base + flipped >= cutoff:
                branch.forced[site], discarded = True, min(discarded, base + flipped)
        for option in range(instance.first_option[site], instance.first_option[site + 1]):
            extra = work.values.of_option[option] - value if value < np.inf else 0.0
            if branch.allowed[option] and base + if_open + extra >= cutoff:
                branch.allowed[option], discarded = False, min(discarded, base + if_open + extra)
    return discarded


@inner
def _flipped_total(
    instance: Instance,
    branch: Branch,
    work: Workspace,
    site: int,
    selection: Selection,
    enough: float,
) -> float:
    """A bound on the selection's total with the opposite choice at one site."""
    values, is_chosen = work.values, work.chosen[site]
    value = values.of_site[site]
    reduced = value - selection.count_price * instance.counted[site]
    reduced -= selection.reach_price * work.reach[site]
    quick = max(selection.total, selection.relaxed + (-reduced if is_chosen else reduced))
    has_prices = selection.count_price != 0 or selection.reach_price != 0
    if (
        quick >= enough
        or not has_prices
        or (not is_chosen and selection.total == selection.relaxed)
    ):
        return quick
    if is_chosen:
        values.of_site[site] = np.inf
    branch.forced[site] = not is_chosen
    exact, tolerance = quick, np.inf
    while True:
        total = select(
            instance, branch.forced, work.reach, values, work.trial_choice, tolerance
        ).total
        exact = max(exact, total)
        # The 0-1 knapsack is dear, and adds about as much as it did to the selection itself.
        if tolerance == 0 or not exact < enough <= exact + 3 * (
            selection.total - selection.relaxed
        ):
            break
        tolerance = 0.0
    values.of_site[site], branch.forced[site] = value, False
    return exact
