"""When demand falls: dates and periods, and the share of a year that the rows cover."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geonet.core.arrays import IntArray
from geonet.core.errors import InputError, name_some
from geonet.study.cells import dates
from geonet.study.cells.accounting import is_irrelevant
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import PLACE_COLUMNS, Header
from geonet.study.cells.text import bytes_of, groups_of
from geonet.study.settings.periods import PERIODS_PER_YEAR, Periods
from geonet.study.vocabulary.calendar import length_of, period_in
from geonet.study.vocabulary.words import meanings_in

_CALENDAR = {"week": "W", "month": "M", "quarter": "Q", "year": "Y"}
_LENGTHS = {count: length for length, count in PERIODS_PER_YEAR.items()}


@dataclass(frozen=True, eq=False)
class Timing:
    """Of some lines of demand."""

    period: IntArray  # each one's, among the labels
    labels: list[str]  # one blank label where there are no periods
    years: float = 1.0  # that the lines cover, if they are to be made a year's
    day: IntArray | None = None  # each one's, as a code


def detect_times(fields: Fields) -> None:
    """Take a column of dates or periods under any header, if a customer's rows differ in it."""
    if "date" in fields or fields.series or not fields.map.may_take("date"):
        return None
    for header in fields.map.left_over if "period" not in fields else ():
        content = fields.map.contents[header.position]
        is_period = content.period_length is not None and not content.is_dates
        column = "period" if is_period else "date"
        is_time = (is_period or content.is_dates) and fields.map.may_take(column)
        is_labelled = is_irrelevant(header) and not is_period
        if is_time and not is_labelled and _varies_for_a_customer(fields, header):
            if is_period and content.period_length == "year":
                fields.take_column(column, replace(header, is_guess=True))
                continue  # Months or dates may follow.
            return fields.take_column(column, replace(header, is_guess=True))
    return None


def _varies_for_a_customer(fields: Fields, header: Header) -> bool:
    customer, first = groups_of(*(fields.coded(column)[0] for column in PLACE_COLUMNS))
    # Where each place has many rows, they are its orders, whatever their ids.
    if not (1 < len(first) < len(fields) / 3 and "date" in meanings_in(header.text)):
        customer, first = groups_of(customer, fields.coded("id")[0], fields.coded("name")[0])
    own = pd.factorize(fields.text_at(header.position))[0]
    return bool((own != own[first][customer]).any())


def is_history(fields: Fields) -> bool:
    """Whether the rows are dated shipments. An export's own month or year column is then spare."""
    if "date" not in fields or "demand" not in fields:
        return False
    is_rate = "demand" in fields.headers and "a_year" in fields.headers["demand"].units
    period = fields.headers.get("period")
    is_spare = period is not None and (period.text.lower() != "period" or _is_month_count(fields))
    return not is_rate and (
        "period" not in fields or (is_spare and "period" not in fields.source.columns)
    )


def _is_month_count(fields: Fields) -> bool:
    return len(fields.coded("date")[1]) > 2 * len(fields.coded("period")[1])


def period_length(fields: Fields, periods: Periods) -> str:
    """The length that the study states, or else that the periods' header or labels do."""
    if "length" in periods.model_fields_set or "period" not in fields or is_history(fields):
        return periods.length
    header, labels = fields.headers.get("period"), fields.coded("period")[1]
    labels = labels[labels != ""]
    length = length_of(labels) or (header and _LENGTHS.get(int(header.units.get("a_year", 0))))
    if (
        not length
        and (days := dates.parse_dates(labels, bool(dates.day_comes_first(labels)))).notna().all()
        and len(days) > 1
    ):
        step = days.sort_values().diff().min().days
        length = min(PERIODS_PER_YEAR, key=lambda each: abs(365 / PERIODS_PER_YEAR[each] - step))
    if not length and len(labels) > 1:
        message = f"the periods {name_some(labels, 3)} are taken to be years."
        fields.doubt("period", message, "Otherwise set periods.length to week, month or quarter.")
    return length or periods.length


def timing_of(fields: Fields, periods: Periods) -> Timing:
    """For each row, or for each cell of a series, column by column."""
    if fields.series:
        return _of_series(fields, periods)
    if is_history(fields):
        fields.findings.columns["demand"].pop("period", None)
        return _of_history(fields, periods)
    codes, labels = fields.coded("period")
    if len(labels) > 1:
        fields.fault(
            (labels == "").to_numpy()[codes], "period", "Other rows name a period: give one here."
        )
    if "year" in fields.headers:  # Month 1 of one year is not month 1 of the next.
        codes, first = groups_of(fields.coded("year")[0], codes)
        if len(fields.coded("year")[1]) > 1:
            fields.fault(
                fields.text("year") == "", "year", "Other rows name a year: give one here."
            )
            labels = (fields.text("year") + " " + fields.text("period")).iloc[first]
    return Timing(codes, labels.tolist())


def take_year(fields: Fields) -> None:
    """Find the column of years that goes with one of months, quarters or weeks."""
    for header in fields.map.left_over if "period" in fields.headers else ():
        is_named = header.units.get("a_year") == 1 or "fiscal" in meanings_in(header.text)
        is_years = fields.map.contents[header.position].period_length == "year"
        is_usual = header.text.lower() == "year" or (
            is_years and (is_named or fields.headers["period"].is_guess)
        )
        if is_usual and not is_history(fields):
            return fields.take_column("year", header)
    return None


