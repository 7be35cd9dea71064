"""Bands of weight or distance as carriers write them: `500-999`, `<500 lb`, `20k+`, `L5C`."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.study.cells.numbers import decimal_marks
from geonet.study.vocabulary.units import Units, strange_words, units_in
from geonet.study.vocabulary.words import plain

# Moves a limit that belongs to the neighbouring band just out of this one.
HAIR = 1e-7
_NUMBER = r"(?:0\b(?![.,]\d)|\d+(?:[.,]\d+| \d{3}\b)*(?:k\b)?)"
_UNDER = r"<(?!=)|\b(?:under|below|less than|lt|unter)\b|^-"
_UP_TO = r"<=|≤|\b(?:up ?to|to|max|not over|or less|bis|hasta|ate|jusqu'a)\b"
_OVER = r">(?!=)|\b(?:over|above|more than|beyond|gt|uber|mas de|plus de)\b"
_FROM = r">=|≥|\+|\b(?:from|(?:and|or) (?:up|over|above|more)|plus|ab|von|desde)\b"
# Motor carriers count pounds in Roman hundreds and thousands: L5C is less than 500.
_ROMAN = r"([lm]?)(\d{1,2})([cm])"


class Band(NamedTuple):
    """NaN for a limit that is not stated. A lone figure is `high`, though it may be either."""

    low: float
    high: float
    units: Units
    is_lone: bool = False


def decimal_in(texts: Iterable[str]) -> str | None:
    """The decimal mark that some bands show: beside 0.5, 1.250 is not over a thousand."""
    figures = [figure for text in texts for figure in re.findall(r"\d+(?:[.,]\d+)+", text[:80])]
    marks = decimal_marks(pd.Series(figures, dtype="str"))
    return marks.pop() if len(marks) == 1 else None


def band_of(text: str, decimal: str | None = None) -> Band | None:
    """The band that a header or a cell states, if it states nothing else."""
    text = re.sub("[_\u2013\u2014]", "-", plain(text[:80])).strip()
    if roman := re.fullmatch(_ROMAN, text):
        limit, pounds = int(roman[2]) * (100.0 if roman[3] == "c" else 1000.0), {"flow": "lb"}
        is_under = roman[1] == "l"
        return Band(0, limit * (1 - HAIR), pounds) if is_under else Band(limit, np.nan, pounds)
    figures = [_figure(each, decimal) for each in re.findall(_NUMBER, text)]
    rest, signs = re.sub(_NUMBER, " ", text), []
    for sign in (_UP_TO, _FROM, _UNDER, _OVER):
        rest, count = re.subn(sign, " ", rest)
        signs += [sign] * bool(count)
    units = units_in(rest)
    if re.search(r"\b(?:per|pro|je|par|por) ?\d", text):  # what a rate is for
        return None
    if strange_words(rest) or not set(units) <= {"flow", "km"} or np.isnan(figures).any():
        return None
    if len(figures) == 2:
        low, high = figures[0] * (1 + HAIR * (_OVER in signs)), figures[1]
        return Band(low, high * (1 - HAIR * (_UNDER in signs)), units) if low <= high else None
    if not figures:
        return Band(np.nan, np.nan, units) if signs in ([_OVER], [_FROM]) else None
    if len(figures) > 2 or len(signs) > 1:
        return None
    limits = {
        _UNDER: (np.nan, figures[0] * (1 - HAIR)),
        _OVER: (figures[0] * (1 + HAIR), np.nan),
        _FROM: (figures[0], np.nan),
    }
    return Band(*limits.get("".join(signs), (np.nan, figures[0])), units, is_lone=not signs)


def _figure(text: str, decimal: str | None) -> float:
    """Three digits after a mark are thousands, unless that is the table's decimal mark."""
    digits = text.removesuffix("k").replace(" ", "")
    for mark in {".", ","} - {decimal}:
        if re.fullmatch(rf"[1-9]\d{{0,2}}([{mark}]\d{{3}})+((?![{mark}])[.,]\d+)?", digits):
            digits = digits.replace(mark, "")
    digits = digits.replace(",", ".")
    return float(digits) * (1000 if text.endswith("k") else 1) if digits.count(".") < 2 else np.nan


def neighbours(
    values: FloatArray, limits: FloatArray, family: np.ndarray, *, is_above: bool
) -> FloatArray:
    """The nearest of its family's `limits` above or below each value; NaN if there is none."""
    found = np.full(len(values), np.nan)
    for rows in pd.Series(family).groupby(family).indices.values():
        known = np.unique(limits[rows][~np.isnan(limits[rows])])
        at = np.searchsorted(known, values[rows], side="right" if is_above else "left")
        found[rows] = np.r_[np.nan, known, np.nan][at + is_above]
    return np.where(np.isnan(values), np.nan, found)


def closed(
    low: FloatArray, high: FloatArray, is_open: np.ndarray, family: np.ndarray
) -> tuple[FloatArray, FloatArray]:
    """Let each band that has one limit reach to its neighbour. An `is_open` one comes last."""
    below = neighbours(np.where(is_open, np.inf, high), high, family, is_above=False)
    low = np.where(np.isnan(low), below * (1 + HAIR), low)
    above = neighbours(low, low, family, is_above=True)
    return low, np.where(np.isnan(high), above * (1 - HAIR), high)
