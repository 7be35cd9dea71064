"""The cheapest way to serve split demand from given options: a transportation problem.

Successive shortest paths, on a graph with a node for each open site and one for the sink. An arc
moves the customer that is cheapest to move between two sites. From good site prices this takes
few steps, and its cost only rises, so a losing set of sites is given up early.
"""

from typing import NamedTuple

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray, IndexArray, IntArray
from geonet.core.jit import inner, kernel
from geonet.solver.search.instance import Instance


class Shipment(NamedTuple):
    """A plan with split demand. A forbidden lane may be used, at a cost that no real plan has."""

    options: IntArray  # the open ones
    cost: float
    amount: FloatArray  # (open, customers)
    unit_cost: FloatArray  # (customers, open)
    rates: FloatArray  # (open,): the price of each site's throughput limits


class _Network(NamedTuple):
    unit_cost: FloatArray  # (customers, open)
    amount: FloatArray  # (open, customers)
    member: IndexArray  # (open, customers): each site's customers, from the start of its row
    members: IntArray
    move_cost: FloatArray  # (open, open)
    mover: IndexArray
    low: FloatArray
    high: FloatArray
    output: FloatArray  # what each site passes to the sink
    price: FloatArray  # (open + 1,), as are the rest; the sink comes last
    excess: FloatArray
    distance: FloatArray
    previous: IntArray
    is_reached: BoolArray


def ship(
    instance: Instance,
    options: IntArray,
    rates: FloatArray,
    cutoff: float = np.inf,
    pinned: IntArray | None = None,
) -> Shipment | None:
    """Serve all demand from `options`, starting from `rates`; None if it costs `cutoff` or more.

    `pinned` gives, for each customer, the position in `options` that it is tied to, or -1.
    """
    count, customers, total = len(options), len(instance.demand), instance.total_demand
    low, high = instance.low[options], instance.high[options]
    if high.sum() < total * (1 - 1e-9) or low.sum() > total * (1 + 1e-9) or np.any(low > high):
        return None
    network = _Network(
        unit_cost=np.empty((customers, count)),
        amount=np.zeros((count, customers)),
        member=np.empty((count, customers), dtype=np.int32),
        members=np.zeros(count, dtype=np.int64),
        move_cost=np.full((count, count), np.inf),
        mover=np.empty((count, count), dtype=np.int32),
        low=low,
        high=high,
        output=np.empty(count),
        price=np.append(np.where(np.where(rates > 0, high < total, low > 0), rates, 0.0), 0.0),
        excess=np.zeros(count + 1),
        distance=np.empty(count + 1),
        previous=np.empty(count + 1, dtype=np.int64),
        is_reached=np.empty(count + 1, dtype=bool),
    )
    fixed = float(instance.fixed[options].sum())
    pinned = np.full(customers, -1) if pinned is None else pinned
    cost = fixed + _solve(instance, options, pinned, network, cutoff - fixed)
    if cost >= cutoff:
        return None
    rates = network.price[:-1] - network.price[-1]
    return Shipment(options, cost, network.amount, network.unit_cost, rates)


@kernel
def _solve(
    instance: Instance, options: IntArray, pinned: IntArray, network: _Network, cutoff: float
) -> float:
    bound = _start(instance, options, pinned, network)
    noise, excess = 1e-12 * instance.total_demand, network.excess
    while bound < cutoff:
        source = len(options)
        for node in range(len(options)):
            if excess[node] > excess[source]:
                source = node
        end = _nearest_shortage(network, source, noise) if excess[source] > noise else -1
        if end < 0:
            cost = 0.0
            for site, count in enumerate(network.members):
                for customer in network.member[site, :count]:
                    cost += network.amount[site, customer] * network.unit_cost[customer, site]
            return cost
        for node, is_reached in enumerate(network.is_reached):
            rise = network.distance[end] - network.distance[node] if is_reached else 0.0
            network.price[node] += rise
            bound += rise * excess[node]
        _augment(network, source, end)
    return np.inf


