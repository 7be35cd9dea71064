"""Dates in their usual spellings. Whether the day or the month comes first is never guessed."""

import re
import warnings

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray, IntArray
from geonet.study.vocabulary.calendar import period_in

_DAY_AND_MONTH = re.compile(r"(\d{1,2})([-/. ]) ?(\d{1,2})[-/. ] ?(\d{4}|\d{2})(?!\d)")
_EXCEL_EPOCH = pd.Timestamp("1899-12-30")
_MOST_YEARS = 8  # that a history is likely to cover


def day_comes_first(texts: pd.Series) -> bool | None:
    """What the dates themselves prove; None if they could be read either way."""
    found = _in_three_parts(texts)
    if any(int(match[1]) > 12 for match in found):
        return None if may_start_with_year(texts) else True
    if any(int(match[3]) > 12 for match in found):
        return False
    if all(int(match[1]) == int(match[3]) for match in found):
        return False
    return True if all(match[2] == "." for match in found) else None  # Dots are European.


def may_start_with_year(texts: pd.Series) -> bool:
    """As 24-01-03 does, among dates that would otherwise fall on a day or two of many years."""
    found = _in_three_parts(texts)
    first, last = ({int(match[part]) for match in found} for part in (1, 4))
    is_of_many_years = len(last) > _MOST_YEARS and max(last) <= 31
    return is_of_many_years and max(first) > 12 and max(first) - min(first) <= 2


def _in_three_parts(texts: pd.Series) -> list[re.Match[str]]:
    return [match for text in texts.unique() if (match := _DAY_AND_MONTH.match(text))]


def without_times(texts: pd.Series) -> pd.Series:
    """Dates less any time of day."""
    return texts.str.replace(r"[T ]\d\d?:\d\d.*$", "", regex=True)


def parse_dates(texts: pd.Series, day_first: bool) -> pd.Series:
    """The day that each text names, or NaT."""
    codes, distinct = pd.factorize(without_times(texts))
    days = pd.DatetimeIndex([_day(text, day_first) for text in distinct])
    return pd.Series(days[codes], index=texts.index)


def _day(text: str, day_first: bool) -> pd.Timestamp:
    try:
        day = _from_digits(text, day_first) or _from_month_name(text) or _from_any_form(text)
    except (ValueError, OverflowError):
        return pd.NaT
    return day if day is not None and 1900 < day.year < 2200 else pd.NaT


def _from_digits(text: str, day_first: bool) -> pd.Timestamp | None:
    """01/02/2024, Excel's day number, or 202402."""
    if match := _DAY_AND_MONTH.match(text):
        day, month = (match[1], match[3]) if day_first else (match[3], match[1])
        year = int(match[4])
        if len(match[4]) == 2:
            year += 2000 if year < 70 else 1900
        return pd.Timestamp(year, int(month), int(day))
    if re.fullmatch(r"\d{5}(\.\d*)?", text):
        return _EXCEL_EPOCH + pd.Timedelta(days=int(float(text)))
    if match := re.fullmatch(r"(20\d\d)(0[1-9]|1[0-2])", text):
        return pd.Timestamp(int(match[1]), int(match[2]), 1)
    return None


def _from_month_name(text: str) -> pd.Timestamp | None:
    """Excel's Jan-24, or 3 März 2024."""
    is_digits = re.search(r"\d[-/.]\d\d?[-/.]\d|^\d+$", text)
    period = None if is_digits else period_in(text)
    if not (period and period.length == "month" and period.year):
        return None
    day = re.fullmatch(r"(\d{0,2})\W*(?:de\b\W*)*", period.rest)
    return pd.Timestamp(period.year, period.number, int(day[1] or 1)) if day else None


def _from_any_form(text: str) -> pd.Timestamp | None:
    if not re.search(r"\d{4}|\d\W*[A-Za-z]{3,}\W*\d", text):
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pd.Timestamp(text).tz_localize(None).normalize()


def stray_days(days: pd.DatetimeIndex, rows: IntArray) -> BoolArray:
    """Those of some sorted, distinct days that few `rows` have, far before or after the rest."""
    number = np.asarray((days - days[0]).days)
    share = np.cumsum(rows) / rows.sum()
    few = max(0.05, 1.5 / rows.sum())
    first, last = np.searchsorted(share, [few, 1 - few + 1e-9])
    if last - first < 3:
        return np.zeros(len(days), dtype=bool)
    gaps = np.diff(number)
    far = max(0.25 * (number[last] - number[first]), 4 * gaps[first:last].max(), 45)
    run = np.cumsum(np.append(0, gaps > far))
    return np.asarray(run != run[first])


def years_spanned(days: pd.Series) -> float:
    """How long dated records cover. Monthly or weekly totals cover their last month or week."""
    distinct = pd.DatetimeIndex(days.dropna().unique()).sort_values()
    if distinct.is_month_start.all() or distinct.is_month_end.all() or distinct.day.nunique() == 1:
        months = pd.Series(distinct.year * 12 + distinct.month)
        step = months.diff().min()
        return float(months.max() - months.min() + (step if step in (3, 12) else 1)) / 12
    span = (distinct[-1] - distinct[0]).days
    if distinct.day_of_week.nunique() == 1 and distinct.diff().min().days == 7:
        return float(span + 7) / 364
    leap_days = sum(day.month == 2 and day.day == 29 for day in pd.date_range(*distinct[[0, -1]]))
    return float(span + 1 - leap_days) / 365
