"""Finding good plans from what the relaxation suggests."""

import math
from itertools import cycle, islice

import numpy as np

from geonet.core.arrays import FloatArray, IntArray, spans
from geonet.solver.problem import Solution
from geonet.solver.record import Record
from geonet.solver.search.instance import Instance
from geonet.solver.search.moves import promising_moves
from geonet.solver.search.nodes import Node
from geonet.solver.search.rounding import single_sourced
from geonet.solver.search.transport import Shipment, ship

_CANDIDATES = 200  # options that the local search may bring in
_TRIES = 15  # moves priced in vain before a plan counts as a local optimum
_SPARES = (0.1, 0.04, 0.25)  # of a median demand: the room that whole customers may leave unused


class PlanFinder:
    """Prices sets of options, improves them by local search and offers the results."""

    def __init__(self, instance: Instance, record: Record) -> None:
        self.instance, self.record = instance, record
        self.split: Shipment | None = None  # the best plan with split demand
        self._kept: Shipment | None = None  # the split plan behind the record's solution
        self._tried: set[bytes] = set()
        self._seed = 0
        self._spares = cycle(_SPARES)

    @property
    def best_cost(self) -> float:
        """The record's cost without the problem's constant."""
        return self.record.cost - self.record.problem.constant

    def try_node(self, node: Node, *, thoroughly: bool = False, improve: bool = True) -> None:
        """Price the node's own choice and the rounding of its averages.

        `thoroughly` does so even where they cannot win as they are; `improve` adds local search.
        """
        base = float(node.branch.prices.sum())
        for options in (node.choice, self._rounded(node)):
            cutoff = math.inf if thoroughly else self._worth_pricing()
            if base + node.values[options].sum() < cutoff:
                plan = self._ship(options, node.branch.rates, cutoff)
                if plan is not None:
                    self.accept(self._improved(plan, node, base) if improve else plan)

    def accept(self, plan: Shipment, effort: int = 1) -> None:
        """Offer a plan to the record, single-sourced if need be."""
        instance = self.instance
        if self.split is None or plan.cost < self.split.cost:
            self.split = plan
        if plan.cost >= min(
            self._worth_pricing() if effort == 1 else self.best_cost, instance.dearest
        ):
            return
        if instance.single_source:
            self._seed += 1
            position = single_sourced(instance, plan, effort, self._seed)
            if position is None:
                return
            customer, share = np.arange(len(position)), np.ones(len(position))
        else:
            position, customer = np.nonzero(plan.amount > 1e-9 * instance.demand)
            share = plan.amount[position, customer] / instance.demand[customer]
        load = np.bincount(position, share * instance.demand[customer], len(plan.options))
        lanes = instance.site[plan.options[position]] * len(instance.demand) + customer
        before = self.record.cost
        self.record.offer(
            Solution(
                options=self.refitted(plan.options, load.astype(float)),
                lanes=lanes,
                share=share,
                flow=np.empty(0),
            )
        )
        if self.record.cost < before:
            self._kept = plan

    def offer_owners(self, owner: IntArray) -> None:
        """Offer the plan in which each customer has this site."""
        instance, customers = self.instance, len(owner)
        sites = np.union1d(owner, np.flatnonzero(self.record.problem.must_open[0]))
        load = np.bincount(owner, instance.demand, len(instance.counted))[sites].astype(float)
        solution = Solution(
            options=self.refitted(instance.first_option[sites], load),
            lanes=owner * customers + np.arange(customers),
            share=np.ones(customers),
            flow=np.empty(0),
        )
        self.record.offer(solution)

    def try_with_room(self, node: Node, effort: int) -> None:
        """Look among sites with capacity to spare, if whole customers fit the best ones badly."""
        instance, rates = self.instance, node.branch.rates
        split = math.inf if self.split is None else self.split.cost
        if not instance.single_source or self.best_cost - split < self.record.wanted_gap * abs(
            split
        ):
            return
        spare = next(self._spares) * np.median(instance.demand)
        high = instance.high - spare * (instance.high < instance.total_demand)
        cautious = PlanFinder(instance._replace(high=np.maximum(high, instance.low)), self.record)
        if (plan := cautious._ship(cautious._rounded(node), rates, math.inf)) is not None:
            options = cautious._improved(plan, node, float(node.branch.prices.sum())).options
            if (plan := ship(instance, options, rates[options], self.best_cost)) is not None:
                self.accept(plan, effort)

    def polish(self, effort: int) -> None:
        """Work harder at single-sourcing the best plan's sites."""
        if self.instance.single_source and self._kept is not None:
            self.accept(self._kept, effort)

    def _worth_pricing(self) -> float:
        """The split cost to beat. Single sourcing is taken to add half what it last did."""
        if self._kept is None:
            return self.best_cost
        return min(self.best_cost, (self.best_cost + self._kept.cost) / 2)

    def _ship(self, options: IntArray, rates: FloatArray, cutoff: float) -> Shipment | None:
        instance, key = self.instance, options.tobytes()
        count = instance.counted[instance.site[options]].sum()
        if key in self._tried or not instance.fewest <= count <= instance.most:
            return None
        self._tried.add(key)
        return ship(instance, options, rates[options], cutoff)

    def _rounded(self, node: Node) -> IntArray:
        """Sites in order of how often they were chosen: those over half, and more if needed."""
        instance, branch = self.instance, node.branch
        options = np.flatnonzero(branch.allowed)
        if not len(options):
            return options
        options = options[np.lexsort((branch.opening[options], instance.site[options]))]
        options = options[np.append(np.diff(instance.site[options]) > 0, True)]
        site = instance.site[options]
        often = np.bincount(instance.site, branch.opening)[site] + 2 * branch.forced[site]
        options = options[np.argsort(-often, kind="stable")]
        counts = np.cumsum(instance.counted[instance.site[options]])
        holds = np.searchsorted(np.cumsum(instance.high[options]), instance.total_demand) + 1
        wanted = max(
            round(np.minimum(often, 1).sum()), holds, np.searchsorted(counts, instance.fewest) + 1
        )
        return np.sort(options[: min(wanted, np.searchsorted(counts, instance.most, side="right"))])

    def refitted(self, options: IntArray, load: FloatArray) -> IntArray:
        """For each open site, its cheapest option at this load."""
        instance = self.instance
        if np.diff(instance.first_option).max() == 1:
            return options
        first = instance.first_option[instance.site[options]]
        count = instance.first_option[instance.site[options] + 1] - first
        each, at = spans(first, count), np.repeat(load, count)
        fits = (instance.low[each] * (1 - 1e-9) <= at) & (at <= instance.high[each] * (1 + 1e-9))
        cost = np.where(fits, instance.fixed[each] + instance.unit[each] * at, np.inf)
        order = np.lexsort((cost, np.repeat(np.arange(len(options)), count)))
        return np.asarray(each[order[np.cumsum(count) - count]])

    def _improved(self, plan: Shipment, node: Node, base: float) -> Shipment:
        """Take the first better move, until none of the likeliest is."""
        instance, branch = self.instance, node.branch
        usable = np.flatnonzero(np.isfinite(node.values))
        order = np.lexsort((node.values[usable], -branch.opening[usable].round(3)))
        candidates, rates = usable[order[: _CANDIDATES + len(plan.options)]], branch.rates.copy()
        values = np.minimum(node.values, instance.spread)
        must_stay = self.record.problem.must_open[0]
        while not self.record.clock.is_out:
            rates[plan.options] = plan.rates
            refitted = self.refitted(plan.options, plan.amount.sum(axis=1))
            better = self._ship(refitted, rates, plan.cost)
            if better is None:
                others = np.setdiff1d(candidates, plan.options)
                moves = promising_moves(instance, plan, others, rates, must_stay, values, base)
                tries = (self._ship(move, rates, plan.cost) for move in islice(moves, _TRIES))
                better = next((found for found in tries if found is not None), None)
            if better is None:
                break
            plan = better
        return plan
