"""Keeping users' text from running as a formula when a CSV file is opened in a spreadsheet."""

import csv
from pathlib import Path

import pandas as pd

from geonet.core.files import replacing

# Text that already starts with apostrophes is guarded again, so that reading undoes writing.
_FORMULA_START = r"'*[=+\-@\t\r]"


def guard_formulas(text: pd.Series) -> pd.Series:
    """Put an apostrophe before each value that a spreadsheet would run."""
    text = text.astype("str")
    is_formula = text.str.match(_FORMULA_START, na=False)
    return text.mask(is_formula, "'" + text) if is_formula.any() else text


def unguard_formulas(text: pd.Series) -> pd.Series:
    """Undo `guard_formulas`."""
    return text.mask(text.str.match("'" + _FORMULA_START, na=False), text.str.slice(1))


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table as UTF-8, with its text and headers guarded."""
    guarded = pd.DataFrame(table).copy()
    texts = [guard_formulas(guarded.columns.to_series())]
    for column in guarded.select_dtypes(include=["object", "str", "category"]):
        guarded[column] = guard_formulas(guarded[column])
        texts.append(guarded[column])
    # Python may leave a lone carriage return unquoted, and readers would start a new row there.
    has_return = any(text.str.contains("\r", regex=False).any() for text in texts)
    with replacing(path) as draft:
        guarded.to_csv(
            draft,
            header=texts[0].tolist(),
            index=False,
            lineterminator="\n",
            quoting=csv.QUOTE_NONNUMERIC if has_return else csv.QUOTE_MINIMAL,
        )
