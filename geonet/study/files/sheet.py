"""A table as it was found: named columns of cells, with the rows' numbers in the file."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from geonet.core.errors import InputError

Recognise = Callable[[str], bool]  # whether a header names a column of the table being read
_HEADER_WITHIN = 60  # rows from the top


@dataclass(frozen=True, eq=False)
class Sheet:
    """Rows count as in a spreadsheet. A column holds text, or a file's own numbers and dates."""

    label: str  # such as "book.xlsx, sheet 'demand'"
    cells: pd.DataFrame
    geometry: Any = None  # a GeoSeries in EPSG:4326, with the same index
    usual_decimal: str | None = "."  # the mark to assume where no number shows it
    may_have_strays: bool = False  # rows that are not data
    title: str = ""  # the text above the header
    warnings: tuple[str, ...] = field(default=())

    def keep(self, rows: Any) -> Self:
        """The sheet with only the rows marked True."""
        geometry = None if self.geometry is None else self.geometry[rows]
        return replace(self, cells=self.cells[rows], geometry=geometry)


def sheet_from_grid(label: str, grid: pd.DataFrame, recognise: Recognise, **rest: Any) -> Sheet:
    """Find the header in a grid whose blank cells are "", and take the rows below it."""
    top = [[cell_text(cell) for cell in row] for row in grid.head(_HEADER_WITHIN).to_numpy()]
    if not any(map(any, top)):
        raise InputError(f"{label} is empty.")
    header = header_row(top, recognise)
    cells = grid.iloc[header + 1 :].set_axis(np.arange(header + 2, len(grid) + 1))
    cells.columns = pd.Index(top[header], dtype=object)
    is_used = [bool(name) or (cells.iloc[:, at] != "").any() for at, name in enumerate(top[header])]
    title = " ".join(cell for row in top[:header] for cell in row if cell)
    return Sheet(label, cells.loc[:, is_used], may_have_strays=True, title=title, **rest)


def header_row(top: list[list[str]], recognise: Recognise) -> int:
    """The row with the most known names; failing that, the first that is about as full as any."""
    filled = [sum(map(bool, row)) for row in top]
    known = [sum(recognise(cell) for cell in set(row[:500]) if cell) for row in top]
    if max(known) >= 2:
        return known.index(max(known))
    # A matrix may have a blank corner.
    enough = max(max(filled) - 1, min(2, max(filled)))
    full = [row for row, count in enumerate(filled) if count >= enough]
    return next((row for row in range(full[0] + 1) if known[row] and filled[row] > 1), full[0])


def cell_text(cell: Any) -> str:
    """A cell as its author sees it: a whole number has no decimals."""
    if isinstance(cell, float):
        return "" if cell != cell else f"{cell:.0f}" if cell.is_integer() else repr(float(cell))
    return "" if cell is None or cell is pd.NA or cell is pd.NaT else str(cell).strip()
