"""A wide matrix of lanes, turned into a list. Its cells are joined by id, never by position."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray
from geonet.core.doubts import Doubt
from geonet.core.errors import InputError
from geonet.study.cells.headers import NAMES, column_of
from geonet.study.cells.ids import positions_of
from geonet.study.cells.text import column_text
from geonet.study.files.sheet import Sheet
from geonet.study.settings.sources import TableSource
from geonet.study.vocabulary.units import units_in
from geonet.study.vocabulary.words import meanings_in

KnownIds = Mapping[str, pd.Series]  # for plant, site and customer
_SUMMARY = r"(?i:(grand )?total:?|sum|average|name|notes?|comments?)"


def as_long_sheet(sheet: Sheet, source: TableSource, known: KnownIds) -> Sheet:
    """A wide matrix as a list of lanes. Any other sheet comes back as it is."""
    headers = pd.Series(sheet.cells.columns, dtype="str")
    named = {fit[0] for text in headers[:200] if (fit := column_of(text, NAMES["lanes"]))}
    origins = pd.concat([known["plant"], known["site"]]).drop_duplicates()
    ends = pd.concat([origins, known["customer"]]).drop_duplicates()
    is_known = positions_of(headers, ends) >= 0
    if {"origin", "destination"} <= named or source.columns or not is_known.any():
        return sheet
    if sheet.cells.empty:
        raise InputError(f"{sheet.label} has a header but no rows.")
    corner = max(
        np.flatnonzero(~is_known)[:20],
        key=lambda at: (positions_of(column_text(sheet.cells.iloc[:, at]), ends) >= 0).sum(),
        default=0,
    )
    labels = column_text(sheet.cells.iloc[:, corner])
    is_column = _holds_lanes(headers, is_known, sheet.cells.iloc[:, ~is_known].to_numpy(object).T)
    is_column &= (headers != "").to_numpy(bool) & (headers.index != corner)
    cells, caption, headers = sheet.cells.iloc[:, is_column], headers[corner], headers[is_column]
    is_known = positions_of(labels, ends) >= 0
    is_row = _holds_lanes(labels, is_known, cells[~is_known].to_numpy(object))
    is_row &= (labels != caption).to_numpy(bool) | is_known | (caption == "")
    cells, labels = cells[is_row], labels[is_row]
    content = source.values or _matrix_content(f"{caption} {sheet.title}", sheet.label)
    if (halves := _other_half(cells, labels, headers)) is not None:
        sheet, cells = _mirrored(sheet, cells, halves, content, source)
    down = pd.Series(labels.array.repeat(len(headers)))
    across = pd.Series(headers.array.take(np.tile(np.arange(len(headers)), len(labels))))
    says = column_of(re.split(r"[\\/]", caption)[0], NAMES["lanes"])
    ships, receives = (
        (positions_of(ids, origins) >= 0).sum() / max(len(ids), 1) for ids in (labels, headers)
    )
    is_transposed = receives > ships or (receives == ships and says and says[0] == "destination")
    origin, destination = (across, down) if is_transposed else (down, across)
    long = pd.DataFrame({"origin": origin, "destination": destination})
    long = long.assign(**{content: _by_row(cells)}).set_axis(cells.index.repeat(len(headers)))
    return replace(sheet, cells=long, may_have_strays=False, is_matrix=True, title="")


def _other_half(cells: pd.DataFrame, down: pd.Series, across: pd.Series) -> np.ndarray | None:
    """In a chart that gives each pair of places once, the cells with the other way filled in."""
    column = positions_of(down, across.drop_duplicates()) if across.is_unique else np.zeros(0)
    rows = np.flatnonzero(column >= 0)
    if len(rows) < 3 or len(rows) < min(cells.shape) - 1:
        return None
    values = cells.to_numpy(dtype=object, copy=True)
    square = values[np.ix_(rows, column[rows])]
    text = column_text(pd.Series(square.ravel(), dtype=object)).to_numpy().reshape(square.shape)
    is_blank = np.isin(text, ("", "-", "x", "X")) | np.eye(len(rows), dtype=bool)
    if is_blank.all() or not (np.triu(~is_blank).any() ^ np.tril(~is_blank).any()):
        return None
    values[np.ix_(rows, column[rows])] = np.where(is_blank, square.T, square)
    return np.asarray(values)


def _mirrored(
    sheet: Sheet, cells: pd.DataFrame, halves: np.ndarray, content: str, source: TableSource
) -> tuple[Sheet, pd.DataFrame]:
    """A distance is the same both ways. A price may be meant for one way only."""
    if content.startswith("distance"):
        told = f"{sheet.label}: the chart gives each distance once, and it is used both ways."
        return replace(sheet, warnings=(*sheet.warnings, told)), pd.DataFrame(halves, cells.index)
    message = f"{sheet.label}: half of the chart is blank, and those lanes are forbidden."
    fix = f'Fill it in. If it is right, set lanes.trust=["{content}"].'
    doubts = () if content in source.trust else (Doubt(message, fix),)
    return replace(sheet, doubts=(*sheet.doubts, *doubts)), cells


def _holds_lanes(ids: pd.Series, is_known: BoolArray, others: np.ndarray) -> BoolArray:
    """Which lines of a matrix to read, given the cells of those whose id is not known.

    One with figures stays, to be reported. Notes and totals go.
    """
    text = column_text(pd.Series(others.ravel(), dtype=object))
    has_figures = text.str.match(r"\W*\d").to_numpy(bool).reshape(others.shape).any(axis=1)
    is_kept = is_known.copy()
    is_kept[~is_known] = has_figures & ~ids[~is_known].str.fullmatch(_SUMMARY).to_numpy(bool)
    return is_kept


def _by_row(cells: pd.DataFrame) -> Any:
    """A matrix's cells in reading order. Text stays packed: it can run to millions of cells."""
    if cells.empty or not all(isinstance(dtype, pd.StringDtype) for dtype in cells.dtypes):
        return cells.to_numpy().ravel()
    by_column = pd.concat([column for _, column in cells.items()]).array
    return by_column.take(np.arange(cells.size).reshape(cells.shape, order="F").ravel())


def _matrix_content(caption: str, label: str) -> str:
    """What a matrix holds, as a header: by its corner and title, and then by its file's name."""
    is_distance = False
    for text in (caption, re.split(r"[\\/]", label)[-1]):
        words = set(re.findall("[a-z]+|[$€£]", text.lower())) | meanings_in(text)
        is_distance |= "distance" in words
        if words & {"cost", "rate", "$", "€", "£"} and not is_distance:
            stated = re.findall(r"(?i)(?:per |/ ?)(?:100 ?)?[a-z]+\d?|[$€£]|\b[A-Z]{3}\b", text)
            units = " ".join(each for each in stated if _is_price_unit(each))
            return f"cost ({units})" if units else "unit_cost"
        if unit := words & {"km", "mi", "miles", "metres", "meters", *["m"] * is_distance}:
            return f"distance_{min(unit)}"
        if "mileage" in words:
            return "distance_mi"
        if words & {"duration", "durations", "time", "times", "hours"} and not is_distance:
            raise InputError(
                f"{label} seems to hold times, and lanes need distances or costs. If it holds "
                "those, set lanes.values to distance_km, distance_mi or unit_cost."
            )
    return "distance"


def _is_price_unit(text: str) -> bool:
    kinds = set(units_in(f"({text})"))
    return bool(kinds & {"currency", "per_flow", "per_other", "km"}) or text.lower().endswith(
        "unit"
    )
