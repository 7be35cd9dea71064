"""Pricing what a site uses. The cost curve and the exact design share this one sheet."""

from collections.abc import Iterable
from dataclasses import dataclass

from geonet.study.settings.warehouse import WarehouseSettings
from geonet.warehouse.building.workload import operators
from geonet.warehouse.prices import Amount, LocalPrices

COMPONENTS = ("labour", "space", "equipment", "working_capital")
OPERATORS = "FTE"
LIFT_TRUCKS = "Lift trucks"


@dataclass(frozen=True)
class CostLine:
    """So much of something, at so much each a year."""

    component: str
    item: str
    quantity: Amount
    unit: str
    rate: Amount

    @property
    def amount(self) -> Amount:
        """Its cost a year."""
        return self.quantity * self.rate


def totals(lines: Iterable[CostLine]) -> dict[str, Amount]:
    """The sum of the lines in each component."""
    sums: dict[str, Amount] = dict.fromkeys(COMPONENTS, 0.0)
    for line in lines:
        sums[line.component] = sums[line.component] + line.amount
    return sums


def labour_line(
    activity: str, people: Amount, prices: LocalPrices, settings: WarehouseSettings
) -> CostLine:
    """Full-time equivalents at the local wage with its overhead."""
    loaded_wage = prices.wage * (1 + settings.wage_overhead)
    return CostLine("labour", activity, people, OPERATORS, loaded_wage)


def handling_lines(
    pallets: Amount,
    travel_ft: Amount,
    positions: Amount,
    prices: LocalPrices,
    settings: WarehouseSettings,
) -> list[CostLine]:
    """Operators, their lift trucks, and the racks."""
    crew = operators(pallets, travel_ft, settings)
    trucks = sum(crew.values()) * settings.trucks_per_operator
    factor = prices.equipment_cost_factor
    return [
        *(labour_line(activity, people, prices, settings) for activity, people in crew.items()),
        CostLine("equipment", LIFT_TRUCKS, trucks, "trucks", settings.truck_cost * factor),
        CostLine("equipment", "Racks", positions, "positions", settings.rack_cost * factor),
    ]
