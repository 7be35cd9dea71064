"""Whatever our own readers are given, the outcome is a result or a GeonetError."""

from contextlib import suppress

import numpy as np
import pandas as pd
from hypothesis import example, given
from hypothesis import strategies as st

from geonet.core.errors import GeonetError
from geonet.study.cells.dates import day_comes_first, parse_dates, years_spanned
from geonet.study.cells.headers import NAMES, column_of, unknown_units
from geonet.study.cells.mapping import recogniser
from geonet.study.cells.numbers import decimal_marks, parse_numbers
from geonet.study.files.text_file import read_delimited
from geonet.study.settings.sources import TableSource


def made_of(pieces, most=6):
    """Text of some pieces that a reader looks for, which `|` divides, and stray characters."""
    known = st.sampled_from(pieces.split("|"))
    stray = st.characters(codec="utf-8")
    return st.lists(st.one_of(known, known.map("{} ".format), stray), max_size=most).map("".join)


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
CELLS = NUMBERS | DATES | HEADERS
TEXT_FILES = made_of("id|demand|a|1|1,5|,|,|;|\t|\n|\n|\r|\"|'|#|sep=|kg|é|\ufeff|\0|\x1a", most=30)
DECLARED = st.builds("sep={}\n{}".format, made_of(';|"| |é|a', most=1), TEXT_FILES)
ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp932"])
# For each table, a sound row, and the other headers that it may have.
TABLES = {
    "demand": (
        {"id": "A", "lat": "40", "lon": "-80", "demand": "5"},
        "date|period|product|weight (lb)|unit|zip|state|country|Jan|Feb|Total",
    ),
    "sites": (
        {"id": "S", "lat": "40", "lon": "-80"},
        "capacity|fixed cost|status|size|area|rent|min_throughput|opening cost",
    ),
    "lanes": (
        {"origin": "S", "destination": "A", "distance_km": "5"},
        "unit_cost|duration|mode|capacity|A|B",
    ),
}


def column(cells):
    return st.lists(cells, min_size=1, max_size=8).map(lambda texts: pd.Series(texts, dtype="str"))


@st.composite
def spoilt_tables(draw):
    """A table's name, and CSV that is sound but for a few cells and columns."""
    name = draw(st.sampled_from(list(TABLES)))
    row, others = TABLES[name]
    table = pd.DataFrame([row] * draw(st.integers(1, 3)))
    key = "destination" if name == "lanes" else "id"
    table[key] = list("STU" if name == "sites" else "ABC")[: len(table)]
    for header in draw(st.lists(st.sampled_from(others.split("|")) | HEADERS, max_size=2)):
        table[header] = draw(st.sampled_from(["", "1", "2024-01-31"]))
    places = st.tuples(*(st.integers(0, size - 1) for size in table.shape))
    for place, cell in draw(st.dictionaries(places, CELLS, max_size=3)).items():
        table.iat[place] = cell
    return name, table.to_csv(index=False).encode()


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


@given(spoilt_tables())
def test_tables_in_a_study(load, table):
    name, content = table
    with suppress(GeonetError):
        load(**{name: content})
