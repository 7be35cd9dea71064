"""Converting columns from the units that are stated for them to the study's.

Every stated unit is converted or refused: each kind of figure lists the kinds of unit it can use.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.core.doubts import Doubt
from geonet.core.errors import InputError
from geonet.core.units import KM_PER_MILE, M2_PER_SQFT
from geonet.study.cells.fields import Fields, list_setting
from geonet.study.cells.headers import Header
from geonet.study.settings.root import PALLET_SETTINGS, Settings
from geonet.study.vocabulary.units import flow_size, unit_in_cell

_SCALE = ("times", "m")
_MONEY_UNITS = {
    "year": ("a_year",),
    "unit": ("flow", "per_flow", "per_other", "per_times", "km"),
    "sqft": ("sqft", "a_year"),
    "operator": ("hours", "a_year"),
    "once": ("flow", "per_flow", "a_year"),
}
_WHAT_IT_IS = {
    "sqft": "is an area",
    "currency": "is money",
    "hours": "is for an hour or less",
    "km": "is for a distance",
    "per_flow": "is for one unit of goods",
    "flow": "is in a unit of goods",
    "a_year": "is for a period",
}
_WORKING_DAY_H = 8


@dataclass(frozen=True)
class Measures:
    """Reads quantities, money, distances and times from a table."""

    settings: Settings
    flow_unit: str | None  # None where nothing states it
    periods_a_year: float

    def flow(
        self, fields: Fields, column: str, least: float = 0.0, *, required: bool = False
    ) -> FloatArray:
        """Units a year, or a period where there are periods."""

        def factor(header: Header) -> float:
            _refuse_other_units(fields, column, header, "flow", "other", "a_year", *_SCALE)
            pace = 1.0
            if column != "shipment_size":
                pace = _pace(fields, column, header, self.periods_a_year)
            return _size(fields, column, header) * self._to_flow(fields, column, header) * pace

        return _converted(fields, column, fields.number(column, least, required=required), factor)

    def money(
        self, fields: Fields, column: str, *, per: str = "year", least: float = 0.0
    ) -> FloatArray:
        """An amount for each `year`, `unit`, `sqft` and year, `operator` and year, or `once`."""

        def factor(header: Header) -> float:
            _refuse_other_units(fields, column, header, "currency", *_SCALE, *_MONEY_UNITS[per])
            if currency := header.units.get("currency"):
                fields.findings.currencies.setdefault(str(currency), fields.sheet.label)
            return _size(fields, column, header) * self._money_basis(fields, column, header, per)

        values = fields.number(column, least)
        fields.fault(np.isinf(values), column, "Enter a finite amount.")
        usual = M2_PER_SQFT if per == "sqft" and self.settings.units.area == "m2" else 1.0
        return _converted(fields, column, values, factor, usual)

    def share(self, fields: Fields, column: str) -> FloatArray:
        """A rate from 0 to 1."""
        values = fields.number(column)
        # Under a header that says %, a spreadsheet still stores the 8% that it shows as 0.08.
        if column not in fields.self_scaled and (values >= 1).any():
            values = _converted(fields, column, values, lambda each: _size(fields, column, each))
        fields.fault(values > 1, column, "Enter a share such as 0.08, or 8%.")
        return values

    def km(self, fields: Fields, column: str, values: FloatArray) -> FloatArray:
        """A column's `values` in km. Without a unit, they are in the study's."""

        def factor(header: Header) -> float:
            _refuse_other_units(fields, column, header, "km", *_SCALE)
            if not states_length(header) and header.unknown_units:
                label = fields.sheet.label
                raise InputError(f"{label}: give '{header.text}' in km, miles or metres.")
            usual = KM_PER_MILE if self.settings.units.distance == "mi" else 1.0
            unit = header.units.get("km", 0.001 if "m" in header.units else usual)
            return float(unit) * float(header.units.get("times", 1))

        return _converted(fields, column, values, factor)

    def doubt_bare_distance(self, fields: Fields, column: str) -> None:
        """Doubt a distance whose unit neither the sheet nor the study states."""
        units, header = self.settings.units, fields.headers.get(column)
        if header and not states_length(header) and "distance" not in units.model_fields_set:
            message = f"'{header.text}' states no unit, so it is read in {units.distance}."
            fields.doubt(column, message, "If it is in miles, set units.distance=mi.")

    def hours(self, fields: Fields, column: str) -> FloatArray:
        """A time in hours."""

        def factor(header: Header) -> float:
            _refuse_other_units(fields, column, header, "hours", "a_year")
            spans = float(header.units.get("a_year", 0))
            return float(header.units.get("hours", round(365 / spans) * 24 if spans else 1))

        return _converted(fields, column, fields.number(column), factor)

    def area(self, fields: Fields, column: str) -> FloatArray:
        """An area in sq ft. Without a unit, it is in the study's."""
        usual = 1 / M2_PER_SQFT if self.settings.units.area == "m2" else 1.0

        def factor(header: Header) -> float:
            _refuse_other_units(fields, column, header, "sqft", "times")
            return _size(fields, column, header) * float(header.units.get("sqft", usual))

        return _converted(fields, column, fields.number(column, most=1e9), factor, usual)

    def physical(self, fields: Fields, column: str, base: str) -> FloatArray:
        """A weight in `kg` or a volume in `m3`, of one unit of the study's flow."""

        def factor(header: Header) -> float:
            _refuse_other_units(fields, column, header, "flow", "per_flow", "per_other", "times")
            own, size = flow_size(unit_of(fields, column, header) or base)
            if own == "litres":
                own, size = "m3", size / 1000
            if own != base:
                raise InputError(f"{fields.sheet.label}: give '{header.text}' in {base}.")
            each = self._to_flow(fields, column, header, "per_flow")
            return _size(fields, column, header) * size / each

        return _converted(fields, column, fields.number(column, most=1e9), factor)

    def _money_basis(self, fields: Fields, column: str, header: Header, per: str) -> float:
        if per == "unit":
            kind = "per_flow" if "per_flow" in header.units else "flow"
            count = float(header.units.get("per_times", 1))
            return 1 / (self._to_flow(fields, column, header, kind) * count)
        if per == "once":
            return 1.0
        paid_hours = self.settings.warehouse.paid_hours
        if "hours" in header.units:
            return paid_hours / float(header.units["hours"])
        if per == "operator" and header.units.get("a_year") == 365:
            return paid_hours / _WORKING_DAY_H
        usual = 1 / M2_PER_SQFT if per == "sqft" and self.settings.units.area == "m2" else 1.0
        return _pace(fields, column, header, 1) / float(header.units.get("sqft", usual))

    def _to_flow(self, fields: Fields, column: str, header: Header, kind: str = "flow") -> float:
        """Units of the study's flow in one of those that a header states."""
        is_metric = self.flow_unit in ("kg", "tonnes") and not column.startswith("demand")
        unit = unit_of(fields, column, header, kind, is_metric=is_metric)
        units = self.settings.units
        if other := header.units.get("per_other" if kind == "per_flow" else "other"):
            message = (
                f"'{header.text}' counts {other}, which are read as {self.flow_unit or 'pallets'}."
            )
            fields.doubt(column, message, "Give it in pallets, cases or a weight.")
        if unit is not None and self.flow_unit is None and unit != "pallets":
            message = f"'{header.text}' is in {unit}, so demand is taken to be too."
            fields.doubt(column, message, "Set units.flow to the unit of demand.")
        if unit is None or self.flow_unit is None or unit == self.flow_unit:
            return 1.0
        factor = units.pallets_in(unit) / units.pallets_in(self.flow_unit)
        message = (
            f"{fields.sheet.label}: '{header.text}' is converted from {unit} to "
            f"{self.flow_unit}, at {factor:.6g} for each."
        )
        bases = {flow_size(each).base for each in (unit, self.flow_unit)}
        keys = sorted(
            {PALLET_SETTINGS[base] for base in bases - {"pallets"}} - units.model_fields_set
        )
        if len(bases) > 1 and keys:
            values = " and ".join(f"units.{key} (now {getattr(units, key):g})" for key in keys)
            fields.findings.doubts.append(Doubt(f"{message} That is a guess.", f"Set {values}."))
        else:
            fields.findings.notes.append(message)
        return factor


