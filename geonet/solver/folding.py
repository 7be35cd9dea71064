"""Folding any problem into plain ones, by putting a price on each rule that joins sites.

At any prices of 0 or more, the plain problems' optima add up to a lower bound on the whole.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geonet.core.arrays import FloatArray, IntArray, spans
from geonet.solver.problem import SOURCE, Options, Problem, Solution, Supply


class UnboundedPricesError(Exception):
    """At these prices, goods would earn money by going round in a circle."""


class Prices(NamedTuple):
    """Any values give a valid bound, if those of the limits are 0 or more."""

    limits: list[FloatArray]
    rates: FloatArray | None = None  # (options,): on a unit of throughput; below 0 for a minimum
    goods: FloatArray | None = None  # at each of the supply's nodes

    @classmethod
    def none(cls, problem: Problem) -> "Prices":
        """Every rule is free."""
        return cls([np.zeros(len(limits.bound)) for limits in problem.limits])


class Folding:
    """One plain problem for each stage, and the way back from their solutions.

    The plain problems keep the limits on throughput, so only a feeder's needs its rate. With
    `all_rates` the others have theirs too, which shows what each lane costs at the margin.
    """

    def __init__(self, problem: Problem, prices: Prices, *, all_rates: bool = False) -> None:
        self.problem, self.constant = problem, problem.constant
        lanes, options = problem.lane_cost, problem.options
        arc_cost = np.empty(0) if problem.supply is None else problem.supply.cost
        extra_cost = problem.extras.cost
        for limits, price in zip(problem.limits, prices.limits, strict=True):
            if not price.any():
                continue
            self.constant -= float(price @ limits.bound)
            if limits.lanes is not None:
                lanes = lanes + (price @ limits.lanes).reshape(lanes.shape)
            if limits.options is not None:
                options = replace(options, fixed=options.fixed + price @ limits.options)
            if limits.volumes is not None:
                options = replace(options, unit=options.unit + price @ limits.volumes)
            if limits.arcs is not None:
                arc_cost = arc_cost + price @ limits.arcs
            if limits.extras is not None:
                extra_cost = extra_cost + price @ limits.extras
        self.options, self._lanes = _with_rates(problem, options, prices.rates, all_rates), lanes
        self._mode = lanes.argmin(axis=0) if len(lanes) > 1 else None
        self.lane_cost = lanes.min(axis=0) if len(lanes) > 1 else lanes[0]
        if problem.supply is not None:
            self.landed = landed = self._fold_supply(
                problem.supply, self._with_tolls(problem.supply, arc_cost, prices.goods)
            )
            if problem.supply.uses is not None:
                extra_cost = extra_cost + problem.supply.uses @ landed
        each = np.minimum(extra_cost, 0) * problem.extras.most
        gains = np.bincount(problem.extras.facility + 1, each, problem.must_open.size + 1)
        self.constant += float(gains[0])
        self.options = replace(
            self.options, fixed=self.options.fixed + gains[1:][problem.option_facility]
        )
        # A plant that ships to no customer should not count as room for them.
        is_idle = ~problem.counted
        is_idle[is_idle] = np.isinf(self.lane_cost[is_idle]).all(axis=1)
        is_idle = is_idle[options.site] & (self.options.low == 0)
        self.options = replace(
            self.options, high=np.where(is_idle, options.high.clip(max=0), options.high)
        )

    def _with_tolls(self, supply: Supply, cost: FloatArray, goods: FloatArray | None) -> FloatArray:
        """The arcs' costs, with a toll to each sender, who counts what its tolls could earn.

        A toll is at least the sender's least unit cost. It is more where the goods gain more in
        value than that, unless the sender is decided, and so has nothing to weigh it against. Only
        an arc that pays for itself, and could close a circle, is then tolled for its gain too.
        """
        problem, options = self.problem, self.options
        arc = np.flatnonzero(supply.is_sent)
        facility, load = problem.facility_at(supply.tail[arc]), supply.load[arc]
        usable = np.flatnonzero(options.low <= options.high)
        owner, least_unit = problem.option_facility[usable], np.full(problem.must_open.size, np.inf)
        np.minimum.at(least_unit, owner, options.unit[usable])
        count = np.bincount(owner, minlength=len(least_unit))[facility]
        toll = np.where(count > 0, load * np.nan_to_num(least_unit[facility], posinf=0), np.inf)
        if goods is not None:
            is_decided = problem.must_open.ravel()[facility] & (count == 1)
            gain = goods[supply.head[arc]] - goods[supply.tail[arc]] - cost[arc]
            is_decided &= bool((cost[arc] + toll >= 0).all())
            toll = np.where(is_decided, toll, np.maximum(toll, gain))
            option = usable[spans(np.searchsorted(owner, facility), count)]
            each = np.repeat(np.arange(len(arc)), count)
            profit = (toll[each] - load[each] * options.unit[option]).clip(min=0)
            earned = np.bincount(option, profit * supply.most[arc[each]], len(options))
            self.options = replace(options, fixed=options.fixed - earned)
        cost = cost.copy()
        cost[arc] += toll
        return cost

    def _fold_supply(self, supply: Supply, arc_cost: FloatArray) -> FloatArray:
        """Add each site's cheapest landed cost to its lanes, and return that of every node."""
        problem = self.problem
        landed = np.full(problem.sites * supply.commodities + 1, np.inf)
        landed[SOURCE] = 0
        self._feeder = np.full(len(landed) - 1, -1)
        for _ in range(problem.sites + supply.commodities + 2):  # Bellman and Ford's rounds
            offered = landed[supply.tail] + arc_cost
            better = np.flatnonzero(offered + 1e-12 * np.abs(offered) < landed[supply.head])
            if not len(better):
                break
            better = better[np.argsort(-offered[better], kind="stable")]  # The best comes last.
            landed[supply.head[better]], self._feeder[supply.head[better]] = offered[better], better
        else:
            raise UnboundedPricesError
        by_site = landed[:-1].reshape(problem.sites, supply.commodities)
        self.lane_cost = self.lane_cost + (supply.draw @ np.where(supply.stocked, by_site.T, 0)).T
        return landed[:-1]

    def stage(self, stage: int, taken: IntArray | None = None) -> Problem:
        """One stage as a plain problem, perhaps of given options. The first has the constant."""
        problem, groups = self.problem, self._groups(stage)
        options = self.options.take(self.options.stage == stage)
        must_open = problem.must_open[stage : stage + 1]
        if taken is not None:
            is_taken = np.isin(np.flatnonzero(self.options.stage == stage), taken)
            options = replace(options, high=np.where(is_taken, options.high, -1.0))
            must_open = np.isin(np.arange(problem.sites), options.site[is_taken])[None]
        return Problem(
            load=problem.load[groups],
            stage=np.zeros(len(groups), dtype=np.int64),
            lane_cost=(self.lane_cost if problem.stages == 1 else self.lane_cost[:, groups])[None],
            options=replace(options, stage=np.zeros(len(options), dtype=np.int64)),
            must_open=must_open,
            counted=problem.counted,
            site_count=problem.site_count,
            single_source=problem.single_source,
            constant=0.0 if stage else self.constant,
        )

    def by_mode(self) -> FloatArray:
        """(modes, sites, groups): the lanes' costs before each takes its cheapest mode."""
        with np.errstate(invalid="ignore"):
            costs: FloatArray = np.nan_to_num(
                self._lanes - self._lanes.min(axis=0) + self.lane_cost, nan=np.inf, posinf=np.inf
            )
        return costs

    def lanes(self, site: IntArray, group: IntArray) -> IntArray:
        """The whole problem's lanes between these ends, each by its cheapest mode."""
        mode = 0 if self._mode is None else self._mode[site, group]
        return (mode * self.problem.sites + site) * self.problem.groups + group

    def unfold(self, solutions: list[Solution]) -> Solution:
        """The stages' solutions as one of the whole problem. It may break the priced rules."""
        options, lanes = [], []
        for stage, solution in enumerate(solutions):
            groups = self._groups(stage)
            site, group = np.divmod(solution.lanes, max(len(groups), 1))
            options.append(np.flatnonzero(self.options.stage == stage)[solution.options])
            lanes.append(self.lanes(site, groups[group]))
        used, share = np.concatenate(lanes), np.concatenate([each.share for each in solutions])
        return Solution(
            options=np.concatenate(options),
            lanes=used,
            share=share,
            flow=self._flows(used, share),
            extras=np.zeros(len(self.problem.extras)),
        )

    def _groups(self, stage: int) -> IntArray:
        return np.flatnonzero(self.problem.stage == stage)

    def _flows(self, lanes: IntArray, share: FloatArray) -> FloatArray:
        """Draw what the lanes need back along the cheapest arcs."""
        if (supply := self.problem.supply) is None:
            return np.empty(0)
        site, group = self.problem.lane_ends(lanes)
        drawn = supply.draw[group].tocoo()
        node = site[drawn.row] * supply.commodities + drawn.col
        amount = drawn.data * (share * supply.stocked[site])[drawn.row]
        flow = np.zeros(len(supply.cost))
        while len(node):
            needed = np.bincount(node, amount)
            node = np.flatnonzero(needed)
            arc = self._feeder[node]
            flow[arc] += needed[node]
            is_fed = supply.tail[arc] != SOURCE
            node, amount = supply.tail[arc[is_fed]], needed[node[is_fed]]
        return flow


