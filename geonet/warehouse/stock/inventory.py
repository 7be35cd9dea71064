"""Order quantities, reorder points and capacity together (Geraldes, Carvalho and Pereira).

For each product, with order quantity Q and safety stock s:

    cost = carrying (Q/2 + s) + (order + shortage x expected units short) x demand / Q
    capacity used = space (Q + s)

Given a price for capacity the products separate, so the whole is a search over that one price.
With Q at its best, the cost is convex in s for service levels of a half or more.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from geonet.core.arrays import FloatArray
from geonet.warehouse.prices import Amount

_MOST_ROUNDS = 200


@dataclass(frozen=True, kw_only=True, eq=False)
class Products:
    """Demand and costs for one period. The arrays broadcast."""

    demand: FloatArray
    lead_time_demand: Amount
    lead_time_sd: Amount
    service_level: Amount  # the least chance of no stock-out in a cycle
    carrying: Amount
    shortage: Amount
    order: Amount
    unit_cost: Amount = 0.0
    space: Amount = 1.0  # capacity that one unit takes
    count: Amount = 1.0  # products that each row stands for


@dataclass(frozen=True, kw_only=True, eq=False)
class Policy:
    """How each product is ordered."""

    quantity: FloatArray
    safety_stock: FloatArray
    units_short: FloatArray  # expected in a cycle
    service_level: FloatArray


@dataclass(frozen=True, kw_only=True, eq=False)
class Sizing:
    """The best policy, and the capacity that it needs."""

    policy: Policy
    owned: float
    rented: float
    costs: dict[str, float]

    @property
    def capacity(self) -> float:
        """Owned and rented together."""
        return self.owned + self.rented

    @property
    def total_cost(self) -> float:
        """For one period."""
        return sum(self.costs.values())


def best_policy(products: Products, space_price: Amount) -> Policy:
    """Each product's best policy when a unit of capacity has this price.

    Hadley and Whitin's iteration, started from no shortage, moves steadily to the optimum.
    """
    space_cost, demand = space_price * products.space, products.demand
    floor = ndtri(products.service_level)
    short, safety_factor = 0 * demand, np.inf + 0 * demand
    for _ in range(_MOST_ROUNDS):
        per_order = products.order + products.shortage * short
        quantity = np.sqrt(demand * per_order / (products.carrying / 2 + space_cost))
        with np.errstate(divide="ignore", invalid="ignore"):
            risk = (products.carrying + space_cost) * quantity / (products.shortage * demand)
        worth_holding = -ndtri(np.fmin(np.maximum(risk, 1e-300), 0.5))
        before, safety_factor = safety_factor, np.maximum(floor, worth_holding)
        density = np.exp(-(safety_factor**2) / 2) / np.sqrt(2 * np.pi)
        short = products.lead_time_sd * (density - safety_factor * ndtr(-safety_factor))
        if np.abs(safety_factor - before).max() < 1e-8:
            break
    return Policy(
        quantity=quantity,
        safety_stock=safety_factor * products.lead_time_sd,
        units_short=short,
        service_level=ndtr(safety_factor),
    )


def capacity_used(products: Products, policy: Policy) -> FloatArray:
    """The room that each product needs just after a delivery."""
    return products.space * (policy.quantity + policy.safety_stock)


def size_warehouse(
    products: Products,
    rented_price: float,
    owned_price: float,
    ownership_limit: float | None = None,
) -> Sizing:
    """The cheapest policy, with owned capacity up to a limit and the rest rented."""

    def capacity_of(policy: Policy) -> float:
        return float(np.sum(products.count * capacity_used(products, policy)))

    limit = np.inf if ownership_limit is None else ownership_limit
    limit = limit if owned_price < rented_price else 0.0
    policy = best_policy(products, owned_price)
    if capacity_of(policy) > limit:
        policy = best_policy(products, rented_price)
        if capacity_of(policy) < limit:
            # Own up to the limit and rent nothing: space has a price between the two.
            from scipy.optimize import brentq

            price = brentq(
                lambda price: capacity_of(best_policy(products, price)) - limit,
                owned_price,
                rented_price,
                rtol=1e-10,
            )
            policy = best_policy(products, price)
    capacity = capacity_of(policy)
    owned = min(capacity, limit)
    rented = capacity - owned if capacity > limit * (1 + 1e-8) else 0.0
    orders = products.demand / np.where(policy.quantity > 0, policy.quantity, 1)
    costs = {
        "carrying": products.carrying * (policy.quantity / 2 + policy.safety_stock),
        "acquisition": products.unit_cost * products.demand,
        "shortage": products.shortage * policy.units_short * orders,
        "ordering": products.order * orders,
    }
    totals = {name: float(np.sum(products.count * cost)) for name, cost in costs.items()}
    totals |= {"owned_space": owned * owned_price, "rented_space": rented * rented_price}
    return Sizing(policy=policy, owned=owned, rented=rented, costs=totals)
