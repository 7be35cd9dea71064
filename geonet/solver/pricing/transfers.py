"""A first plan for networks in which sites may feed each other: one where none does."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from geonet.solver.record import Clock, Record


def try_without_transfers(record: Record, search: Callable[[Record], None]) -> None:
    """Offer the best plan that `search` finds without them. Its bound says nothing of the whole."""
    problem, supply = record.problem, record.problem.supply
    assert supply is not None
    kept = np.flatnonzero(supply.load == 0)
    arcs = {name: getattr(supply, name)[kept] for name in ("tail", "head", "cost", "load", "most")}
    limits = tuple(
        each if each.arcs is None else replace(each, arcs=each.arcs[:, kept])
        for each in problem.limits
    )
    direct = replace(problem, supply=replace(supply, **arcs), limits=limits)
    part = Record(direct, record.wanted_gap / 2, Clock(record.clock.left / 4), quiet=True)
    try:
        search(part)
    finally:
        if part.solution is not None:
            flow = np.zeros(len(supply.cost))
            flow[kept] = part.solution.flow
            record.offer(replace(part.solution, flow=flow))
