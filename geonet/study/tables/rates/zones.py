"""Zone charts: which of a card's zones each destination is in."""

import pandas as pd

from geonet.core.errors import InputError, name_some
from geonet.study import limits
from geonet.study.cells.accounting import account_for
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import NAMES, column_of
from geonet.study.cells.numbers import BLANKS
from geonet.study.cells.rows import read_sound_rows
from geonet.study.files.sheet import Sheet
from geonet.study.places import geocode
from geonet.study.settings.sources import TableSource
from geonet.study.tables.opening import Opener
from geonet.study.tables.rates.ends import KnownPlaces, end_labels
from geonet.study.tables.rates.grid import zone_key
from geonet.study.tables.rates.rows import open_card
from geonet.study.vocabulary.words import meanings_in

ENDS = ("origin", "destination")


def find_chart(opener: Opener, card_sheet: str) -> None:
    """Take a sheet of the card's workbook as the chart, if it is the only one so named."""
    book, _ = opener.book_of("rates")
    source = opener.sources["zones"]
    if book is None or opener.is_given("zones"):
        return
    names = [
        name
        for name in book.names
        if "zone" in meanings_in(name) and "rate" not in meanings_in(name) and name != card_sheet
    ]
    if sheet := source.sheet or (names[0] if len(names) == 1 else None):
        change = {"file": opener.sources["rates"].file, "sheet": sheet}
        opener.sources["zones"] = source.model_copy(update=change)


def read_chart(opener: Opener, known: KnownPlaces) -> pd.DataFrame | None:
    """`origin`, `destination` and `zone`, with a row for each pair of labels."""
    if not opener.is_given("zones"):
        return None
    fields = open_card(opener.sheet("zones"), "zones", opener.sources["zones"], opener.findings, {})
    _take_ranges(fields)
    fields.require("zone")
    if not any(column.startswith(("destination", "first")) for column in fields.headers):
        fields.require("destination")
    account_for(fields)
    return read_sound_rows(fields, lambda rows: _chart(rows, known))


def chart_of_headers(sheet: Sheet, source: TableSource, known: KnownPlaces) -> pd.DataFrame | None:
    """For a matrix of one end by the other, a chart in which each column's place is a zone."""
    given = {text.lower() for text in (*source.ignore, *source.columns.values()) if text}
    places = {
        text: text if text.casefold() in known.ids else geocode.state_code(text)
        for text in sheet.headers[1:]
        if text.lower() not in given
    }
    places = {text: label for text, label in places.items() if label}
    others = [*source.columns, *(text for text in sheet.headers if text not in places)]
    down = {fit.column for text in others if (fit := column_of(text, NAMES["rates"]))}
    across = [end for end in ENDS if not any(column.startswith(end) for column in down)]
    is_unnamed = [column_of(text, NAMES["rates"]) is None for text in places]
    if not across or len(places) < 2 or not any(is_unnamed):
        return None
    chart = {**dict.fromkeys(ENDS, ""), across[-1]: list(places.values())}
    return pd.DataFrame({**chart, "zone": list(map(zone_key, places))})


def _take_ranges(fields: Fields) -> None:
    """`From ZIP` and `To ZIP` are a range if they rise in step. An origin would repeat."""
    for pair in (("origin_zip", "destination_zip"), ENDS):
        if not all(column in fields.headers for column in pair) or "first_zip" in fields:
            continue
        first, last = (pd.to_numeric(fields.text(column), errors="coerce") for column in pair)
        is_worded = fields.header(pair[0]).lower().count("from") and len(fields) > 1
        if is_worded and first.is_unique and (first <= last).all():
            for column, name in zip(pair, ("first_zip", "last_zip"), strict=True):
                fields.take_column(name, fields.headers.pop(column))


def with_ends(table: pd.DataFrame, fields: Fields, known: KnownPlaces) -> pd.DataFrame:
    """A table whose `at` is a position in `fields`, with a row for each pair of labels."""
    for end in ENDS:
        labels = pd.Series(end_labels(fields, end, known), dtype=object)
        size = int(labels.map(len).to_numpy()[table["at"]].sum())
        limits.require_table_within(fields.sheet.label, size, table.shape[1])
        table = table.assign(**{end: labels.to_numpy()[table["at"]]}).explode(end)
    return table.astype(dict.fromkeys(ENDS, "str")).reset_index(drop=True)


def _chart(fields: Fields, known: KnownPlaces) -> pd.DataFrame:
    zones = fields.text("zone").map(zone_key).to_numpy()
    chart = with_ends(pd.DataFrame({"at": range(len(fields)), "zone": zones}), fields, known)
    chart = chart[~chart["zone"].isin(BLANKS)].drop_duplicates([*ENDS, "zone"])
    is_twice = pd.RangeIndex(len(fields)).isin(chart["at"][chart.duplicated(list(ENDS))])
    fields.fault(is_twice, "zone", "An earlier row puts this destination in another zone.")
    return chart.drop(columns="at")


def in_zones(card: pd.DataFrame, chart: pd.DataFrame | None, fields: Fields) -> pd.DataFrame:
    """Repeat each row that names a zone for the destinations in that zone."""
    is_zoned = card["zone"] != ""
    if chart is None and is_zoned.any():
        raise InputError(
            f"{fields.sheet.label} prices the zones {name_some(card['zone'][is_zoned].unique())}, "
            "and does not say where they are. Give a zone chart as `zones: FILE`, with a "
            "destination and a zone in each row, or put distances in the headers, as in "
            "'Zone 2 (0-150 mi)'."
        )
    if chart is None or card.empty:  # An empty card's rows are all at fault.
        return card
    column = "zone" if "zone" in fields else next(iter(fields.headers), "zone")
    if unpriced := sorted(set(chart["zone"]) - set(card["zone"])):
        message = f"the zone chart has the zones {name_some(unpriced)}, which have no prices here."
        fields.doubt(column, message, "Add them, or remove them from the chart.")
    size = int(card["zone"].map(chart["zone"].value_counts()).sum())
    limits.require_table_within(fields.sheet.label, size, card.shape[1])
    zoned = card[is_zoned].merge(chart, on="zone", suffixes=("", "_charted"))
    for end in ENDS:
        own, charted = zoned[end], zoned.pop(f"{end}_charted")
        agrees = (own == "") | (charted == "") | (own.str.casefold() == charted.str.casefold())
        zoned = zoned.assign(**{end: own.mask(own == "", charted)})[agrees]
    if zoned.empty and is_zoned.all():
        raise InputError(
            f"{fields.sheet.label}: no row has a zone and ends that the zone chart has too. "
            "Name the zones and the origins alike in both."
        )
    for end in ENDS:
        is_lost = is_zoned & (card[end] != "")
        is_lost &= ~card[end].str.casefold().isin(zoned[end].str.casefold())
        message = f"the zone chart has nothing for this {end}, so the row prices nothing."
        rows = pd.RangeIndex(len(fields)).isin(card["at"][is_lost])
        fields.doubt(column, message, "Name it alike in both.", rows)
    return pd.concat([card[~is_zoned], zoned], ignore_index=True)
