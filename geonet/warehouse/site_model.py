"""One chain from throughput to cost, which the cost curve and the exact design both follow.

Throughput sets stock, stock sets the building, the building sets travel, and travel sets labour.
"""

from typing import Protocol

from geonet.study.settings.warehouse import SiteBrief, WarehouseSettings
from geonet.warehouse.annexes import YardSize, picking_lines, wing_sqft, yard_lines
from geonet.warehouse.building.programme import space_programme
from geonet.warehouse.finance.cost_sheet import CostLine, handling_lines
from geonet.warehouse.finance.tenure import space_lines
from geonet.warehouse.prices import Amount, LocalPrices
from geonet.warehouse.sharing.floor import side_by_side
from geonet.warehouse.stock.holding import ordered_stock, pooled_stock


class Building(Protocol):
    """A smooth space programme, or a hall laid out in whole racks."""

    @property
    def area_sqft(self) -> Amount: ...
    @property
    def travel_ft(self) -> Amount: ...
    @property
    def positions(self) -> Amount: ...


class SiteModel:
    """What a site needs at some throughputs, before any rounding."""

    def __init__(
        self, pallets: Amount, prices: LocalPrices, settings: WarehouseSettings, brief: SiteBrief
    ) -> None:
        self.pallets, self.prices, self.settings, self.brief = pallets, prices, settings, brief
        if brief.products:
            self.stock = ordered_stock(pallets, brief.products, prices, settings)
        else:
            self.stock = pooled_stock(pallets, settings)
        self.in_yard = self.stock.pallets * (
            brief.container_yard.share if brief.container_yard else 0.0
        )
        self.positions = (self.stock.pallets - self.in_yard) / settings.occupancy
        self.programme = space_programme(pallets, self.positions, settings)
        self.tenant_areas = side_by_side(brief.tenants)

    def floor_sqft(self, building: Building) -> Amount:
        """All that is under roof."""
        return building.area_sqft + wing_sqft(self.tenant_areas)

    def lines(self, building: Building, yard: YardSize | None) -> list[CostLine]:
        """The cost sheet."""
        prices, settings, brief = self.prices, self.settings, self.brief
        lines = [
            *handling_lines(self.pallets, building.travel_ft, building.positions, prices, settings),
            *picking_lines(self.pallets, brief.tenants, self.tenant_areas, prices, settings),
            *space_lines(self.floor_sqft(building), prices, settings, brief.ownership),
            CostLine(
                "working_capital",
                "Capital tied up in stock",
                self.stock.value,
                "of value",
                prices.cost_of_capital,
            ),
        ]
        if brief.products:
            lines.append(CostLine("working_capital", "Ordering", self.stock.ordering_cost, "", 1.0))
        if yard is not None and brief.container_yard is not None:
            lines += yard_lines(self.in_yard, yard, brief.container_yard, prices, settings)
        return lines
