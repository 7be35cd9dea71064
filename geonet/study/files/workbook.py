"""Excel and OpenDocument workbooks."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from geonet.core.doubts import Doubt
from geonet.core.errors import InputError, listing
from geonet.study import limits
from geonet.study.files.grid import Merge, sheet_from_grid
from geonet.study.files.sheet import Recognise, Sheet
from geonet.study.files.text_file import require_file
from geonet.study.files.xlsx_scan import Scan, scan_sheet, without_strays

_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, KeyError)
# The BOOLERR and FORMULA records of a cell whose value is an error.
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00.{7}\x01|\x06\x00.\x00.{6}\x02\x00.\x00{3}\xff\xff", re.DOTALL
)


def require_unpacked_within(path: Path) -> None:
    """Refuse a zip archive that would unpack to too much."""
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        limits.require_within(str(path), size, limits.UNPACKED_BYTES, "bytes once unpacked")


def is_workbook(path: Path) -> bool:
    """By content, since exports often carry the wrong extension."""
    require_file(path)
    with path.open("rb") as stream:
        is_binary = stream.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
    return is_binary and path.suffix.lower() not in (".zip", ".npz")


class Workbook:
    """A workbook's sheets, each loaded once."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._mending_errors(), path.open("rb") as stream:
            require_unpacked_within(path)
            self._book = CalamineWorkbook.from_filelike(stream)
        sheets = [
            each for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet
        ]
        self.names = [each.name for each in sheets]
        self.hidden = {each.name for each in sheets if each.visible != SheetVisibleEnum.Visible}
        self._grids: dict[str, tuple[pd.DataFrame, dict[str, Any]]] = {}

    def sheet(self, name: str, recognise: Recognise) -> Sheet:
        """The table on one sheet."""
        label = f"{self.path}, sheet '{name}'"
        if name not in self._grids:
            with self._mending_errors():
                self._grids[name] = self._load(name, label)
        grid, facts = self._grids[name]
        return sheet_from_grid(label, grid, recognise, name=name, usual_decimal=None, **facts)

    @contextmanager
    def _mending_errors(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE as error:
            raise InputError(
                f"{self.path} cannot be opened as a workbook ({error}). It may be damaged or have "
                "a password. Save it again as xlsx."
            ) from error

    def _load(self, name: str, label: str) -> tuple[pd.DataFrame, dict[str, Any]]:
        book, scan = self._book, Scan()
        if zipfile.is_zipfile(self.path):
            with zipfile.ZipFile(self.path) as archive:
                if "xl/workbook.xml" in archive.namelist():
                    scan = scan_sheet(archive, name, label)
                if scan.strays:
                    book = CalamineWorkbook.from_filelike(without_strays(archive, scan))
        sheet = book.get_sheet_by_name(name)
        grid = pd.DataFrame(sheet.to_python(skip_empty_area=False), dtype=object)
        for (row, column), text in (scan.formulas | scan.errors).items():
            if row < grid.shape[0] and column < grid.shape[1]:
                grid.iat[row, column] = text
        merges = [Merge(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
        _fill_merged_labels(grid, merges)
        doubts = list(self._untraced_errors)
        if scan.strays:
            message = f"{label}: the cell {listing(scan.strays)}, far from the table, is left out."
            doubts.append(Doubt(message, "Delete it, or move it into the table."))
        return grid, {
            "merges": merges,
            "hidden_rows": frozenset(scan.hidden_rows),
            "formulas": frozenset(scan.formulas.values()),
            "doubts": tuple(doubts),
        }

    @cached_property
    def _untraced_errors(self) -> tuple[Doubt, ...]:
        """In xls and ods files an error reads as a blank, and cannot be traced to its cell."""
        if not zipfile.is_zipfile(self.path):
            is_found = bool(_XLS_ERROR.search(self.path.read_bytes()))
        else:
            with zipfile.ZipFile(self.path) as archive:
                is_ods = "content.xml" in archive.namelist()
                is_found = is_ods and b'value-type="error"' in archive.read("content.xml")
        message = f"{self.path} has cells with errors such as #N/A, which are read as blank."
        return (Doubt(message, "Save it as xlsx, to have their rows named."),) * is_found


def _fill_merged_labels(grid: pd.DataFrame, merges: list[Merge]) -> None:
    """A name merged down several rows is each row's. A figure is not: it would count twice."""
    for top, left, bottom, right in merges:
        is_inside = bottom < grid.shape[0] and left < grid.shape[1]
        if is_inside and left == right and bottom > top and isinstance(grid.iat[top, left], str):
            is_header = all(isinstance(cell, str) for cell in grid.iloc[top])
            if not is_header:
                grid.iloc[top : bottom + 1, left] = grid.iat[top, left]
