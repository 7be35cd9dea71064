"""The page of a tariff fitted to bills."""

import numpy as np
import pandas as pd
import pytest

from geonet.freight.fit import fit_tariff
from geonet.freight.fit_validation import validate
from geonet.reports.pages.blocks import Section
from geonet.reports.pages.render import render, write_page
from geonet.reports.pages.wording import Wording
from geonet.reports.rates import rates_page

MARKUP = "<b id=typed>{{ 7 * 7 }}</b>"
PLACES = pd.DataFrame({"id": [MARKUP, *"BCDEFGH"]})


def page_of(bills, **options):
    tariff = fit_tariff(bills, PLACES, PLACES)
    validation = validate(bills, PLACES, PLACES)
    return rates_page(tariff, validation, rates=tariff.as_rates(), **options)


def section(report, title):
    return next(b.blocks for b in report.blocks if isinstance(b, Section) and b.title == title)


@pytest.fixture(scope="module")
def report():
    """Bills of 50 + 0.1 a kg + 1.2 a km, and half as much again from the first place."""
    random = np.random.default_rng(0)
    bills = pd.DataFrame(random.integers(8, size=(400, 2)), columns=["origin", "destination"])
    bills = bills.assign(kg=random.uniform(100, 2000, 400), km=random.uniform(50, 900, 400))
    bills["paid"] = (50 + 0.1 * bills["kg"] + 1.2 * bills["km"]) * (1 + (bills["origin"] == 0) / 2)
    bills["mode"] = [MARKUP, "road"] * 200
    bills.loc[:2, "paid"] = 0
    bills.loc[3, ["origin", "destination", "paid"]] = [1, 2, 1e6]
    return page_of(bills, title=MARKUP, wording=Wording(distance_unit="mi"), notes=(MARKUP,))


def test_bills_are_accounted_for(report):
    assert report.blocks[0].figures[0] == ("396", "Bills used", "4 left out")
    assert section(report, "Bills left out")[0].rows == [
        ("No amount paid above zero", "3", "$0"),
        ("Far from what similar shipments paid", "1", "$1.00M"),
    ]
    assert section(report, "The lanes priced worst")[0].rows[0][:2] == ("B", "C")


def test_the_tariff_is_in_the_readers_units_and_stars_its_guesses(report):
    table = section(report, "The tariff")[0]
    prices = {row[0]: dict(zip(table.header, row, strict=True)) for row in table.rows}
    # An unknown origin pays between the plain price and the dear one.
    assert 1 < float(prices["500 kg"]["100 mi"]) / (50 + 50 + 1.2 * 160.9) < 1.1
    assert prices["4,000 kg"]["100 mi"].startswith("* ")


def test_the_dear_origin_leads_the_effects(report):
    origins = section(report, "Places that cost more or less")[1].blocks[0]
    assert origins.rows[0][0] == MARKUP


def test_what_users_typed_stays_text(report, page, tmp_path):
    write_page(report, tmp_path / "rates.html")
    page.goto((tmp_path / "rates.html").as_uri())
    assert page.locator("#typed").count() == 0
    assert page.inner_text("body").count(MARKUP) >= 4  # Title, note, mode and place.
    assert page.locator("svg").count() == 3


@pytest.mark.parametrize(("destination", "km"), [(1, 300.0), (0, 0.0)])
def test_one_lane_gets_a_page_that_says_it_is_untested(destination, km):
    bill = {"origin": 0, "destination": destination, "kg": 100.0, "km": km, "paid": 80.0}
    html = render(page_of(pd.DataFrame([bill] * 6)))
    assert "too few to test" in html
    assert "nan" not in html.split("</style>")[-1]
