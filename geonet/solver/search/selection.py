"""Choose the sites of least total value that keep the site count and can hold all demand."""

from typing import NamedTuple

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray
from geonet.core.jit import inner
from geonet.solver.search.instance import Instance
from geonet.solver.search.knapsack import fill, pack
from geonet.solver.search.site_values import Values


class Selection(NamedTuple):
    """A lower bound on the chosen sites' value, and a weaker one that comes with prices.

    Going against the sign of `value - count_price - reach_price * reach` at a site adds at
    least its size to `relaxed`.
    """

    total: float
    relaxed: float
    count_price: float
    reach_price: float


@inner
def select(
    instance: Instance,
    forced: BoolArray,
    reach: FloatArray,
    values: Values,
    chosen: BoolArray,
    tolerance: float,
) -> Selection:
    """Keep the count rule. If those sites hold too little, try covering demand instead.

    `reach` is the most that each site can hold. The total is infinite if no choice exists, and
    may fall short of the exact one by `tolerance`.
    """
    by_count = _keep_count(instance, forced, values, chosen)
    held = 0.0
    for site in range(len(chosen)):
        held += reach[site] if chosen[site] else 0.0
    if held >= instance.total_demand * (1 - 1e-9) or by_count.total == np.inf:
        return by_count
    by_cover = _cover_demand(instance, forced, reach, values, chosen, tolerance)
    if by_cover.total >= by_count.total:
        return by_cover
    return _keep_count(instance, forced, values, chosen)


@inner
def _keep_count(
    instance: Instance, forced: BoolArray, values: Values, chosen: BoolArray
) -> Selection:
    items, value = values.items, values.of_site
    total, free, paying, decided = 0.0, instance.most * 0, 0, 0
    for site in range(len(chosen)):
        is_free = instance.counted[site] and not forced[site] and value[site] < np.inf
        chosen[site] = not is_free and (forced[site] or value[site] < 0)
        if is_free:
            items.name[free], items.ratio[free], items.weight[free] = site, -value[site], 1.0
            free, paying = free + 1, paying + (value[site] < 0)
        elif chosen[site]:
            total, decided = total + value[site], decided + instance.counted[site]
    wanted = min(max(paying, instance.fewest - decided), instance.most - decided)
    if wanted < max(0, instance.fewest - decided) or wanted > free:
        return Selection(np.inf, np.inf, 0.0, 0.0)
    price = 0.0
    if wanted != paying:
        fill(items, free, float(wanted), 0.0)
        # The value of the best site left out, or of the worst one taken if none is.
        price = -items.ratio[wanted] if wanted < free else 0.0
        for at in range(wanted if wanted == free else 0):
            price = max(price, -items.ratio[at])
    for at in range(free):
        if items.ratio[at] > 0 if wanted == paying else at < wanted:
            chosen[items.name[at]] = True
            total -= items.ratio[at]
    return Selection(total, total, price, 0.0)


@inner
def _cover_demand(
    instance: Instance,
    forced: BoolArray,
    reach: FloatArray,
    values: Values,
    chosen: BoolArray,
    tolerance: float,
) -> Selection:
    """Start with every site, and close the dearest set that spare capacity allows: a knapsack."""
    items, value = values.items, values.of_site
    total, free, spare = 0.0, instance.most * 0, -instance.total_demand * (1 - 1e-9)
    is_uniform = True
    for site in range(len(chosen)):
        may_close = not forced[site] and value[site] > 0
        chosen[site] = forced[site] or (value[site] < np.inf and (reach[site] > 0 or not may_close))
        if chosen[site]:
            total, spare = total + value[site], spare + reach[site]
            if may_close:
                items.name[free], items.weight[free] = site, reach[site]
                items.ratio[free] = value[site] / reach[site]
                is_uniform &= reach[site] == items.weight[0]
                free += 1
    if spare < 0:
        return Selection(np.inf, np.inf, 0.0, 0.0)
    closed, saved, room = fill(items, free, spare, 0.0)
    price, extra = items.ratio[closed] if closed < free else 0.0, 0.0
    if is_uniform:
        room = 0.0
    elif closed < free:
        closed, extra = pack(items, free, closed, room, values.states, tolerance)
    for at in range(closed):
        chosen[items.name[at]] = False
    return Selection(total - saved - extra, total - saved - room * price, 0.0, price)
