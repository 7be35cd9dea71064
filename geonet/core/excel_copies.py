"""Copies of CSV files that Excel reads as UTF-8.

Excel needs a byte-order mark for that, but many programs would take one for part of the first
header. So the files stay plain, and the copies stand where a search for `*.csv` does not meet them.
"""

import codecs
from pathlib import Path

from geonet.core.progress import log

_SUBFOLDER = "for-excel"


def add_excel_copies(folder: Path) -> None:
    """Copy each CSV file that Excel would garble."""
    copies = folder / _SUBFOLDER
    for path in folder.glob("*.csv"):
        if not (content := path.read_bytes()).isascii():
            copies.mkdir(exist_ok=True)
            (copies / path.name).write_bytes(codecs.BOM_UTF8 + content)
    if copies.exists():
        log.info("Excel shows accents rightly in the copies of the tables in %s", _SUBFOLDER)
