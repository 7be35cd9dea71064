"""Rows under a header that are not data: blanks, repeated headers, totals and footnotes."""

import re

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray
from geonet.study.cells.numbers import parse_numbers
from geonet.study.cells.text import bytes_of, for_each

_WORDS = r"totals?|totaux|totaal|totale|sum|suma|(zwischen|gesamt)?summe|gesamt|(gesamt)?ergebnis"
_TOTAL = rf"(?i)(.* )?(grand |sub-? ?|sous-)?({_WORDS})\b.*"
# A label that is no firm's name, as "Total Wine" may be.
_PLAIN_TOTAL = rf"(?i)(.* )?(sub-?|sous-)?({_WORDS})( g[eé]n[eé]ral| geral)?\W*(\(.*\))?"
_STEMS = ("tota", "sum", "gesamt", "ergebnis")
_NOTE = (
    r"(?i)#|\*|//|```|(source|notes?|generated|exported|printed|page|end of|report)\b|\(?\d+ rows"
)


def stray_rows(
    text: pd.DataFrame, headers: list[str], places: list[str], figures: list[str]
) -> dict[str, BoolArray]:
    """Mark each kind of stray row.

    `text` holds the columns in use. `places` are those that say where a row is, and `figures`
    those that a totals row may add up.
    """
    is_filled = (text != "").to_numpy(dtype=bool, copy=True)
    lone = np.flatnonzero(is_filled.sum(axis=1) == 1)
    if len(lone):  # A line that is drawn with dashes
        is_filled[lone[text.iloc[lone].max(axis=1).str.fullmatch(r"[-=_+|]{4,}")]] = False
    filled = is_filled.sum(axis=1)
    is_header = np.array(text.iloc[:, 0] == headers[0], dtype=bool)
    is_header[is_header] = (text[is_header] == headers).all(axis=1)
    is_usual = filled.min() == text.shape[1] and not is_header.any()
    if is_usual and not any(_says_total(text[name]).any() for name in text):
        return {"notes": np.array(text.iloc[:, 0].str.startswith("# "), dtype=bool)}
    is_total = _totals(text, is_filled, places, figures)
    return {
        "blank": (filled == 0) | is_header,
        "totals": is_total,
        "notes": _notes(text, filled, is_total),
    }


def _totals(
    text: pd.DataFrame, is_filled: BoolArray, places: list[str], figures: list[str]
) -> BoolArray:
    """A customer may be called Total, so the row must also lack a place or add up."""
    is_label = np.column_stack([_says_total(text[column]) for column in text])
    has_place = (is_filled & ~is_label)[:, text.columns.get_indexer(places)].sum(axis=1) > 0
    is_labelled, is_plain = is_label.any(axis=1), np.zeros(len(text), dtype=bool)
    for column in text.columns if is_labelled.any() else ():
        is_plain[is_labelled] |= (
            text[column][is_labelled].str.fullmatch(_PLAIN_TOTAL).to_numpy(bool)
        )
    is_total = is_plain & ~has_place & bool(places)
    rows = np.flatnonzero(is_filled.any(axis=1) & ~is_total)
    is_doubtful = is_plain | (is_labelled & ~has_place)
    ends = [*rows[:1], *rows[-1:]]
    is_doubtful[ends] |= ~is_filled[ends, 0] & ~has_place[ends]
    is_doubtful |= text.iloc[:, 0].isin(["*", "**", "***"]).to_numpy() & ~has_place  # SAP's
    if is_doubtful[rows].any():
        may_be_part = ~has_place if places else is_plain
        is_total[rows] = _adds_up(text[figures].iloc[rows], is_doubtful[rows], may_be_part[rows])
    return np.asarray(is_total)


def _says_total(text: pd.Series) -> BoolArray:
    content = bytes_of(text).tobytes().lower()
    if not any(stem.encode() in content for stem in _STEMS):
        return np.zeros(len(text), dtype=bool)
    return np.asarray(for_each(text, _is_total_label), dtype=bool)


def _is_total_label(cell: str) -> bool:
    return any(stem in cell.lower() for stem in _STEMS) and bool(re.fullmatch(_TOTAL, cell))


def _adds_up(text: pd.DataFrame, is_doubtful: BoolArray, may_be_part: BoolArray) -> BoolArray:
    """The doubtful rows that hold the sum of all sure rows, or of the run of them just above."""
    doubtful = np.flatnonzero(is_doubtful)
    is_sum = np.zeros(len(text), dtype=bool)
    for column in text.columns:
        for decimal in ".," if text[column].iloc[doubtful].str.contains(r"\d").any() else ():
            values = parse_numbers(text[column], decimal).values
            running = np.nancumsum(np.where(is_doubtful | np.isinf(values), 0, values))
            own, run = values[doubtful], np.diff(running[doubtful], prepend=0)
            is_whole = np.isclose(own, running[-1], rtol=2e-4) & ((~is_doubtful).sum() > 1)
            is_part = np.isclose(own, run, rtol=2e-4) & may_be_part[doubtful]
            is_sum[doubtful] |= (own > 0) & (is_whole | is_part)
    return is_sum


def _notes(text: pd.DataFrame, filled: np.ndarray, is_total: BoolArray) -> BoolArray:
    """Lone text that starts like a note, or is a sentence set apart below the table."""
    is_note = np.array(text.iloc[:, 0].str.startswith("# "), dtype=bool)
    full = np.flatnonzero((filled > 1) & ~is_total & ~is_note)
    lone = np.flatnonzero(filled == 1)
    if len(full) and len(lone):
        words = text.iloc[lone].max(axis=1).astype("str")
        gaps = np.flatnonzero((filled == 0) | is_total)
        end = min(gaps[gaps > full[-1]], default=len(text))
        is_sentence = (lone > end) & words.str.contains(" ").to_numpy(dtype=bool)
        is_note[lone] |= words.str.match(_NOTE).to_numpy(dtype=bool) | is_sentence
    return np.asarray(is_note & ~is_total)
