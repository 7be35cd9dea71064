"""Whatever our own readers are given, the outcome is a result or a GeonetError."""

import csv
import io
import tomllib
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import example, given, settings
from hypothesis import strategies as st

import geonet
from geonet.core.errors import GeonetError
from geonet.freight.cards import CHARGES, RateCard
from geonet.study.cells.dates import day_comes_first, parse_dates, years_spanned
from geonet.study.cells.headers import NAMES, column_of, unknown_units
from geonet.study.cells.mapping import recogniser
from geonet.study.cells.measures import Measures
from geonet.study.cells.numbers import decimal_marks, parse_numbers
from geonet.study.files.folder import Folder
from geonet.study.files.text_file import read_delimited
from geonet.study.findings import Findings
from geonet.study.settings.root import Settings
from geonet.study.settings.sources import TableSource
from geonet.study.tables.opening import Opener
from geonet.study.tables.rates import read_rate_card


def made_of(pieces, most=6):
    """Text of some pieces that a reader looks for, which `|` divides, and stray characters."""
    known = one_of(pieces)
    stray = st.characters(codec="utf-8")
    return st.lists(st.one_of(known, known.map("{} ".format), stray), max_size=most).map("".join)


def one_of(choices):
    return st.sampled_from(choices.split("|"))


NUMBERS = made_of(
    "0|1|12|234|99999999999999999999|.|,|'|-|+|(|)|e|e308|e-999|k|M|Mio.|%|$|€|inf|nan|²|½|٣"
)
DATES = made_of(
    "0|1|02|13|31|24|2024|0000|9999|45000|202401|-|/|.|T|10:30|Z|+25:00|Jan|März|Q1|W53|FY|de|²|٣"
    "|1/2/2024|2024-02-30|now",
    most=7,
)
HEADERS = made_of(
    "id|demand|cost|fixed|lat|ship to|origin|size|weight|(|)|[|/|per|kg|km|$|000|0|k|m²|year|week"
    "|2024|Jan|%|_|#|x|²"
)
BANDS = made_of(
    "0|1|500|1,000|2.5|1k|-|-|+|<|>|<=|to|over|up to|lb|kg|mi|t|L5C|1M|Zone|(|)", most=4
)
EXTREMES = one_of("|0|-1|-1e9|1|0.5|1e-9|1e12|1e99|1e308|1e-99|1e-320|inf|-inf")
ODD_CELLS = one_of(
    "|150%|100%|n/a|-|*|Total|x|$5|5 EUR|2k|S|T|A|NY|CA|Georgia|Reno, NV|100-104|104-100"
    "|00000-99999|010|10001|٣٣٣|2024-01-31|01/02/2024|0001-01-01|9999-12-31|Jan|kg|per mile"
    "|per 0 kg|pallets|no|closed|a;b|;|=A1"
)
CELLS = st.sampled_from(
    [EXTREMES] * 4 + [ODD_CELLS] * 3 + [NUMBERS | DATES | HEADERS, BANDS]
).flatmap(lambda cells: cells)
TEXT_FILES = made_of("id|demand|a|1|1,5|,|,|;|\t|\n|\n|\r|\"|'|#|sep=|kg|é|\ufeff|\0|\x1a", most=30)
DECLARED = st.builds("sep={}\n{}".format, made_of(';|"| |é|a', most=1), TEXT_FILES)
ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp932"])


PLACES = pd.DataFrame(
    [("S", "43215", "OH"), ("T", "38103", "TN"), ("A", "10001", "NY"), ("B", "02110", "MA")],
    columns=["id", "postal_code", "state"],
)
SOUND = tomllib.loads(Path(__file__).with_name("sound_tables.toml").read_text("utf-8"))
CARD_HEADERS = BANDS | one_of(
    "mode|carrier|zone|Zone 5|origin|To city|To state|To zip|To country|ZIP from|ZIP to|Weight"
    "|Miles|Min weight|Max weight (t)|Max pallets|Rate|Rate per pallet|Rate per 0 kg"
    "|Cost per 100 kg|Rate ($K)|Cost per tonne km|minimum|basis|Currency|fuel|fuel share"
    "|fuel per mile|discount|Transit hours|TX"
)
CARD_SETTINGS = [
    {"values": "per_cwt"},
    {"decimal": ","},
    {"fill": {"to_kg": 5, "mode": "ltl"}},
    {"fill": {"rate": 2}},
]
STUDY_HEADERS = one_of(
    "id|name|type|date|period|year|product|weight|unit|zip|state|country|Apr|2024|Total|group"
    "|region|shipments|Origin city|max_distance_km|capacity|fixed cost|status|size|rent"
    "|min_throughput|mode|supplied_by|unit_cost|duration|origin_type|distance|direction|A|S"
)
STUDY_SETTINGS = [
    {"roll_up": "state"},
    {"roll_up": "zip3"},
    {"total": 100},
    {"ignore_unknown_ids": True},
]
BILL_HEADERS = one_of(
    "mode|shipment id|origin|Origin state|Origin lat|Origin lon|lat|lon|zip|country|Dest name"
    "|distance|Weight (t)|Pallets|unit|Currency|Cost per kg|Month"
)


def column(cells):
    return st.lists(cells, min_size=1, max_size=8).map(lambda texts: pd.Series(texts, dtype="str"))


