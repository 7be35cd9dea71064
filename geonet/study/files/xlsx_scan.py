"""What an xlsx sheet's XML shows and its values do not: errors, formulas, hidden rows, strays."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.sax.saxutils import unescape

import numpy as np

from geonet.core.arrays import BoolArray, IntArray
from geonet.study import limits

_CELL_NAME = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
# The reader gives "" for an error, and a blank can mean "unlimited".
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*t="e"[^>]*>.*?<v>([^<]*)</v>')
_FORMULA = re.compile(
    rb'<c r="([A-Z]+)(\d+)"([^>]*)><f[^>]*?(?:/>|>([^<]*)</f>)(?:<v ?/>|<v>([^<]*)</v>)?</c>'
)
_HIDDEN_ROW = re.compile(rb'<row r="(\d+)"[^>]* hidden="(?:1|true)"[^>]*(?<!/)>')
_CHUNK_BYTES = 1 << 24
_MOST_STRAYS = 100
_FAR_APART = 1000  # empty rows or columns between a table and a stray cell

Cell = tuple[int, int]  # row and column, from 0


@dataclass
class Scan:
    """Of one sheet."""

    member: str = ""  # its file in the archive
    errors: dict[Cell, str] = field(default_factory=dict)
    formulas: dict[Cell, str] = field(default_factory=dict)  # those never calculated
    hidden_rows: set[int] = field(default_factory=set)
    strays: list[str] = field(default_factory=list)  # the names of cells far from all the rest


def scan_sheet(archive: zipfile.ZipFile, name: str, label: str) -> Scan:
    """Read a sheet's XML, and refuse it before it is loaded if it is too large."""
    book = archive.read("xl/workbook.xml")
    scan, cells, zeros, has_results = Scan(_member(archive, book, name)), [], {}, False
    count = 0
    for chunk in _whole_rows(archive, scan.member):
        if names := _CELL_NAME.findall(chunk):
            numbers = {each: _column_number(each) for each in {each for each, _ in names}}
            cells.append(np.array([(int(row), numbers[each]) for each, row in names], np.int32))
            limits.require_within(label, count := count + len(names), limits.CELLS, "cells")
        scan.hidden_rows.update(map(int, _HIDDEN_ROW.findall(chunk)))
        for letters, row, text in _ERROR_CELL.findall(chunk) if b't="e"' in chunk else ():
            scan.errors[_cell(letters, row)] = text.decode()
        for letters, row, kind, formula, value in _FORMULA.findall(chunk) if b"<f" in chunk else ():
            shown = "=" + unescape(formula.decode())
            if value == b"0":
                zeros[_cell(letters, row)] = shown
            elif value or b't="str"' in kind:
                has_results = True
            else:
                scan.formulas[_cell(letters, row)] = shown
    # Programs that cannot calculate write 0 for every result, and ask Excel to do it on opening.
    if b'fullCalcOnLoad="1"' in book and not has_results:
        scan.formulas |= zeros
    if cells:
        rows, columns = np.concatenate(cells).T
        is_stray = _is_far(rows) | _is_far(columns)
        scan.strays = list(map(_name, rows[is_stray], columns[is_stray]))
        extent = (int(axis[~is_stray].max(initial=0)) for axis in (rows, columns))
        limits.require_table_within(label, *extent)
    return scan


def without_strays(archive: zipfile.ZipFile, scan: Scan) -> io.BytesIO:
    """The workbook less a sheet's stray cells, each of which would make its grid vast."""
    names = "|".join(scan.strays).encode()
    stray = re.compile(rb'<((?:\w+:)?c) r="(?:%s)"[^>]*>.*?</\1>' % names, re.DOTALL)
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as written:
        for member in archive.namelist():
            content = archive.read(member)
            written.writestr(member, stray.sub(b"", content) if member == scan.member else content)
    copy.seek(0)
    return copy


def _is_far(positions: IntArray) -> BoolArray:
    """The few cells that lie beyond a wide gap."""
    ordered = np.sort(positions)[-_MOST_STRAYS - 1 :]
    gaps = np.flatnonzero(np.diff(ordered) > _FAR_APART)
    return np.asarray(positions > (ordered[gaps[0]] if len(gaps) else ordered[-1]))


def _member(archive: zipfile.ZipFile, book: bytes, name: str) -> str:
    sheets = ElementTree.fromstring(book).iterfind(".//{*}sheet")
    entry = next(sheet for sheet in sheets if sheet.get("name") == name)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {each.get("Id"): each.get("Target", "") for each in links}[link]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _whole_rows(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    with archive.open(member) as stream:
        rest = b""
        while chunk := stream.read(_CHUNK_BYTES):
            whole, end, rest = (rest[-_CHUNK_BYTES:] + chunk).rpartition(b"row>")
            yield whole + end
        yield rest


def _cell(letters: bytes, row: bytes) -> Cell:
    return int(row) - 1, _column_number(letters) - 1


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(letters[::-1]))


def _name(row: int, column: int) -> str:
    from xlsxwriter.utility import xl_rowcol_to_cell

    return str(xl_rowcol_to_cell(int(row) - 1, int(column) - 1))
