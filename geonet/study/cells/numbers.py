"""Numbers as people type them: `1,234.5`, `1.234,5`, `$700K`, `12%`, `(40)`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from geonet.core.arrays import BoolArray, FloatArray

BLANKS = ("", "-", "--", "\u2013", "\u2014", "na", "n/a", "n.a.", "nan", "null", "none")
_UNLIMITED = ("inf", "infinity", "unlimited", "no limit", "\u221e")
_CURRENCIES = {"$": "$", "us$": "USD", "€": "EUR", "£": "GBP", "¥": "JPY", "₹": "INR"} | {
    code.lower(): code for code in ("USD", "EUR", "GBP", "CAD", "AUD", "CHF")
}
_CURRENCY = r"us\$|[$€£¥₹]|usd|eur|gbp|cad|aud|chf"
_FACTORS = {"": 1.0, "k": 1e3, "m": 1e6, "mm": 1e6, "mn": 1e6, "b": 1e9, "bn": 1e9, "%": 0.01}
_SHAPE = r"^(?P<sign>[-+]?)(?P<digits>[\d.,]*\d[\d.,]*)(?P<power>e[-+]?\d+|)(?P<factor>[a-z%]*)$"
_EITHER_WAY = r"[1-9]\d{0,2}[.,]\d{3}"
_SPACED_GROUP = ("(\\d)[ '\u2019_](\\d{3})", r"\1\2")
_TIDYING = (
    (_CURRENCY, ""),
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
    marked = text[text.str.contains("[.,]")]
    if marked.empty:
        return set()
    sample = marked.iloc[:: max(1, len(marked) // 20_000)]
    digits = _parts(sample)["digits"]
    if ungrouped:
        return {mark for mark in ".," if digits.str.contains(mark, regex=False).any()}
    point, comma = (digits.str.fullmatch(_written_with(mark)) for mark in ".,")
    marks = {mark for mark, proof in ((".", point & ~comma), (",", comma & ~point)) if proof.any()}
    # Those who put $ or £ first group with commas.
    return marks or ({"."} if sample.str.contains(r"^[$£] ?\d+,\d").any() else set())


def parse_numbers(text: pd.Series, decimal: str | None, *, ungrouped: bool = False) -> Numbers:
    """Read text cells. `decimal` settles values such as `1,234`, as does `ungrouped`."""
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
    symbols = pc.extract_regex(_arrow(lower[~is_unreadable]), f"(?P<symbol>{_CURRENCY})")
    met = pc.unique(pc.struct_field(symbols, "symbol")).drop_null().to_pylist()
    has_factor = bool((parts["factor"][~is_unreadable] != "").any())
    return Numbers(
        values,
        is_unreadable,
        is_ambiguous,
        frozenset(map(_CURRENCIES.__getitem__, met)),
        has_factor,
    )


def _parts(text: pd.Series) -> pd.DataFrame:
    """The sign, digits, power and factor of each cell; all "" where it is no number."""
    cells = pc.utf8_lower(pc.utf8_normalize(_arrow(text), "NFKC"))
    for pattern, replacement in _TIDYING:
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    found = pc.extract_regex(cells, _SHAPE)
    names = ("sign", "digits", "power", "factor")
    return pd.DataFrame(
        {name: pd.array(pc.struct_field(found, name).fill_null(""), dtype="str") for name in names}
    )


def _arrow(text: pd.Series) -> pa.Array:
    return pa.array(text, type=pa.large_string())


def _floats(text: pd.Series) -> FloatArray:
    return np.array(pc.cast(_arrow(text), pa.float64()).to_numpy(zero_copy_only=False))
