"""From a choice of options on the merged problem to a checked plan for every customer."""

from dataclasses import replace

import numpy as np

from geonet.core.arrays import FloatArray, IntArray
from geonet.solver.coarse.relaxation import Estimate, Relaxation
from geonet.solver.folding import Folding
from geonet.solver.milp.columns import Scope
from geonet.solver.milp.solve import solve_milp
from geonet.solver.problem import Problem, Solution
from geonet.solver.record import Record
from geonet.solver.search.tree import Search

_NODES_PER_MILP, _PACKING_EFFORT = 20, 3
_FAIR_LOSS = 0.003  # from packing whole customers, before it is worth a MILP
_TIES_A_SITE = 8  # lanes that a MILP may use, beside those that the search chose


def refine(record: Record, view: Relaxation, choice: Estimate) -> None:
    """The search assigns customers at the relaxation's prices, and a linear program supplies them.

    Where that breaks a rule, a small MILP mends it from the nearest ties.
    """
    problem, options = record.problem, np.flatnonzero(choice.region.allowed)
    part, prices = choice.region.of(problem), view.prices(choice)
    packed = _packed(record, Folding(part, prices), options, _sent(problem, view.flow(choice)))
    trial = Record(part, record.wanted_gap / 8, record.clock, quiet=True)

    def solve_over(lanes: IntArray) -> None:
        solve_milp(trial, Scope(lanes, options), node_limit=_NODES_PER_MILP)
        record.methods |= trial.methods
        if trial.solution is not None:
            record.offer(trial.solution)

    if packed is None or not problem.single_source:
        relaxed = view.merged.spread(view.lanes(choice))
        solve_over(relaxed if packed is None else np.union1d(relaxed, packed))
        return
    solve_over(packed)
    if trial.cost > choice.value + max(record.wanted_gap, _FAIR_LOSS) * abs(choice.value):
        ties = _ties(Folding(part, prices, all_rates=True), options, packed)
        solve_over(np.union1d(packed, ties))


def _sent(problem: Problem, flow: FloatArray) -> FloatArray:
    """What each option's facility passes on to others."""
    if (supply := problem.supply) is None:
        return np.zeros(len(problem.options))
    facility = problem.facility_at(supply.tail[supply.is_sent])
    sent = np.bincount(facility, (supply.load * flow)[supply.is_sent], problem.must_open.size)
    return np.asarray(sent[problem.option_facility])


def _packed(
    record: Record, folding: Folding, options: IntArray, sent: FloatArray
) -> IntArray | None:
    own, found = folding.options, list[Solution]()
    low = (record.problem.options.low - sent).clip(min=0)
    folding.options = replace(
        own, low=low, high=np.maximum(own.high - sent, np.minimum(low, own.high))
    )
    for stage in range(record.problem.stages):
        part = Record(folding.stage(stage, options), 0, record.clock, quiet=True)
        if part.problem.groups:
            Search(part).pack(_PACKING_EFFORT)
            if part.solution is None:
                return None
            found.append(part.solution)
        else:
            none = np.empty(0, dtype=np.int64)
            found.append(Solution(options=none, lanes=none, share=np.empty(0), flow=np.empty(0)))
    return np.sort(folding.unfold(found).lanes)


def _ties(folding: Folding, options: IntArray, packed: IntArray) -> IntArray:
    """The lanes, by any mode, whose priced cost for a unit is nearest their customer's least."""
    problem, taken = folding.problem, folding.options.take(options)
    unit = np.full(problem.must_open.shape, np.inf)
    unit[taken.stage, taken.site] = taken.unit
    cost = folding.by_mode() / problem.load + unit[problem.stage].T
    regret = (cost - cost.min(axis=(0, 1))).ravel()
    regret[packed] = np.inf
    count = min(_TIES_A_SITE * len(options), int(np.isfinite(regret).sum()))
    return np.argpartition(regret, count)[:count] if count < len(regret) else np.arange(count)
