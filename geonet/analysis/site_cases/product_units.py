"""The units in a product table's headers. All figures are brought to the period of demand."""

import re

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.core.errors import InputError, name_some
from geonet.study.cells.fields import Fields
from geonet.study.cells.measures import Measures
from geonet.study.settings.root import Settings

_LARGEST = 1e15
_IN_A_YEAR = {"hour": 8760, "day": 365, "week": 52, "month": 12, "year": 1}
_SPAN = re.compile(rf"({'|'.join(_IN_A_YEAR)})s?(?![a-z])")
_ONE_LETTER = re.compile(r"[(\[_ ][a-z][)\]]?$")  # `m` may be minutes or months
_WORKING_TIME = re.compile("work|business")
_QUANTITIES = ("demand", "lead_time_demand", "lead_time_demand_sd", "demand_sd")
# Periods are independent, so a standard deviation grows with the root of their number.
_POWER_OF_TIME = {"demand": 0.0, "demand_sd": 0.5, "carrying_cost": 1.0}


def shares(fields: Fields, column: str) -> FloatArray:
    """Rates from 0 to 1."""
    return _measures().share(fields, column)


def amounts(fields: Fields, column: str, *, above_zero: bool = False) -> FloatArray:
    """Numbers of 0 or more, with any factor that the header states."""
    units = fields.headers[column].units if column in fields.headers else {}
    if column == "space" and "sqft" in units:  # Room is in whatever unit the case prices.
        values = fields.number(column, most=_LARGEST) * float(units.get("times", 1))
    else:
        values = _measures().money(fields, column, per="once")
    if "a_year" in units:
        values = values * _to_period(fields, column, float(units["a_year"]))
    is_share = fields.text(column).str.contains("%") | (units.get("times") == 0.01)
    fields.fault(is_share & ~np.isnan(values), column, "Enter an amount, not a percentage.")
    fields.fault(np.isfinite(values) & (values > _LARGEST), column, "Use a larger unit.")
    if above_zero:
        fields.fault(values == 0, column, "Enter a number above 0, or leave it blank.")
    return np.minimum(values, _LARGEST)


def lead_time_periods(fields: Fields) -> FloatArray:
    """In periods of demand, unless the header states a unit, as `lead time (days)` does."""
    values = fields.number("lead_time", most=_LARGEST)
    if (in_a_year := _lead_time_units_in_a_year(fields)) is None:
        return values
    header, periods = fields.header("lead_time"), _periods_a_year(fields, "lead_time")
    if _WORKING_TIME.search(header.lower()) and in_a_year != periods:
        fields.findings.warnings.append(
            f"{fields.sheet.label}: '{header}' is read as calendar time. If it leaves out "
            "weekends, give it in weeks."
        )
    return values * periods / in_a_year


def check_one_unit_of_goods(fields: Fields) -> None:
    """Nothing says how many cases fill a pallet, or what a dollar buys."""
    headers = [fields.headers[column] for column in _QUANTITIES if column in fields.headers]
    stated = {each.text: each.units["flow"] for each in headers if "flow" in each.units}
    for header in fields.headers.values():
        # "Per unit" reads as pieces, but may mean any unit of demand.
        if (unit := header.units.get("per_flow", "pieces")) != "pieces":
            stated[header.text] = unit
    if len(set(stated.values())) > 1:
        raise InputError(
            f"{fields.sheet.label}: {name_some(stated)} count different units. Give them in one."
        )
    is_money = any("currency" in each.units for each in headers)
    if is_money or fields.text("demand").str.contains("[$€£¥]").any():
        fields.findings.warnings.append(
            f"{fields.sheet.label}: demand is in money, so costs and space are taken to be for "
            "one unit of that money. If they are for an item, give demand in items."
        )


def _measures() -> Measures:
    return Measures(Settings(), None, 1.0)


def _to_period(fields: Fields, column: str, in_a_year: float) -> float:
    """The factor on a column whose header states a period."""
    if column not in _POWER_OF_TIME:
        raise InputError(
            f"{fields.sheet.label}, column '{fields.header(column)}' is for a period, which "
            f"{column} cannot be. Convert it, and take the period out of its header."
        )
    return float((in_a_year / _periods_a_year(fields, column)) ** _POWER_OF_TIME[column])


def _periods_a_year(fields: Fields, asked_for: str) -> float:
    """Of demand, for a column that states a unit of time."""
    demand = fields.headers.get("demand")
    if demand and "a_year" in demand.units:
        return float(demand.units["a_year"])
    fields.findings.warnings.append(
        f"{fields.sheet.label}: '{fields.header(asked_for)}' states a unit of time, but demand "
        "states none, so demand and costs are taken to be a year's. Else name the column "
        "'demand per week'."
    )
    return 1.0


def _lead_time_units_in_a_year(fields: Fields) -> float | None:
    """None if the header states no unit."""
    if (header := fields.headers.get("lead_time")) is None:
        return None
    if span := _SPAN.search(header.text.lower()):
        return _IN_A_YEAR[span[1]]
    if "a_year" in header.units:
        return float(header.units["a_year"])
    if "hours" in header.units or header.unknown_units or _ONE_LETTER.search(header.text.lower()):
        raise InputError(
            f"{fields.sheet.label}: in '{header.text}', write the unit as hours, days, weeks, "
            "months or years, or leave it out for periods of demand."
        )
    return None
