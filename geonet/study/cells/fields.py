"""A sheet seen through geonet's column names: its cells as text, with faults and doubts by row."""

import copy
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray, IntArray
from geonet.core.doubts import Doubt
from geonet.core.errors import InputError, listing, name_some
from geonet.study.cells.figures import Figures
from geonet.study.cells.headers import MEASURES, Header, Names
from geonet.study.cells.mapping import ColumnMap
from geonet.study.cells.numbers import parse_numbers
from geonet.study.cells.text import column_text, groups_of, repeated
from geonet.study.files.sheet import Sheet, cell_text
from geonet.study.findings import FaultyCell, Findings
from geonet.study.settings.sources import TableSource

_LISTED = 25  # rows for each kind of fault
_ROWS_SHOWN = 3


class Fields:
    """The rows of a sheet, read as one of the study's tables."""

    def __init__(
        self, sheet: Sheet, table: str, names: Names, source: TableSource, findings: Findings
    ) -> None:
        self.sheet, self.table, self.names = sheet, table, names
        self.source, self.findings = source, findings
        findings.first_rows[table] = sheet.cells.take(range(min(len(sheet.cells), _ROWS_SHOWN)))
        self.map = ColumnMap(sheet, table, names, source)
        self.headers: dict[str, Header] = self.map.taken
        # Demand that runs across the sheet is read column by column.
        self.series = [f"demand {at}" for at in range(len(self.map.series))]
        self.headers |= zip(self.series, self.map.series, strict=True)
        self.self_scaled: set[str] = set()  # the columns whose cells carry their own K, M or %
        self.faulty_rows: set[int] = set()
        self.borrowed: dict[int, tuple[str, pd.Series]] = {}  # by position: its sheet and rows
        self.unmatched: list[tuple[int, str, pd.Index]] = []  # a key, the sheet it misses, its rows
        self._fill = {key.replace("postal_code", "zip"): cell for key, cell in source.fill.items()}
        self._texts: dict[int, pd.Series] = {}
        self._codes: dict[str, tuple[IntArray, pd.Series]] = {}
        self._whole: tuple[Fields, IntArray] | None = None
        self._figures = Figures(sheet, self.headers, source.decimal)
        findings.warnings.extend(sheet.warnings)
        findings.doubts.extend(sheet.doubts)

    def __len__(self) -> int:
        return len(self.sheet.cells)

    def __contains__(self, column: str) -> bool:
        return column in self.headers or column in self._fill

    @property
    def rows(self) -> pd.Index:
        """Each row's number in the file."""
        return self.sheet.cells.index

    def header(self, column: str) -> str:
        """The user's name for a column."""
        return self.headers[column].text if column in self.headers else column

    def take_column(self, column: str, header: Header, cells: pd.Series | None = None) -> None:
        """Read a column of the sheet as `column`; or `cells`, which were worked out from it."""
        if cells is not None:
            self.map.settled.add(header.position)
            header = replace(header, position=self.sheet.cells.shape[1])
            widened = pd.concat([self.sheet.cells, cells.rename(header.text)], axis=1)
            self.sheet = replace(self.sheet, cells=widened)
        self.headers[column] = header
        self._codes.pop(column, None)

    def keep(self, rows: Any, others: str = "") -> None:
        """Keep the rows marked True, with a note on the `others` if they are described."""
        rows = np.asarray(rows, dtype=bool)
        if others and not rows.all():
            numbers = row_list(self.rows[~rows])
            self.findings.notes.append(f"{self.sheet.label}: left out {others} (row {numbers}).")
        if not rows.all():
            self.sheet, self._codes = self.sheet.keep(rows), {}
            self._texts = {position: text[rows] for position, text in self._texts.items()}

    def repeat(self, positions: IntArray) -> None:
        """Keep the rows at these positions, some more than once."""
        self.sheet, self._codes, self._texts = self.sheet.take(positions), {}, {}

    def distinct(self, columns: Iterable[str]) -> tuple[Self, IntArray]:
        """One row for each combination of these columns, and the one that stands for each row.

        A fault in such a row is a fault in all that it stands for.
        """
        present = [column for column in columns if column in self.headers]
        if self.sheet.geometry is not None or not present or self.is_unique(present[0]):
            return self, np.arange(len(self))
        owner, first = groups_of(*(self.coded(column)[0] for column in present))
        part = copy.copy(self)
        part.sheet, part._texts, part._codes = self.sheet.take(first), {}, {}
        part._whole = self, owner
        return part, owner

    def require(self, *columns: str) -> None:
        """Stop unless the table has these columns and some rows."""
        found = name_some(filter(None, self.sheet.headers), 15)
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
        fill = cell_text(self._fill.get(column))
        if column not in self.headers:
            return repeated(fill, self.rows)
        text = self.text_at(self.headers[column].position)
        return text.mask(text == "", fill) if fill else text

    def text_at(self, position: int) -> pd.Series:
        """Any of the sheet's columns as text."""
        if position not in self._texts:
            self._texts[position] = column_text(self.sheet.cells.iloc[:, position])
        return self._texts[position]

    def coded(self, column: str) -> tuple[IntArray, pd.Series]:
        """The column's distinct texts, and each row's position among them."""
        if column not in self.headers:
            fill = pd.Series([cell_text(self._fill.get(column))], dtype="str")
            return np.zeros(len(self), dtype=np.int64), fill
        if column not in self._codes:
            codes, distinct = pd.factorize(self.text(column))
            self._codes[column] = codes, pd.Series(distinct, dtype="str")
        return self._codes[column]

    def is_unique(self, column: str) -> bool:
        """Whether no two rows have the same text."""
        return len(self.coded(column)[1]) == len(self)

    def number(
        self, column: str, least: float = 0.0, most: float = np.inf, *, required: bool = False
    ) -> FloatArray:
        """The column as numbers within a range; NaN where it is blank or at fault."""
        if column not in self:
            return np.full(len(self), np.nan)
        values, is_faulty = self._parsed(column)
        if column in self._fill:
            fill = parse_numbers(column_text(pd.Series([self._fill[column]])), ".").values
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
            return None
        if self._whole is not None:
            whole, owner = self._whole
            own = advice if isinstance(advice, str) else lambda at: advice(int(owner[at]))
            return whole.fault(np.asarray(rows)[owner], column, own)
        self.faulty_rows.update(self.rows[positions])
        text, (label, numbers) = self.text(column), self._home(column, positions)
        if label != self.sheet.label:  # Many rows may share one row of the other sheet.
            positions, numbers = positions[~numbers.duplicated()], numbers.drop_duplicates()
        for at, number in zip(positions[:_LISTED], numbers, strict=False):
            cell = f", column '{self.header(column)}': " if column else ": "
            got = f"got '{text.iloc[at][:80]}'. " if text.iloc[at] else "blank. " * bool(column)
            fix = advice if isinstance(advice, str) else advice(int(at))
            self.findings.faults.append(f"{label}, {self._row_name(at, number)}{cell}{got}{fix}")
            if label == self.sheet.label and not self.sheet.is_matrix:
                self._locate_last_fault(at, int(number), column)
        if len(positions) > _LISTED:
            more = row_list(numbers[_LISTED:])
            self.findings.faults.append(f"{label}: the same in rows {more}.")
        return None

    def _locate_last_fault(self, position: int, row: int, column: str) -> None:
        given = self.sheet.cells.iloc[position, list(self.map.every)]
        cells = {str(header): cell_text(cell) for header, cell in given.items()}
        fault, header = self.findings.faults[-1], self.header(column)
        self.findings.faulty_cells.append(FaultyCell(fault, self.table, row, header, cells))

    def is_trusted(self, column: str) -> bool:
        """Whether the study vouches for a column as it is read."""
        return self.header(column).lower() in map(str.lower, self.source.trust)

    def doubt(self, column: str, message: str, fix: str, rows: Any = None) -> None:
        """Doubt a column, or its rows marked True, unless the study trusts it."""
        positions = np.flatnonzero([] if rows is None else rows)
        column = self.series[0] if column in self.series else column
        if self.is_trusted(column) or (rows is not None and not len(positions)):
            return
        label, numbers = self._home(column, positions)
        if len(positions) and self.sheet.is_matrix:
            label += f", {listing([self._row_name(at, 0) for at in positions[:4]], 3)}"
        elif len(positions):
            label += f", row{'s' * (numbers.nunique() > 1)} {row_list(numbers.drop_duplicates())}"
        trust = list_setting(f"{self.table}.trust", [self.header(column)])
        self.findings.doubted.add((self.table, column))
        self.findings.doubts.append(Doubt(f"{label}: {message}", f"{fix} If it is right, {trust}."))

    def home_of(self, column: str, rows: pd.Series) -> tuple[str, pd.Series]:
        """The sheet that a column came from, and its rows for these of ours; 0 stays 0."""
        if (position := self.headers[column].position) not in self.borrowed:
            return self.sheet.label, rows
        label, theirs = self.borrowed[position]
        return label, rows.map(theirs).fillna(0).astype(int)

    def _home(self, column: str, positions: IntArray) -> tuple[str, pd.Index]:
        """The sheet and the rows that some cells of a column came from."""
        position = self.headers[column].position if column in self.headers else -1
        if position in self.borrowed:
            label, rows = self.borrowed[position]
            if (numbers := pd.Index(rows.loc[self.rows[positions]])).all():
                return label, numbers
        return self.sheet.label, self.rows[positions]

    def _row_name(self, position: int, number: int) -> str:
        if not self.sheet.is_matrix:
            return f"row {number}"
        start, end = (self.text(column).iloc[position] for column in ("origin", "destination"))
        return (
            f"row {number}, " * bool(number and self.rows.has_duplicates)
            + f"from '{start}' to '{end}'"
        )

    def _parsed(self, column: str) -> tuple[FloatArray, np.ndarray]:
        if column not in self.headers:
            return np.full(len(self), np.nan), np.zeros(len(self), dtype=bool)
        position = self.headers[column].position
        numbers = self._figures.of(self.sheet.cells.iloc[:, position], column)
        if numbers.has_factor and MEASURES.get(column) in ("distance", "time"):
            # Here an m is for metres or minutes, not millions.
            has_unit = self.text(column).str.contains(r"(?i)[\d ]m\.?$").to_numpy()
            numbers.is_unreadable[has_unit], numbers.values[has_unit] = True, np.nan
        is_formula = numbers.is_unreadable.copy()
        if is_formula.any():
            is_formula &= self.text(column).isin(self.sheet.formulas).to_numpy()
        advice = "Enter a plain number; a unit belongs in the header."
        self.fault(numbers.is_unreadable & ~is_formula, column, advice)
        self.fault(is_formula, column, UNCALCULATED)
        self.fault(
            numbers.is_ambiguous,
            column,
            "That mark could be a decimal one or separate thousands. "
            f'Set {self.table}.decimal to "." or ",".',
        )
        for currency in numbers.currencies if MEASURES.get(column) != "flow" else ():
            self.findings.currencies.setdefault(currency, self.sheet.label)
        if numbers.has_factor:
            self.self_scaled.add(column)
        return numbers.values, numbers.is_unreadable | numbers.is_ambiguous


UNCALCULATED = "The formula was never calculated. Open the workbook in Excel, and save it."


def row_list(numbers: Sequence[int] | pd.Index) -> str:
    """`2, 3 and 40 more`."""
    return listing([*map(str, numbers[:5]), *[""] * (len(numbers) - 5)])


def list_setting(key: str, values: Iterable[str]) -> str:
    """`set key=["a", "b"]`, as both --set and a study file take it."""
    return f"set {key}={json.dumps(list(values), ensure_ascii=False)}"
