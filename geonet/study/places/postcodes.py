"""Postal codes outside the US: their spellings, and where they are."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from geonet.reference import world
from geonet.study.places.address import country_named

# Where the shipped codes are only the start of the real ones, or there are none.
_DIGITS = {"BR": 8, "PT": 7, "SG": 6, "NL": 4, "GR": 5}
_SHORT_FORMS = {"BR": 5, "PT": 4}
_LAYOUTS = {
    **dict.fromkeys(("GB", "GG", "IM", "JE", "CA"), (r"(\w{2,4})(\d[A-Z]\w)", r"\1 \2")),
    **dict.fromkeys(("CZ", "SK", "SE", "GR"), (r"(\d{3})(\d\d)", r"\1 \2")),
    "NL": (r"(\d{4})([A-Z]{2})", r"\1 \2"),
    "IE": (r"(\w{3})(\w{4})", r"\1 \2"),
    "MT": (r"([A-Z]{3})(\d{4})", r"\1 \2"),
    "BR": (r"(\d{5})(\d{3})", r"\1-\2"),
    "PL": (r"(\d\d)(\d{3})", r"\1-\2"),
    "PT": (r"(\d{4})(\d{3})", r"\1-\2"),
    "JP": (r"(\d{3})(\d{4})", r"\1-\2"),
}
# The part of a code that is shipped.
_STEMS = {
    **dict.fromkeys(("GB", "GG", "IM", "JE"), r"([A-Z]{1,2}\d[A-Z\d]?)(?: \d(?:[A-Z]{2})?)?"),
    "CA": r"([A-Z]\d[A-Z])(?: \d[A-Z]\d)?",
    "NL": r"(\d{4})(?: [A-Z]{2})?",
    "IE": r"([A-Z]\d[\dW])(?: \w{4})?",
    "MT": r"([A-Z]{3})(?: \d{4})?",
    "AR": r"[A-Z]?(\d{4})(?:[A-Z]{3})?",
    "BR": r"(\d{5})(?:-\d{3})?",
    "PT": r"(\d{4})(?:-\d{3})?",
    "SG": r"(\d{3})\d{3}",
}
_WHOLE_TOWNS = ("BR", "CN", "CL")  # One shipped code stands for a town or more.
_RANGES = ("BR",)  # The shipped code is the first of its town's.
# Rondônia's codes changed after the shipped ones, and would fall in a range of Goiás.
_RENUMBERED = {"BR": ("768", "769")}


class Spot(NamedTuple):
    """Where a code is. It `is_exact` if it is known itself, and not only by its first digits."""

    lat: float
    lon: float
    areas: frozenset[int]
    is_exact: bool
    is_coarse: bool  # so that a town's own point is better


class _Codes(NamedTuple):
    codes: list[str]
    points: np.ndarray
    areas: np.ndarray
    digits: int  # 0 where codes have letters


def has_codes(country: str) -> bool:
    """Whether any of a country's codes are shipped."""
    return bool(_codes(country).codes)


def is_telling(country: str, text: str) -> bool:
    """Whether a code is known in a country, so that it speaks for it with nothing else."""
    code = spelt(country, text)
    # Any five digits fall in some range.
    if country in _RANGES and "-" not in code:
        return False
    is_padded = text.isdigit() and len(text) < len(re.sub(r"\W", "", code)) - 1
    spot = find(country, code)
    return spot is not None and spot.is_exact and not is_padded


def spelt(country: str, text: str, area_digits: int = 0) -> str:
    """A code in its country's usual spelling, with any zeros that a spreadsheet dropped."""
    text = re.sub(r"\.0+$|\s*CEDEX.*", "", text.upper())
    code, digits = re.sub(r"[\W_]", "", text), _codes(country).digits
    if digits and country != "AR":
        code = re.sub(r"^[A-Z]{1,3}(?=\d)", "", code) if _has_own_prefix(country, code) else code
    if digits and code.isdigit():
        short = _SHORT_FORMS.get(country, 0)
        code = code.zfill(area_digits or (short if len(code) <= short else digits))
    elif re.fullmatch(_STEMS.get(country, ""), text) and " " in text:
        return text
    pattern, layout = _LAYOUTS.get(country, ("", ""))
    return found.expand(layout) if (found := re.fullmatch(pattern, code)) else code


def area_digits(country: str, texts: Iterable[str]) -> int:
    """The length of a column that holds only codes' first digits, as `80` for Munich; else 0."""
    texts = [re.sub(r"\.0+$", "", text) for text in texts if text]
    longest = max(map(len, texts), default=0)
    digits = _SHORT_FORMS.get(country) or _codes(country).digits
    if not all(map(str.isdigit, texts)) or not 0 < longest <= digits - 2:
        return 0
    # Rome's codes shrink as far by losing their zeros.
    spots = (find(country, spelt(country, text)) for text in texts)
    return 0 if all(spot and spot.is_exact for spot in spots) else max(longest, 2)


def find(country: str, code: str) -> Spot | None:
    """A `spelt` code's place; or that of the codes which start as it does."""
    known = _codes(country)
    stem = re.fullmatch(_STEMS.get(country, ""), code)
    key = stem[1] if stem and code else re.sub(r"\W", "", code)
    if not key or not known.codes or key.startswith(_RENUMBERED.get(country, ())):
        return None
    if country in _RANGES and stem:
        at = bisect_right(known.codes, key) - 1
        return _spot(known, at, at + 1, is_exact=True, is_coarse=True) if at >= 0 else None
    # London's W1A may be known only as W1.
    for each in (key, key[:-1]) if country == "GB" and stem and key[-1].isalpha() else (key,):
        at = bisect_left(known.codes, each)
        if known.codes[at : at + 1] == [each]:
            is_rural = country == "CA" and key[1] == "0"
            is_coarse = is_rural or country in _WHOLE_TOWNS
            return _spot(known, at, at + 1, is_exact=True, is_coarse=is_coarse)
    if not key.isdigit() or len(key) > len(known.codes[0]) or not known.digits:
        return None
    is_whole = len(key) == len(known.codes[0])
    shortest = 3 if country in _WHOLE_TOWNS else max(len(key) - 2, 2)
    for length in range(len(key) - 1, shortest - 1, -1) if is_whole else (len(key),):
        first, end = (bisect_left(known.codes, key[:length] + last) for last in ("", "~"))
        if end > first:
            return _spot(known, first, end, is_exact=False, is_coarse=True)
    return None


def _has_own_prefix(country: str, code: str) -> bool:
    """As in D-80331 and CH-8001. Another country's prefix must not be dropped."""
    prefix = re.match(r"([A-Z]{1,3})\d", code)
    return prefix is not None and country_named(prefix[1]) == country


def _spot(known: _Codes, first: int, end: int, *, is_exact: bool, is_coarse: bool) -> Spot:
    points = known.points[first:end]
    # The code nearest the middle, which unlike the middle itself is on land.
    at = np.abs(points - np.median(points, axis=0)).sum(axis=1).argmin() if end > first + 1 else 0
    areas = frozenset(known.areas[first:end].tolist())
    return Spot(float(points[at, 0]), float(points[at, 1]), areas, is_exact, is_coarse)


@cache
def _codes(country: str) -> _Codes:
    table = world.postal_codes(country)
    codes = table["code"].tolist()
    digits = _DIGITS.get(country, len(codes[0]) if codes and codes[-1].isdigit() else 0)
    return _Codes(codes, table[["lat", "lon"]].to_numpy(), table["area"].to_numpy(), digits)
