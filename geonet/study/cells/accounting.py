"""Accounting for every column: each is used, plainly irrelevant, or a doubt."""

import re

import numpy as np

from geonet.core.doubts import Doubt
from geonet.core.errors import name_some
from geonet.study.cells.contents import Contents
from geonet.study.cells.fields import Fields, list_setting
from geonet.study.cells.headers import MEASURES, Header
from geonet.study.cells.numbers import parse_numbers
from geonet.study.cells.series import has_unit, is_money
from geonet.study.cells.stated_units import states_scale
from geonet.study.validation import did_you_mean
from geonet.study.vocabulary import signs
from geonet.study.vocabulary.calendar import period_in
from geonet.study.vocabulary.units import strange_words
from geonet.study.vocabulary.words import bare_words, fillers, meaning, meanings_in

# Where two headers fit one of these, the choice cannot change a result.
_HARMLESS = ("id", "name", "state", "county", "country", "origin", "product", "type", "region")
# The columns of the sites that `greenfield` proposes. A study in miles has the last too.
_OF_GREENFIELD = ("site_count", "demand", "mean_distance_km", "mean_distance_mi")
_TELLING = {"cost", "capacity", "rate", "price", "maximum", "minimum", "rent", "wage"}
_RULES = {"status", "supplied", "product", "mode"}
# The column that a word most often means, in a header that is no known name.
_HINTS = {
    "rent": "rent",
    "lease": "rent",
    "wage": "wage",
    "labour": "wage",
    "variable": "variable_cost unit_cost",
    "handling": "variable_cost",
    "cost": "fixed_cost unit_cost variable_cost",
    "capacity": "capacity max_flow",
    "throughput": "capacity",
    "maximum": "capacity max_flow max_distance_km",
    "minimum": "min_throughput min_flow",
    "distance": "distance_km",
}


def describe(fields: Fields) -> None:
    """Note which header was read as what."""
    findings, label = fields.findings, fields.sheet.label
    own = {
        column: header.text
        for column, header in fields.headers.items()
        if column not in fields.series and header.position in fields.map.contents
    }
    findings.columns[fields.table] = own
    renamed = [f"'{text}' as {column}" for column, text in own.items() if text != column]
    if fields.series:
        renamed.append(f"{name_some(map(fields.header, fields.series), 3)} as demand")
    if renamed:
        findings.notes.append(f"{label}: read {', '.join(renamed)}.")
    unused = [header.text for header in fields.map.left_over if header.text]
    if unused and fields.headers:
        findings.notes.append(f"{label}: did not use {name_some(unused, 8)}.")


def account_for(fields: Fields) -> None:
    """Describe the reading, and doubt each unused column that could change the plan."""
    describe(fields)
    unexplained = []
    for header in fields.map.left_over:
        content, fit = fields.map.contents[header.position], fields.map.fits.get(header.position)
        if content.is_idle:
            continue
        if fit and fit.column in fields:
            _weigh_rival(fields, header, fit.column)
        elif fields.table in ("demand", "customers"):
            _weigh_in_demand(fields, header, content)
        elif _may_bind(fields, header, content) and not _suggest(fields, header):
            unexplained.append(header.text)
    if unexplained:
        one = len(unexplained) == 1
        result = "prices" if fields.table in ("bills", "price") else "plan"
        message = (
            f"{fields.sheet.label}: {name_some(unexplained, 20)} {'is' if one else 'are'} not "
            f"used, and could change the {result}."
        )
        fix = f"Map {'it' if one else 'them'} with {fields.table}.columns, or to do without, "
        ignore = list_setting(f"{fields.table}.ignore", unexplained)
        fields.findings.doubts.append(Doubt(message, f"{fix}{ignore}."))
    _weigh_title(fields)
    _weigh_guesses(fields)


def doubt_unused(fields: Fields, header: Header, why: str, fix: str) -> None:
    """Doubt a column that is passed over."""
    ignore = list_setting(f"{fields.table}.ignore", [header.text])
    doubt = Doubt(f"{fields.sheet.label}: {why}", f"{fix} To do without it, {ignore}.")
    fields.findings.doubts.append(doubt)


def is_irrelevant(header: Header) -> bool:
    """Whether a header names a label, such as a phone number, and not a cost or an amount."""
    words = meanings_in(header.text) | set(bare_words(header.text))
    is_measured = words & _TELLING or {"flow", "currency", "sqft"} & set(header.units)
    return bool(words & signs("idle") and not is_measured) or "credit" in words


