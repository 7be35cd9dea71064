"""Excel and OpenDocument workbooks."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from geonet.core.errors import InputError
from geonet.study import limits
from geonet.study.files.sheet import Recognise, Sheet, sheet_from_grid

_CELL_NAME = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
# The reader gives "" for these two, and a blank can mean "unlimited".
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*t="e"[^>]*>.*?<v>([^<]*)</v>')
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f[^>]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
)
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, KeyError)
# The BOOLERR and FORMULA records of a cell whose value is an error.
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00.{7}\x01|\x06\x00.\x00.{6}\x02\x00.\x00{3}\xff\xff", re.DOTALL
)
_CHUNK_BYTES = 1 << 24


def require_unpacked_within(path: Path) -> None:
    """Refuse a zip archive that would unpack to too much."""
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        limits.require_within(str(path), size, limits.UNPACKED_BYTES, "bytes once unpacked")


@contextmanager
def _opened(path: Path) -> Iterator[CalamineWorkbook]:
    try:
        require_unpacked_within(path)
        with path.open("rb") as stream:
            yield CalamineWorkbook.from_filelike(stream)
    except _DAMAGE as error:
        raise InputError(
            f"{path} cannot be opened as a workbook ({error}). It may be damaged or have a "
            "password. Save it again as xlsx."
        ) from error


def sheet_names(path: Path) -> list[str]:
    """The workbook's sheets."""
    with _opened(path) as book:
        return list(book.sheet_names)


def read_worksheet(path: Path, name: str, label: str, recognise: Recognise) -> Sheet:
    """The table on one sheet."""
    with _opened(path) as book:
        unreadable = _scan_xlsx(path, name, label)
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    grid = pd.DataFrame(rows, dtype=object)
    for (row, column), text in unreadable.items():
        if row < grid.shape[0] and column < grid.shape[1]:
            grid.iat[row, column] = text
    warnings = _hidden_errors(path)
    return sheet_from_grid(label, grid, recognise, usual_decimal=None, warnings=warnings)


def _hidden_errors(path: Path) -> tuple[str, ...]:
    """In xls and ods files an error reads as a blank, and cannot be traced to its cell."""
    if not zipfile.is_zipfile(path):
        is_found = bool(_XLS_ERROR.search(path.read_bytes()))
    else:
        with zipfile.ZipFile(path) as archive:
            is_ods = "content.xml" in archive.namelist()
            is_found = is_ods and b'value-type="error"' in archive.read("content.xml")
    advice = "which are read as blank. Mend them, or save it as xlsx to have their rows named."
    return (f"{path} has cells with errors such as #N/A, {advice}",) * is_found


def _scan_xlsx(path: Path, name: str, label: str) -> dict[tuple[int, int], str]:
    """Check a sheet's extent before it is loaded, and find its errors and uncalculated formulas."""
    found: dict[tuple[int, int], str] = {}
    rows = columns = 0
    for chunk in _sheet_xml(path, name):
        if cells := _CELL_NAME.findall(chunk):
            rows = max(rows, *(int(row) for row in {row for _, row in cells}))
            columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
        limits.require_table_within(label, rows, columns)
        for pattern, prefix in ((_ERROR_CELL, ""), (_UNCALCULATED, "=")):
            for letters, row, text in pattern.findall(chunk):
                found[int(row) - 1, _column_number(letters) - 1] = prefix + text.decode()
    return found


def _sheet_xml(path: Path, name: str) -> Iterator[bytes]:
    """An xlsx sheet's XML in runs of whole rows; nothing for the other formats."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        entry = next(sheet for sheet in book.iterfind(".//{*}sheet") if sheet.get("name") == name)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        target = {each.get("Id"): each.get("Target", "") for each in links}[link]
        with archive.open(target[1:] if target.startswith("/") else f"xl/{target}") as stream:
            rest = b""
            while chunk := stream.read(_CHUNK_BYTES):
                whole, end, rest = (rest[-_CHUNK_BYTES:] + chunk).rpartition(b"row>")
                yield whole + end
            yield rest


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(letters[::-1]))
