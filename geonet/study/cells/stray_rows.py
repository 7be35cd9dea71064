"""Rows under a header that are not data: blanks, repeated headers, totals and footnotes."""

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray
from geonet.study.cells.numbers import parse_numbers

_TOTAL = r"(?i)(.* )?(grand |sub-? ?)?(totals?|sum|summe|gesamt|totaal|totale)\b.*"
_NOTE = r"(?i)#|\*|//|(source|notes?|generated|exported|printed|page|end of|report)\b|\(?\d+ rows"


def stray_rows(text: pd.DataFrame, headers: list[str], places: list[str]) -> dict[str, BoolArray]:
    """Mark each kind of stray row, given the text of the columns in use and which hold places."""
    is_filled = (text != "").to_numpy(dtype=bool)
    filled = is_filled.sum(axis=1)
    is_header = (text == pd.Series(headers, index=text.columns)).all(axis=1).to_numpy(dtype=bool)
    is_total = _totals(text, is_filled, places)
    return {
        "blank": (filled == 0) | is_header,
        "totals": is_total,
        "notes": _notes(text, filled, is_total),
    }


def _totals(text: pd.DataFrame, is_filled: BoolArray, places: list[str]) -> BoolArray:
    """A customer may be called Total, so a label is not enough: the row has no place, or adds up."""
    is_label = text.apply(lambda column: column.str.fullmatch(_TOTAL)).to_numpy(dtype=bool)
    is_total = np.zeros(len(text), dtype=bool)
    if places:
        columns = text.columns.get_indexer(places)
        has_no_place = (~is_filled | is_label)[:, columns].all(axis=1)
        is_total = is_label.any(axis=1) & has_no_place
    rows = np.flatnonzero(is_filled.any(axis=1) & ~is_total)
    for row in {*rows[:1], *rows[-1:]} if len(rows) > 2 else ():
        is_bare = not is_filled[row, 0] and not (places and not has_no_place[row])
        if is_bare or is_label[row].any():
            is_total[row] = _adds_up(text.iloc[rows], int(np.searchsorted(rows, row)))
    return is_total


def _adds_up(text: pd.DataFrame, row: int) -> bool:
    for column in text.columns[text.iloc[row].str.contains(r"\d")]:
        for decimal in ".,":
            values = parse_numbers(text[column], decimal).values
            if values[row] > 0 and np.isclose(2 * values[row], np.nansum(values), rtol=1e-4):
                return True
    return False


def _notes(text: pd.DataFrame, filled: np.ndarray, is_total: BoolArray) -> BoolArray:
    """Lone text that starts like a note, or is a sentence set apart below the table."""
    is_note = np.array(text.iloc[:, 0].str.match(r"#\s"), dtype=bool)
    full = np.flatnonzero((filled > 1) & ~is_total & ~is_note)
    if len(full):
        lone = np.flatnonzero(filled == 1)
        words = text.iloc[lone].max(axis=1).astype("str")
        gaps = np.flatnonzero((filled == 0) | is_total)
        end = min(gaps[gaps > full[-1]], default=len(text))
        is_sentence = (lone > end) & words.str.contains(" ").to_numpy(dtype=bool)
        is_note[lone] |= words.str.match(_NOTE).to_numpy(dtype=bool) | is_sentence
    return is_note & ~is_total
