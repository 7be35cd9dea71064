"""Searching a folded problem, one stage at a time."""

import math
from collections.abc import Callable

from geonet.solver.milp.solve import solve_milp
from geonet.solver.pricing.folding import Folding
from geonet.solver.problem import Solution
from geonet.solver.record import Record
from geonet.solver.search.tree import Search

_NODES_AT_TRIAL_PRICES = 150


def search_stages(
    record: Record, folding: Folding, prove: Callable[[float], None], *, is_exact: bool = False
) -> Solution | None:
    """Offer `record` the folded optimum, and `prove` its bound, even on Ctrl-C.

    Unless the folding `is_exact`, the search is brief, and its solution may break priced rules.
    """
    record.methods.add("search")
    gap = record.wanted_gap if is_exact else record.wanted_gap / 4
    parts = [
        Record(folding.stage(stage), gap, record.clock, quiet=not is_exact)
        for stage in range(record.problem.stages)
    ]
    solution = None
    try:
        for part in parts:
            if part.problem.groups:
                Search(part).run(math.inf if is_exact else _NODES_AT_TRIAL_PRICES)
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
    return solution
