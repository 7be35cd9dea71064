"""The product table of `geonet site size`."""

import numpy as np

from geonet.analysis.site_cases.product_units import (
    amounts,
    check_one_unit_of_goods,
    lead_time_periods,
    shares,
)
from geonet.core.arrays import FloatArray
from geonet.core.errors import InputError, name_some
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import Names
from geonet.study.settings.site_cases import SizeCase
from geonet.warehouse.stock.inventory import Products

PRODUCT_NAMES = Names.of(
    {
        "id": "id productid sku skuid product item itemid itemnumber code name productname",
        "demand": "demand meandemand quantity qty sales forecast",
        "lead_time": "leadtime leadtimeweeks leadtimemonths leadtimeyears",
        "lead_time_demand": "leadtimedemand demandinleadtime demandduringleadtime",
        "lead_time_demand_sd": "leadtimedemandsd leadtimedemandstd leadtimedemandstddev",
        "demand_sd": "demandsd demandstd demandstddev sdofdemand standarddeviationofdemand",
        "service_level": "servicelevel cycleservicelevel service",
        "unit_cost": "unitcost purchasecost costperunit cost price",
        "space": "space spaceperunit unitspace unitvolume",
        "carrying_cost": "carryingcost holdingcost",
        "shortage_cost": "shortagecost stockoutcost backordercost",
        "order_cost": "ordercost orderingcost costperorder",
    }
)
_NEEDED = {
    "demand in a period": ("demand",),
    "lead time in periods, or the demand during it": ("lead_time", "lead_time_demand"),
    "standard deviation of demand, in a lead time or a period": (
        "lead_time_demand_sd",
        "demand_sd",
    ),
}


def read_products(fields: Fields, case: SizeCase) -> tuple[list[str], Products]:
    """Each product's id, and its figures. A blank takes the case's cost or service level."""
    _require_columns(fields)
    check_one_unit_of_goods(fields)
    ids = fields.text("id")
    if "id" in fields:
        fields.fault(ids.duplicated() | (ids == ""), "id", "Give each product an id of its own.")
    else:
        ids = "row " + ids.index.to_series().astype("str")

    demand = amounts(fields, "demand")
    periods = lead_time_periods(fields)
    in_lead_time = _or(amounts(fields, "lead_time_demand"), demand * periods)
    periods = _or(periods, in_lead_time / np.where(demand > 0, demand, np.inf))
    deviation = amounts(fields, "demand_sd") * np.sqrt(periods)
    deviation = _or(amounts(fields, "lead_time_demand_sd"), deviation)
    service = _or(shares(fields, "service_level"), case.service_level)
    fields.fault(
        (service < 0.5) | (service == 1), "service_level", "Enter at least 50%, and under 100%."
    )
    products = Products(
        demand=demand,
        lead_time_demand=in_lead_time,
        lead_time_sd=deviation,
        service_level=service,
        carrying=_or(amounts(fields, "carrying_cost"), case.costs.carrying),
        shortage=_or(amounts(fields, "shortage_cost"), case.costs.shortage),
        order=_or(amounts(fields, "order_cost", above_zero=True), case.costs.order),
        unit_cost=_or(amounts(fields, "unit_cost"), 0.0),
        space=_or(amounts(fields, "space", above_zero=True), 1.0),
    )
    # An unreadable cell has its fault already, and a blank spreads to what is worked out from it.
    for columns, values in zip(_NEEDED.values(), (demand, in_lead_time, deviation), strict=True):
        if not fields.findings.faults:
            given = next(column for column in columns if column in fields)
            fields.fault(np.isnan(values), given, "Enter a number, or remove the row.")
    if not fields.findings.faults and not demand.any():
        fields.findings.faults.append(f"{fields.sheet.label} has no demand above 0.")
    return ids.tolist(), products


def _require_columns(fields: Fields) -> None:
    found = name_some(filter(None, fields.sheet.cells.columns), 15)
    faults = [
        f"{fields.sheet.label} has no column {' or '.join(columns)}: the {meaning}. Its "
        f"columns are {found}. Rename one, or map it with products.columns.{columns[0]}."
        for meaning, columns in _NEEDED.items()
        if not any(column in fields for column in columns)
    ]
    if faults:
        raise InputError(faults)
    fields.require()


def _or(values: FloatArray, otherwise: FloatArray | float) -> FloatArray:
    return np.where(np.isnan(values), otherwise, values)
