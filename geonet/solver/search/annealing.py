"""Simulated annealing over whole plans, in which a site is open while it has a customer.

Overloads are fined at little more than capacity costs, so that sites can be traded for others of
another size. The fine rises as the heat falls.
"""

from typing import NamedTuple

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.core.jit import inner, kernel
from geonet.solver.search.instance import Instance
from geonet.solver.search.random_bits import advanced, seeded, top_bits

_ROUNDS = 200  # between changes of the heat and the fine
# Of sixteen kinds of move, the first is a trade. Those below each of these numbers are the next.
_KINDS, _SHIFTS, _CHAINS, _ONE_FOR_TWO = 16, 3, 6, 9


class Schedule(NamedTuple):
    """From the first heat and fine to the last. A fine is for each unit beyond a site's limits."""

    steps: int
    heat: float
    last_heat: float
    fine: float
    last_fine: float
    seed: int


class State(NamedTuple):
    """A plan that may break limits."""

    must_open: BoolArray
    choices: IntArray  # (customers, some): sites, cheapest first
    owner: IntArray
    place: IntArray  # of each customer among its site's members
    members: IntArray  # (sites, customers)
    served: IntArray
    load: FloatArray
    value: FloatArray  # of each site: its cost with any fine
    moved: IntArray  # the customers of a move, and where each goes
    target: IntArray
    best_owner: IntArray
    seen: IntArray  # (rounds, customers): the owners at the end of each round


def state_of(instance: Instance, must_open: BoolArray, choices: IntArray, owner: IntArray) -> State:
    """Ready to anneal from these owners."""
    sites, customers = instance.cost.shape
    count, order = np.bincount(owner, minlength=sites), np.argsort(owner, kind="stable")
    place, members = np.empty(customers, np.int64), np.zeros((sites, customers), np.int64)
    place[order] = np.arange(customers) - (np.cumsum(count) - count)[owner[order]]
    members[owner, place] = np.arange(customers)
    load = np.bincount(owner, instance.demand, sites).astype(float)
    moved, target = np.zeros((2, customers), np.int64)
    seen = np.zeros((_ROUNDS, customers), np.int64)
    return State(
        must_open,
        choices,
        owner.copy(),
        place,
        members,
        count,
        load,
        np.zeros(sites),
        moved,
        target,
        np.full(customers, -1),
        seen,
    )