def states_length(header: Header) -> bool:
    """Whether a unit of length is stated for a column."""
    return bool({"km", "m"} & set(header.units)) or header.unit_column is not None


def unit_of(
    fields: Fields, column: str, header: Header, kind: str = "flow", *, is_metric: bool = False
) -> str | None:
    """The unit of flow in a header."""
    unit = header.units.get(kind)
    if unit == "tons" and not is_metric:
        message = f"'{header.text}' is read as metric tonnes."
        fields.doubt(column, message, "If they are of 2,000 lb, write 'short tons' in the header.")
    return None if unit is None else "tonnes" if unit == "tons" else str(unit)


def row_units(fields: Fields, column: str) -> pd.Series | None:
    """Each row's unit as it is written, where the rows have their own."""
    header = fields.headers.get(column)
    if header and header.unit_column is not None:
        return fields.text_at(header.unit_column)
    return fields.text("unit") if column.startswith("demand") and "unit" in fields else None


def _converted(
    fields: Fields,
    column: str,
    values: FloatArray,
    factor: Callable[[Header], float],
    otherwise: float = 1.0,
) -> FloatArray:
    """The values times the factor for the header, joined by each row's own unit if it has one."""
    header = fields.headers.get(column)
    if header is None:
        return values * otherwise
    if column in fields.series:  # What is said of one column is said of them all.
        header = replace(header, text=fields.header(fields.series[0]))
    if (cells := row_units(fields, column)) is None:
        return values * factor(header)
    codes, distinct = pd.factorize(cells)
    factors = [np.nan if each is None else factor(each) for each in _with_units(header, distinct)]
    by_row = np.array(factors)[codes]
    fields.fault(
        np.isnan(by_row) & ~np.isnan(values),
        column,
        lambda at: (
            f"Its unit, '{cells.iloc[at]}', is none that geonet converts. Use one such as "
            "pallets, cases, pieces, kg or lb."
        ),
    )
    return np.asarray(values * by_row)


