"""Turn a plan with split demand into one that serves each customer from a single site."""

from typing import NamedTuple

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.core.jit import inner, kernel
from geonet.solver.search.instance import Instance
from geonet.solver.search.random_bits import advanced, seeded, top_bits
from geonet.solver.search.transport import Shipment, ship

_PINNING_ROUNDS = 300
_SMALL = 3  # times the median demand
_LANES_PER_SITE, _LANES_PER_PAIR = 32, 12  # near-ties that the annealing may use
_STEPS_PER_LANE = 150
_STEPS_PER_SITE, _FEWEST_ROUNDS = 15, 200  # A round is the time between changes of the fines.
_FIRST_HEAT = 0.2  # of a usable lane's mean reduced cost
_COOLING = 0.1  # the last heat over the first
_FINE_PACE = 64
# How fast a fine falls while its limit holds, against how fast it rises while that is broken.
_RELIEF, _FADING, _RELIEF_IF_FEASIBLE = 0.08, 0.2, 0.3


class _Assignment(NamedTuple):
    demand: FloatArray
    unit_cost: FloatArray  # (customers, open)
    low: FloatArray
    high: FloatArray
    rates: FloatArray
    fines: FloatArray  # for each unit beyond a site's limits, on top of its rate
    load: FloatArray
    owner: IntArray
    best_owner: IntArray
    lane_site: IntArray  # the usable lanes, by site
    lane_customer: IntArray
    first_lane: IntArray


def single_sourced(instance: Instance, plan: Shipment, effort: int, seed: int) -> IntArray | None:
    """Each customer's position in `plan.options`, or None if no way was found to fit them."""
    if np.count_nonzero(plan.amount) == len(instance.demand):
        return np.asarray(plan.amount.argmax(axis=0))
    plan = _pin_large_customers(instance, plan)
    owner = plan.amount.argmax(axis=0)
    priced = plan.unit_cost + plan.rates
    reduced = (priced - priced.min(axis=1, keepdims=True)) * instance.demand[:, None]
    usable = _usable_lanes(plan, reduced, instance.spread)
    lane_site, lane_customer = (np.array(axis) for axis in np.nonzero(usable.T))
    if not len(lane_site):
        return None
    typical = float(np.mean(reduced[usable][reduced[usable] < instance.spread])) or 1.0
    assignment = _Assignment(
        demand=instance.demand,
        unit_cost=plan.unit_cost,
        low=instance.low[plan.options] * (1 - 1e-9),
        high=instance.high[plan.options] * (1 + 1e-9),
        rates=np.abs(plan.rates),
        fines=np.full(len(plan.options), typical / instance.demand[lane_customer].mean()),
        load=np.bincount(owner, instance.demand, len(plan.options)).astype(float),
        owner=owner,
        best_owner=np.full(len(owner), -1),
        lane_site=lane_site,
        lane_customer=lane_customer,
        first_lane=np.searchsorted(lane_site, np.arange(len(plan.options) + 1)),
    )
    _anneal(assignment, effort * _STEPS_PER_LANE * len(lane_site), _FIRST_HEAT * typical, seed)
    return assignment.best_owner if assignment.best_owner[0] >= 0 else None


def _usable_lanes(plan: Shipment, reduced: FloatArray, dearest: float) -> BoolArray:
    """The nearest ties overall, and those between two sites that share a customer.

    The second kind let an overload travel to a site with room, wherever that is.
    """
    rank = min(len(reduced) + _LANES_PER_SITE * len(plan.options), reduced.size - 1)
    usable = reduced <= min(np.partition(reduced.ravel(), rank)[rank], dearest)
    serves = plan.amount > 0
    shared = serves[:, serves.sum(axis=0) > 1].astype(float)
    for one, other in zip(*np.nonzero(shared @ shared.T), strict=True):
        if one != other:
            own = np.flatnonzero(serves[one] & (reduced[:, other] < dearest))
            usable[own[np.argsort(reduced[own, other], kind="stable")[:_LANES_PER_PAIR]], other] = 1
    usable[usable.sum(axis=1) == 1] = False
    return np.asarray(usable)


