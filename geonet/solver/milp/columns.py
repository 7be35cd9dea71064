"""The MILP's variables, and the way between their values and a `Solution`."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from geonet.core.arrays import FloatArray, IntArray, spans
from geonet.solver.folding import Folding, Prices
from geonet.solver.milp.bands import Bands, bands_of
from geonet.solver.milp.program import Program, Terms
from geonet.solver.problem import SOURCE, Problem, Solution

_NOISE = 1e-9  # Smaller shares and relative flows are the solver's round-off.


@dataclass(frozen=True, eq=False)
class Scope:
    """The lanes and options that a model may use, each sorted."""

    lanes: IntArray
    options: IntArray


def whole_scope(problem: Problem) -> Scope:
    """Every lane and option."""
    return Scope(np.flatnonzero(np.isfinite(problem.lane_cost)), np.arange(len(problem.options)))


class Columns:
    """Adds the variables to a program.

    share (x)   of a group that a lane carries; 0 or 1 under single sourcing
    taken (y)   1 if a site runs under an option
    open (Y)    1 if a site runs under any; only where it has several
    volume (v)  throughput in a band under an option, only where costs or limits tell options apart
    flow (z)    on a supply arc
    extra (e)   runs of a recipe, or 1 if a lane is used
    """

    def __init__(self, problem: Problem, scope: Scope, program: Program) -> None:
        self.problem, self.program = problem, program
        self.facilities = problem.must_open.size
        self.option_ids = scope.options
        self.options = problem.options.take(scope.options)
        self.option_facility = problem.option_facility[scope.options]

        site, group = problem.lane_ends(scope.lanes)
        facility = problem.stage[group] * problem.sites + site
        can_open = np.isin(facility, self.option_facility)
        self.lane_ids = scope.lanes[can_open]
        self.lane_site, self.lane_group = site[can_open], group[can_open]
        self.lane_facility = facility[can_open]

        least_unit = np.full(self.facilities, np.inf)
        np.minimum.at(least_unit, self.option_facility, self.options.unit)
        least_unit[np.isinf(least_unit)] = 0
        extra_unit = self.options.unit - least_unit[self.option_facility]
        needs_volume = extra_unit > 0
        for limits in problem.limits:
            if limits.volumes is not None:
                needs_volume |= np.isin(scope.options, limits.volumes.indices)
        self.is_curved = np.isin(self.option_facility, self.option_facility[needs_volume])

        lane_cost = problem.lane_cost.ravel()[self.lane_ids]
        self.share = program.add_columns("share", lane_cost, 1, integer=problem.single_source)
        self.taken = program.add_columns("taken", self.options.fixed, 1, integer=True)
        self.opens = np.full(self.facilities, -1)  # each facility's Y, or its only y
        self.opens[self.option_facility] = self.taken
        self.varied = np.flatnonzero(np.bincount(self.option_facility, minlength=1) > 1)
        self.opens[self.varied] = program.add_columns(
            "open", np.zeros(len(self.varied)), 1, integer=True
        )
        arc_cost = np.empty(0) if problem.supply is None else problem.supply.cost
        self.flow = program.add_columns("flow", arc_cost)
        extras = problem.extras
        self.extra = program.add_columns("extra", extras.cost, extras.most, integer=extras.is_whole)

        self.throughput = self._throughput_terms()
        for terms in self.throughput:
            program.cost[terms.column] += least_unit[terms.row] * terms.value
        # A huge capacity would let flow through a site that is closed within tolerance.
        self.high = np.minimum(self.options.high, self._most_throughput()[self.options.stage])

        self.banded, self.bands = self._bands()
        curved = np.flatnonzero(self.is_curved)
        first, end = (
            np.searchsorted(self.bands.facility, self.option_facility[curved], side)
            for side in ("left", "right")
        )
        self.volume_option = np.repeat(curved, end - first)
        self.volume_band = spans(first, end - first)
        self.volume = program.add_columns("volume", extra_unit[self.volume_option])

    def _bands(self) -> tuple[Terms, Bands]:
        """The throughput of the facilities with curves, with each term's band as its row."""
        problem, curved = self.problem, self.option_facility[self.is_curved]
        if not len(curved):
            none = np.empty(0, dtype=np.int64)
            return Terms(none, none, np.empty(0)), Bands(none, none, np.empty(0))
        facility, column, load = (
            np.concatenate(part) for part in zip(*self.throughput, strict=True)
        )
        taker, most = self.lane_group, np.ones(len(self.share))
        folding = Folding(problem, Prices.none(problem))
        cost = self.program.cost[column]
        extra = folding.by_mode().ravel()[self.lane_ids] - problem.lane_cost.ravel()[self.lane_ids]
        cost[: len(extra)] += extra.clip(max=1e30)  # with the goods' landed cost
        if (supply := problem.supply) is not None:
            arcs = self.throughput[1].column - self.flow[:1].sum()
            taker = np.append(taker, problem.groups + supply.head[arcs])
            most = np.append(most, supply.most[arcs])
            cost[len(extra) :] += folding.landed[supply.tail[arcs]].clip(max=1e30)
        room = np.zeros(self.facilities)
        np.maximum.at(room, self.option_facility, self.high)
        bands = bands_of(facility, taker, cost / load, most * load, room)
        kept = np.isin(facility, curved)
        used, band = np.unique(bands.of_load[kept], return_inverse=True)
        terms = Terms(band, column[kept], load[kept])
        return terms, Bands(band, bands.facility[used], bands.most[used])

    def _throughput_terms(self) -> list[Terms]:
        """Each facility's throughput, as one row."""
        terms = [Terms(self.lane_facility, self.share, self.problem.load[self.lane_group])]
        if (supply := self.problem.supply) is not None:
            loads = (supply.tail != SOURCE) & (supply.load > 0)
            facility = self.problem.facility_at(supply.tail[loads])
            terms.append(Terms(facility, self.flow[loads], supply.load[loads]))
        return terms

    def _most_throughput(self) -> FloatArray:
        problem = self.problem
        if problem.has_transfers:
            # A site may pass on goods that are stored for any later stage.
            return np.full(problem.stages, problem.load.sum())
        return np.bincount(problem.stage, problem.load, problem.stages).astype(float)

    @property
    def are_decided(self) -> bool:
        """Whether the scope leaves no choice that must be whole."""
        problem, facility = self.problem, self.option_facility
        has_choice = not problem.must_open.ravel()[facility].all() or (np.diff(facility) == 0).any()
        has_choice |= problem.single_source and len(self.share) > problem.groups
        return not (has_choice or problem.extras.is_whole.any())

    def terms_of(self, matrix: sparse.csr_array | None, kind: str) -> list[Terms]:
        """A `Limits` matrix over one kind of decision, as terms in these columns."""
        if matrix is None:
            return []
        ids, columns = {
            "lanes": (self.lane_ids, self.share),
            "options": (self.option_ids, self.taken),
            "volumes": (self.option_ids[self.volume_option], self.volume),
            "arcs": (np.arange(len(self.flow)), self.flow),
            "extras": (np.arange(len(self.extra)), self.extra),
        }[kind]
        entries = matrix[:, ids].tocoo()
        return [Terms(entries.row.astype(np.int64), columns[entries.col], entries.data)]

    def solution(self, values: FloatArray) -> Solution:
        """Read a solution from the columns' values, without the solver's round-off."""
        is_taken = values[self.taken] > 0.5
        is_open = np.zeros(self.facilities, dtype=bool)
        is_open[self.option_facility[is_taken]] = True
        share = values[self.share] * is_open[self.lane_facility]
        used = share > (0.5 if self.problem.single_source else _NOISE)
        served = np.bincount(self.lane_group[used], share[used], self.problem.groups)
        flow, extras = values[self.flow], values[self.extra]
        if (supply := self.problem.supply) is not None:
            flow[supply.is_sent] *= is_open[self.problem.facility_at(supply.tail[supply.is_sent])]
        extras = np.where(self.problem.extras.is_whole, extras.round(), extras)
        return Solution(
            options=self.option_ids[is_taken],
            lanes=self.lane_ids[used],
            share=share[used] / served[self.lane_group[used]],
            flow=np.where(flow > _NOISE * flow.max(initial=0), flow, 0.0),
            extras=np.where(extras > _NOISE * self.problem.extras.most.clip(max=1), extras, 0.0),
        )

    def values(self, solution: Solution) -> FloatArray:
        """The columns' values for a solution within the scope; other columns are 0."""
        values = np.zeros(len(self.program.cost))
        values[self.share[np.searchsorted(self.lane_ids, solution.lanes)]] = solution.share
        values[self.taken[np.searchsorted(self.option_ids, solution.options)]] = 1
        values[self.opens[self.problem.option_facility[solution.options]]] = 1
        values[self.flow], values[self.extra] = solution.flow, solution.extras
        band, column, load = self.banded
        in_band = np.bincount(band, load * values[column], len(self.bands.most))
        values[self.volume] = values[self.taken][self.volume_option] * in_band[self.volume_band]
        return values
