"""Numbers as people type them: `1,234.5`, `1.234,5`, `$700K`, `1,2 Mio`, `12%`, `(40)`."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from geonet.core.arrays import BoolArray, FloatArray
from geonet.study.cells.text import as_arrow, bytes_of
from geonet.study.vocabulary import vocabulary
from geonet.study.vocabulary.units import currencies

BLANKS = ("", "-", "--", "\u2013", "\u2014", "na", "n/a", "n.a.", "nan", "null", "none")
_UNLIMITED = ("inf", "infinity", "unlimited", "no limit", "\u221e")
_CURRENCY = "|".join(
    rf"\b{word}\b" if word.isalpha() and len(word) < 3 else re.escape(word)
    for word in sorted(set(currencies()) - {"kgs", "all"}, key=len, reverse=True)
)
_FACTORS = {"": 1.0, "m": 1e6, "b": 1e9} | {
    word: float(factor)
    for words, factor in vocabulary("units")["kinds"]["times"].items()
    for word in words.split()
}
# A code may touch the digits, but is no part of a longer word.
_BEFORE, _AFTER = r"^|[^a-z]|\d ?[km]", "$|[^a-z]"
_CURRENCY_NAMED = f"(?:{_BEFORE})(?P<symbol>{_CURRENCY})(?:{_AFTER})"
_SHAPE = r"^(?P<sign>[-+]?)(?P<digits>[\d.,]*\d[\d.,]*)(?P<power>e[-+]?\d+|)(?P<factor>[a-z%]*)$"
_EITHER_WAY = r"[1-9]\d{0,2}[.,]\d{3}"
_SPACED_GROUP = ("(\\d)[ '\u2019_](\\d{3})", r"\1\2")
_TIDYING = (
    (rf"({_BEFORE})(?:{_CURRENCY})(?:\. |({_AFTER}))", r"\1\2"),
    (r"([a-z])\.|,-+$", r"\1"),  # Mio. and 1.200,-
    ("[\u2212\u2013]", "-"),
    (r"^[\s']+|[\s°]+$", ""),
    _SPACED_GROUP,
    _SPACED_GROUP,  # Twice, because matches cannot overlap.
    (r"^\(\s*(.*?)\s*\)$|^(.*\d)-$", r"-\1\2"),
    (r"^([-+])\s+|\s+([a-z%]+)$", r"\1\2"),
)


def _written_with(decimal: str) -> str:
    group = r"\." if decimal == "," else ","
    # The second form of grouping is India's.
    whole = rf"\d*|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return rf"(?:{whole})(?:[{decimal}]\d*)?"


@dataclass(frozen=True)
class Numbers:
    """A column of numbers. Cells that are blank, unreadable or ambiguous are NaN."""

    values: FloatArray
    is_unreadable: BoolArray
    is_ambiguous: BoolArray
    currencies: frozenset[str] = frozenset()
    has_factor: bool = False  # some cell ends in K, M or %


def decimal_marks(text: pd.Series, *, ungrouped: bool = False) -> set[str]:
    """The decimal marks that some cell proves."""
    content = bytes_of(text)
    if not ((content == ord(".")) | (content == ord(","))).any():
        return set()
    sample = _marked(text.iloc[:: max(1, len(text) // 2000)])
    if len(sample) < 1000:
        marked = _marked(text)
        sample = marked.iloc[:: max(1, len(marked) // 20_000)]
    digits = _parts(sample)["digits"]
    if ungrouped:
        return {mark for mark in ".," if digits.str.contains(mark, regex=False).any()}
    point, comma = (digits.str.fullmatch(_written_with(mark)) for mark in ".,")
    marks = {mark for mark, proof in ((".", point & ~comma), (",", comma & ~point)) if proof.any()}
    # Those who put $ or £ first group with commas.
    return marks or ({"."} if sample.str.contains(r"^[$£] ?\d+,\d").any() else set())


def _marked(text: pd.Series) -> pd.Series:
    return text[text.str.contains(".", regex=False) | text.str.contains(",", regex=False)]


def plain_numbers(text: pd.Series, decimal: str | None) -> FloatArray | None:
    """The values, at once, if every cell is bare digits with at most this decimal mark."""
    cells = as_arrow(text)
    if bytes_of(cells).tobytes().translate(None, f"0123456789-{decimal or ''}".encode()):
        return None
    if decimal == ",":
        cells = pc.replace_substring(cells, ",", ".")
    try:
        return _floats(pc.if_else(pc.equal(cells, ""), None, cells))
    except pa.ArrowInvalid:
        return None


def parse_numbers(text: pd.Series, decimal: str | None, *, ungrouped: bool = False) -> Numbers:
    """Read text cells. `decimal` settles values such as `1,234`, as does `ungrouped`."""
    if (values := plain_numbers(text, decimal)) is not None:
        return Numbers(values, *np.zeros((2, len(text)), dtype=bool))
    is_plain = text.str.fullmatch("-?[0-9]+(?:[.,][0-9]+)?")
    if not ungrouped:
        is_settled = text.str.contains(decimal, regex=False) if decimal else False
        is_plain &= is_settled | ~text.str.fullmatch(f"-?{_EITHER_WAY}")
    values = _floats(text.where(is_plain).str.replace(",", "."))
    is_unreadable, is_ambiguous = np.zeros((2, len(text)), dtype=bool)
    rest = np.flatnonzero(~is_plain & (text != ""))
    if not len(rest):
        return Numbers(values, is_unreadable, is_ambiguous)
    codes, distinct = pd.factorize(text.iloc[rest])
    dressed = _parse_dressed(pd.Series(distinct, dtype="str").str.lower(), decimal, ungrouped)
    values[rest] = dressed.values[codes]
    is_unreadable[rest] = dressed.is_unreadable[codes]
    is_ambiguous[rest] = dressed.is_ambiguous[codes]
    return Numbers(values, is_unreadable, is_ambiguous, dressed.currencies, dressed.has_factor)


def _parse_dressed(lower: pd.Series, decimal: str | None, ungrouped: bool) -> Numbers:
    parts = _parts(lower)
    digits = parts["digits"]
    point, comma = (digits.str.fullmatch(_written_with(mark)) & (digits != "") for mark in ".,")
    by_comma = comma & (digits.str.contains(",") if ungrouped else ~point | (decimal == ","))
    plain = digits.str.replace(",", "").mask(
        by_comma, digits.str.replace(".", "").str.replace(",", ".")
    )
    values = _floats((parts["sign"] + plain + parts["power"]).where(point | comma))
    values *= parts["factor"].map(_FACTORS).to_numpy(dtype=float)
    values[lower.isin(_UNLIMITED)] = np.inf
    values[lower.str.fullmatch(r"[$€£] *-|- *[$€£]")] = 0.0  # as the accounting format shows it
    is_unreadable = np.isnan(values) & ~lower.isin(BLANKS).to_numpy(dtype=bool)
    is_ambiguous = np.array(digits.str.fullmatch(_EITHER_WAY), dtype=bool) & ~is_unreadable
    is_ambiguous &= decimal is None and not ungrouped
    values[is_ambiguous] = np.nan
    symbols = pc.extract_regex(as_arrow(lower[~is_unreadable]), _CURRENCY_NAMED)
    met = pc.unique(pc.struct_field(symbols, "symbol")).drop_null().to_pylist()
    has_factor = bool((parts["factor"][~is_unreadable] != "").any())
    return Numbers(
        values,
        is_unreadable,
        is_ambiguous,
        frozenset(map(currencies().__getitem__, met)),
        has_factor,
    )


def _parts(text: pd.Series) -> pd.DataFrame:
    """The sign, digits, power and factor of each cell; all "" where it is no number."""
    cells = pc.utf8_lower(pc.utf8_normalize(as_arrow(text), "NFKC"))
    for pattern, replacement in _TIDYING:
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    found = pc.extract_regex(cells, _SHAPE)
    names = ("sign", "digits", "power", "factor")
    return pd.DataFrame(
        {name: pd.array(pc.struct_field(found, name).fill_null(""), dtype="str") for name in names}
    )


def _floats(text: Any) -> FloatArray:
    return np.array(pc.cast(as_arrow(text), pa.float64()).to_numpy(zero_copy_only=False))
