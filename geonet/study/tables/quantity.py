"""The quantity on each line of demand: that it is goods, its unit, and its figures."""

from dataclasses import replace

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.core.errors import InputError
from geonet.study.cells.fields import Fields
from geonet.study.cells.measures import Measures, row_units, unit_of
from geonet.study.cells.series import has_unit, is_money
from geonet.study.places import geocode
from geonet.study.places.home import countries_that_say
from geonet.study.settings.root import Units
from geonet.study.vocabulary.calendar import period_in
from geonet.study.vocabulary.units import flow_size, unit_in_cell
from geonet.study.vocabulary.words import meanings_in

# The study's unit, for demand in one that is too small or too easily mistaken to report in.
_REPORTED_AS = {
    "g": "kg",
    "oz": "lb",
    "short tons": "tonnes",
    "cm3": "m3",
    "cuin": "cuft",
    "cuyd": "cuft",
}


def quantity_columns(fields: Fields) -> list[str]:
    """The column of demand, or those of its series."""
    return fields.series or ["demand"]


def flow_unit_of(fields: Fields, units: Units) -> str | None:
    """The unit of the study's flows: its own, or else that of the demand."""
    column = quantity_columns(fields)[0]
    if column not in fields.headers:
        return units.flow
    _require_goods(fields, column)
    stated = [unit_of(fields, column, fields.headers[column])]
    if (cells := row_units(fields, column)) is not None:
        by_row = (unit_in_cell(cell) or {} for cell in cells.value_counts().index)
        stated = [str(each["flow"]) for each in by_row if "flow" in each] or stated
    elif stated == [None] and "weight" in meanings_in(fields.header(column)):
        stated = [_unit_of_weight(fields, units)]
    if units.flow or stated[0] is None:
        return units.flow
    if len({flow_size(str(unit)).base for unit in stated}) > 1:
        return "pallets"
    return "tonnes" if stated[0] == "tons" else _REPORTED_AS.get(stated[0], stated[0])


def quantities(fields: Fields, measures: Measures, *, has_returns: bool) -> FloatArray:
    """Each row's, or each cell's of a series, column by column. A blank in a series is 0."""
    least = -np.inf if has_returns else 0.0
    if not fields.series:
        values = measures.flow(fields, "demand", least, required=True)
        return (
            values * fields.number("shipments", required=True) if "shipments" in fields else values
        )
    for column in fields.series:  # Each cell is its own period's, whatever stands over them all.
        if period_in((header := fields.headers[column]).text):
            own = {kind: value for kind, value in header.units.items() if kind != "a_year"}
            fields.headers[column] = replace(header, units=own)
    columns = [measures.flow(fields, column, least) for column in fields.series]
    return np.asarray(np.nan_to_num(np.concatenate(columns)))


def _require_goods(fields: Fields, column: str) -> None:
    """Money is no flow. It may stand in for one if the study asks, or scales it to a total."""
    header = fields.headers[column]
    is_sure = is_money(header, fields.map.contents[header.position])
    is_asked_for = "demand" in fields.source.columns or header.text.lower() == "demand"
    if is_sure and not is_asked_for and fields.source.total is None:
        raise InputError(
            f"{fields.sheet.label}, column '{header.text}' is money, and demand is a flow of "
            "goods. Map a column of pallets, cases or weight with demand.columns.demand=HEADER; or "
            "to share out a known flow in proportion to it, set demand.total."
        )
    for each in quantity_columns(fields) if is_sure else ():
        own = {k: v for k, v in fields.headers[each].units.items() if k != "currency"}
        fields.headers[each] = replace(fields.headers[each], units=own)
    may_be_money = meanings_in(header.text) & {"sales", "amount"} and not has_unit(header)
    may_be_money = may_be_money and not meanings_in(header.text) & {"quantity", "unit", "volume"}
    if (is_sure or may_be_money) and fields.source.total is None:
        message = f"'{header.text}' {'is' if is_sure else 'may be'} money, and is read as goods."
        fields.doubt(column, message, "To share out a known flow by it, set demand.total.")


def _unit_of_weight(fields: Fields, units: Units) -> str | None:
    """A bare weight is not pallets: it is in pounds in the US, and in kg elsewhere."""
    column = quantity_columns(fields)[0]
    if units.flow or fields.source.total is not None:
        if units.flow and flow_size(units.flow).base != "kg" and fields.source.total is None:
            header = fields.header(column)
            message = f"'{header}' states no unit, so it is read as {units.flow}."
            fix = f"If it is a weight, set demand.columns.demand_kg={header}, or demand_lb."
            fields.doubt(column, message, fix)
        return None
    states = fields.coded("state")[1].map(geocode.state_code).astype(bool)
    has_us_codes = "country" not in fields and "state" not in fields and _has_zip_codes(fields)
    is_west = (
        "lon" in fields
        and fields.text("lon").head(100).str.match(r"-(6[6-9]|[7-9]\d|1[0-2]\d)\b").mean() > 0.5
    )
    unit = "lb" if states.mean() > 0.5 or has_us_codes or is_west else "kg"
    message = f"'{fields.header(column)}' states no unit, so it is read in {unit}."
    fields.doubt(column, message, f"Set units.flow={unit}, or to the unit that it is in.")
    return unit


def _has_zip_codes(fields: Fields) -> bool:
    """Whether the postal codes are those of the US. Half of any country's five digits are too."""
    if "zip" not in fields or countries_that_say(fields.header("zip")):
        return False
    codes = fields.coded("zip")[1].head(200)
    is_known = geocode.zip_homes(codes.map(geocode.zip_code))["lat"].notna()
    return bool((is_known | codes.str.fullmatch(r"\d{3}")).mean() > 0.8)
