"""A study's `changes`: each scales or sets one column of a table, in the rows that it picks."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geonet.core.errors import InputError, name_some
from geonet.core.units import M2_PER_SQFT
from geonet.study.cells.contents import NO, YES
from geonet.study.findings import Findings
from geonet.study.places.address import country_named
from geonet.study.places.labels import state_label
from geonet.study.settings.root import Change, Settings, Units
from geonet.study.tables.bounded import UPPER_LIMITS
from geonet.study.tables.common import listed, with_areas
from geonet.study.tables.plants import recipes_that_gain
from geonet.study.tables.tables import Tables
from geonet.study.validation import did_you_mean

_FIXED = ("id", "lat", "lon", "geometry", "fips", "located_by", "origin_type", "destination_type")
_SIGNED = ("quantity", "per_shipment", "per_kg", "per_km", "per_kg_km")
_STATUSES = ("candidate", "existing", "open", "closed")
_OF_AREA = {"area": -1, "rent": 1}  # Tables hold both in sq ft.
# Columns about a whole place, which all its rows must agree on.
_SHARED_BY = {
    **{("plants", f"{kind}_cost"): ["id", "size"] for kind in ("fixed", "opening", "closing")},
    **{("sites", column): ["id"] for column in ("delivers", "products", "supplied_by", "region")},
    **{("demand", column): ["id"] for column in ("current_site", "region")},
    ("plants", "supplied_by"): ["id"],
}


def changed(tables: Tables, settings: Settings, findings: Findings) -> Tables:
    """The tables after each change in turn."""
    for number, change in enumerate(settings.changes, 1):
        try:
            table, rows = _changed(getattr(tables, change.table), change, settings.units)
        except InputError as error:
            findings.faults.append(f"changes, number {number}: {error}")
        else:
            tables = replace(tables, **{change.table: table})
            if change.table == "demand" and tables.history is not None:
                tables.history = _in_step(tables.history, table[rows], change)
            how = f"set to {change.to}" if change.times is None else f"times {change.times:g}"
            findings.notes.append(f"{change.table}.{change.column} is {how}. Rows: {rows.sum():,}.")
    return tables


def _in_step(history: pd.DataFrame, rows: pd.DataFrame, change: Change) -> pd.DataFrame:
    """The history, with a new current site for the shipments behind these rows of demand."""
    if change.column != "current_site":
        return history
    sites = history["current_site"].astype("str")
    sites = sites.mask(history["id"].isin(rows["id"]), rows["current_site"].iloc[0])
    return history.assign(current_site=sites.astype("category"))


def _changed(
    table: pd.DataFrame | None, change: Change, units: Units
) -> tuple[pd.DataFrame, np.ndarray]:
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
    if keys := _SHARED_BY.get((change.table, change.column)):
        rows = pd.Series(rows, table.index).groupby([table[key] for key in keys]).transform("any")
    values = table[change.column]
    if change.times is None:
        new = _value(change, values)
        if change.table == "sites" and change.column in _OF_AREA and units.area == "m2":
            new *= M2_PER_SQFT ** _OF_AREA[change.column]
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
    return table, np.asarray(rows)


def _require_column(table: pd.DataFrame, column: str, name: str) -> None:
    if column not in table:
        hint = did_you_mean(column, table.columns) or f" There are {name_some(table.columns, 30)}."
        if "group" in table and not did_you_mean(column, table.columns):
            hint += f" To pick rows by a column of your own, set {name}.columns.group=HEADER."
        raise InputError(f"'{column}' is no column of the {name} that can be used here.{hint}")


def _has(table: pd.DataFrame, key: str, value: str, name: str) -> np.ndarray:
    key = {"zip": "postal_code"}.get(key, key)
    _require_column(table.drop(columns="geometry", errors="ignore"), key, name)
    cells = with_areas(table)[key] if key in ("state", "country") else table[key]
    if pd.api.types.is_float_dtype(cells):
        rows = cells == pd.to_numeric(value, errors="coerce")
    elif pd.api.types.is_bool_dtype(cells):
        rows = cells == _is_yes(value, key)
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
        return _is_yes(text, change.column)
    if pd.api.types.is_float_dtype(values):
        return _number(text, change.column)
    if change.column == "status" and text.lower() not in _STATUSES:
        raise InputError(f"a status is {', '.join(_STATUSES)}; not '{text}'.")
    if change.column.endswith("country") and text and not (text := country_named(text)):
        raise InputError(f"'{change.to}' is no known country.")
    is_number = isinstance(change.to, float)
    return text.lower() if change.column == "status" else text.removesuffix(".0" * is_number)


def _is_yes(text: str, column: str) -> bool:
    if (word := text.lower().removesuffix(".0")) not in (*YES, *NO):
        raise InputError(f"{column} is yes or no, not '{text}'.")
    return word in YES


def _number(text: str, column: str) -> float:
    if not text and column not in ("demand", "quantity", "rate"):
        return np.nan
    number = float(pd.to_numeric(text, errors="coerce"))
    is_signed = column in _SIGNED
    is_number = np.isfinite(number) or (number == np.inf and column in UPPER_LIMITS)
    if not is_number or (number < 0 and not is_signed):
        raise InputError(f"{column} is a number{' of 0 or more' * (not is_signed)}, not '{text}'.")
    return number
