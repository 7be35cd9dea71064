"""Searching a folded problem, one stage at a time."""

import math
from collections.abc import Callable

from geonet.solver.milp.solve import solve_milp
from geonet.solver.pricing.folding import Folding
from geonet.solver.problem import Solution
from geonet.solver.record import Record
from geonet.solver.search.tree import Search

_NODES_AT_TRIAL_PRICES = 150
_ROUGHEST_GAP = 0.02


def search_stages(
    record: Record, folding: Folding, prove: Callable[[float], None], doubt: float | None = None
) -> tuple[Solution | None, bool]:
    """Offer `record` the folded optimum, and `prove` its bound, even on Ctrl-C.

    At trial prices, `doubt` is the share by which better ones might raise the bound. The search
    is then brief, the more so the larger the doubt, and its solution may break priced rules.
    Returns that solution, and whether the search was cut short for the doubt.
    """
    record.methods.add("search")
    is_exact, rough_gap = doubt is None, min((doubt or 0.0) / 5, _ROUGHEST_GAP)
    gap = record.wanted_gap if is_exact else record.wanted_gap / 4
    parts = [
        Record(folding.stage(stage), gap, record.clock, quiet=not is_exact)
        for stage in range(record.problem.stages)
    ]
    solution = None
    try:
        for part in parts:
            if part.problem.groups:
                Search(part).run(math.inf if is_exact else _NODES_AT_TRIAL_PRICES, rough_gap)
            else:
                part.prove(solve_milp(part))
            if part.bound == math.inf:
                prove(math.inf)
                break
    finally:
        record.methods.update(*(part.methods for part in parts))
        found = [part.solution for part in parts if part.solution is not None]
        if len(found) == len(parts):
            solution = folding.unfold(found)
            record.offer(solution)
        if all(part.bound > -math.inf for part in parts):
            prove(sum(part.bound for part in parts))
    return solution, any(gap < part.gap <= rough_gap for part in parts)