@kernel
def anneal(instance: Instance, state: State, schedule: Schedule) -> float:
    """Returns the cost of `best_owner`; infinite if no plan kept the limits."""
    random, best = seeded(schedule.seed), np.inf
    for done in range(_ROUNDS):
        share = done / (_ROUNDS - 1)
        heat = schedule.heat * (schedule.last_heat / schedule.heat) ** share
        fine = schedule.fine * (schedule.last_fine / schedule.fine) ** share
        cost = _cost(instance, state, fine)
        for _ in range(schedule.steps // _ROUNDS):
            random = advanced(random)
            size = _propose(state, top_bits(random, 56))
            random = advanced(random)
            change = _try(instance, state, size, fine, heat, (top_bits(random, 24) + 1) / 2**24)
            cost += change
            if change and cost < best - 1e-9 * abs(cost) and _keeps_limits(instance, state):
                best = cost
                for customer, site in enumerate(state.owner):
                    state.best_owner[customer] = site
        for customer, site in enumerate(state.owner):
            state.seen[done, customer] = site
    return best


@inner
def _propose(state: State, bits: int) -> int:
    """Write a move from 56 random bits, and return how many customers it has."""
    customer = (bits >> 40) * len(state.owner) >> 16
    home, rank = state.owner[customer], bits >> 30 & 1023
    site = state.choices[customer, rank * rank * state.choices.shape[1] >> 20]
    if site == home:
        return 0
    kind, here, there = bits & _KINDS - 1, state.served[home], state.served[site]
    if kind == 0 or (there == 0 and kind >= _SHIFTS):  # Two sites trade all their customers.
        for at in range(here):
            state.moved[at], state.target[at] = state.members[home, at], site
        for at in range(there):
            state.moved[here + at], state.target[here + at] = state.members[site, at], home
        return int(here + there)
    state.moved[0], state.target[0] = customer, site
    if kind < _SHIFTS:
        return 1
    at = (bits >> 20 & 1023) * there >> 10
    other, rank = state.members[site, at], bits >> 10 & 1023
    state.moved[1], state.target[1] = other, home
    if kind < _CHAINS:  # The other goes on to a third site.
        state.target[1] = state.choices[other, rank * rank * state.choices.shape[1] >> 20]
        return 2 if state.served[state.target[1]] else 0
    if kind < _ONE_FOR_TWO and there > 1:
        state.moved[2] = state.members[site, (at + 1 + (rank * (there - 1) >> 10)) % there]
        state.target[2] = home
        return 3
    return 2  # a swap


@inner
def _try(
    instance: Instance, state: State, size: int, fine: float, heat: float, chance: float
) -> float:
    """Make the move if the heat allows. Returns the change in cost."""
    change = 0.0
    for at in range(size):
        customer, site = state.moved[at], state.target[at]
        change += instance.cost[site, customer] - instance.cost[state.owner[customer], customer]
    if not change < np.inf:
        return 0.0
    home, site = state.owner[state.moved[0]], state.target[0]
    third = (
        state.target[1] if size == 2 and state.target[1] != home and state.target[1] != site else -1
    )
    for where in (home, site, third):
        if where >= 0 and size:
            load, count = state.load[where], state.served[where]
            for at in range(size):
                way = (state.target[at] == where) - (state.owner[state.moved[at]] == where)
                load, count = load + way * instance.demand[state.moved[at]], count + way
            change += (
                _value(instance, where, load, count > 0 or state.must_open[where], fine)
                - state.value[where]
            )
    if not size or (change > 0 and (change > 17 * heat or change > -heat * np.log(chance))):
        return 0.0
    for at in range(size):
        _reassign(instance, state, state.moved[at], state.target[at])
    for where in (home, site, third):
        if where >= 0:
            state.value[where] = _site_value(instance, state, where, fine)
    return change


@inner
def _reassign(instance: Instance, state: State, customer: int, site: int) -> None:
    home = state.owner[customer]
    state.served[home] -= 1
    last = state.members[home, state.served[home]]
    state.members[home, state.place[customer]], state.place[last] = last, state.place[customer]
    state.members[site, state.served[site]], state.place[customer] = customer, state.served[site]
    state.served[site] += 1
    state.load[home] -= instance.demand[customer]
    state.load[site] += instance.demand[customer]
    state.owner[customer] = site


@inner
def _value(instance: Instance, site: int, load: float, is_open: bool, fine: float) -> float:
    """A site's least cost at a load, over its options."""
    least = np.inf if is_open else 0.0
    for option in range(instance.first_option[site], instance.first_option[site + 1] * is_open):
        beyond = max(
            load - instance.high[option] * (1 + 1e-9), instance.low[option] * (1 - 1e-9) - load, 0.0
        )
        least = min(least, instance.fixed[option] + instance.unit[option] * load + fine * beyond)
    return least


@inner
def _site_value(instance: Instance, state: State, site: int, fine: float) -> float:
    return _value(
        instance, site, state.load[site], state.served[site] > 0 or state.must_open[site], fine
    )


@inner
def _cost(instance: Instance, state: State, fine: float) -> float:
    total = 0.0
    for site in range(len(state.load)):
        state.value[site] = _site_value(instance, state, site, fine)
        total += state.value[site]
    for customer, site in enumerate(state.owner):
        total += instance.cost[site, customer]
    return total


@inner
def _keeps_limits(instance: Instance, state: State) -> bool:
    opened = 0
    for site in range(len(state.load)):
        strictly_fined = _site_value(instance, state, site, 1e30)
        if strictly_fined > state.value[site] + 1e-9 * abs(state.value[site]):
            return False
        opened += instance.counted[site] and (state.served[site] > 0 or state.must_open[site])
    return bool(instance.fewest <= opened <= instance.most)