@st.composite
def spoilt(draw, examples, headers, options=()):
    """The sources of some sound tables, after a few changes to one of them."""
    tables = {
        name: [line.split(",") for line in text.splitlines()]
        for name, text in draw(st.sampled_from(examples)).items()
    }
    name = draw(st.sampled_from(list(tables)))
    for _ in range(draw(st.sampled_from([1, 2, 2, 3]))):
        tables[name] = draw(changed(tables[name], headers))
    sources = {name: {"file": as_csv(rows)} for name, rows in tables.items()}
    sources[name] |= draw(st.sampled_from([{}, {}, {}, {"skip_faulty_rows": True}, *options]))
    return sources


def as_csv(rows):
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue().encode()


@st.composite
def changed(draw, rows, headers):
    """A table with one cell, header, column or row changed, added or dropped."""
    table = np.array(rows, dtype=object)
    row, at = (draw(st.integers(0, size - 1)) for size in table.shape)
    match draw(one_of("cell|cell|cell|header|column|row|new column|new row|no column|no row")):
        case "cell":
            table[row or -1, at] = draw(CELLS)
        case "header":
            table[0, at] = draw(headers | HEADERS)
        case "column":
            table[1:, at] = draw(CELLS)
        case "row":
            table[row or -1, at:] = draw(EXTREMES | ODD_CELLS)
        case "new column":
            table = np.column_stack([table, table[:, at]])
            table[0, -1] = draw(headers)
        case "new row":
            table = np.vstack([table, table[row]])
        case "no column" if table.shape[1] > 1:
            table = np.delete(table, at, axis=1)
        case "no row" if len(table) > 1:
            table = np.delete(table, row or -1, axis=0)
    return table.tolist()


def saved(sources, folder):
    for name, source in sources.items():
        (folder / f"{name}.csv").write_bytes(source["file"])
    return {name: each | {"file": str(folder / f"{name}.csv")} for name, each in sources.items()}


def are_amounts(values):
    """Whether each is blank, or finite and not negative."""
    values = np.asarray(values, dtype=float)
    return not (np.isinf(values) | (values < 0)).any()


def assert_prices_are_amounts(table):
    card = RateCard(table)
    kg, km, start, end = np.ix_([0.1, 2, 300, 5e4], [0, 200, 9000, np.nan], [0, 1], [2, 3])
    assert not np.isinf(table[list(CHARGES)]).any(axis=None)
    for mode in ("", *card.modes):
        assert are_amounts(card.between(mode, PLACES, PLACES).price(kg, km, start, end))


@given(column(NUMBERS), st.sampled_from([None, ".", ","]), st.booleans())
def test_numbers(texts, decimal, ungrouped):
    assert decimal_marks(texts, ungrouped=ungrouped) <= {".", ","}
    numbers = parse_numbers(texts, decimal, ungrouped=ungrouped)
    assert np.isnan(numbers.values[numbers.is_unreadable | numbers.is_ambiguous]).all()


@given(column(DATES))
def test_dates(texts):
    days = parse_dates(texts, bool(day_comes_first(texts)))
    assert days.isna().all() or years_spanned(days) > 0


@given(HEADERS)
def test_headers(header):
    unknown_units(header)
    for names in NAMES.values():
        column_of(header, names)


@given(st.builds(str.encode, DECLARED | TEXT_FILES, ENCODINGS, st.just("replace")) | st.binary())
@example("sep=é\n".encode())
def test_text_files(content):
    with suppress(GeonetError):
        read_delimited(content, "a.csv", recogniser(NAMES["demand"], TableSource()), None)


@given(spoilt(SOUND["cards"], CARD_HEADERS, CARD_SETTINGS))
def test_rate_cards(tmp_path_factory, sources):
    """The card alone is read, which is several times quicker than a whole study."""
    study, findings = Settings(**saved(sources, tmp_path_factory.getbasetemp())), Findings()
    opener = Opener(study, {"sites": PLACES[["id", "postal_code"]]}, Folder(), findings)
    opener.fields("sites")
    with suppress(GeonetError):
        card = read_rate_card(opener, Measures(study, "pallets", 1.0))
        findings.raise_faults()
        assert are_amounts(card[["from_kg", "from_km", "transit_days"]])
        assert_prices_are_amounts(card)


@settings(max_examples=settings().max_examples // 2)
@given(spoilt(SOUND["studies"], STUDY_HEADERS, STUDY_SETTINGS))
def test_tables_in_a_study(load, sources):
    with suppress(GeonetError):
        study = load(**sources)
        assert np.isfinite(study.demand["demand"]).all()
        for table in (study.demand, study.sites, study.lanes, study.plants):
            if table is not None:
                assert are_amounts(table.filter(regex="^demand$|_cost$|^rent$|^distance_km$"))


@settings(max_examples=settings().max_examples // 8)  # Each is a whole fit.
@given(spoilt(SOUND["bills"], BILL_HEADERS))
def test_bills(tmp_path_factory, sources):
    sources = saved(sources, tmp_path_factory.getbasetemp())
    path = sources["bills"].pop("file")
    with suppress(GeonetError):
        fitted = geonet.rates(path, path, overrides=sources)
        assert are_amounts(fitted.priced["freight"])
        assert_prices_are_amounts(fitted.table)
