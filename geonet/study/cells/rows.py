"""Choosing the rows of a table that are data, and that the study wants."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
import pandas as pd

from geonet.core.doubts import Doubt
from geonet.core.errors import InputError, name_some
from geonet.study.cells.fields import UNCALCULATED, Fields, row_list
from geonet.study.cells.figures import TEXT_COLUMNS
from geonet.study.cells.headers import MEASURES, PLACE_COLUMNS
from geonet.study.cells.numbers import parse_numbers
from geonet.study.cells.stray_rows import stray_rows

Table = TypeVar("Table")
_FEW_FAULTY = 0.2  # of the rows; any more, and the table as a whole is misread


def keep_data_rows(fields: Fields) -> None:
    """Leave out totals, notes and whatever the table's settings exclude."""
    _drop_stray_rows(fields)
    _settle_hidden_rows(fields)
    headers = [header.lower() for header in fields.sheet.headers]
    for key, wanted in fields.source.where.items():
        if key not in fields and key.lower() not in headers:
            raise InputError(f"{fields.table}.where: {fields.sheet.label} has no column '{key}'.")
        if key not in fields:
            fields.map.settled.add(headers.index(key.lower()))
        text = fields.text(key) if key in fields else fields.text_at(headers.index(key.lower()))
        values, text = [wanted] if isinstance(wanted, str) else wanted, text.str.lower()
        if absent := [value for value in values if not (text == value.lower()).any()]:
            raise InputError(f"{fields.table}.where: no row has {key} {name_some(absent)}.")
        fields.keep(text.isin([value.lower() for value in values]))


def read_sound_rows(fields: Fields, read: Callable[[Fields], Table]) -> Table:
    """`read` the table. With `skip_faulty_rows`, do it again without the rows at fault."""
    findings, everything = fields.findings, len(fields)
    skipped: list[int] = []
    first_fault, demand = "", _rough_demand(fields) if fields.source.skip_faulty_rows else None
    while True:
        forget, known_faults = findings.checkpoint(), len(findings.faults)
        _refuse_formulas(fields)
        _refuse_unmatched(fields)
        table = read(fields)
        is_faulty = (
            fields.rows.isin(fields.faulty_rows) if fields.faulty_rows else np.zeros(0, bool)
        )
        if not (fields.source.skip_faulty_rows and is_faulty.any() and not is_faulty.all()):
            break
        first_fault = first_fault or findings.faults[known_faults]
        skipped += fields.rows[is_faulty].tolist()
        forget()
        fields.keep(~is_faulty)
    if 0 < is_faulty.sum() <= _FEW_FAULTY * everything and not fields.sheet.is_matrix:
        findings.faults[-1] += (
            f" To leave out the faulty rows, {is_faulty.sum():,} of {everything:,}, set "
            f"{fields.table}.skip_faulty_rows=true."
        )
    if skipped:
        share = "" if demand is None else _share_left_out(demand, skipped)
        findings.warnings.append(
            f"{fields.sheet.label}: faulty rows are left out, {len(skipped):,} of {everything:,}"
            f"{share} (row {row_list(sorted(skipped))}). The first: "
            + first_fault.removeprefix(f"{fields.sheet.label}, ")
        )
    return table


def _rough_demand(fields: Fields) -> pd.Series | None:
    if not (columns := fields.series or ["demand"] * ("demand" in fields)):
        return None
    decimal = fields.source.decimal or fields.sheet.usual_decimal or ","
    figures = [parse_numbers(fields.text(column), decimal).values for column in columns]
    return pd.Series(np.nan_to_num(np.abs(figures), posinf=0).sum(axis=0), fields.rows)


def _share_left_out(demand: pd.Series, skipped: list[int]) -> str:
    share = demand[skipped].sum() / (demand.sum() or 1)
    return f", with {100 * share:.2g}% of the demand that can be read"


def _refuse_formulas(fields: Fields) -> None:
    for column in fields.headers if fields.sheet.formulas else ():
        if column not in MEASURES and column not in fields.series:
            fields.fault(fields.text(column).isin(fields.sheet.formulas), column, UNCALCULATED)


def _refuse_unmatched(fields: Fields) -> None:
    """Rows whose key finds no place in the table that they are joined to."""
    for position, label, rows in fields.unmatched:
        if (is_lost := fields.rows.isin(rows)).any():
            fields.headers["key"] = fields.map.every[position]
            fields.fault(is_lost, "key", f"{label} has no such id.")
            del fields.headers["key"]
            if not fields.source.skip_faulty_rows:
                fields.keep(~is_lost)  # Their blank places would be faults again.


def _settle_hidden_rows(fields: Fields) -> None:
    if not fields.sheet.hidden_rows:
        return
    is_hidden = fields.rows.isin(fields.sheet.hidden_rows)
    if fields.source.skip_hidden_rows:
        fields.keep(~is_hidden, "hidden rows")
    elif fields.source.skip_hidden_rows is None and is_hidden.any():
        rows = fields.rows[is_hidden].unique()
        message = (
            f"{fields.sheet.label}: hidden or filtered rows are read with the rest, "
            f"{len(rows):,} in all (row {row_list(rows)})."
        )
        fix = f"Set {fields.table}.skip_hidden_rows=true to leave them out, or false to keep them."
        fields.findings.doubts.append(Doubt(message, fix))


def _drop_stray_rows(fields: Fields) -> None:
    used = sorted(fields.headers, key=lambda column: fields.headers[column].position)
    if not used or not len(fields) or not fields.sheet.may_have_strays:
        return
    text = pd.DataFrame({name: fields.text_at(fields.headers[name].position) for name in used})
    if fields.headers[used[0]].position > 0:  # A totals row's label may be in an unused column.
        first = fields.text_at(0)
        if (is_label := first.str.contains(r"(?i)total|sum|ergebnis")).any():
            text["first"] = first.where(is_label, "")
    ends = ("origin", "destination")
    places = [
        column for column in used if column in (*PLACE_COLUMNS, *ends) and column != "country"
    ]
    figures = [column for column in used if column not in (*TEXT_COLUMNS, *places)]
    headers = [fields.header(name) if name in fields.headers else "" for name in text]
    places = [column for column in places if (text[column] != "").any()]
    is_kept = np.ones(len(fields), dtype=bool)
    for kind, rows in stray_rows(text, headers, places, figures).items():
        fields.keep(~rows[is_kept], "" if kind == "blank" else kind)
        is_kept &= ~rows
