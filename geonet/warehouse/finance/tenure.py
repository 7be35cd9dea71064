"""Leasing a site's floor, or building it: the yearly cost, and the two present worths."""

from dataclasses import dataclass

import numpy as np

from geonet.study.settings.site_brief import Ownership
from geonet.study.settings.site_cases import Alternative, Purchase
from geonet.study.settings.warehouse import WarehouseSettings
from geonet.warehouse.finance.cost_sheet import CostLine
from geonet.warehouse.finance.present_worth import (
    annuity_factor,
    break_even_land_price,
    break_even_rates,
    total_worth,
)
from geonet.warehouse.prices import Amount, LocalPrices


@dataclass(frozen=True, kw_only=True)
class LeaseOrBuy:
    """Present worths over the building's life, without the running costs that both share."""

    years: int
    interest_rate: float
    lease: float
    build: float
    land_price: float
    break_even_land_price: float
    break_even_rate: float | None


def _prices_per_sqft(
    prices: LocalPrices, settings: WarehouseSettings, terms: Ownership
) -> tuple[float, Amount]:
    """Of the building, and of the land that a sq ft of it needs."""
    build, stated_land = terms.build_cost_per_sqft, terms.land_price_per_sqft
    if build is None:
        build = settings.build_cost_per_sqft
    land = prices.rent * settings.land_price_in_rents if stated_land is None else stated_land
    return build, land / settings.plot_coverage


def space_lines(
    area_sqft: Amount, prices: LocalPrices, settings: WarehouseSettings, terms: Ownership | None
) -> list[CostLine]:
    """Rent, or the yearly equivalent of building, and the building's running costs."""
    running = CostLine(
        "space", "Building running costs", area_sqft, "sq ft", prices.rent * settings.rent_overhead
    )
    if terms is None:
        return [CostLine("space", "Rent", area_sqft, "sq ft", prices.rent), running]
    owned = np.minimum(area_sqft, np.inf if terms.limit_sqft is None else terms.limit_sqft)
    build, land = _prices_per_sqft(prices, settings, terms)
    factor = np.vectorize(annuity_factor)(prices.cost_of_capital, settings.building_life_years)
    return [
        CostLine("space", "Owned building and land", owned, "sq ft", (build + land) / factor),
        CostLine("space", "Rent", area_sqft - owned, "sq ft", prices.rent),
        running,
    ]


def lease_or_buy(
    area_sqft: float, prices: LocalPrices, settings: WarehouseSettings, terms: Ownership | None
) -> LeaseOrBuy:
    """Compare the two for one building."""
    build, land = _prices_per_sqft(prices, settings, terms or Ownership())
    years, rate = settings.building_life_years, float(prices.cost_of_capital)
    land_price = float(land * area_sqft)
    leasing = Alternative(name="lease", yearly_cost=float(prices.rent) * area_sqft)
    building = Alternative(
        name="build",
        purchases=(Purchase(name="building", cost=build, count=area_sqft),),
        buys_land=True,
    )
    return LeaseOrBuy(
        years=years,
        interest_rate=rate,
        lease=total_worth(leasing, rate, years, land_price),
        build=total_worth(building, rate, years, land_price),
        land_price=land_price,
        break_even_land_price=break_even_land_price(building, leasing, rate, years),
        break_even_rate=next(iter(break_even_rates(building, leasing, years, land_price)), None),
    )
