"""Labels of periods, such as `Jan`, `Q3 2024`, `FY25` and `2024-W07`, in headers and in cells."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from geonet.study.vocabulary import vocabulary
from geonet.study.vocabulary.words import plain

_CALENDAR = vocabulary("words")["calendar"]
_MONTHS = {name: at + 1 for at, names in enumerate(_CALENDAR["months"]) for name in names.split()}
_MOST = {"quarter": 4, "month": 120, "week": 530, "year": 50}
_YEAR = r"(?<![a-z])(?:fy|cy) ?'?((?:20)?\d\d)(?!\d)|(?<!\d)(19[89]\d|20\d\d)(?!\d)"
_YEAR_AND_MONTH = r"(20\d\d)[-/.]?(0[1-9]|1[0-2])(?:-\d\d(?: 00:00:00)?)?|(\d\d?)[-/.](20\d\d)"


class Period(NamedTuple):
    """What a label says of time. `rest` is its other words."""

    length: str  # week, month, quarter or year
    year: int  # 0 if it states none
    number: int  # of the week, month or quarter; for "Year 2", of the year
    rest: str


@lru_cache(maxsize=10_000)
def period_in(label: str) -> Period | None:
    """The period that a label names, if any."""
    text = plain(label[:100]).replace("_", " ").strip()
    if match := re.search(rf"(?<![\d.])(?:{_YEAR_AND_MONTH})(?![\d.])", text):
        year, month = (int(match[a] or match[b]) for a, b in ((1, 4), (2, 3)))
        return Period("month", year, month, _without(match)) if 1 <= month <= 12 else None
    year = 0
    if match := re.search(_YEAR, text):
        year, text = int(match[1] or match[2]), _without(match)
        year += 2000 * (year < 100)
    if match := re.search(
        rf"(?<![a-z])({'|'.join(_MONTHS)})(?![a-z])\.?(?:[-/ ']*(\d\d)\b)?", text
    ):
        rest = _without(match) + (match[2] or "") * bool(year)  # Beside a year, that is a day.
        year = year or (2000 + int(match[2]) if match[2] else 0)
        return Period("month", year, _MONTHS[match[1]], rest)
    for length, most in _MOST.items():
        words = _CALENDAR[length].replace(" ", "|")
        match = re.search(rf"(?<![a-z])(?:{words})[ .-]?(\d+)\b(?:[-/ ']+(\d\d)\b)?", text)
        if match and 0 < int(match[1]) <= most and match[0] not in ("m2", "m3"):
            year = year or (2000 + int(match[2]) if match[2] else 0)
            return Period(length, year, int(match[1]), _without(match))
    return Period("year", year, 0, text) if year else None


def length_of(labels: Iterable[str]) -> str | None:
    """The length of the periods, where every label names one and nothing else."""
    periods = [period_in(label) for label in labels]
    lengths = {period.length if period and not period.rest else None for period in periods}
    return lengths.pop() if len(lengths) == 1 else None


def _without(match: re.Match[str]) -> str:
    rest = f"{match.string[: match.start()]} {match.string[match.end() :]}"
    return " ".join(rest.replace("()", "").strip(" -/.,:").split())
