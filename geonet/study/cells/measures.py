"""Converting columns from the units that their headers state to the study's."""

from dataclasses import dataclass

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.core.errors import InputError
from geonet.core.units import KG_PER_SHORT_TON, KG_PER_TONNE, KM_PER_MILE, M2_PER_SQFT
from geonet.study.cells.fields import Fields
from geonet.study.settings.root import Settings


@dataclass(frozen=True)
class Measures:
    """Reads quantities, money, distances and times from a table."""

    settings: Settings
    flow_unit: str | None  # None where nothing states it
    periods_a_year: float

    def flow(self, fields: Fields, column: str, *, required: bool = False) -> FloatArray:
        """Units a year, or a period where there are periods."""
        _refuse_unit(fields, column, "sqft", "is an area. Give a flow, such as pallets a year")
        values = fields.number(column, required=required) * _size(fields, column)
        return (
            values * self._flow_factor(fields, column) * _pace(fields, column, self.periods_a_year)
        )

    def money(self, fields: Fields, column: str, *, per: str = "year") -> FloatArray:
        """An amount for each `year`, `unit`, `sqft` and year, `operator` and year, or `once`."""
        if per != "sqft":
            _refuse_unit(fields, column, "sqft", "is for an area. Give the amount, or name it rent")
        values = fields.number(column) * _size(fields, column)
        fields.fault(np.isinf(values), column, "Enter a finite amount.")
        if column in fields.headers and (currency := fields.headers[column].units.get("currency")):
            fields.findings.currencies.setdefault(str(currency), fields.sheet.label)
        if per == "unit":
            return values / self._flow_factor(fields, column)
        if per == "sqft":
            usual = 1 / M2_PER_SQFT if self.settings.units.area == "m2" else 1.0
            values /= _unit(fields, column, "sqft", usual)
        if per == "operator" and _unit(fields, column, "hours", 0):
            return values * self.settings.warehouse.paid_hours
        return values if per == "once" else values * _pace(fields, column, 1)

    def share(self, fields: Fields, column: str) -> FloatArray:
        """A rate from 0 to 1."""
        values = fields.number(column)
        # Under a header that says %, a spreadsheet still stores the 8% that it shows as 0.08.
        if column not in fields.self_scaled and (values >= 1).any():
            values *= _size(fields, column)
        fields.fault(values > 1, column, "Enter a share such as 0.08, or 8%.")
        return values

    def km_factor(self, fields: Fields, column: str) -> float:
        """Kilometres in one of the column's units."""
        if column not in fields.headers:
            return 1.0
        header = fields.headers[column]
        if factor := _unit(fields, column, "km", 0) or _unit(fields, column, "m", 0) / 1000:
            return factor
        unit = self.settings.units.distance
        if header.unknown_units:
            raise InputError(f"{fields.sheet.label}: give '{header.text}' in km, miles or metres.")
        fields.findings.warnings.append(
            f"{fields.sheet.label}: '{header.text}' states no unit, so it is read in {unit}. To "
            f"change that, add (km), (mi) or (m) to the header, or set units.distance."
        )
        return KM_PER_MILE if unit == "mi" else 1.0

    def hours(self, fields: Fields, column: str) -> FloatArray:
        """A time in hours."""
        days = 24.0 if _unit(fields, column, "a_year", 0) == 365 else 1.0
        return fields.number(column) * _unit(fields, column, "hours", days)

    def _flow_factor(self, fields: Fields, column: str) -> float:
        unit = stated_flow_unit(fields, column)
        if unit is None or self.flow_unit is None:
            return 1.0
        is_short = fields.headers[column].units["flow"] == "short tons"
        if unit == self.flow_unit and not is_short:
            return 1.0
        units = self.settings.units
        factor = units.pallets_in(unit) / units.pallets_in(self.flow_unit)
        is_exact = {unit, self.flow_unit} <= {"kg", "lb", "tonnes"}
        if is_short:
            unit, factor = "short tons", factor * KG_PER_SHORT_TON / KG_PER_TONNE
        (fields.findings.notes if is_exact else fields.findings.warnings).append(
            f"{fields.sheet.label}: '{fields.headers[column].text}' is converted from {unit} to "
            f"{self.flow_unit}, at {factor:.6g} for each."
            + ("" if is_exact else " units.kg_per_pallet and units.cases_per_pallet set this.")
        )
        return factor


def stated_flow_unit(fields: Fields, column: str) -> str | None:
    """The unit of flow in a column's header."""
    unit = fields.headers[column].units.get("flow") if column in fields.headers else None
    if unit == "tons":
        fields.findings.warnings.append(
            f"{fields.sheet.label}: '{fields.headers[column].text}' is read as metric tonnes. If "
            "they are tons of 2,000 lb, write 'short tons' in the header."
        )
    return None if unit is None else "tonnes" if unit in ("tons", "short tons") else str(unit)


def _size(fields: Fields, column: str) -> float:
    """The factor that a header such as "Cost ($K)" states. Call it after reading the cells."""
    header = fields.headers.get(column)
    if header and header.unknown_units:
        fields.findings.warnings.append(
            f"{fields.sheet.label}: in '{header.text}', '{header.unknown_units}' is no unit that "
            "geonet knows, so the figures are not converted for it."
        )
    factor = _unit(fields, column, "times", 1e6 if _unit(fields, column, "m", 0) else 1)
    if header is None or factor == 1:
        return 1.0
    if column not in fields.self_scaled:
        fields.findings.notes.append(
            f"{fields.sheet.label}: '{header.text}' is multiplied by {factor:,.10g}."
        )
        return factor
    is_bare = fields.text(column).str.contains(r"\d$")
    fields.fault(is_bare, column, "Other cells end in K or M, as the header does. Use one way.")
    return 1.0


def _pace(fields: Fields, column: str, periods_a_year: float) -> float:
    """The factor from the time that a header states, as in "a week", to the study's period."""
    factor = _unit(fields, column, "a_year", periods_a_year) / periods_a_year
    if factor != 1:
        fields.findings.notes.append(
            f"{fields.sheet.label}: '{fields.headers[column].text}' is multiplied by {factor:.4g}, "
            f"to make a {'year' if periods_a_year == 1 else 'period'}'s."
        )
    return factor


def _refuse_unit(fields: Fields, column: str, kind: str, advice: str) -> None:
    if _unit(fields, column, kind, 0):
        raise InputError(
            f"{fields.sheet.label}, column '{fields.headers[column].text}' {advice}. To leave it "
            f"out, set {fields.table}.columns.{column} to null."
        )


def _unit(fields: Fields, column: str, kind: str, default: float) -> float:
    header = fields.headers.get(column)
    return float(header.units.get(kind, default)) if header else default
