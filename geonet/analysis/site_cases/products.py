"""The product table of `geonet site size`."""

import re

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.core.errors import InputError, name_some
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import Names
from geonet.study.cells.measures import Measures
from geonet.study.settings.root import Settings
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
    ("demand",): "demand in a period",
    ("lead_time", "lead_time_demand"): "lead time in periods, or the demand during it",
    (
        "lead_time_demand_sd",
        "demand_sd",
    ): "standard deviation of demand, in a lead time or a period",
}
_LARGEST = 1e15
_IN_A_YEAR = {
    unit + plural: count
    for unit, count in {"hour": 8760, "day": 365, "week": 52, "month": 12, "year": 1}.items()
    for plural in ("", "s")
}


def read_products(fields: Fields, case: SizeCase) -> tuple[list[str], Products]:
    """Each product's id, and its figures. A blank takes the case's cost or service level."""
    _require_columns(fields)
    ids = fields.text("id")
    if "id" in fields:
        fields.fault(ids.duplicated() | (ids == ""), "id", "Give each product an id of its own.")
    else:
        ids = "row " + ids.index.to_series().astype("str")

    demand = _amounts(fields, "demand")
    periods = _amounts(fields, "lead_time") * _periods_in_lead_time_unit(fields)
    in_lead_time = _or(_amounts(fields, "lead_time_demand"), demand * periods)
    periods = _or(periods, in_lead_time / np.where(demand > 0, demand, np.inf))
    deviation = _amounts(fields, "demand_sd") * np.sqrt(periods)
    deviation = _or(_amounts(fields, "lead_time_demand_sd"), deviation)
    service = _or(_measures().share(fields, "service_level"), case.service_level)
    fields.fault(
        (service < 0.5) | (service == 1), "service_level", "Enter at least 50%, and under 100%."
    )
    products = Products(
        demand=demand,
        lead_time_demand=in_lead_time,
        lead_time_sd=deviation,
        service_level=service,
        carrying=_or(_amounts(fields, "carrying_cost"), case.costs.carrying),
        shortage=_or(_amounts(fields, "shortage_cost"), case.costs.shortage),
        order=_or(_amounts(fields, "order_cost", above_zero=True), case.costs.order),
        unit_cost=_or(_amounts(fields, "unit_cost"), 0.0),
        space=_or(_amounts(fields, "space", above_zero=True), 1.0),
    )
    # An unreadable cell has its fault already, and a blank spreads to what is worked out from it.
    for columns, values in zip(_NEEDED, (demand, in_lead_time, deviation), strict=True):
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
        for columns, meaning in _NEEDED.items()
        if not any(column in fields for column in columns)
    ]
    if faults:
        raise InputError(faults)
    fields.require()


def _measures() -> Measures:
    return Measures(Settings(), None, 1.0)


def _amounts(fields: Fields, column: str, *, above_zero: bool = False) -> FloatArray:
    """Numbers of 0 or more, with any factor that the header states."""
    if column == "lead_time":  # Its header's unit is read apart.
        values = fields.number(column, most=_LARGEST)
    else:
        values = _measures().money(fields, column, per="once")
    fields.fault(np.isfinite(values) & (values > _LARGEST), column, "Use a larger unit.")
    if above_zero:
        fields.fault(values == 0, column, "Enter a number above 0, or leave it blank.")
    return np.minimum(values, _LARGEST)


def _or(values: FloatArray, otherwise: FloatArray | float) -> FloatArray:
    return np.where(np.isnan(values), otherwise, values)


def _periods_in_lead_time_unit(fields: Fields) -> float:
    """1, unless the header states a unit, as `lead time (days)` does."""
    lead, demand = (fields.headers.get(column) for column in ("lead_time", "demand"))
    words = re.findall("[a-z]+", lead.text.lower()) if lead else []
    in_a_year = next((_IN_A_YEAR[word] for word in words if word in _IN_A_YEAR), None)
    if lead is None or in_a_year is None:
        if lead and (lead.unknown_units or {"a_year", "hours"} & set(lead.units)):
            raise InputError(
                f"{fields.sheet.label}: in '{lead.text}', write the unit as hours, days, weeks, "
                "months or years, or leave it out for periods of demand."
            )
        return 1.0
    if demand is None or "a_year" not in demand.units:
        fields.findings.warnings.append(
            f"{fields.sheet.label}: '{lead.text}' states a unit of time, but demand states none, "
            "so demand and costs are taken to be a year's. Else name the column 'demand per week'."
        )
    return float(demand.units.get("a_year", 1) if demand else 1) / in_a_year
