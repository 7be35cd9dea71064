"""A study's `changes`: each scales or sets one column of a table, in the rows that it picks."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geonet.core.errors import InputError, name_some
from geonet.study.cells.contents import NO, YES
from geonet.study.findings import Findings
from geonet.study.places.address import country_named
from geonet.study.places.labels import state_label
from geonet.study.settings.root import Change
from geonet.study.tables.common import listed, with_areas
from geonet.study.tables.plants import recipes_that_gain
from geonet.study.tables.tables import Tables
from geonet.study.validation import did_you_mean

_FIXED = ("id", "lat", "lon", "geometry", "fips", "located_by", "origin_type", "destination_type")
_STATUSES = ("candidate", "existing", "open", "closed")


def changed(tables: Tables, changes: tuple[Change, ...], findings: Findings) -> Tables:
    """The tables after each change in turn."""
    for number, change in enumerate(changes, 1):
        try:
            table, rows = _changed(getattr(tables, change.table), change)
        except InputError as error:
            findings.faults.append(f"changes, number {number}: {error}")
        else:
            tables = replace(tables, **{change.table: table})
            how = f"set to {change.to}" if change.times is None else f"times {change.times:g}"
            findings.notes.append(f"{change.table}.{change.column} is {how}. Rows: {rows:,}.")
    return tables


def _changed(table: pd.DataFrame | None, change: Change) -> tuple[pd.DataFrame, int]:
    if table is None:
        raise InputError(f"the study has no {change.table}.")
    is_lane_end = change.table == "lanes" and change.column in ("origin", "destination")
    _require_column(table.drop(columns=[*_FIXED], errors="ignore"), change.column, change.table)
    if is_lane_end:
        raise InputError("a lane's ends cannot change.")
    rows = np.ones(len(table), dtype=bool)
    for key, wanted in change.where.items():
        for_any = [_has(table, key, value, change.table) for value in np.atleast_1d(wanted)]
        rows &= np.any(for_any, axis=0)
    if not rows.any():
        raise InputError(f"no row of the {change.table} has all of {change.where}.")
    values = table[change.column]
    if change.times is None:
        new = _value(change, values)
    elif not pd.api.types.is_float_dtype(values):
        raise InputError(f"{change.column} is no figure, so give `to`.")
    elif values[rows].isna().all():
        scale = f" Use scale.{change.column}." * (change.column in ("rent", "wage"))
        raise InputError(
            f"{change.column} is blank in those rows, so a factor does nothing.{scale}"
        )
    else:
        new = values * change.times
    table = table.assign(**{change.column: values.mask(rows, new)})
    if change.table == "recipes" and (looped := recipes_that_gain(table)):
        raise InputError(f"the recipes {name_some(looped)} then make something from nothing.")
    return table, int(rows.sum())


def _require_column(table: pd.DataFrame, column: str, name: str) -> None:
    if column not in table:
        hint = did_you_mean(column, table.columns) or f" There are {name_some(table.columns, 30)}."
        raise InputError(f"'{column}' is no column of the {name} that can be used here.{hint}")


def _has(table: pd.DataFrame, key: str, value: str, name: str) -> np.ndarray:
    key = {"zip": "postal_code"}.get(key, key)
    _require_column(table.drop(columns="geometry", errors="ignore"), key, name)
    cells = with_areas(table)[key] if key in ("state", "country") else table[key]
    if pd.api.types.is_float_dtype(cells):
        rows = cells == pd.to_numeric(value, errors="coerce")
    elif pd.api.types.is_bool_dtype(cells):
        rows = cells == (value.lower() in YES)
    else:
        codes, distinct = pd.factorize(cells.astype("str").str.lower())
        spellings = {each.lower() for each in (value, *_other_spellings(table, key, value))}
        labels = (listed(cell) if key == "group" else [cell] for cell in distinct)
        rows = np.array([not spellings.isdisjoint(each) for each in labels])[codes]
    if not rows.any():
        hint = did_you_mean(value, cells.astype("str").unique()[:10_000])
        raise InputError(f"no row of the {name} has the {key} '{value}'.{hint}")
    return np.asarray(rows)


def _other_spellings(table: pd.DataFrame, key: str, value: str) -> list[str]:
    if key == "state":
        countries = with_areas(table)["country"].unique()
        return list(filter(None, (state_label(country, value) for country in countries)))
    return list(filter(None, [country_named(value)])) if key.endswith("country") else []


def _value(change: Change, values: pd.Series) -> Any:
    text = "" if change.to is None else str(change.to)
    if pd.api.types.is_bool_dtype(values):
        if text.lower().removesuffix(".0") not in (*YES, *NO):
            raise InputError(f"{change.column} is yes or no, not '{text}'.")
        return text.lower().removesuffix(".0") in YES
    if pd.api.types.is_float_dtype(values):
        number = pd.to_numeric(text, errors="coerce")
        may_be_blank = not text and change.column not in ("demand", "quantity", "rate")
        may_be_negative = change.table in ("recipes", "rates") and number < 0
        if not (may_be_blank or may_be_negative or number >= 0):
            raise InputError(f"{change.column} is a number of 0 or more, not '{text}'.")
        return float(number)
    if change.column == "status" and text.lower() not in _STATUSES:
        raise InputError(f"a status is {', '.join(_STATUSES)}; not '{text}'.")
    if change.column.endswith("country") and text and not (text := country_named(text)):
        raise InputError(f"'{change.to}' is no known country.")
    is_number = isinstance(change.to, float)
    return text.lower() if change.column == "status" else text.removesuffix(".0" * is_number)
