"""Joining another table's columns to a table's rows, by a key that their cells share."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geonet.core.arrays import IntArray
from geonet.core.errors import InputError, name_some
from geonet.study.cells.contents import NO, YES
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import MEASURES, PLACE_COLUMNS
from geonet.study.cells.ids import positions_of
from geonet.study.vocabulary.words import meanings_in

_ENOUGH = 0.5  # of the rows must find their match
_MOST_KEYS = 30  # columns tried on each side


@dataclass(frozen=True, eq=False)
class Join:
    """How the rows of a table find those of `other`."""

    other: Fields
    own_key: int  # the positions of the two key columns
    other_key: int
    match: IntArray  # each row's position in `other`, or -1


def find_join(fields: Fields, other: Fields) -> Join | None:
    """The pair of columns by which most rows find exactly one row of the other table."""
    if not len(fields) or not (pairs := list(_key_pairs(fields, other))):
        return None
    _, own_key, other_key = max(pairs, key=lambda pair: pair[0])
    first = np.flatnonzero(~other.text_at(other_key).duplicated())
    found = positions_of(fields.text_at(own_key), other.text_at(other_key).iloc[first])
    found[(fields.text_at(own_key) == "").to_numpy()] = -1
    return Join(other, own_key, other_key, np.where(found < 0, -1, first[found]))


def _key_pairs(fields: Fields, other: Fields) -> Iterator[tuple[tuple[float, ...], int, int]]:
    """Each pair of columns that could join the tables: its merit, and the two positions."""
    for other_key in _keys(other):
        cells = other.text_at(other_key)
        known = cells[cells != ""].drop_duplicates()
        is_single = len(known) == (cells != "").sum()
        theirs = meanings_in(other.sheet.headers[other_key]) - {"id", "code", "number"}
        for own_key in _keys(fields) if len(known) else ():
            sample = fields.text_at(own_key).iloc[:: max(1, len(fields) // 500)]
            share = float((positions_of(sample, known) >= 0).mean())
            mine = meanings_in(fields.sheet.headers[own_key])
            are_ids = _is_id(fields, own_key) and _is_id(other, other_key)
            # Two columns of numbers can match by chance, so their headers must agree as well.
            is_meant = bool(mine & theirs) or "location" in mine or not sample.str.isdigit().all()
            if share >= _ENOUGH and (are_ids or (is_single and is_meant)):
                merit = (is_single, round(share, 1), "shipto" in mine, "location" in mine, are_ids)
                yield merit, own_key, other_key


def require_join(fields: Fields, other: Fields) -> Join:
    """The join to a table that the study names."""
    fields.require()
    if (join := find_join(fields, other)) is None:
        raise InputError(
            f"{other.sheet.label} has no column of ids that the rows of {fields.sheet.label} use. "
            f"Its columns are {name_some(other.sheet.headers, 15)}. Map the ids with "
            f"{other.table}.columns.id and {fields.table}.columns.id."
        )
    return join


def offered(fields: Fields, other: Fields) -> list[str]:
    """The other table's columns that this one lacks. A place comes whole, or not at all."""
    has_place = any(column in fields for column in ("lat", "zip", "fips", "city", "wkt"))
    return [
        column
        for column in other.headers
        if fields.map.may_take(column)
        and column not in ("id", "type")
        and not (column == "name" and other.table == "places")
        and not (has_place and column in PLACE_COLUMNS)
    ]


def borrow(fields: Fields, join: Join) -> None:
    """Give the table the other's columns. Faults in them name the other's sheet and rows."""
    other, match, columns = join.other, join.match, offered(fields, join.other)
    _require_one_row_each(join, columns)
    rows = pd.Series(np.where(match < 0, 0, other.rows[match]), fields.rows)
    for column in columns:
        header = other.headers[column]
        if header.unit_column is not None:
            unit = other.text_at(header.unit_column).iloc[match].set_axis(fields.rows)
            fields.take_column(f"{column} unit", header, unit)
            header = replace(header, unit_column=fields.headers.pop(f"{column} unit").position)
        is_figures = column in MEASURES and not other.source.fill.get(column)
        cells = (
            other.sheet.cells.iloc[:, header.position].astype(object)
            if is_figures
            else other.text(column)
        )
        cells = cells.iloc[match].set_axis(fields.rows).mask(match < 0, "")
        fields.take_column(column, replace(header, position=join.own_key), cells)
        fields.borrowed[fields.headers[column].position] = other.home_of(column, rows)
    if other.sheet.geometry is not None and fields.sheet.geometry is None:
        shapes = other.sheet.geometry.iloc[match].set_axis(fields.rows).mask(match < 0, None)
        fields.sheet = replace(fields.sheet, geometry=shapes)
    fields.map.settled.add(join.own_key)
    other.map.settled.add(join.other_key)
    key = fields.sheet.headers[join.own_key]
    if set(columns) & set(PLACE_COLUMNS):
        fields.unmatched.append((join.own_key, other.sheet.label, fields.rows[match < 0]))
    fields.findings.notes.append(
        f"{fields.sheet.label}: took {name_some(map(other.header, columns), 8) or 'shapes'} from "
        f"{other.sheet.label}, by '{key}'."
    )


def _keys(fields: Fields) -> list[int]:
    """The columns that could identify a row: its id and name, then any unused ones."""
    named = [
        fields.headers[column].position for column in ("id", "name") if column in fields.headers
    ]
    spare = [
        header.position
        for header in fields.map.left_over
        if not (content := fields.map.contents[header.position]).is_dates
        and (len(content.values) > 1 or len(fields) == 1)
        and not content.values.str.lower().isin([*YES, *NO]).all()
    ]
    return [*named, *spare][:_MOST_KEYS]


def _is_id(fields: Fields, position: int) -> bool:
    fit = fields.map.fits.get(position)
    is_mapped = "id" in fields.headers and fields.headers["id"].position == position
    return is_mapped or (fit is not None and fit.column == "id")


def _require_one_row_each(join: Join, columns: list[str]) -> None:
    other = join.other
    keys = other.text_at(join.other_key)
    facts = pd.DataFrame({column: other.text(column) for column in columns}).assign(key=keys)
    is_clash = (
        keys.duplicated() & ~facts.duplicated() & keys.isin(keys.iloc[join.match[join.match >= 0]])
    )
    if is_clash.any():
        raise InputError(
            f"{other.sheet.label}, row {keys.index[is_clash][0]}: an earlier row has the id "
            f"'{keys[is_clash].iloc[0]}' too, with other figures or another place. Give each row "
            "an id of its own."
        )
