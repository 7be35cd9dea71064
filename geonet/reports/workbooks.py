"""Tables as the sheets of a workbook. Every text is written as text, so none can run as a formula.

XlsxWriter lays out the sheets. Their cells are then filled in a column at a time, which is ten
times as quick as its own way.
"""

import io
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

_MOST_ROWS = 1_048_575
_MOST_LETTERS = 32_767
_FORMATS = {"lat": "0.0000", "lon": "0.0000", "utilisation": "0%", "gap": "0.00%"}
_FORMATS |= dict.fromkeys(("share_reached", "share_required"), "0.0%")
# For a column of unlike figures, such as a total above a rate of 0.08.
_ANY_SIZE = "[>=1000]#,##0;[<=-1000]-#,##0;General"
_NOT_XML = r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)"


def write_sheets(path: Path, tables: Mapping[str, pd.DataFrame], subject: str = "") -> None:
    """A sheet for each table, or several if it is too long for one."""
    parts = {
        name.capitalize() + f" {part + 1}" * bool(part): table[first : first + _MOST_ROWS]
        for name, table in tables.items()
        for part, first in enumerate(range(0, max(len(table), 1), _MOST_ROWS))
    }
    outline = io.BytesIO()
    with xlsxwriter.Workbook(outline, {"in_memory": True}) as book:
        book.set_properties(
            {"title": re.sub(_NOT_XML, " ", subject.encode(errors="replace").decode())}
        )
        for title, table in parts.items():
            _lay_out(book, title, table)
    by_member = {f"xl/worksheets/sheet{at}.xml": each for at, each in enumerate(parts.values(), 1)}
    with (
        zipfile.ZipFile(outline) as empty,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as filled,
    ):
        for member in empty.namelist():
            content = empty.read(member)
            if member in by_member:
                content = _with_cells(content, by_member[member])
            filled.writestr(member, content)


def _lay_out(book: Any, title: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(title)
    heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#F4F7F9"})
    for position, (name, values) in enumerate(table.items()):
        style, width = {}, 12
        if pd.api.types.is_float_dtype(values) or values.dtype == object:
            style, width = {"num_format": _FORMATS.get(name) or _number_format(values)}, 14
        if not pd.api.types.is_numeric_dtype(values) and len(values):
            width = min(max(len(str(each)) for each in values[:500]) + 2, 70)
        width = min(max(width, len(name) + 4), 70)
        sheet.set_column(position, position, width, book.add_format(style))
        # XlsxWriter would take a text between <r> and </r> for its own markup.
        sheet.write_string(0, position, name + " " * name.endswith("</r>"), heading)
    sheet.freeze_panes(1, 1)
    if title != "Summary" and len(table):
        sheet.autofilter(0, 0, len(table), table.shape[1] - 1)


def _number_format(values: pd.Series) -> str:
    if values.dtype == object:
        return _ANY_SIZE
    return "#,##0" if values.abs().median() >= 1000 else "#,##0.00"


def _with_cells(sheet: bytes, table: pd.DataFrame) -> bytes:
    if table.empty:
        return sheet
    styles = {
        position - 1: style.decode()
        for first, last, style in re.findall(rb'min="(\d+)" max="(\d+)"[^>]* style="(\d+)"', sheet)
        for position in range(int(first), int(last) + 1)
    }
    row = pa.array(np.arange(len(table)) + 2).cast(pa.string())
    cells = []
    for position, (_, values) in enumerate(table.items()):
        start = f'<c s="{styles.get(position, 0)}" r="{xl_col_to_name(position)}'
        cells.append(pc.fill_null(_joined(start, row, '"', _contents(values), "</c>"), ""))
    rows = "".join(_joined('<row r="', row, '">', *cells, "</row>").to_pylist()).encode()
    corner = f'<dimension ref="A1:{xl_col_to_name(table.shape[1] - 1)}{len(table) + 1}"/>'
    sheet = re.sub(rb"<dimension [^>]*>", corner.encode(), sheet)
    return sheet.replace(b"</sheetData>", rows + b"</sheetData>")


def _contents(values: pd.Series) -> pa.Array:
    """What follows each cell's address; null for a blank."""
    if pd.api.types.is_bool_dtype(values):
        return _joined(' t="b"><v>', pa.array(values.to_numpy(int)).cast(pa.string()), "</v>")
    if pd.api.types.is_numeric_dtype(values):
        numbers = values.to_numpy(float, na_value=np.nan)
        figures = pa.array(numbers, mask=~np.isfinite(numbers)).cast(pa.string())
        return _joined("><v>", figures, "</v>")
    codes, distinct = pd.factorize(values)
    return pa.array([*map(_content, distinct), None], pa.string()).take(codes % (len(distinct) + 1))


def _content(value: Any) -> str | None:
    if isinstance(value, bool | np.bool_):
        return f' t="b"><v>{int(value)}</v>'
    if isinstance(value, int | float | np.number):
        return f"><v>{float(value)!r}</v>" if np.isfinite(value) else None
    text = str(value)[:_MOST_LETTERS].encode(errors="replace").decode()
    text = re.sub(_NOT_XML, lambda found: f"_x{ord(found[0]):04X}_", text)
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is>' if text else None


def _joined(*parts: Any) -> pa.Array:
    return pc.binary_join_element_wise(*parts, "")
