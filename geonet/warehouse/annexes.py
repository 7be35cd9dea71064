"""What a brief can add to a site: a picking wing for tenants, and a container yard."""

from typing import NamedTuple

import numpy as np

from geonet.core.units import M2_PER_SQFT
from geonet.study.settings.site_brief import SiteTenant, SiteYard, YardShape
from geonet.study.settings.site_cases import YardCosts
from geonet.study.settings.warehouse import WarehouseSettings
from geonet.warehouse.finance.cost_sheet import CostLine, labour_line
from geonet.warehouse.prices import Amount, LocalPrices
from geonet.warehouse.sharing.floor import Area
from geonet.warehouse.storage.layout import StorageLayout, container_yard
from geonet.warehouse.storage.pick_tours import mean_picks


class YardSize(NamedTuple):
    """A yard's containers and sides."""

    containers: Amount
    length_m: Amount
    width_m: Amount


def wing_sqft(areas: list[Area]) -> float:
    """The floor of the rectangle that holds the tenants' blocks."""
    return sum(a.width_m for a in areas) * max((a.depth_m for a in areas), default=0) / M2_PER_SQFT


def picking_lines(
    pallets: Amount,
    tenants: tuple[SiteTenant, ...],
    areas: list[Area],
    prices: LocalPrices,
    settings: WarehouseSettings,
) -> list[CostLine]:
    """Each tenant's pickers. `areas` hold the travel of one tour."""
    lines = []
    for tenant, area in zip(tenants, areas, strict=True):
        walking_h = area.travel_m / mean_picks(tenant) / 1000 / tenant.walking_speed_kph
        picks = pallets * tenant.share * tenant.picks_per_pallet
        hours = picks * (walking_h + tenant.seconds_per_pick / 3600)
        lines.append(
            labour_line(f"Picking for {tenant.name}", hours / settings.paid_hours, prices, settings)
        )
    return lines


def yard_layout(held: float, yard: SiteYard) -> StorageLayout:
    """The yard of least ground that holds so many pallets."""
    shape = yard.model_dump(include=set(YardShape.model_fields))
    return container_yard(
        YardCosts(**shape, handling_per_m=0, area_per_m2=1, perimeter_per_m=0), held, 0
    )


def smooth_yard(held: Amount, yard: SiteYard) -> YardSize:
    """The same without whole numbers, for the cost curve."""
    full = held / yard.pallets_per_container
    containers = np.sqrt(full**2 + full + 1)  # One at least, and the last is half empty.
    ground = containers / yard.levels * yard.container_length_m * yard.container_width_m
    best = np.sqrt(ground * yard.truck_lane_m / max(2 * yard.gate_aisle_m, 1e-9))
    under_crane = (yard.max_crane_span_m or np.inf) - yard.truck_lane_m
    widest = np.floor(under_crane / yard.container_width_m + 1e-9) * yard.container_width_m
    across = np.maximum(np.minimum(best, widest), yard.container_width_m)
    along = np.maximum(ground / across, yard.container_length_m)
    return YardSize(containers, along + 2 * yard.gate_aisle_m, across + yard.truck_lane_m)


def yard_lines(
    held: Amount, size: YardSize, yard: SiteYard, prices: LocalPrices, settings: WarehouseSettings
) -> list[CostLine]:
    """Ground, containers, the crane, and the work of filling and moving containers."""
    crane_h = size.containers * (2 * size.length_m + size.width_m) / 1000 / yard.crane_speed_kph
    hours = yard.turns * (held * yard.stuffing_minutes / 60 + crane_h)
    ground, factor = size.length_m * size.width_m / M2_PER_SQFT, prices.equipment_cost_factor
    return [
        labour_line("Container yard", hours / settings.paid_hours, prices, settings),
        CostLine("space", "Yard", ground, "sq ft", prices.rent * yard.rent_share),
        CostLine(
            "equipment", "Containers", size.containers, "containers", yard.container_cost * factor
        ),
        CostLine("equipment", "Crane", 1.0, "crane", yard.crane_cost * factor),
    ]
