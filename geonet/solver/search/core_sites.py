"""The few sites that are chosen or nearly so. Most iterations need to look at no others."""

import numpy as np

from geonet.core.jit import inner
from geonet.solver.search.instance import Instance
from geonet.solver.search.knapsack import fill
from geonet.solver.search.relaxation import Branch, Workspace

_SPARE_SITES = 10  # beyond one runner-up for each chosen site
_LATELY_CHOSEN = 0.003


@inner
def pick_core(instance: Instance, branch: Branch, work: Workspace) -> None:
    """Set `work.is_core`, straight after a relaxation over all sites."""
    items, value, count, chosen = work.values.items, work.values.of_site, instance.most * 0, 0
    for site, reach in enumerate(work.reach):
        work.is_core[site] = work.chosen[site] or branch.forced[site]
        chosen += work.chosen[site]
        if reach >= 0 and not work.is_core[site] and value[site] < np.inf:
            paid = work.last_prices[0] * instance.counted[site] + work.last_prices[1] * reach
            items.name[count], items.ratio[count], items.weight[count] = site, paid - value[site], 1
            count += 1
    for at in range(fill(items, count, float(_SPARE_SITES + chosen), 0.0)[0]):
        work.is_core[items.name[at]] = True
    for option, site in enumerate(instance.site):
        work.is_core[site] |= branch.opening[option] > _LATELY_CHOSEN
