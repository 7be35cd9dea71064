"""What each site is worth at given customer prices: its cost less what it could earn.

    value_o = fixed_o - max sum_j (price_j - cost_ij - unit_o d_j) x_j
    where low_o <= sum_j d_j x_j <= high_o

Any price `rate` on the option's throughput limits gives a lower bound on this in one pass. The
knapsack itself is solved only for the sites that get chosen.
"""

from typing import NamedTuple

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray, IndexArray, IntArray
from geonet.core.jit import inner
from geonet.solver.search.instance import Instance
from geonet.solver.search.knapsack import Items, States, empty_items, empty_states, fill, pack

# With more customers than this in reach, whole customers pack almost as well as split ones.
_MOST_PACKED = 150
_FAR_LESS = 0.9


class Lanes(NamedTuple):
    """For each site, the lanes that cost less than their customer's price can rise to."""

    listed: IntArray  # (sites,)
    customer: IndexArray  # (sites, customers); each row is used from its start
    cost: FloatArray


class Values(NamedTuple):
    """The state of one valuation."""

    of_option: FloatArray  # a lower bound, or the value itself where `is_exact`
    is_exact: BoolArray
    of_site: FloatArray  # the least over its options; inf where none is allowed
    solved: IntArray  # (sites,): the option whose knapsack the next three hold, or -1
    served_count: IntArray
    served: IndexArray  # (sites, customers)
    last_share: FloatArray  # of the last customer served
    items: Items
    states: States


def empty_lanes(instance: Instance) -> Lanes:
    """Room for every lane. Memory that is never written to costs nothing."""
    shape = instance.cost.shape
    return Lanes(np.zeros(shape[0], np.int64), np.empty(shape, np.int32), np.empty(shape))


def empty_values(instance: Instance) -> Values:
    """Room for a valuation."""
    (sites, customers), options = instance.cost.shape, len(instance.site)
    return Values(
        of_option=np.empty(options),
        is_exact=np.empty(options, dtype=bool),
        of_site=np.empty(sites),
        solved=np.empty(sites, dtype=np.int64),
        served_count=np.empty(sites, dtype=np.int64),
        served=np.empty((sites, customers), dtype=np.int32),
        last_share=np.empty(sites),
        items=empty_items(max(sites, customers) + 1),
        states=empty_states(max(sites, customers)),
    )


@inner
def list_lanes(instance: Instance, reach: FloatArray, ceiling: FloatArray, lanes: Lanes) -> None:
    """List the lanes below the price ceilings, for the sites that may still open."""
    for site in range(len(reach)):
        count = 0
        if reach[site] >= 0:
            for customer in range(len(ceiling)):
                if instance.cost[site, customer] < ceiling[customer]:
                    lanes.customer[site, count] = customer
                    lanes.cost[site, count] = instance.cost[site, customer]
                    count += 1
        lanes.listed[site] = count


@inner
def estimate_site(
    instance: Instance,
    site: int,
    allowed: BoolArray,
    prices: FloatArray,
    rates: FloatArray,
    lanes: Lanes,
    values: Values,
) -> None:
    """Bound each of a site's options from below, at its last known rate."""
    margin, weight = values.items.ratio, values.items.weight
    count = lanes.listed[site]
    for lane in range(count):
        customer = np.uint32(lanes.customer[site, lane])  # Unsigned spares a wrap-around test.
        margin[lane] = prices[customer] - lanes.cost[site, lane]
        weight[lane] = instance.demand[customer]
    least = np.inf
    for option in range(instance.first_option[site], instance.first_option[site + 1]):
        value = np.inf
        if allowed[option]:
            rate = max(rates[option], -instance.unit[option])  # Unlisted lanes must not pay.
            unit, earned = instance.unit[option] + rate, 0.0
            for lane in range(count):
                gain = margin[lane] - unit * weight[lane]
                earned += gain if gain > 0 else 0.0
            limit = instance.high[option] if rate > 0 else instance.low[option]
            value = instance.fixed[option] - earned - rate * limit
        values.of_option[option], values.is_exact[option] = value, False
        least = min(least, value)
    values.of_site[site], values.solved[site] = least, -1


