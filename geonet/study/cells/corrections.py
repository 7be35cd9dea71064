"""A table's `corrections`: single cells, read otherwise than the file has them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from geonet.study.files.sheet import Sheet, cell_text
from geonet.study.findings import Findings
from geonet.study.settings.sources import Correction


def corrected(sheet: Sheet, corrections: Sequence[Correction], findings: Findings) -> Sheet:
    """A cell that has changed since is left alone, as a newer file may have other rows there."""
    if not corrections:
        return sheet
    cells = sheet.cells.copy()
    for each in corrections:
        rows, place = np.flatnonzero(cells.index == each.row), f"row {each.row}, '{each.column}'"
        column = sheet.headers.index(each.column) if each.column in sheet.headers else None
        if column is None or not len(rows) or cell_text(cells.iat[rows[0], column]) != each.was:
            findings.notes.append(f"{sheet.label}: {place} has changed, so it is not corrected.")
            continue
        if not isinstance(cells.dtypes.iloc[column], pd.StringDtype):
            cells.isetitem(column, cells.iloc[:, column].astype(object))
        cells.iloc[rows, column] = each.to
        findings.notes.append(f"{sheet.label}: {place} is read as '{each.to}', not '{each.was}'.")
    return replace(sheet, cells=cells)
