import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geonet.study.cells.numbers import decimal_marks, parse_numbers


def parsed(text, decimal=None):
    return parse_numbers(pd.Series([text], dtype="str"), decimal)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1 234,5", 1234.5),
        ("1\u202f234\u00a0567", 1_234_567),
        ("1'234.5", 1234.5),
        ("12,34,567", 1_234_567),
        ("$700K", 700_000),
        ("1,5 M €", 1_500_000),
        ("USD 12.50", 12.5),
        ("12%", 0.12),
        ("(40)", -40),
        ("\u221240", -40),
        ("+032.5", 32.5),
        ("1.5E+06", 1_500_000),
        (".5", 0.5),
        ("5.", 5),
        ("0,125", 0.125),
        ("$ -", 0),
        ("Unlimited", np.inf),
    ],
)
def test_numbers_as_people_type_them(text, value):
    assert parsed(text).values[0] == pytest.approx(value)


@pytest.mark.parametrize("text", ["12 kg", "1.2.3", "10-20", "#N/A", "about 5", "1,23,4", "TBD"])
def test_other_text_is_unreadable(text):
    assert parsed(text).is_unreadable[0]


@pytest.mark.parametrize(("decimal", "value"), [(".", 1234), (",", 1.234)])
def test_three_digits_after_a_mark_need_the_decimal_mark(decimal, value):
    assert parsed("1,234").is_ambiguous[0]
    assert parsed("1,234", decimal).values[0] == pytest.approx(value)


@given(
    st.lists(st.integers(0, 10**12), min_size=1, max_size=5), st.sampled_from([".,", ",.", ", "])
)
def test_any_amount_survives_any_grouping(cents, marks):
    swap = str.maketrans(".,", marks)
    text = pd.Series([f"{each / 100:,.2f}".translate(swap) for each in cents], dtype="str")

    (decimal,) = decimal_marks(text)

    assert parse_numbers(text, decimal).values * 100 == pytest.approx(cents)


@given(st.text("0123456789.,-+ e$%k()'", max_size=8))
def test_no_cell_is_silently_blank(text):
    numbers = parsed(text)

    is_reported = numbers.is_unreadable[0] or numbers.is_ambiguous[0]
    assert np.isnan(numbers.values[0]) == (is_reported or text in ("", "-", "--"))


@pytest.mark.parametrize(
    ("header", "cell"), [("max_distance_km", "500 m"), ("max_duration_h", "45m")]
)
def test_metres_and_minutes_in_a_cell_are_not_millions(refusal, header, cell):
    assert "a unit belongs in the header" in refusal(f"zip,demand,{header}\n60601,1,{cell}\n")