def _pin_large_customers(instance: Instance, plan: Shipment) -> Shipment:
    """Tie customers to their main site and ship again, until only small ones are split.

    They go strictly by size, split or not: else smaller ones could take a large one's room.
    """
    demand, pinned = instance.demand, np.full(len(instance.demand), -1)
    room, small = instance.high[plan.options].copy(), _SMALL * np.median(demand)
    by_size, done = np.argsort(-demand, kind="stable"), 0
    for _ in range(_PINNING_ROUNDS):
        is_split = (np.count_nonzero(plan.amount, axis=0) > 1) & (pinned < 0)
        if (largest := demand[is_split].max(initial=0)) <= small:
            break
        first, done = done, int(np.count_nonzero(demand >= largest))
        for customer in by_size[first:done]:
            priced = (plan.unit_cost[customer] + plan.rates) * demand[customer]
            liking = plan.amount[:, customer] / demand[customer] - priced / instance.spread / 4
            pinned[customer] = np.where(room >= demand[customer], liking, -np.inf).argmax()
            room[pinned[customer]] -= demand[customer]
        if (shipped := ship(instance, plan.options, plan.rates, instance.dearest, pinned)) is None:
            break
        plan = shipped
    return plan


@kernel
def _anneal(state: _Assignment, steps: int, heat: float, seed: int) -> None:
    """Simulated annealing, with a fine on each site's broken limits."""
    random, sites = seeded(seed), len(state.load)
    rounds = max(steps // (_STEPS_PER_SITE * sites), _FEWEST_ROUNDS)
    cost, best_cost, broken = 0.0, np.inf, 0
    for site in range(sites):
        broken += _violation(state, site, 0.0) > 0
    for done in range(rounds):
        warmth, was_feasible = heat * _COOLING ** (done / rounds), False
        for _ in range(steps // rounds + 1):
            if broken == 0:
                was_feasible = True
                if cost < best_cost - 1e-9 * heat:
                    best_cost = cost
                    for customer, site in enumerate(state.owner):
                        state.best_owner[customer] = site
            random = advanced(random)
            change, breaks = _step(state, top_bits(random, 52), warmth)
            cost, broken = cost + change, broken + breaks
        # Fines that rise fast freeze the search, so they move the less, the longer it is.
        pace = min(_FINE_PACE / rounds, 0.3)
        relief = _RELIEF_IF_FEASIBLE if was_feasible else _RELIEF * _FADING ** (done / rounds)
        for site in range(sites):
            state.fines[site] *= 1 + pace * (1 if _violation(state, site, 0.0) > 0 else -relief)


@inner
def _step(state: _Assignment, bits: int, heat: float) -> tuple[float, int]:
    """Perhaps move one customer and, mostly, another into its place.

    `bits` are 52 random ones. Returns the changes in cost and in the number of broken limits.
    """
    lane = (bits >> 28) * len(state.lane_site) >> 24
    first, site = state.lane_customer[lane], state.lane_site[lane]
    home = state.owner[first]
    choices = state.first_lane[home + 1] - state.first_lane[home]
    second, third, sent, received = first, home, state.demand[first], 0.0
    if choices and bits & 7:
        second = state.lane_customer[
            state.first_lane[home] + ((bits >> 12 & 65535) * choices >> 16)
        ]
        third, received = state.owner[second], state.demand[second]
    if home == site or (received and third == home):
        return 0.0, 0
    change = (state.unit_cost[first, site] - state.unit_cost[first, home]) * sent
    if received:
        change += (state.unit_cost[second, home] - state.unit_cost[second, third]) * received
    swapped = received if third == site else 0.0
    fine, breaks = 0.0, 0
    for where, more in (
        (site, sent - swapped),
        (home, received - sent),
        (third, swapped - received),
    ):
        before, after = _violation(state, where, 0.0), _violation(state, where, more)
        fine += (after - before) * (state.rates[where] + state.fines[where])
        breaks += (after > 0) - (before > 0)
    rise = change + fine
    if rise > 0 and (rise > 7 * heat or rise > -heat * np.log(((bits >> 3 & 511) + 1) / 512)):
        return 0.0, 0
    _reassign(state, second, home)
    _reassign(state, first, site)
    return change, breaks


@inner
def _violation(state: _Assignment, site: int, more: float) -> float:
    load = state.load[site] + more + 1e-12 * state.high[site]
    return float(max(load - state.high[site], state.low[site] - load, 0.0))


@inner
def _reassign(state: _Assignment, customer: int, site: int) -> None:
    state.load[state.owner[customer]] -= state.demand[customer]
    state.load[site] += state.demand[customer]
    state.owner[customer] = site
