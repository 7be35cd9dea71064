"""Opening a case's table with the reader that studies use."""

from pathlib import Path

import pandas as pd

from geonet.core.errors import InputError
from geonet.core.progress import log
from geonet.study.cells.accounting import account_for
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import Names
from geonet.study.cells.mapping import recogniser
from geonet.study.cells.rows import keep_data_rows
from geonet.study.files.folder import Folder
from geonet.study.files.reading import read_sheet, sheet_from_frame
from geonet.study.findings import Findings
from geonet.study.settings.sources import TableSource
from geonet.study.tables.shipped import shipped_table


def open_table(key: str, source: TableSource, names: Names, folder: Path) -> Fields:
    """The table that the case gives under `key`. Its faults gather in the result's findings."""
    if source.file is not None:
        sheet = read_sheet(Folder(folder).file(source.file), key, source, recogniser(names, source))
    elif source.shipped:
        sheet = sheet_from_frame(shipped_table(source), f"The shipped {source.shipped}")
    elif source.rows:
        sheet = sheet_from_frame(pd.DataFrame(source.rows, dtype=object), f"{key}.rows")
    else:
        raise InputError(f"'{key}' is empty. Give a file, or a list of rows.")
    fields = Fields(sheet, key, names, source, Findings())
    keep_data_rows(fields)
    account_for(fields)
    return fields


def close_table(fields: Fields, currency: str) -> list[str]:
    """Raise the table's faults, or say how it was read. Gives its warnings."""
    findings = fields.findings
    met = {*findings.currencies, currency} - {""}
    if any(code.endswith("D") for code in met):  # A bare $ fits any of the dollars.
        met.discard("$")
    if len(met) > 1:
        findings.faults.append(
            f"{fields.sheet.label} and the case have amounts in {' and '.join(sorted(met))}. "
            "Use one currency, and name it in the case's file."
        )
    findings.raise_faults()
    for note in findings.notes:
        log.info(note)
    return findings.cautions
