"""Payback and present worth, against figures worked by hand."""

import pandas as pd
import pytest

import geonet
from geonet.analysis.business_case import BusinessCase, business_case
from geonet.reports.plan.today import payback_text
from tests.reports.studies import moving
from tests.small_studies import on_a_line


def case_of(savings, one_offs):
    years = pd.DataFrame({"saving": savings, "one_off": one_offs})
    return BusinessCase(years.assign(cumulative=(years["saving"] - years["one_off"]).cumsum()), 0.1)


def test_a_year_repeats_and_its_one_off_costs_do_not():
    """Five years of 200 at 8% are worth 200 x 3.99271, by any table of annuities."""
    case = business_case(geonet.solve(moving())._data)

    assert case.years[["today", "plan", "one_off"]].to_numpy().tolist() == [
        [500, 300, 150],
        *[[500, 300, 0]] * 4,
    ]
    assert case.payback_years == pytest.approx(150 / 200)
    assert case.present_worth == pytest.approx(200 * 3.99271 - 150, abs=0.01)


def test_several_years_are_discounted_once():
    """The ledger is discounted already. Three years of 200 at 10% are worth 200 x 2.48685."""
    periods = {"count": 3, "length": "year", "discount_rate": 0.1}
    case = business_case(geonet.solve(moving(opening=300, periods=periods))._data)

    assert case.years["saving"].tolist() == pytest.approx([200] * 3)
    assert (case.one_off, case.payback_years) == pytest.approx((300, 1.5))
    assert case.present_worth == pytest.approx(200 * 2.48685 - 300, abs=0.01)


def test_half_a_year_is_scaled_to_a_whole_one():
    """Two quarters, each with a quarter of the rent and all of the demand: 1,600 - 400 - 100."""
    case = business_case(geonet.solve(moving(periods={"count": 2, "length": "quarter"}))._data)

    assert (case.saving_a_year, case.one_off) == pytest.approx((1100, 150))


def test_closing_a_site_is_a_one_off_cost():
    study = moving(rules={"closed": ["A"]})

    case = business_case(geonet.solve(study)._data)

    assert (case.saving_a_year, case.one_off) == pytest.approx((500 - 600, 150 + 30))
    assert payback_text(case) == "never"


def test_there_is_no_case_without_todays_network():
    assert business_case(geonet.solve(on_a_line())._data) is None


@pytest.mark.parametrize(
    ("savings", "one_offs", "years", "text"),
    [
        ([100, 100], [0, 0], 0, "at once"),
        ([100, 100], [50, 0], 0.5, "6 months"),
        ([100, 100, 100], [50, 0, 200], 2.5, "2.5 years"),  # A later outlay undoes the first.
        ([100, 100], [201, 0], None, "over 2 years"),
        ([-5, -5], [0, 0], None, "never"),
    ],
)
def test_payback(savings, one_offs, years, text):
    case = case_of(savings, one_offs)
    assert (case.payback_years, payback_text(case)) == (pytest.approx(years), text)
