"""What a card's amounts are for: a shipment, a weight, a distance, or both of those."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.core.errors import InputError
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import Header
from geonet.study.cells.measures import Measures
from geonet.study.vocabulary.units import Units, strange_words, units_in
from geonet.study.vocabulary.words import meanings_in

CHARGES = ("per_shipment", "per_kg", "per_km", "per_kg_km", "minimum_charge")
_BASIS = ("flow", "per_flow", "per_times", "km")
_PER = r"(?i)(?:\b(?:per|pro|je|par|por)[ _]|/) ?(?:\d+ ?)?[^\W\d_]+(?:[- _/]?(?:km|miles?)\b)?"
_FLAT = {"shipment", "flat", "fixed", "trip", "truck", "load", "parcel", "package", "vehicle"}
_OF_NAME: dict[str, Units] = {
    "per_kg": {"per_flow": "kg"},
    "per_km": {"km": 1.0},
    "per_kg_km": {"per_flow": "kg", "km": 1.0},
}


class Basis(NamedTuple):
    """One of `CHARGES`, with the units that an amount is for."""

    charge: str
    units: Units


class FreightMeasures(Measures):
    """Measures whose flow is kg, and whose money may be negative."""

    def kg_in(self, fields: Fields, column: str, unit: str | float) -> float:
        """The weight of one unit of goods."""
        return self._to_flow(fields, column, Header(0, fields.header(column), {"flow": unit}))

    def amounts(self, fields: Fields, column: str) -> FloatArray:
        """A column of money, times any scale that its header states."""
        values, header = fields.number(column, -np.inf), fields.headers.get(column)
        fields.fault(fields.text(column).str.endswith("%"), column, "Enter an amount, not a share.")
        if header is None:
            return values
        currencies = [header.units.get("currency")]
        if header.unit_column is not None:
            stated = [units_in(cell) for cell in fields.text_at(header.unit_column).unique()]
            currencies = [units.get("currency") for units in stated]
        for currency in filter(None, currencies):
            fields.findings.currencies.setdefault(str(currency), fields.sheet.label)
        in_cents = header.unknown_units in ("cent", "cents", "ct", "pence")
        if not in_cents and not meanings_in(header.unknown_units) <= _FLAT:
            message = f"in '{header.text}', '{header.unknown_units}' is no unit that geonet knows."
            fields.doubt(column, message, "Give the amounts in a unit that it knows.")
        scale = float(header.units.get("times", 1e6 if "m" in header.units else 1))
        if scale == 0.01 or {"hours", "a_year", "sqft"} & set(header.units):
            raise InputError(
                f"{fields.sheet.label}, column '{header.text}' is a share, or is for a time or an "
                "area. Give amounts for a shipment, a weight or a distance."
            )
        return values if column in fields.self_scaled else values * scale / (100 if in_cents else 1)

    def factor(self, fields: Fields, column: str, basis: Basis) -> float:
        """From an amount on this basis to one for a kg and a km."""
        units, size = basis.units, 1.0
        if unit := units.get("per_flow", units.get("flow")):
            size = self.kg_in(fields, column, unit)
        return 1 / (size * float(units.get("km", 1)) * float(units.get("per_times", 1)))


def basis_of(units: Units, text: str = "") -> Basis | None:
    """What some units and words say that an amount is for."""
    own = {kind: value for kind, value in units.items() if kind in _BASIS}
    name = "_kg" * bool({"flow", "per_flow"} & set(own)) + "_km" * ("km" in own)
    if name:
        return Basis(f"per{name}", own)
    is_whole = units.get("per_other") in ("truckload", "truckloads") or meanings_in(text) & _FLAT
    return Basis("per_shipment", {}) if is_whole else None


def _basis_named(phrase: str) -> Basis | None:
    """That of a phrase such as "per 50 kg", whose count may be any."""
    units = units_in(phrase)
    if count := re.search(r"(?<![\d.,])\d+(?![\d.,])(?= ?_?[^\W\d_])", phrase):
        units.setdefault("per_times", float(count[0]))
    return basis_of(units, phrase) if units.get("per_times") != 0 else None


def basis_in(text: str) -> Basis | None:
    """The one basis in a title such as "LTL rates per cwt, from May"."""
    found = [_basis_named(phrase) for phrase in re.findall(_PER, text[:2000])]
    distinct = {str(each): each for each in found if each}
    return distinct.popitem()[1] if len(distinct) == 1 else None


def sort_charges(fields: Fields) -> None:
    """Take each column of amounts as the charge that its units make it."""
    taken = [fields.headers.pop(c) for c in ("rate", *CHARGES[:4]) if _is_unmapped(fields, c)]
    fits = fields.map.fits
    rivals = [
        header
        for header in fields.map.left_over
        if header not in taken
        and (fit := fits.get(header.position))
        and fit.column in ("rate", *CHARGES[:4])
        and fields.map.contents[header.position].has_digits
    ]
    for header in (*taken, *rivals):
        basis = basis_of(header.units, header.text)
        column = basis.charge if basis and header.unit_column is None else ""
        column = column or fits[header.position].column
        if column not in fields.headers:
            fields.take_column(column, header)
        else:  # So that it is weighed against the column that was taken in its place.
            fits[header.position] = fits[header.position]._replace(column=column)
    fuel = fields.headers.get("fuel_surcharge")
    if fuel and set(fuel.units) - {"currency"} == {"km"} and "fuel_per_km" not in fields:
        fields.take_column("fuel_per_km", fields.headers.pop("fuel_surcharge"))
    for column in ("fuel_surcharge", "discount"):
        if column in fields.headers and set(fields.headers[column].units) - {"times"}:
            del fields.headers[column]  # An amount, which is then doubted as unused.


def _is_unmapped(fields: Fields, column: str) -> bool:
    mapped = {text.lower() for text in fields.source.columns.values() if text}
    return column in fields.headers and fields.header(column).lower() not in mapped


def charge_basis(fields: Fields, charge: str) -> Basis:
    """The basis of one of `CHARGES`. Its own header knows better than a plain mapping."""
    header = fields.headers.get(charge) or Header(0, charge, {})
    basis = basis_in(header.text) or basis_of(header.units)
    if basis is None:
        return Basis(charge, _OF_NAME.get(charge, {}))
    if basis.charge != ("per_shipment" if charge == "minimum_charge" else charge):
        raise InputError(
            f"{fields.sheet.label}, column '{header.text}' is {basis.charge}, so it cannot be "
            f"{charge}. Map it to another column, or ignore it."
        )
    return basis._replace(charge=charge)


def stated_basis(fields: Fields, column: str) -> Basis | None:
    """The basis of any other column of amounts, from the settings, its header or a title."""
    header = fields.headers.get(column) or Header(0, column, {})
    if values := fields.source.values:
        if (given := _basis_named(values)) is None:
            raise InputError(
                f"rates.values is '{values}'. Give what a price is for, such as per_shipment, "
                "per_kg, per_cwt, per_100_kg, per_pallet, per_mile or per_tonne_km."
            )
        return given
    caption = fields.sheet.captions.get(header.text, "")
    return basis_of(header.units) or basis_in(caption) or basis_in(fields.sheet.title)


def row_bases(fields: Fields, column: str) -> pd.Series | None:
    """Each row's basis, where a column gives it; None in a row at fault."""
    header = fields.headers.get(column)
    if header and header.unit_column is not None and "basis" not in fields:
        cells = fields.text_at(header.unit_column).unique()
        if any(set(units_in(cell)) != {"currency"} for cell in cells if cell):
            fields.take_column("basis", replace(fields.map.every[header.unit_column], units={}))
    if "basis" not in fields:
        return None
    known = {cell: _basis_in_cell(cell) for cell in fields.text("basis").unique()}
    bases = pd.Series([known[cell] for cell in fields.text("basis")], fields.rows, dtype=object)
    advice = "Say what the rate is for, such as per shipment, per kg, per cwt or per mile."
    fields.fault(bases.isna() & (fields.text(column) != ""), "basis", advice)
    return bases


def _basis_in_cell(cell: str) -> Basis | None:
    text = cell if re.search(_PER, cell) else f"per {cell}"
    is_plain = meanings_in(strange_words(text)) <= _FLAT | {"rate"}
    return basis_of(units_in(text), text) if is_plain else None


def adjustment(fields: Fields, measures: Measures) -> FloatArray:
    """The factor that each row's discount and fuel surcharge put on all its charges."""
    factor = np.ones(len(fields))
    for column, sign in (("discount", -1), ("fuel_surcharge", 1)):
        if column not in fields:
            continue
        shares, text = np.nan_to_num(measures.share(fields, column)), fields.header(column)
        factor *= 1 + sign * shares
        fields.findings.notes.append(
            f"{fields.sheet.label}: '{text}' is {'added to' if sign > 0 else 'taken off'} every "
            "charge of its row, the minimum too."
        )
        header = fields.headers.get(column)
        is_bare = header and "times" not in header.units and column not in fields.self_scaled
        if is_bare and text != column and shares.any():
            message = f"'{text}' is read as a share of the charges, so that 0.2 is 20%."
            fields.doubt(column, message, "If it is an amount, add it to the charges.")
    return factor
