"""Demand that runs across a sheet: a column for each month, quarter, year or product."""

import re
from collections.abc import Mapping

from geonet.study.cells.contents import Contents
from geonet.study.cells.headers import Header, Names, column_of
from geonet.study.vocabulary import signs
from geonet.study.vocabulary.calendar import period_in
from geonet.study.vocabulary.units import strange_words
from geonet.study.vocabulary.words import meanings_in

_FINEST_FIRST = ("week", "month", "quarter", "year")


def is_money(header: Header, content: Contents) -> bool:
    """Whether a column is surely money."""
    words = meanings_in(header.text) & signs("money") - {"sales", "amount"}
    return "currency" in header.units or content.is_money or bool(words and not has_unit(header))


def has_unit(header: Header) -> bool:
    """Whether a unit of flow is stated for a column."""
    return "flow" in header.units or header.unit_column is not None


def period_series(
    free: list[Header], contents: Mapping[int, Contents], names: Names
) -> list[Header]:
    """The columns of one quantity over periods of one length. Totals of them are left over."""
    series: dict[tuple[str, str], list[Header]] = {}
    for header in free:
        period, content = period_in(header.text), contents[header.position]
        if period is None or not (content.is_numbers or content.is_blank):
            continue
        fit = column_of(period.rest, names)
        if not strange_words(period.rest) or (fit and fit.column == "demand"):
            # Actuals up to today and a forecast beyond are one series, if no period is in both.
            kind = "money" if is_money(header, content) else str(header.units.get("flow", ""))
            series.setdefault((kind, period.length), []).append(header)
    choices = [
        (kind == "money", kind == "", _FINEST_FIRST.index(length), _once_each(headers))
        for (kind, length), headers in series.items()
        if len(headers) > 1
    ]
    return min(choices, key=lambda choice: choice[:3], default=(0, 0, 0, []))[3]


def is_choice_of_years(series: list[Header]) -> bool:
    """`Demand 2024` beside `Demand 2025` are two versions of a year's demand."""
    return all(
        (period := period_in(each.text)) and period.length == "year" and period.rest
        for each in series
    ) and all(re.search(r"\d{4}", each.text) for each in series)


def product_series(free: list[Header], contents: Mapping[int, Contents]) -> list[Header]:
    """Columns in one unit that differ by a name, as `Frozen pallets` and `Dry pallets` do."""
    flows = [
        header
        for header in free
        if "flow" in header.units
        and not {"per_flow", "currency"} & set(header.units)
        and not meanings_in(header.text) & {"maximum", "minimum", "capacity", "stock"}
        and ("a_year" in header.units or not meanings_in(header.text) & {"per", "/"})
        and contents[header.position].is_numbers
    ]
    return flows if len({header.units["flow"] for header in flows}) == 1 else []


def _once_each(headers: list[Header]) -> list[Header]:
    """Where a period has several columns, those that are named like the first."""
    periods = [period_in(header.text) or ("", 0, 0, "") for header in headers]
    if len({period[:3] for period in periods}) == len(periods):
        return headers
    return [
        each for each, period in zip(headers, periods, strict=True) if period[3] == periods[0][3]
    ]