def _may_bind(fields: Fields, header: Header, content: Contents) -> bool:
    """Whether a column of sites, plants, lanes or products may be a cost, a limit or a rule."""
    if fields.table in ("recipes", "duties"):  # Any label may narrow a row, or turn its sign.
        return not meanings_in(header.text) & {"id", "name", "description", *signs("remarks")}
    if content.is_dates and fields.table == "rates":  # Rows that hold at different times.
        return len(content.values) > 1
    if is_irrelevant(header) or content.is_dates or fields.table in ("places", "regions"):
        return False
    if header.text in _OF_GREENFIELD and set(fields.sheet.headers) >= set(_OF_GREENFIELD[:-1]):
        return False
    words, fit = meanings_in(header.text), fields.map.fits.get(header.position)
    if content.is_numbers or content.is_yes_and_no:
        return True
    if (fit and MEASURES.get(fit.column, "area") != "area") or (
        words & _TELLING and content.has_digits
    ):
        return True
    if not content.is_categories or len(content.values) < 2 or fields.table == "products":
        return False
    labels = {re.sub("[^a-z]", "", value.lower()) for value in content.values}
    return bool(words & _RULES or labels & (signs("tiers") | signs("void")))


def _suggest(fields: Fields, header: Header) -> bool:
    """Doubt a column that may be one of those that the table lacks."""
    missing = [column for column in fields.names if fields.map.may_take(column)]
    typo = did_you_mean(header.text, [each for each in missing if len(each) > 5], cutoff=0.82)
    if wanted := typo.split("'")[1] if typo else _hinted(header, missing):
        fix = f"If it should be, set {fields.table}.columns.{wanted}={header.text}."
        doubt_unused(fields, header, f"the column '{header.text}' is not used.{typo}", fix)
    return bool(wanted)


def _hinted(header: Header, missing: list[str]) -> str:
    """The missing column that a word in a short header points to, or ""."""
    words = meanings_in(header.text)
    if len(words) > 4:
        return ""
    if "per_flow" in header.units and "cost" in words:
        words.add("variable")
    hinted = [column for word in _HINTS if word in words for column in _HINTS[word].split()]
    is_cost = bool(words & {"cost", "rent", "lease", "wage", "labour", "handling"})
    fitting = (c for c in hinted if c in missing and (MEASURES[c] == "money") == is_cost)
    return next(fitting, "")


def _weigh_rival(fields: Fields, header: Header, column: str) -> None:
    """Doubt a column that could have been taken in another's place, unless a rule chose."""
    if column not in fields.headers or column in (*fields.source.columns, *_HARMLESS):
        return
    taken, content = fields.headers[column], fields.map.contents[header.position]
    is_chosen = taken.text in fields.source.columns.values()
    fit = fields.map.fits.get(header.position)
    if is_chosen or (fit and fit.party == "billto") or column in ("date", "period"):
        return
    if column == "demand":
        is_other_measure = has_unit(taken) and not _same_measure(taken, header)
        is_share = header.units.get("times") == 0.01
        may_be_money = meanings_in(header.text) <= signs("money") | fillers() | {"order"}
        if is_money(header, content) or may_be_money or is_other_measure or is_share:
            return
    mine, theirs = fields.text_at(taken.position), fields.text_at(header.position)
    if mine.equals(theirs):
        return
    if (
        column not in (*MEASURES, "zip", "city")
        and (mine + "\0" + theirs).nunique() == mine.nunique()
    ):
        return  # One is the other's name.
    fields.findings.doubted.add((fields.table, column))
    why = f"took '{taken.text}' as {column}, not '{header.text}'."
    doubt_unused(
        fields, header, why, f"To take that, set {fields.table}.columns.{column}={header.text}."
    )


def _same_measure(taken: Header, other: Header) -> bool:
    if "flow" in other.units or other.unit_column is not None:
        return other.units.get("flow") == taken.units.get("flow")
    return "demand" in meanings_in(other.text) or "forecast" in meanings_in(other.text)


