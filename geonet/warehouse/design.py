"""The exact design of one site, in whole aisles, bays and doors."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geonet.study.settings.warehouse import SiteBrief, WarehouseSettings
from geonet.warehouse.annexes import YardSize, yard_layout
from geonet.warehouse.building.hall import Hall, lay_out_hall
from geonet.warehouse.finance.cost_sheet import COMPONENTS, LIFT_TRUCKS, OPERATORS, CostLine, totals
from geonet.warehouse.finance.tenure import LeaseOrBuy, lease_or_buy
from geonet.warehouse.prices import Amount, LocalPrices
from geonet.warehouse.site_model import SiteModel
from geonet.warehouse.storage.layout import StorageLayout


@dataclass(frozen=True, kw_only=True, eq=False)
class SiteDesign:
    """A building for a yearly throughput, and what it costs a year."""

    model: SiteModel
    hall: Hall
    yard: StorageLayout | None
    lines: tuple[CostLine, ...]

    @property
    def costs(self) -> dict[str, float]:
        """Yearly cost by component."""
        return {name: float(amount) for name, amount in totals(self.lines).items()}

    @property
    def area_sqft(self) -> float:
        """The floor under roof."""
        return float(self.model.floor_sqft(self.hall))

    @cached_property
    def tenure(self) -> LeaseOrBuy:
        """Leasing against building."""
        model = self.model
        return lease_or_buy(self.area_sqft, model.prices, model.settings, model.brief.ownership)

    def figures(self) -> dict[str, list[tuple[str, float, str]]]:
        """By section, each figure's name, value and unit."""
        hall, model, tenure = self.hall, self.model, self.tenure
        stock = float(model.stock.pallets)
        crews = [
            (line.item, float(line.quantity), OPERATORS)
            for line in self.lines
            if line.unit == OPERATORS
        ]
        trucks = sum(float(line.quantity) for line in self.lines if line.item == LIFT_TRUCKS)
        wing = ("Picking wing", self.area_sqft - hall.area_sqft, "sq ft")
        return {
            "Building": [
                ("Floor area", self.area_sqft, "sq ft"),
                ("Racks and aisles", hall.storage_sqft, "sq ft"),
                ("Staging", hall.staging_sqft, "sq ft"),
                ("Support rooms", hall.support_sqft, "sq ft"),
                *([wing] if model.tenant_areas else []),
                ("Clear height", model.settings.rack_levels * model.settings.level_height_ft, "ft"),
                ("Aisles", hall.aisles, ""),
                ("Dock doors", hall.doors, ""),
                ("Mean trip to a pallet", hall.travel_ft, "ft"),
            ],
            "Stock": [
                ("Throughput", float(model.pallets), "pallets a year"),
                ("Average stock", stock, "pallets"),
                ("Pallet positions", hall.positions, ""),
                *([("Held in containers", float(model.in_yard), "pallets")] if self.yard else []),
                ("Turns", float(model.pallets) / stock if stock else 0.0, "a year"),
                ("Stock value", float(model.stock.value), "money"),
            ],
            "Staff and equipment": [
                *crews,
                ("All staff", sum(crew[1] for crew in crews), OPERATORS),
                (LIFT_TRUCKS, trucks, "in use"),
            ],
            "Lease or build": [
                (f"Leasing for {tenure.years} years", tenure.lease, "money"),
                ("Building, with its land", tenure.build, "money"),
                ("Land price", tenure.land_price, "money"),
                ("Break-even land price", tenure.break_even_land_price, "money"),
            ],
        }


def design_site(
    pallets: float, prices: LocalPrices, settings: WarehouseSettings, brief: SiteBrief | None = None
) -> SiteDesign:
    """Design the building that ships `pallets` a year at one place's prices."""
    model = _model_at_one_place(pallets, prices, settings, brief)
    hall = lay_out_hall(model.programme, float(model.positions), settings)
    yard = size = None
    if (terms := model.brief.container_yard) is not None:
        yard = yard_layout(float(model.in_yard), terms)
        size = YardSize(
            math.ceil(model.in_yard / terms.pallets_per_container), yard.length_m, yard.width_m
        )
    lines = sorted(model.lines(hall, size), key=lambda line: COMPONENTS.index(line.component))
    return SiteDesign(model=model, hall=hall, yard=yard, lines=tuple(lines))


def most_pallets_in(
    area_sqft: float, prices: LocalPrices, settings: WarehouseSettings, brief: SiteBrief | None
) -> float:
    """The most pallets a year that an area can take; 0 if it is under the smallest building."""
    pallets = np.geomspace(1, 1e10, 400)
    model = _model_at_one_place(pallets, prices, settings, brief)
    return float(np.interp(area_sqft, model.floor_sqft(model.programme), pallets, left=0))


def _model_at_one_place(
    pallets: Amount, prices: LocalPrices, settings: WarehouseSettings, brief: SiteBrief | None
) -> SiteModel:
    checked = LocalPrices(*prices.table(settings.cost_of_capital)[:, 0].tolist())
    return SiteModel(pallets, checked, settings, brief or SiteBrief())
