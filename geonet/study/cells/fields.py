"""A sheet seen through geonet's column names: typed values, with faults noted cell by cell."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from geonet.core.arrays import FloatArray
from geonet.core.errors import InputError, name_some
from geonet.study.cells.headers import Header
from geonet.study.cells.mapping import map_columns
from geonet.study.cells.numbers import decimal_marks, parse_numbers
from geonet.study.cells.stray_rows import stray_rows
from geonet.study.files.sheet import Sheet, cell_text
from geonet.study.findings import Findings
from geonet.study.settings.sources import TableSource

_LISTED = 25  # rows for each kind of fault
_PLACE_COLUMNS = ("lat", "lon", "zip", "fips", "city", "county", "state", "wkt")
_TEXT_COLUMNS = (
    *("id", "name", "origin", "destination", "date", "period", "product", "zip", "fips"),
    *("current_site", "region", "size", "products", "supplied_by", "wkt", "city"),
)
_UNGROUPED = ("lat", "lon")
_INVISIBLE = "[\u200b\u200e\u200f\u2060\ufeff]"


def column_text(cells: pd.Series) -> pd.Series:
    """Any column as trimmed text."""
    if not isinstance(cells.dtype, pd.StringDtype):
        codes, distinct = pd.factorize(cells.map(str) if _holds_lists(cells) else cells)
        texts = pd.array([*map(cell_text, distinct.astype(object)), ""], dtype="str")
        cells = pd.Series(texts.take(codes), index=cells.index)
    text = cells.fillna("").astype("str")
    if not text.str.isascii().all():
        text = text.str.replace(_INVISIBLE, "", regex=True)
        text = text.str.replace("\u00a0", " ").str.normalize("NFC")
    return text.str.strip()


def _holds_lists(cells: pd.Series) -> bool:
    return cells.dtype == object and any(isinstance(c, list | dict | np.ndarray) for c in cells)


class Fields:
    """The data rows of a sheet, read as one of the study's tables."""

    def __init__(
        self,
        sheet: Sheet,
        table: str,
        names: Mapping[str, list[str]],
        source: TableSource,
        findings: Findings,
    ) -> None:
        self.sheet, self.table, self.source, self.findings = sheet, table, source, findings
        self.headers: dict[str, Header] = map_columns(sheet, table, names, source, findings)
        self.self_scaled: set[str] = set()  # the columns whose cells carry their own K, M or %
        self._texts: dict[int, pd.Series] = {}
        findings.warnings.extend(sheet.warnings)
        self._drop_stray_rows()
        self._keep_wanted_rows()

    def __len__(self) -> int:
        return len(self.sheet.cells)

    def __contains__(self, column: str) -> bool:
        return column in self.headers or column in self.source.fill

    def keep(self, rows: Any, others: str = "") -> None:
        """Keep the rows marked True, with a note on the `others` if they are described."""
        rows = np.asarray(rows, dtype=bool)
        if others and not rows.all():
            numbers = name_some(self.sheet.cells.index[~rows]).replace("'", "")
            self.findings.notes.append(f"{self.sheet.label}: left out {others} (row {numbers}).")
        if not rows.all():
            self.sheet = self.sheet.keep(rows)
            self._texts = {position: text[rows] for position, text in self._texts.items()}

    def require(self, *columns: str) -> None:
        """Stop unless the table has these columns and some rows."""
        found = name_some(filter(None, self.sheet.cells.columns), 15)
        faults = [
            f"{self.sheet.label} has no '{column}' column. Its columns are {found}. Rename one, "
            f"or map it in the study file or with --set {self.table}.columns.{column}=HEADER."
            for column in columns
            if column not in self
        ]
        if faults or not len(self):
            raise InputError(faults or f"{self.sheet.label} has a header but no rows.")

    def text(self, column: str) -> pd.Series:
        """The column as text; "" where it is blank or absent."""
        fill = cell_text(self.source.fill.get(column))
        if column not in self.headers:
            same = pa.repeat(pa.scalar(fill, pa.large_string()), len(self))
            return pd.Series(pd.array(same, dtype="str"), index=self.sheet.cells.index)
        text = self._text_at(self.headers[column].position)
        return text.mask(text == "", fill) if fill else text

    def number(
        self, column: str, least: float = 0.0, most: float = np.inf, *, required: bool = False
    ) -> FloatArray:
        """The column as numbers within a range; NaN where it is blank or at fault."""
        if column not in self:
            return np.full(len(self), np.nan)
        values, is_faulty = self._parsed(column)
        if column in self.source.fill:
            fill = parse_numbers(column_text(pd.Series([self.source.fill[column]])), ".").values
            if np.isnan(fill[0]):
                raise InputError(f"{self.table}.fill.{column} should be a number.")
            values[np.isnan(values) & ~is_faulty] = fill[0]
        if required:
            self.fault(np.isnan(values) & ~is_faulty, column, "Enter a number, or remove the row.")
        wanted = f"of {least:g} or more" if most == np.inf else f"from {least:g} to {most:g}"
        is_outside = (values < least) | (values > most) | (np.isinf(values) & required)
        self.fault(is_outside, column, f"Enter a number{f' {wanted}' * (least > -np.inf)}.")
        values[is_outside] = np.nan
        return values

    def fault(self, rows: Any, column: str, advice: str | Callable[[int], str]) -> None:
        """Note a fault for each row marked True. `advice` may depend on the row's position."""
        positions = np.flatnonzero(rows)
        if not len(positions):
            return
        header = self.headers[column].text if column in self.headers else column
        text, label = self.text(column), self.sheet.label
        for at in positions[:_LISTED]:
            cell = f", column '{header}': " if column else ": "
            got = f"got '{text.iloc[at][:80]}'. " if text.iloc[at] else "blank. " * bool(column)
            fix = advice if isinstance(advice, str) else advice(int(at))
            self.findings.faults.append(f"{label}, row {text.index[at]}{cell}{got}{fix}")
        if len(positions) > _LISTED:
            more = name_some(text.index[positions[_LISTED:]]).replace("'", "")
            self.findings.faults.append(f"{label}: the same in rows {more}.")

    def _text_at(self, position: int) -> pd.Series:
        if position not in self._texts:
            self._texts[position] = column_text(self.sheet.cells.iloc[:, position])
        return self._texts[position]

    def _typed_text(self, column: str) -> pd.Series:
        """The cells that were typed as text. The others are numbers already."""
        cells = self.sheet.cells.iloc[:, self.headers[column].position]
        if pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells):
            return pd.Series([], dtype="str")
        if cells.dtype == object:
            is_number = cells.map(lambda cell: type(cell) in (int, float)).to_numpy(dtype=bool)
            return column_text(cells[~is_number])
        return self._text_at(self.headers[column].position)

    @cached_property
    def _sheet_decimal(self) -> str | None:
        columns = [column for column in self.headers if column not in _TEXT_COLUMNS]
        marks = {
            mark
            for column in columns
            for mark in decimal_marks(self._typed_text(column), ungrouped=column in _UNGROUPED)
        }
        return self.sheet.usual_decimal if not marks else marks.pop() if len(marks) == 1 else None

    def _decimal_in(self, text: pd.Series) -> str | None:
        """The column's own decimal mark, or else the sheet's; None where they leave doubt."""
        marks = decimal_marks(text)
        if not marks:
            return self._sheet_decimal if text.str.contains("[.,]").any() else "."
        # A slip such as 12,34 must not turn 1,234 into a fraction where other columns use points.
        if marks == {","} and self._sheet_decimal is None and not text.str.contains(r"\.").any():
            return None
        return marks.pop() if len(marks) == 1 else None

    def _parsed(self, column: str) -> tuple[FloatArray, np.ndarray]:
        values, is_faulty = np.full(len(self), np.nan), np.zeros(len(self), dtype=bool)
        if column not in self.headers:
            return values, is_faulty
        cells, text = (
            self.sheet.cells.iloc[:, self.headers[column].position],
            self._typed_text(column),
        )
        is_text = cells.index.isin(text.index) if len(text) < len(self) else ~is_faulty
        if cells.dtype == object:  # A wide matrix repeats its index, so ask each cell.
            is_text = ~cells.map(lambda cell: type(cell) in (int, float)).to_numpy(dtype=bool)
        values[~is_text] = (
            cells[~is_text].to_numpy(dtype=float, na_value=np.nan) if not is_text.all() else []
        )
        if len(text):
            ungrouped = column in _UNGROUPED
            decimal = self.source.decimal or (None if ungrouped else self._decimal_in(text))
            numbers = parse_numbers(text, decimal, ungrouped=ungrouped)
            values[is_text] = numbers.values
            for marked, advice in (
                (numbers.is_unreadable, "Enter a plain number; a unit belongs in the header."),
                (
                    numbers.is_ambiguous,
                    "That mark could be a decimal one or separate thousands. "
                    f'Set {self.table}.decimal to "." or ",".',
                ),
            ):
                rows = np.zeros(len(self), dtype=bool)
                rows[is_text] = marked
                self.fault(rows, column, advice)
                is_faulty |= rows
            for currency in numbers.currencies:
                self.findings.currencies.setdefault(currency, self.sheet.label)
            if numbers.has_factor:
                self.self_scaled.add(column)
        return values, is_faulty

    def _drop_stray_rows(self) -> None:
        used = sorted(self.headers, key=lambda column: self.headers[column].position)
        if not used or not len(self) or not self.sheet.may_have_strays:
            return
        text = pd.DataFrame({name: self._text_at(self.headers[name].position) for name in used})
        if self.headers[used[0]].position > 0:  # A totals row's label may be in an unused column.
            first = self._text_at(0)
            text["first"] = first.where(first.str.contains(r"(?i)total|sum"), "")
        places = [column for column in used if column in (*_PLACE_COLUMNS, "origin", "destination")]
        figures = [column for column in used if column not in (*_TEXT_COLUMNS, *places)]
        headers = [self.headers[name].text if name in self.headers else "" for name in text]
        places = [column for column in places if (text[column] != "").any()]
        strays = stray_rows(text, headers, places, figures)
        is_kept = np.ones(len(self), dtype=bool)
        for kind, rows in strays.items():
            self.keep(~rows[is_kept], "" if kind == "blank" else kind)
            is_kept &= ~rows

    def _keep_wanted_rows(self) -> None:
        headers = [str(header).lower() for header in self.sheet.cells.columns]
        for key, wanted in self.source.where.items():
            if key not in self and key.lower() not in headers:
                raise InputError(f"{self.table}.where: {self.sheet.label} has no column '{key}'.")
            text = self.text(key) if key in self else self._text_at(headers.index(key.lower()))
            values = [wanted] if isinstance(wanted, str) else wanted
            if absent := [
                value for value in values if not (text.str.lower() == value.lower()).any()
            ]:
                raise InputError(f"{self.table}.where: no row has {key} {name_some(absent)}.")
            self.keep(text.str.lower().isin([value.lower() for value in values]))