@inner
def _start(instance: Instance, options: IntArray, pinned: IntArray, network: _Network) -> float:
    """Send each customer to its cheapest site at the starting prices. Returns their bound."""
    bound, sink = 0.0, len(options)
    for customer, demand in enumerate(instance.demand):
        best, least = sink - 1, np.inf
        for site, option in enumerate(options):
            cost = instance.cost[instance.site[option], customer]
            if cost == np.inf or (pinned[customer] >= 0 and pinned[customer] != site):
                cost = 2 * instance.spread
            unit_cost = network.unit_cost[customer, site] = cost / demand + instance.unit[option]
            if unit_cost + network.price[site] < least:
                best, least = site, unit_cost + network.price[site]
        _give(network, best, customer, demand)
        network.excess[best] += demand
        bound += least * demand
    for site in range(sink):
        price, low, high = network.price[site], network.low[site], network.high[site]
        output = high if price > 0 else low if price < 0 else network.excess[site]
        output = network.output[site] = min(max(output, low), high)
        network.excess[site] -= output
        network.excess[sink] -= network.excess[site]
        bound -= price * output
    return bound


@inner
def _give(network: _Network, site: int, customer: int, amount: float) -> None:
    if network.amount[site, customer] == 0:
        network.member[site, network.members[site]] = customer
        network.members[site] += 1
        for other in range(len(network.members)):
            cost = network.unit_cost[customer, other] - network.unit_cost[customer, site]
            if cost < network.move_cost[site, other]:
                network.move_cost[site, other], network.mover[site, other] = cost, customer
    network.amount[site, customer] += amount


@inner
def _take(network: _Network, site: int, customer: int, amount: float) -> None:
    network.amount[site, customer] -= amount
    if network.amount[site, customer] > 0:
        return
    network.members[site] -= 1
    members, at = network.member[site], 0
    while members[at] != customer:
        at += 1
    members[at] = members[network.members[site]]
    for other in range(len(network.members)):
        if network.mover[site, other] == customer:
            network.move_cost[site, other] = np.inf
            for member in members[: network.members[site]]:
                cost = network.unit_cost[member, other] - network.unit_cost[member, site]
                if cost < network.move_cost[site, other]:
                    network.move_cost[site, other], network.mover[site, other] = cost, member


@inner
def _nearest_shortage(network: _Network, source: int, noise: float) -> int:
    """Dijkstra's search on reduced costs, to a node that lacks goods; -1 if there is none."""
    sink, distance, price = len(network.members), network.distance, network.price
    for node in range(sink + 1):
        distance[node], network.is_reached[node] = np.inf, False
    node, distance[source] = source, 0.0
    while node >= 0 and network.excess[node] >= -noise:
        network.is_reached[node] = True
        nearest, least = -1, np.inf
        for other in range(sink + 1):
            if network.is_reached[other]:
                continue
            if node < sink and other < sink:
                cost = network.move_cost[node, other]
            else:
                cost = 0.0 if _room(network, node, other) > noise else np.inf
            through = distance[node] + max(cost + price[other] - price[node], 0.0)
            if through < distance[other]:
                distance[other], network.previous[other] = through, node
            if distance[other] < least:
                nearest, least = other, distance[other]
        node = nearest
    return node


@inner
def _room(network: _Network, tail: int, head: int) -> float:
    """How much an arc can carry."""
    sink = len(network.members)
    if head == sink:
        return float(network.high[tail] - network.output[tail])
    if tail == sink:
        return float(network.output[head] - network.low[head])
    return float(network.amount[tail, network.mover[tail, head]])


@inner
def _augment(network: _Network, source: int, end: int) -> None:
    sink = len(network.members)
    amount, head = min(network.excess[source], -network.excess[end]), end
    while head != source:
        amount = min(amount, _room(network, network.previous[head], head))
        head = network.previous[head]
    network.excess[source] -= amount
    network.excess[end] += amount
    head = end
    while head != source:
        tail = network.previous[head]
        if head == sink:
            network.output[tail] += amount
        elif tail == sink:
            network.output[head] -= amount
        else:
            customer = head * 0 + network.mover[tail, head]  # widened to 64 bits
            _take(network, tail, customer, amount)
            _give(network, head, customer, amount)
        head = tail
