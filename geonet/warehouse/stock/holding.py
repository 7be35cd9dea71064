"""The stock that a site holds for its throughput."""

from typing import NamedTuple

import numpy as np

from geonet.study.settings.site_brief import ProductFamily
from geonet.study.settings.warehouse import WarehouseSettings
from geonet.warehouse.building.programme import aisle_pitch_ft, positions_per_bay
from geonet.warehouse.prices import Amount, LocalPrices
from geonet.warehouse.stock.inventory import Products, best_policy


class Stock(NamedTuple):
    """On average over a year."""

    pallets: Amount
    value: Amount
    ordering_cost: Amount = 0.0


def pooled_stock(pallets: Amount, settings: WarehouseSettings) -> Stock:
    """Stock in proportion to (T + T0)^b - T0^b at throughput T.

    Well above T0 this is the power law of pooling. Below it, stock follows throughput, as a
    very small site narrows its range rather than hold years of supply.
    """

    def pooled(throughput: Amount) -> Amount:
        start, power = settings.pooling_from_pallets, settings.pooling_exponent
        return np.power(1 + throughput / start, power) - 1

    typical = settings.turns_at_pallets
    held = typical / settings.turns * pooled(pallets) / pooled(typical)
    return Stock(held, held * settings.value_per_pallet)


def ordered_stock(
    pallets: Amount,
    families: tuple[ProductFamily, ...],
    prices: LocalPrices,
    settings: WarehouseSettings,
) -> Stock:
    """Stock when each product is ordered at its best, at the site's own cost of space and money."""
    position_sqft = (
        settings.bay_length_ft * aisle_pitch_ft(settings) / 2 / positions_per_bay(settings)
    )
    position = position_sqft * prices.rent * (1 + settings.rent_overhead) + settings.rack_cost
    total = np.zeros((3, *np.broadcast(pallets, position).shape))
    for family in families:
        value = family.value_per_pallet
        if value is None:
            value = settings.value_per_pallet
        demand = np.asarray(pallets * family.share / sum(f.share for f in families) / family.count)
        in_lead_time = demand * family.lead_time_days / 365
        product = Products(
            demand=demand,
            lead_time_demand=in_lead_time,
            lead_time_sd=np.sqrt(family.dispersion * in_lead_time),
            service_level=family.service_level,
            # Storage is shared, so a product pays for the room that it fills on average.
            carrying=value * prices.cost_of_capital + position / settings.occupancy + 1e-9,
            shortage=0.0,
            order=family.order_cost,
        )
        policy = best_policy(product, 0.0)
        held = policy.quantity / 2 + policy.safety_stock
        orders = demand / np.maximum(policy.quantity, 1e-300)
        total += family.count * np.array(
            np.broadcast_arrays(held, held * value, orders * family.order_cost)
        )
    return Stock(*total)