def more_than_any_plan(problem: Problem) -> float:
    """A bound above this proves that there is no plan."""
    lanes, options = problem.lane_cost, problem.options
    cost = np.max(lanes, axis=(0, 1), where=np.isfinite(lanes), initial=0).sum()
    cost += np.abs(options.fixed).sum() + options.unit.max(initial=0) * problem.load.sum()
    cost += np.abs(problem.extras.cost) @ problem.extras.most
    if (supply := problem.supply) is not None:
        cost += (np.abs(supply.cost) + supply.load * options.unit.max(initial=0)) @ supply.most
    return float(2 * (cost + abs(problem.constant)) + 1)


def _with_rates(
    problem: Problem, options: Options, rates: FloatArray | None, for_all: bool
) -> Options:
    """A feeder's limits cover what it passes on too, so they are priced, and its minimum lifted."""
    feeds = np.zeros(problem.must_open.size, dtype=bool)
    if (supply := problem.supply) is not None:
        feeds[problem.facility_at(supply.tail[supply.is_sent & (supply.load > 0)])] = True
    feeds = feeds[problem.option_facility]
    if rates is not None:
        can_bind = np.where(rates > 0, options.high < problem.load.sum(), options.low > 0)
        rates = np.where((feeds | for_all) & can_bind, rates, 0.0)
        limit = np.where(rates > 0, options.high, options.low)
        options = replace(options, unit=options.unit + rates, fixed=options.fixed - rates * limit)
    return replace(options, low=np.where(feeds & (options.low <= options.high), 0, options.low))
