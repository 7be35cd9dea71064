"""Searching a folded problem, one stage at a time."""

import math
from collections.abc import Callable

from geonet.core.arrays import FloatArray
from geonet.solver.folding import Folding
from geonet.solver.milp.solve import solve_milp
from geonet.solver.problem import Solution
from geonet.solver.record import Clock, Record
from geonet.solver.search.instance import instance_of
from geonet.solver.search.nodes import Effort, raise_bound, root_node
from geonet.solver.search.relaxation import empty_workspace
from geonet.solver.search.tree import Search

_NODES_AT_TRIAL_PRICES = 150
_ROUGHEST_GAP = 0.02
_AFRESH, _RESUMED = (
    Effort(rounds=12, patience=30, slow_rounds=2),
    Effort(rounds=4, patience=10, slow_rounds=1),
)


def bound_stages(
    folding: Folding, prices: list[FloatArray], target: float, clock: Clock
) -> tuple[float, list[FloatArray]]:
    """A bound without branching, and the customers' prices that give it, perhaps from `prices`.

    `target` is about where the bound will end.
    """
    problems = [folding.stage(stage) for stage in range(folding.problem.stages)]
    if not all(each.groups for each in problems):
        return -math.inf, prices
    instances = [instance_of(each) for each in problems]
    nodes = [
        root_node(instance, each.must_open[0])
        for instance, each in zip(instances, problems, strict=True)
    ]
    if any(node.bound == math.inf for node in nodes):
        return math.inf, prices
    for node, known in zip(nodes, prices, strict=False):
        node.branch.prices[:] = known
    works = [empty_workspace(instance) for instance in instances]
    target -= folding.constant
    for effort in (Effort(1, 1, 1), _RESUMED if prices else _AFRESH):
        room = target - sum(node.bound for node in nodes)
        for instance, node, work in zip(instances, nodes, works, strict=True):
            own = (
                node.bound + max(room, 0.002 * abs(target)) / len(nodes)
                if node.bound > -math.inf
                else target
            )
            if node.bound < math.inf:
                raise_bound(instance, node, work, own, instance.dearest, clock, effort)
    bounds = [
        math.inf if node.bound >= each.dearest else min(node.bound, node.discarded)
        for node, each in zip(nodes, instances, strict=True)
    ]
    return folding.constant + sum(bounds), [node.branch.prices for node in nodes]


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
