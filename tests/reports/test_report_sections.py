"""What the report says of today, plants and freight; and its title, units, colours and print."""

import json
import re

import openpyxl
import pandas as pd
import pytest

import geonet
from geonet.reports.maps.colours import site_colours
from geonet.reports.pages.wording import date_today
from tests.reports.studies import bakery, billed, text_of
from tests.small_studies import american, american_document, on_a_line


@pytest.fixture(scope="module")
def moved(tmp_path_factory):
    """From one site in Ohio to two others."""
    demand = [row | {"current_site": "ohio"} for row in american_document()["demand"]]
    study = american(demand=demand).with_scenario("two <new>", {"rules.open": ["east", "west"]})
    plan, folder = geonet.solve(study), tmp_path_factory.mktemp("moved")
    plan.save(folder)
    return plan, folder


def test_today_leads_the_report(tmp_path):
    geonet.solve(billed()).save(tmp_path)
    text = text_of(tmp_path / "report.html")

    for words in (
        "for $450.00 in the first year",
        "$50.00 (10.0%) less than today's network, after one-off costs of $150.00",
        "freight 20.0% below the $500.00 that was paid",
        "Opens C. 1 customer changes site, with 33.3% of demand.",
        "Outbound freight $400.00 $100.00 \N{MINUS SIGN}$300.00",
        "The model is 20% off the bill.",
        "Payback 9 months Present worth $648.54 5 years at 8.0%",
    ):
        assert words in text
    assert pd.read_csv(tmp_path / "bills.csv")[["paid", "modelled"]].sum().tolist() == [500, 400]
    assert pd.read_csv(tmp_path / "business_case.csv")["cumulative"].iloc[-1] == 850


def test_plants_recipes_groups_duties_and_lane_charges(tmp_path):
    geonet.solve(bakery()).save(tmp_path)
    text = text_of(tmp_path / "report.html")

    assert "oven throughout 10 25% $50.00 Not chosen: dear oven." in text
    assert "oven bake 20 flour 10 bread" in text
    assert "ovens 1 to 2 open oven 10" in text
    freight = text.split("Freight Leg")[1]
    assert re.search(r"Plant to plant \w+ 20 [\d.]+ mi \$20.00 \$10.00", freight)
    assert "Fixed lane charges $7.00" in freight


def test_a_site_with_a_given_cost_is_drawn_but_not_priced(tmp_path):
    geonet.solve(bakery()).save(tmp_path)
    text = text_of(tmp_path / "sites/depot.html")

    assert "own cost, which is the one that counts" in text
    assert "Floor plan" in text
    assert "Lease or build" not in text


def test_a_shared_customer_is_listed_at_its_distance_from_each_site(tmp_path):
    """C can send its own customer only 4 of 10. The other 6 come 20 km from B."""
    study = on_a_line(fixed=(1, 1, 1), capacity=(None, None, 4), rules={"single_source": False})
    geonet.solve(study).save(tmp_path)

    assert " c 6 20 km " in text_of(tmp_path / "sites/B.html")
    assert " c 4 0 km " in text_of(tmp_path / "sites/C.html")


def test_a_sites_rent_names_its_unit(moved):
    assert re.search(r"rent \$[\d.]+/sq ft a year", text_of(moved[1] / "sites/east.html"))


def test_everything_is_titled_with_its_scenario_and_date(moved):
    _, folder = moved
    for name in ("report.html", "sites/east.html"):
        assert "Nine cities: two <new>" in text_of(folder / name)
        assert date_today() in text_of(folder / name)
    drawn = (folder / "map.html").read_text("utf-8")
    assert "Nine cities: two &lt;new&gt;" in drawn
    assert date_today() in drawn
    rows = {
        row[0]: row[1] for row in openpyxl.load_workbook(folder / "plan.xlsx")["Summary"].values
    }
    assert (rows["Scenario"], rows["Date"]) == ("two <new>", date_today())
    assert json.loads((folder / "summary.json").read_text("utf-8"))["scenario"] == "two <new>"


def test_a_study_in_miles_exports_miles_and_gallons_after_the_released_columns(moved):
    plan, folder = moved
    for flows in (
        pd.read_csv(folder / "flows.csv"),
        pd.read_excel(folder / "plan.xlsx", "Flows", engine="calamine"),
    ):
        assert list(flows) == [*plan.flows, "distance_mi", "fuel_gallons"]
        assert (flows["distance_mi"] * 1.609344).tolist() == pytest.approx(flows["distance_km"])
        assert (flows["fuel_gallons"] * 3.785412).tolist() == pytest.approx(flows["fuel_litres"])
    assert "Fuel, US gallons" in text_of(folder / "report.html")


def test_a_study_in_miles_lists_its_assumptions_in_miles(tmp_path):
    rules = {"service": [{"share": 0.5, "within_mi": 500}], "max_distance_mi": 2000}
    geonet.solve(american(rules=rules, transport={"rate_per_unit_mi": 0.25})).save(tmp_path)
    text = text_of(tmp_path / "report.html")

    assert "rules.service share 0.5 within_mi 500 " in text
    assert "rules.max_distance_mi 2,000 " in text
    assert "transport.rate_per_unit_mi 0.25 " in text
    assert "_km" not in text


def test_a_study_in_km_gains_no_columns(tmp_path):
    plan = geonet.solve(on_a_line())
    plan.save(tmp_path, reports=False)
    assert list(pd.read_csv(tmp_path / "flows.csv")) == list(plan.flows)


def test_a_site_has_one_colour_today_in_the_plan_and_in_a_comparison(moved, tmp_path):
    plan, folder = moved
    colours = site_colours(plan.sites.assign(open=True))
    today, planned = re.findall(r"(?s)<svg.*?</svg>", (folder / "report.html").read_text("utf-8"))

    assert colours["ohio"] in today
    assert all(colours[site] in planned for site in plan.open_sites)
    assert colours["west"] in (folder / "sites/west.html").read_text("utf-8")
    geonet.compare({"now": plan.today, "then": folder}).save(tmp_path)
    shown = re.findall(r'"colour":"(#\w+)"', (tmp_path / "comparison.html").read_text("utf-8"))
    assert sorted(shown) == sorted(colours[site] for site in ("ohio", *plan.open_sites))


def test_pages_print_within_the_paper(moved, page):
    page.set_viewport_size({"width": 695, "height": 1000})  # A4, less the margins.
    page.emulate_media(media="print")
    for name in ("report.html", "sites/east.html"):
        page.goto((moved[1] / name).as_uri())
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert page.locator("details:not([open])").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") == 695
        assert page.pdf(format="A4").startswith(b"%PDF")
