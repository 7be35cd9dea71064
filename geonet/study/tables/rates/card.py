"""A card read from start to finish: its grid, prices, ends, modes and zones."""

from pathlib import PurePath

import pandas as pd

from geonet.core.csv_text import unguard_formulas
from geonet.study.cells.accounting import account_for
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import MEASURES, Header
from geonet.study.cells.measures import Measures
from geonet.study.cells.rows import read_sound_rows
from geonet.study.tables.opening import Opener
from geonet.study.tables.rates.charges import CHARGES, FreightMeasures, sort_charges
from geonet.study.tables.rates.ends import KnownPlaces
from geonet.study.tables.rates.grid import find_grid
from geonet.study.tables.rates.prices import LIMITS, drop_lane_lengths, priced_rows
from geonet.study.tables.rates.rows import open_card
from geonet.study.tables.rates.zones import (
    ENDS,
    chart_of_headers,
    find_chart,
    in_zones,
    read_chart,
    with_ends,
)
from geonet.study.vocabulary import vocabulary
from geonet.study.vocabulary.words import bare_words

_WHERE = ["mode", *ENDS, *LIMITS]


def read_rate_card(opener: Opener, measures: Measures) -> pd.DataFrame | None:
    """The card in the columns of `freight.cards`, with `transit_days` and any `fuel_share`."""
    findings = opener.findings
    if not opener.is_given("rates"):
        if opener.is_given("zones"):
            findings.faults.append("The study has zones and no rates. Give `rates: FILE` too.")
        return None
    sheet, source = opener.sheet("rates"), opener.sources["rates"]
    known = KnownPlaces.of(opener.placed.values())
    find_chart(opener, sheet.name)
    chart = read_chart(opener, known)
    if chart is None:
        chart = chart_of_headers(sheet, source, known)
    grid = find_grid(sheet, source, () if chart is None else set(chart["zone"]))
    prices = {
        key: Header(column.position, column.text, column.units)
        for key, column in zip(grid.keys, grid.columns, strict=True)
    }
    fields = open_card(sheet, "rates", source, findings, prices)
    fields.require()
    sort_charges(fields)
    if grid.columns:
        fields.headers.pop("rate", None)
    drop_lane_lengths(fields)
    _account(opener, fields)
    in_kg = FreightMeasures(measures.settings, "kg", 1.0)

    def read(rows: Fields) -> pd.DataFrame:
        card = with_ends(priced_rows(rows, grid, in_kg), rows, known)
        card["mode"] = _modes(rows).to_numpy()[card["at"]]
        if "fuel_share" in rows:
            card["fuel_share"] = measures.share(rows, "fuel_share")[card["at"]]
        _doubt_rivals(card, rows)
        return in_zones(card, chart, rows)

    card = read_sound_rows(fields, read).sort_values("at", kind="stable")
    kept = [*_WHERE, *CHARGES, "transit_days", *["fuel_share"] * ("fuel_share" in card)]
    return card[kept].astype({"mode": "str"}).drop_duplicates(ignore_index=True)


def _account(opener: Opener, fields: Fields) -> None:
    account_for(fields)
    # Written out as `to_kg: Weight`, a column would lose the unit that its neighbours gave it.
    named = fields.findings.columns["rates"].items()
    fields.findings.columns["rates"] = {
        column: text for column, text in named if column not in MEASURES or text == column
    }
    book, is_main = opener.book_of("rates")
    if book is not None and not is_main:
        book.account(str(opener.sources["rates"].file), [], fields.findings)


def _modes(fields: Fields) -> pd.Series:
    """Each row's mode. A card with no such column may have it in its name."""
    modes = unguard_formulas(fields.text("mode"))
    if "mode" in fields or "mode" in fields.source.columns:
        return modes
    for name in (fields.sheet.name, PurePath(fields.source.file or "").name):
        words, known = set(bare_words(name)), vocabulary("freight")["modes"]
        named = [mode for mode, signs in known.items() if words & set(signs.split())]
        if len(named) == 1:
            fields.findings.notes.append(
                f"{fields.sheet.label}: by its name, it is for {named[0]}."
            )
            return modes + named[0]
    return modes


def _doubt_rivals(card: pd.DataFrame, fields: Fields) -> None:
    """Rows that differ only in price are told apart by something that geonet did not read."""
    where = [*_WHERE, "zone"]
    distinct = card.drop_duplicates([*where, *CHARGES])
    is_rival = pd.RangeIndex(len(fields)).isin(distinct["at"][distinct.duplicated(where)])
    carriers = fields.coded("carrier")[1]
    if len(carriers) > 1:
        message = f"it has {len(carriers)} carriers, and a shipment may take the rate of any."
        fix = f"To keep one, set rates.where.{fields.header('carrier')}={carriers.iloc[0]}."
        fields.doubt("carrier", message, fix)
    message = "an earlier row has the same mode, ends and bands, and the cheaper one is used."
    column = next(c for c in (*CHARGES, "rate", *reversed(fields.headers)) if c in fields)
    fields.doubt(column, message, "Keep only the rows that apply, with rates.where.", is_rival)
