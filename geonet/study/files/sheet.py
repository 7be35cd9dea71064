"""A table as it was found: named columns of cells, with the rows' numbers in the file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pandas as pd

from geonet.core.doubts import Doubt

Recognise = Callable[[str], bool]  # whether a header names a column of the table being read


@dataclass(frozen=True, eq=False)
class Sheet:
    """Rows count as in a spreadsheet. A column holds text, or a file's own numbers and dates."""

    label: str  # such as "book.xlsx, sheet 'demand'"
    cells: pd.DataFrame
    geometry: Any = None  # a GeoSeries in EPSG:4326, with the same index
    usual_decimal: str | None = "."  # the mark to assume where no number shows it
    may_have_strays: bool = False  # rows that are not data
    title: str = ""  # the text above the header
    captions: Mapping[str, str] = field(default_factory=dict)  # by header: text above or below it
    name: str = ""  # in its workbook
    first_column: int = 0
    beside: tuple["Sheet", ...] = ()  # other tables on the same sheet
    hidden_rows: frozenset[int] = frozenset()
    formulas: frozenset[str] = frozenset()  # those never calculated, as the cells show them
    is_matrix: bool = False  # its rows are a matrix's cells, which go by their two ends
    warnings: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()

    @property
    def headers(self) -> list[str]:
        """The columns' names."""
        return [str(header) for header in self.cells.columns]

    def keep(self, rows: Any) -> Self:
        """The sheet with only the rows marked True."""
        geometry = None if self.geometry is None else self.geometry[rows]
        return replace(self, cells=self.cells[rows], geometry=geometry)

    def take(self, positions: Any) -> Self:
        """The sheet with only the rows at these positions."""
        geometry = None if self.geometry is None else self.geometry.take(positions)
        return replace(self, cells=self.cells.take(positions), geometry=geometry)


def cell_text(cell: Any) -> str:
    """A cell as its author sees it: a whole number has no decimals."""
    if isinstance(cell, float):
        return "" if cell != cell else f"{cell:.0f}" if cell.is_integer() else repr(float(cell))
    return "" if cell is None or cell is pd.NA or cell is pd.NaT else str(cell).strip()
