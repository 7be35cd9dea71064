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
    sample = pd.Series(text.iloc[:: max(1, len(text) // 5000)].unique(), dtype="str")
    digits = _tidied(sample).str.extract(_SHAPE)["digits"].dropna()
    if ungrouped:
        return {mark for mark in ".," if digits.str.contains(mark, regex=False).any()}
    point, comma = (digits.str.fullmatch(_written_with(mark)) for mark in ".,")
    marks = {mark for mark, proof in ((".", point & ~comma), (",", comma & ~point)) if proof.any()}
    # Those who put $ or £ first group with commas.
    return marks or ({"."} if sample.str.match(r"[$£] ?\d+,\d").any() else set())


def parse_numbers(text: pd.Series, decimal: str | None, *, ungrouped: bool = False) -> Numbers:
    """Read text cells. `decimal` settles values such as `1,234`, as does `ungrouped`."""
    if decimal == "." or ungrouped:
        try:
            plain = pc.cast(pa.array(text.mask(text == "")), pa.float64())
            no = np.zeros(len(text), dtype=bool)
            return Numbers(np.array(plain.to_numpy(zero_copy_only=False)), no, no)
        except pa.ArrowInvalid:
            pass
    codes, distinct = pd.factorize(text)
    lower = pd.Series(distinct, dtype="str").str.lower()
    parts = _tidied(lower).str.extract(_SHAPE).fillna("")
    digits = parts["digits"]
    point, comma = (digits.str.fullmatch(_written_with(mark)) & (digits != "") for mark in ".,")
    is_ambiguous = digits.str.fullmatch(_EITHER_WAY)
    if ungrouped:
        by_comma = comma & digits.str.contains(",")
    else:
        by_comma = comma & (~point | (decimal == ","))
    plain_text = digits.str.replace(",", "").mask(
        by_comma, digits.str.replace(".", "").str.replace(",", ".")
    )
    readable = (parts["sign"] + plain_text + parts["power"]).where(point | comma)
    values = readable.astype(float) * parts["factor"].map(_FACTORS).astype(float)
    values[lower.isin(_UNLIMITED)] = np.inf
    values[lower.str.fullmatch(r"[$€£] *-|- *[$€£]")] = 0.0  # as the accounting format shows it
    is_unreadable = values.isna() & ~lower.isin(BLANKS)
    is_ambiguous &= decimal is None and not ungrouped
    symbols = lower.str.extract(f"({_CURRENCY})")[0].dropna()
    return Numbers(
        values.mask(is_ambiguous).to_numpy(dtype=float)[codes],
        is_unreadable.to_numpy(dtype=bool)[codes],
        is_ambiguous.to_numpy(dtype=bool)[codes],
        frozenset(symbols.map(_CURRENCIES)),
        bool((parts["factor"] != "").any()),
    )


def _tidied(text: pd.Series) -> pd.Series:
    text = text.str.lower().str.normalize("NFKC").str.replace(_CURRENCY, "", regex=True)
    text = text.str.replace("[\u2212\u2013]", "-", regex=True).str.strip()
    text = text.str.replace(r"^'|°$", "", regex=True)
    for _ in range(2):  # Twice, because matches cannot overlap.
        text = text.str.replace("(\\d)[ '\u2019_](\\d{3})", r"\1\2", regex=True)
    text = text.str.replace(r"^\(\s*(.*?)\s*\)$|^(.*\d)-$", r"-\1\2", regex=True)
    return text.str.replace(r"^([-+])\s+|\s+([a-z%]+)$", r"\1\2", regex=True)