@inner
def solve_site(
    instance: Instance,
    site: int,
    prices: FloatArray,
    rates: FloatArray,
    lanes: Lanes,
    values: Values,
) -> None:
    """Solve knapsacks until the site's best option is known exactly."""
    while True:
        best = instance.first_option[site]
        for option in range(best + 1, instance.first_option[site + 1]):
            if values.of_option[option] < values.of_option[best]:
                best = option
        values.of_site[site] = values.of_option[best]
        if best == values.solved[site] or values.of_option[best] == np.inf:
            return
        earned = _earn(instance, best, prices, rates, lanes, values)
        if not values.is_exact[best]:
            values.of_option[best] = instance.fixed[best] - earned
        values.is_exact[best], values.solved[site] = True, best


@inner
def _earn(
    instance: Instance,
    option: int,
    prices: FloatArray,
    rates: FloatArray,
    lanes: Lanes,
    values: Values,
) -> float:
    """The most that an option can earn. Notes whom it then serves, and its new rate."""
    site, items = instance.site[option], values.items
    low, high = instance.low[option], instance.high[option]
    # A full site's new rate is near its last, so customers that pay far less need no sorting.
    floor = 0.0 if instance.single_source else _FAR_LESS * max(rates[option], 0.0)
    while True:
        count, load, earned = _paying_lanes(instance, option, prices, floor, lanes, items)
        if floor == 0 or load > high * (1 + 1e-9):
            break
        floor = 0.0
    taken, rate, share = count, 0.0, 1.0
    is_short = load < low * (1 - 1e-9)
    if is_short:
        count = _every_lane(instance, option, prices, items)
    if is_short or load > high * (1 + 1e-9):
        taken, earned, room = fill(
            items, count, low if is_short else high * (1 + 1e-9), 1.02 * rates[option]
        )
        if taken < count:
            rate = items.ratio[taken]
            if instance.single_source and not is_short and count <= _MOST_PACKED:
                taken, extra = pack(items, count, taken, room, values.states, 0.0)
                earned += extra
            else:
                earned, share, taken = earned + room * rate, room / items.weight[taken], taken + 1
        elif is_short and room > 1e-9 * low:
            earned = -np.inf
    for at in range(taken):
        values.served[site, at] = items.name[at]
    rates[option], values.served_count[site], values.last_share[site] = rate, taken, share
    return earned


@inner
def _paying_lanes(
    instance: Instance, option: int, prices: FloatArray, floor: float, lanes: Lanes, items: Items
) -> tuple[int, float, float]:
    """List the customers that pay more than `floor` a unit. Returns their count, load and gain."""
    site, unit = instance.site[option], instance.unit[option]
    count, load, earned = lanes.listed[site] * 0, 0.0, 0.0
    for lane in range(lanes.listed[site]):
        customer = np.uint32(lanes.customer[site, lane])
        demand = instance.demand[customer]
        gain = prices[customer] - lanes.cost[site, lane] - unit * demand
        items.name[count], items.ratio[count], items.weight[count] = customer, gain / demand, demand
        pays = gain > floor * demand
        count, load, earned = count + pays, load + pays * demand, earned + pays * gain
    return count, load, earned


@inner
def _every_lane(instance: Instance, option: int, prices: FloatArray, items: Items) -> int:
    """List even the customers that lose money, which a minimum throughput can force on a site."""
    count = 0
    for customer in range(len(prices)):
        cost, demand = instance.cost[instance.site[option], customer], instance.demand[customer]
        if cost < np.inf:
            items.name[count], items.weight[count] = customer, demand
            items.ratio[count] = (prices[customer] - cost) / demand - instance.unit[option]
            count += 1
    return count
