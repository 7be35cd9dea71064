"""The exact design of one site, in whole aisles, bays and doors."""

from dataclasses import dataclass

from geonet.study.settings.warehouse import SiteBrief, WarehouseSettings
from geonet.warehouse.cost_sheet import CostLine, handling_lines, totals
from geonet.warehouse.hall import Hall, lay_out_hall
from geonet.warehouse.prices import LocalPrices
from geonet.warehouse.programme import space_programme
from geonet.warehouse.stock import pooled_stock


@dataclass(frozen=True, kw_only=True, eq=False)
class SiteDesign:
    """A building for a yearly throughput, and what it costs a year."""

    pallets: float
    hall: Hall
    lines: tuple[CostLine, ...]

    @property
    def costs(self) -> dict[str, float]:
        """Yearly cost by component."""
        return {name: float(amount) for name, amount in totals(self.lines).items()}

    @property
    def area_sqft(self) -> float:
        """The floor under roof."""
        return self.hall.area_sqft

    def figures(self) -> list[dict[str, str | float]]:
        """Flat rows for a workbook: `section, figure, value, unit`."""
        return [
            {"section": "Cost", "figure": line.item, "value": float(line.amount), "unit": "a year"}
            for line in self.lines
        ]


def design_site(
    pallets: float, prices: LocalPrices, settings: WarehouseSettings, brief: SiteBrief | None = None
) -> SiteDesign:
    """Design the building that ships `pallets` a year at one place's prices."""
    prices = LocalPrices(*prices.table(settings.cost_of_capital)[:, 0].tolist())
    stock = pooled_stock(pallets, settings)
    positions = stock / settings.occupancy
    hall = lay_out_hall(space_programme(pallets, positions, settings), positions, settings)
    lines = handling_lines(pallets, hall.travel_ft, hall.positions, prices, settings)
    rent = prices.rent * (1 + settings.rent_overhead)
    value = stock * settings.value_per_pallet
    lines.append(CostLine("space", "Rent", hall.area_sqft, "sq ft", rent))
    lines.append(CostLine("working_capital", "Stock", value, "", prices.cost_of_capital))
    return SiteDesign(pallets=pallets, hall=hall, lines=tuple(lines))
