"""Figures in words, where rounding would mislead."""

import pytest

import geonet
from geonet.reports.pages.wording import Wording, number, portion
from geonet.reports.phrases import bills_finding
from tests.reports.studies import text_of
from tests.small_studies import on_a_line


@pytest.mark.parametrize(
    ("share", "decimals", "text"),
    [
        (0, 1, "0.0%"),
        (0.0001, 1, "<0.1%"),
        (0.25, 1, "25.0%"),
        (0.996, 0, ">99%"),
        (0.9999, 1, ">99.9%"),
        (1 - 1e-12, 1, "100.0%"),
        (1.5, 1, "150.0%"),
    ],
)
def test_a_part_is_not_rounded_to_none_or_all(share, decimals, text):
    assert portion(share, decimals) == text


def test_round_off_shows_as_zero():
    assert (number(-3e-8), Wording().money(3e-8)) == ("0", "$0")


@pytest.mark.parametrize(
    ("modelled", "words"),
    [(9999, "within 0.1% of"), (10_000, "within 0.1% of"), (10_100, "1.0% above")],
)
def test_the_model_against_the_bill(modelled, words):
    assert f"freight {words} the $10,000" in bills_finding(10_000, modelled, Wording())


def test_a_plan_that_changes_nothing_says_so(tmp_path):
    geonet.solve(on_a_line(fixed=(1, 1, 1), current=("A", "B", "C"))).save(tmp_path)
    text = text_of(tmp_path / "report.html")

    assert "That is the same as today's network." in text
    assert "No customer changes site. CO₂ stays the same." in text


def test_a_site_that_another_can_replace_saves_nothing():
    """A+C, B+C and all three cost the same."""
    explained = geonet.explain(on_a_line(), sites=["A", "B"])
    assert "would cost about the same." in str(explained)