def period_order(labels: pd.Series) -> list[str]:
    """The distinct periods in time's order: by the date, month or numbers in each label."""
    distinct = pd.Series(labels[labels != ""].unique(), dtype="str")
    days = dates.parse_dates(distinct, bool(dates.day_comes_first(distinct)))
    if days.notna().all():
        return list(distinct[days.argsort(kind="stable")])

    def key(label: str) -> list[int]:
        if (period := period_in(label)) and not re.search(r"\d", period.rest):
            return [period.year, period.number]
        return sorted(map(int, re.findall(r"\d+", label)), key=lambda number: number < 1900)

    return sorted(distinct, key=key)


def _of_series(fields: Fields, periods: Periods) -> Timing:
    """Years are periods. Months, quarters and weeks make a year's, unless the study has periods."""
    found = [period_in(fields.header(column)) for column in fields.series]
    named = [period for period in found if period]
    column = np.repeat(np.arange(len(found)), len(fields))
    if len(named) < len(found):  # The columns are products.
        return Timing(0 * column, [""])
    length, is_stated = named[0].length, "length" in periods.model_fields_set and not periods.count
    if (is_stated and periods.length == length) or (
        length == "year" and not (is_stated or periods.count)
    ):
        labels = [_label(*period[:3]) for period in named]
        if len(twice := pd.Series(fields.series)[pd.Series(labels).duplicated(keep=False)]):
            raise InputError(
                f"{fields.sheet.label}: the columns {name_some(map(fields.header, twice))} repeat "
                f"a {length}. Put the year in each header, or leave some out with demand.ignore."
            )
        return Timing(column, labels)
    if is_stated and PERIODS_PER_YEAR[periods.length] > PERIODS_PER_YEAR[length]:
        raise InputError(
            f"{fields.sheet.label} has a column for each {length}, which cannot give periods of a "
            f"{periods.length}. Set periods.length={length}."
        )
    if is_stated:
        step = PERIODS_PER_YEAR[length] / PERIODS_PER_YEAR[periods.length]
        # Without years, the columns' order is all that shows where a fiscal year starts.
        is_dated = all(each.year for each in named)
        times = [(each.year, each.number) if is_dated else (0, at) for at, each in enumerate(named)]
        rank = np.unique(times, axis=0, return_inverse=True)[1].ravel()
        order = (rank // step).astype(int)
        return Timing(order[column], [str(at + 1) for at in range(order.max() + 1)])
    years = len(named) / PERIODS_PER_YEAR[length]
    _tell_of_annualising(fields, f"{len(named)} {length}s", years)
    return Timing(0 * column, [""], years)


def _label(length: str, year: int, number: int) -> str:
    if length == "year":
        return str(year or number)
    part = {"week": f"W{number:02}", "month": f"M{number:02}", "quarter": f"Q{number}"}[length]
    return f"{year} {part}" if year else part


def _of_history(fields: Fields, periods: Periods) -> Timing:
    """Put dated rows into the study's periods if it has any, and otherwise annualise them."""
    text, label = fields.text("date"), fields.sheet.label
    if (bytes_of(text) == ord(":")).any():
        codes, distinct = pd.factorize(dates.without_times(text))
    else:
        codes, distinct = fields.coded("date")
    distinct, day_first = pd.Series(distinct, dtype="str"), fields.source.day_first
    if day_first is None and (day_first := dates.day_comes_first(distinct)) is None:
        day_first = _by_months(distinct)
    if day_first is None:
        problem = (
            "the year may come first. Write them with all four of its digits, as 2024-12-31."
            if dates.may_start_with_year(distinct)
            else "the day or the month may come first. Set demand.day_first to true or false, or "
            "write them as 2024-12-31."
        )
        raise InputError(
            f"{label}, row {text.index[0]}: in dates such as '{text.iloc[0]}' {problem}"
        )
    parsed = dates.parse_dates(distinct, day_first)
    fields.fault(parsed.isna().to_numpy()[codes], "date", "Enter a date such as 2024-12-31.")
    day_of, days = pd.factorize(parsed, sort=True)
    day = day_of[codes]
    none = Timing(np.zeros(len(day), dtype=np.int64), [""], day=day)
    if not len(days):
        return none
    is_stray = dates.stray_days(days, np.bincount(day[day >= 0])) & (not fields.is_trusted("date"))
    usual = days[~is_stray]
    span = f"from {usual[0]:%Y-%m-%d} to {usual[-1]:%Y-%m-%d}"
    if is_stray.any():
        message = (
            f"the date, such as {days[is_stray][0]:%Y-%m-%d}, is far from the rest, which run "
            f"{span}. Its demand counts, but does not stretch that span."
        )
        fields.doubt("date", message, "Correct the date.", is_stray[day] & (day >= 0))
    if "length" in periods.model_fields_set and periods.count is None:
        inside = pd.Series(days).clip(usual[0], usual[-1])
        starts = inside.dt.to_period(_CALENDAR[periods.length]).dt.start_time
        period, labels = pd.factorize(starts.dt.strftime("%Y-%m-%d"))
        return Timing(period[day], list(labels), day=day)
    if len(days) == 1:
        message = "all rows have one date, so they are read as a year's."
        fields.doubt(
            "date", message, "Otherwise put the span in demand's header: 'Pallets a week'."
        )
        return none
    years = dates.years_spanned(pd.Series(usual))
    _tell_of_annualising(fields, f"shipments {span}", years)
    return replace(none, years=years)


def _by_months(distinct: pd.Series) -> bool | None:
    """Many dates that all fall on the first of their month, read one way, are months."""
    for day_first in (True, False) if len(distinct) > 5 else ():
        if (dates.parse_dates(distinct, day_first).dt.day == 1).all():
            return day_first
    return None


def _tell_of_annualising(fields: Fields, what: str, years: float) -> None:
    (fields.findings.notes if 0.95 < years < 1.05 else fields.findings.warnings).append(
        f"{fields.sheet.label}: {what} are annualised, by a factor of {1 / years:.4g}."
    )
