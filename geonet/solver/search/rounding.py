"""Turn a plan with split demand into one that serves each customer from a single site."""

from typing import NamedTuple

import numpy as np

from geonet.core.arrays import FloatArray, IntArray
from geonet.core.jit import inner, kernel
from geonet.solver.search.instance import Instance
from geonet.solver.search.transport import Shipment, ship

_PINNING_ROUNDS = 12
_LANES_PER_SITE = 40  # near-ties that the annealing may use
_STEPS_PER_LANE = 150
_STEPS_PER_CHECK = 200


class _Assignment(NamedTuple):
    demand: FloatArray
    unit_cost: FloatArray  # (customers, open)
    low: FloatArray
    high: FloatArray
    rates: FloatArray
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
    rank = min(len(owner) + _LANES_PER_SITE * len(plan.options), reduced.size - 1)
    widest = min(np.partition(reduced.ravel(), rank)[rank], instance.spread)
    usable = reduced <= widest
    usable[usable.sum(axis=1) == 1] = False
    lane_site, lane_customer = (np.array(axis) for axis in np.nonzero(usable.T))
    assignment = _Assignment(
        demand=instance.demand,
        unit_cost=plan.unit_cost,
        low=instance.low[plan.options] * (1 - 1e-9),
        high=instance.high[plan.options] * (1 + 1e-9),
        rates=np.abs(plan.rates),
        load=np.bincount(owner, instance.demand, len(plan.options)).astype(float),
        owner=owner,
        best_owner=np.full(len(owner), -1),
        lane_site=lane_site,
        lane_customer=lane_customer,
        first_lane=np.searchsorted(lane_site, np.arange(len(plan.options) + 1)),
    )
    if len(lane_site):
        heat = float(np.mean(reduced[usable][reduced[usable] < instance.spread])) or 1.0
        penalty = heat / float(instance.demand[lane_customer].mean())
        _anneal(assignment, effort * _STEPS_PER_LANE * len(lane_site), heat, penalty, seed)
    return assignment.best_owner if assignment.best_owner[0] >= 0 else None


def _pin_large_customers(instance: Instance, plan: Shipment) -> Shipment:
    """Tie large split customers to their main site and ship again, so that small ones give way."""
    demand, pinned = instance.demand, np.full(len(instance.demand), -1)
    room = instance.high[plan.options].copy()
    for _ in range(_PINNING_ROUNDS):
        is_split = (np.count_nonzero(plan.amount, axis=0) > 1) & (pinned < 0)
        split = np.flatnonzero(is_split & (demand > 3 * np.median(demand)))
        if not len(split):
            break
        for customer in split[demand[split] > demand[split].max() / 3]:
            fits = room >= demand[customer]
            if fits.any():
                closeness = plan.amount[:, customer] - 1e-12 * plan.unit_cost[customer]
                pinned[customer] = np.where(fits, closeness, -np.inf).argmax()
                room[pinned[customer]] -= demand[customer]
        plan = ship(instance, plan.options, plan.rates, instance.dearest, pinned) or plan
    return plan


@kernel
def _anneal(state: _Assignment, steps: int, heat: float, penalty: float, seed: int) -> None:
    """Simulated annealing. A step moves one customer, and half the time another into its place.

    Broken limits cost a penalty, which rises while they stay broken and falls while they hold.
    """
    random = np.uint64(seed * 2654435761 + 1)
    cost, best_cost, was_feasible = 0.0, np.inf, False
    cooling = 0.005 ** (_STEPS_PER_CHECK / steps)
    broken = 0
    for site in range(len(state.load)):
        broken += _violation(state, site) > 0
    for step in range(steps):
        if broken == 0:
            was_feasible = True
            if cost < best_cost - 1e-9 * heat:
                best_cost = cost
                for customer, site in enumerate(state.owner):
                    state.best_owner[customer] = site
        if step % _STEPS_PER_CHECK == 0:
            heat, penalty = heat * cooling, penalty * (0.9 if was_feasible else 1.03)
            penalty, was_feasible = min(penalty, 1e100), False
        random = random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        lane = np.int64(random >> np.uint64(40)) % len(state.lane_site)
        first, site = state.lane_customer[lane], state.lane_site[lane]
        home = state.owner[first]
        if home == site:
            continue
        change, fine, breaks = _shift(state, first, site, penalty)
        second, second_home = first, site
        choices = state.first_lane[home + 1] - state.first_lane[home]
        if step % 2 and choices:
            lane = state.first_lane[home] + np.int64(random >> np.uint64(24)) % 65521 % choices
            second = state.lane_customer[lane]
            second_home = state.owner[second]
            more = _shift(state, second, home, penalty)
            change, fine, breaks = change + more[0], fine + more[1], breaks + more[2]
        chance = (np.int64(random >> np.uint64(12)) % 4096 + 1) / 4096
        if change + fine < 9 * heat and change + fine <= -heat * np.log(chance):
            cost, broken = cost + change, broken + breaks
        else:
            _reassign(state, second, second_home)
            _reassign(state, first, home)


@inner
def _violation(state: _Assignment, site: int) -> float:
    load = state.load[site] + 1e-12 * state.high[site]
    return float(max(load - state.high[site], state.low[site] - load, 0.0))


@inner
def _reassign(state: _Assignment, customer: int, site: int) -> None:
    state.load[state.owner[customer]] -= state.demand[customer]
    state.load[site] += state.demand[customer]
    state.owner[customer] = site


@inner
def _shift(
    state: _Assignment, customer: int, site: int, penalty: float
) -> tuple[float, float, int]:
    """Move a customer. Returns the changes in cost, in penalties and in broken limits."""
    home = state.owner[customer]
    change = state.unit_cost[customer, site] - state.unit_cost[customer, home]
    at_home, at_site = _violation(state, home), _violation(state, site)
    _reassign(state, customer, site)
    now_at_home, now_at_site = _violation(state, home), _violation(state, site)
    fine = (now_at_home - at_home) * (state.rates[home] + penalty)
    fine += (now_at_site - at_site) * (state.rates[site] + penalty)
    breaks = (now_at_home > 0) + (now_at_site > 0) - (at_home > 0) - (at_site > 0)
    return change * state.demand[customer], fine, breaks
