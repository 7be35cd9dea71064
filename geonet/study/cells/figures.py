"""A sheet's columns as numbers, with the decimal mark that the sheet as a whole shows."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray
from geonet.study.cells.headers import Header
from geonet.study.cells.numbers import Numbers, decimal_marks, parse_numbers
from geonet.study.cells.text import bytes_of, column_text
from geonet.study.files.sheet import Sheet

# Digits and marks in these say nothing of how numbers are written.
TEXT_COLUMNS = (
    *("id", "name", "origin", "destination", "date", "period", "product", "zip", "fips", "unit"),
    *("current_site", "region", "size", "products", "supplied_by", "wkt", "city", "origin_zip"),
    *("shipment_id", "mode", "group", "recipe"),
)
_UNGROUPED = ("lat", "lon", "origin_lat", "origin_lon")


class Figures:
    """Reads numbers from the columns of one sheet."""

    def __init__(self, sheet: Sheet, headers: Mapping[str, Header], decimal: str | None) -> None:
        self._sheet, self._headers, self._decimal = sheet, headers, decimal

    def of(self, cells: pd.Series, column: str) -> Numbers:
        """Cells that a file holds as numbers are taken as they are, and text is parsed."""
        is_text, ungrouped = _is_text(cells), column in _UNGROUPED
        text = column_text(cells if is_text.all() else cells[is_text])
        decimal = self._decimal or self._decimal_in(text, ungrouped)
        typed = parse_numbers(text, decimal, ungrouped=ungrouped)
        if is_text.all():
            return typed
        values = np.full(len(cells), np.nan)
        values[~is_text] = cells[~is_text].to_numpy(dtype=float, na_value=np.nan)
        marks = np.zeros((2, len(cells)), dtype=bool)
        values[is_text], marks[:, is_text] = typed.values, (typed.is_unreadable, typed.is_ambiguous)
        return Numbers(values, marks[0], marks[1], typed.currencies, typed.has_factor)

    def _decimal_in(self, text: pd.Series, ungrouped: bool) -> str | None:
        """The column's own decimal mark, or else the sheet's; None where they leave doubt."""
        content = bytes_of(text)
        has_point, has_comma = ((content == ord(mark)).any() for mark in ".,")
        if ungrouped or not (has_point or has_comma):
            return "," if has_comma else "."
        if not (marks := decimal_marks(text)):
            return self._sheet_decimal
        # A slip such as 12,34 must not turn 1,234 into a fraction where other columns use points.
        if marks == {","} and not has_point and self._sheet_decimal is None:
            return None
        return marks.pop() if len(marks) == 1 else None

    @cached_property
    def _sheet_decimal(self) -> str | None:
        marks: set[str] = set()
        for column, header in self._headers.items():
            if column not in TEXT_COLUMNS and header.position < self._sheet.cells.shape[1]:
                cells = self._sheet.cells.iloc[:, header.position]
                is_text = _is_text(cells)
                text = column_text(cells if is_text.all() else cells[is_text])
                marks |= decimal_marks(text, ungrouped=column in _UNGROUPED)
        return self._sheet.usual_decimal if not marks else marks.pop() if len(marks) == 1 else None


def _is_text(cells: pd.Series) -> BoolArray:
    if cells.dtype == object:
        return ~np.fromiter((type(cell) in (int, float) for cell in cells.to_numpy()), dtype=bool)
    is_numeric = pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells)
    return np.full(len(cells), not is_numeric)
