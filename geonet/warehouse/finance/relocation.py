"""The business case for moving a warehouse."""

from dataclasses import dataclass

import numpy as np

from geonet.study.settings.site_cases import Operation, Place, RelocateCase
from geonet.warehouse.finance.operating_cost import operating_costs
from geonet.warehouse.finance.present_worth import annuity_factor
from geonet.warehouse.prices import LocalPrices


@dataclass(frozen=True, kw_only=True)
class Relocation:
    """Yearly figures, unless named otherwise. None stands for "never" or "does not apply"."""

    costs_here: dict[str, float]
    costs_there: dict[str, float]
    total_here: float
    total_there: float
    operating_saving: float
    transport_increase: float | None  # unknown without today's transport cost
    net_saving: float  # before transport, where that is unknown
    moving_cost: float
    payback_years: float | None
    present_worth: float
    break_even_transport_cost: float | None  # today's, at which the yearly saving vanishes


def relocation(case: RelocateCase) -> Relocation:
    """Compare staying with moving."""
    here = _costs(case.operation, case.here)
    there = _costs(case.new_operation or case.operation, case.there)
    saving = sum(here.values()) - sum(there.values())
    change = case.transport_change
    increase = None if case.transport_cost is None else case.transport_cost * change
    net = saving - (increase or 0.0)
    return Relocation(
        costs_here=here,
        costs_there=there,
        total_here=sum(here.values()),
        total_there=sum(there.values()),
        operating_saving=saving,
        transport_increase=increase if change else 0.0,
        net_saving=net,
        moving_cost=case.moving_cost,
        payback_years=case.moving_cost / net if net > 0 else None,
        present_worth=net * annuity_factor(case.interest_rate, case.years) - case.moving_cost,
        break_even_transport_cost=saving / change if saving * change > 0 else None,
    )


def _costs(operation: Operation, place: Place) -> dict[str, float]:
    rate = np.nan if place.cost_of_capital is None else place.cost_of_capital
    prices = LocalPrices(place.rent, place.wage, rate, place.equipment_cost_factor)
    return {name: float(np.sum(cost)) for name, cost in operating_costs(operation, prices).items()}
