"""Opening a card or a zone chart. Its rows never add up, so none is taken for a total."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from geonet.study.cells.corrections import corrected
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import NAMES, Header
from geonet.study.cells.rows import keep_data_rows
from geonet.study.files.sheet import Sheet
from geonet.study.findings import Findings
from geonet.study.settings.sources import TableSource
from geonet.study.tables.bounded import BoundedFields
from geonet.study.vocabulary.words import words_of

_TERMS = r"(?i)\d ?%|[$€£] ?\d|\d ?[$€£]|\b(?:min|minimum|surcharge|discount)\b.*\d|\bcents\b"


def open_card(
    sheet: Sheet, table: str, source: TableSource, findings: Findings, prices: Mapping[str, Header]
) -> Fields:
    """The rows that are data, with the columns of `prices` read under those names."""
    apart = source.model_copy(
        update={"ignore": (*source.ignore, *(header.text for header in prices.values()))}
    )
    sheet = replace(corrected(sheet, source.corrections, findings), may_have_strays=False)
    fields = BoundedFields(sheet, table, NAMES[table], apart, findings)
    for key, header in prices.items():
        fields.take_column(key, header)
    _take_start_of_range(fields)
    drop_second_origin(fields)
    notes = _drop_strays(fields) if len(fields) and sheet.headers else []
    _doubt_grouped_rows(fields)
    keep_data_rows(fields)
    if table == "rates" and (terms := [t for t in (sheet.title, *notes) if re.search(_TERMS, t)]):
        message = f'the terms in "{terms[0][:120]}" are not applied.'
        fix = "Put them in a column such as 'fuel surcharge %', 'discount %' or 'minimum charge'."
        fields.doubt(next(iter(fields.headers), "rate"), message, fix)
    return fields


def drop_second_origin(fields: Fields) -> None:
    """In lanes, a second column of origins is the destination. Here it is a rival."""
    header = fields.headers.get("destination")
    fit = fields.map.fits.get(header.position) if header else None
    if fit and fit.column == "origin" and "destination" not in fields.source.columns:
        del fields.headers["destination"]


def _take_start_of_range(fields: Fields) -> None:
    """Beside `ZIP end`, `ZIP start` is no origin."""
    if "last_zip" not in fields or "first_zip" in fields:
        return
    for position, fit in fields.map.fits.items():
        header = fields.map.every[position]
        if fit and fit.column == "origin_zip" and "start" in words_of(header.text):
            if fields.header("origin_zip") == header.text:
                del fields.headers["origin_zip"]
            fields.take_column("first_zip", header)
            return


def _doubt_grouped_rows(fields: Fields) -> None:
    """A blank matches everything, but a printed card names a place once for several rows."""
    for column, header in fields.headers.items():
        if header.position == 0 and column.startswith(("origin", "destination", "mode", "zone")):
            text = fields.text(column)
            is_blank = text == ""
            groups = (~is_blank & is_blank.shift(-1, fill_value=False)).sum()
            if groups > 1 and not is_blank.iloc[0] and text[~is_blank].is_unique:
                message = f"a blank '{header.text}' is read as any, not as that of the row above."
                fields.doubt(column, message, "Fill it in.", is_blank)


def _drop_strays(fields: Fields) -> list[str]:
    """Leave out blank rows, repeated headers, totals and footnotes, and give the last."""
    headers = fields.sheet.headers
    cells = np.column_stack([fields.text_at(at).to_numpy(object) for at in range(len(headers))])
    is_filled = cells != ""
    count, first = is_filled.sum(axis=1), cells[np.arange(len(cells)), is_filled.argmax(axis=1)]
    is_drawn = np.array([bool(re.fullmatch(r"[-=_+|]{4,}", cell)) for cell in first])
    is_blank = (count == 0) | (cells == headers).all(axis=1) | is_drawn
    is_total = np.array([bool(re.fullmatch(r"(?i)(grand |sub)?totals?:?", cell)) for cell in first])
    is_comment = np.array([cell.startswith("# ") for cell in first])
    last = max(
        np.flatnonzero((count > 1) & ~is_blank & ~is_total & ~is_comment), default=len(cells)
    )
    is_sentence = np.array([" " in cell or cell.startswith(("*", "`")) for cell in first])
    is_note = is_comment | ((count == 1) & is_sentence & (np.arange(len(cells)) > last))
    fields.keep(~is_blank)
    fields.keep(~(is_note | is_total)[~is_blank], "notes and totals")
    return list(first[is_note])