def _weigh_in_demand(fields: Fields, header: Header, content: Contents) -> None:
    words, table = meanings_in(header.text), fields.table
    is_dated = "date" in fields or "period" in fields or bool(fields.series)
    period = period_in(header.text)
    if content.is_dates or (content.period_length and len(content.values) > 1):
        if not (is_dated or is_irrelevant(header) or table == "customers"):
            column = "date" if content.is_dates else "period"
            why = f"the {column}s in '{header.text}' are not used, so all rows count as one year's."
            doubt_unused(
                fields, header, why, f"To use them, set demand.columns.{column}={header.text}."
            )
    elif not content.is_numbers:
        _weigh_labels(fields, header, content)
    elif "shipment" in words and not words & {"id", "code", "cost", "weight"} and table == "demand":
        is_total = "demand" in fields.headers and "a_year" in fields.headers["demand"].units
        if not (is_dated or is_total or "shipments" in fields):
            why = f"demand is read as each row's total, and '{header.text}' is not used."
            fix = f"If it is for one shipment, set demand.columns.shipments={header.text}."
            doubt_unused(fields, header, why, fix)
    elif is_money(header, content) or is_irrelevant(header):
        return
    elif period and "demand" in fields.headers and not period.rest:
        _weigh_series(fields, header)
    elif "flow" in header.units and "per_flow" not in header.units and "demand" in fields.headers:
        _weigh_rival(fields, header, "demand")
    elif "maximum" in words and not _suggest(fields, header):
        doubt_unused(fields, header, f"the limit in '{header.text}' is not used.", "")


def _weigh_series(fields: Fields, header: Header) -> None:
    """Months beside a column of demand are spare if they add up to it."""
    periods = {at: period_in(fields.sheet.headers[at]) for at in fields.map.contents}
    lengths = {at: period.length for at, period in periods.items() if period and not period.rest}
    parts = [at for at, length in lengths.items() if length == lengths[header.position]]
    if header.position != parts[0]:
        return
    totals = [
        np.nansum(parse_numbers(fields.text_at(at), ".").values)
        for at in (fields.headers["demand"].position, *parts)
    ]
    if not np.isclose(totals[0], sum(totals[1:]), rtol=0.01):
        texts = [fields.sheet.headers[at] for at in parts]
        message = (
            f"{fields.sheet.label}: took '{fields.header('demand')}' as demand, and "
            f"{name_some(texts, 3)} do not add up to it."
        )
        own, others = (
            list_setting("demand.ignore", each) for each in ([fields.header("demand")], texts)
        )
        fields.findings.doubts.append(Doubt(message, f"To take them, {own}. Otherwise {others}."))


def _weigh_labels(fields: Fields, header: Header, content: Contents) -> None:
    """Rows marked as cancelled or returned should not count as demand."""
    if not content.is_categories or set(bare_words(header.text)) & signs("remarks"):
        return
    labels = fields.text_at(header.position).drop_duplicates()
    is_void = labels.map(lambda label: bool(set(bare_words(label)[:2]) & signs("void")))
    if not is_void.any() or is_void.all() or labels.str.count(" ").max() > 2:
        return
    is_marked = fields.text_at(header.position).isin(labels[is_void])
    if not fields.text("demand")[is_marked].str.contains(r"^[-(]|-$|^0?$").all() or fields.series:
        why = f"rows marked {name_some(labels[is_void])} in '{header.text}' count as demand."
        keep = list_setting(f"{fields.table}.where.{header.text}", labels[~is_void][:20])
        doubt_unused(fields, header, why, f"To leave them out, {keep}.")


def _weigh_guesses(fields: Fields) -> None:
    """A cost or a limit that was taken for its units may be only a part, or another thing."""
    for column, header in fields.headers.items():
        if header.is_guess and fields.table != "demand" and column in MEASURES:
            unknown = set(strange_words(header.text).split())
            if set(map(meaning, unknown)) - _TELLING - {"fixed", "operating", "throughput"}:
                ignore = list_setting(f"{fields.table}.ignore", [header.text])
                message = f"'{header.text}' is read as {column}."
                fields.doubt(column, message, f"To do without it, {ignore}.")


def _weigh_title(fields: Fields) -> None:
    title = fields.sheet.title[:120]
    figures = [
        column
        for column in fields.headers
        if column in fields.series or MEASURES.get(column, "number") != "number"
    ]
    scaled = [column for column in figures if fields.headers[column].is_scaled_by_title]
    for column in scaled[:1] if fields.series else scaled:
        message = f"'{fields.header(column)}' is scaled as the title says: \"{title}\"."
        fields.doubt(column, message, "Otherwise remove that from the title.")
    has_own = any({"times", "m"} & set(fields.headers[column].units) for column in figures)
    if figures and not has_own and states_scale(fields.sheet.title):
        message = f'the title states a scale, "{title}", and no column is scaled by it.'
        fields.doubt(figures[0], message, "Put the scale in the headers that it is for.")