def _with_units(header: Header, cells: Iterable[str]) -> Iterator[Header | None]:
    """The header joined by the unit in each cell; None where that cannot be converted."""
    stated = [unit_in_cell(cell) if cell else header.units or None for cell in cells]
    is_mixed = len({str(units) for units in stated}) > 1
    for units in stated:
        if units is None or (is_mixed and "other" in units):
            yield None
        elif is_mixed and not units:  # Plain "units" beside pallets are pieces.
            yield replace(header, units={**header.units, "flow": "pieces"})
        else:
            yield replace(header, units={**header.units, **units})


def _size(fields: Fields, column: str, header: Header) -> float:
    """The factor that a header such as "Cost ($K)" states. Call it after reading the cells."""
    if header.unknown_units:
        message = (
            f"in '{header.text}', '{header.unknown_units}' is no unit that geonet knows, so the "
            "figures are not converted for it."
        )
        fields.doubt(column, message, "Give them in a unit that it knows.")
    factor = float(header.units.get("times", 1e6 if "m" in header.units else 1))
    if factor == 1:
        return 1.0
    if column not in fields.self_scaled:
        fields.findings.notes.append(
            f"{fields.sheet.label}: '{header.text}' is multiplied by {factor:,.10g}."
        )
        return factor
    is_bare = fields.text(column).str.contains(r"\d$")
    fields.fault(is_bare, column, "Other cells end in K or M, as the header does. Use one way.")
    return 1.0


def _pace(fields: Fields, column: str, header: Header, periods_a_year: float) -> float:
    """The factor from the time that a header states, as in "a week", to the study's period."""
    factor = float(header.units.get("a_year", periods_a_year)) / periods_a_year
    span = "year" if periods_a_year == 1 else "period"
    message = f"'{header.text}' is multiplied by {factor:.4g}, to make a {span}'s."
    if header.units.get("a_year") == 365 and "currency" not in header.units:
        fields.doubt(column, message, "If it is for working days only, give a week's instead.")
    elif factor != 1:
        fields.findings.notes.append(f"{fields.sheet.label}: {message}")
    return factor


def _refuse_other_units(fields: Fields, column: str, header: Header, *usable: str) -> None:
    for kind, value in header.units.items():
        if kind not in usable and (kind, value) != ("a_year", 1) and not fields.is_trusted(column):
            ignore = list_setting(f"{fields.table}.ignore", [header.text])
            raise InputError(
                f"{fields.sheet.label}, column '{header.text}' "
                f"{_WHAT_IT_IS.get(kind, 'states a unit')}, which {column.split()[0]} cannot be. "
                f"Convert it, or to leave it out, {ignore}."
            )
