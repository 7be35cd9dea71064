"""The files of a saved plan agree with each other, and keep users' text as text."""

import json
import re

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest

import geonet
from geonet.core.csv_text import write_csv
from geonet.planning.plan.result import COMPONENTS
from geonet.reports.plan import workbook
from geonet.reports.workbooks import write_sheets
from tests.planning.random_studies import RandomCase
from tests.reports.studies import bakery
from tests.small_studies import american, american_document, on_a_line

NAMES = ["a`b", "C:\\2019", "${x}", "{{ 7*7 }}", "</script><b>", "=1+1", "../x", "<r>a</r>", "{% x"]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    plan = geonet.solve(american(emissions={"price_per_tonne": 80}))
    plan.save(folder)
    return plan, folder


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("names") / "out"
    places = [
        row | {"id": name} for row, name in zip(american_document()["demand"], NAMES, strict=True)
    ]
    sites = [{key: row[key] for key in ("id", "lat", "lon")} for row in places]
    title = " ".join(NAMES)
    geonet.solve(american(name=title, demand=places, sites=sites, rules={"open": NAMES})).save(
        folder
    )
    return folder


def test_every_file_adds_up_to_the_same_total(saved):
    plan, folder = saved
    summary = json.loads((folder / "summary.json").read_text("utf-8"))
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    totals = [
        summary["total_cost"],
        sum(summary["costs"].values()),
        summary["cash_cost"] + 80 * summary["co2_tonnes"],
        pd.read_csv(folder / "ledger.csv")["amount"].sum(),
        pd.read_csv(folder / "sites.csv")["cost"].sum(),
        pd.read_csv(folder / "customers.csv").eval("demand * cost_to_serve").sum(),
        gpd.read_file(folder / "plan.gpkg", layer="sites")["cost"].sum(),
        {row[0]: row[1] for row in book["Summary"].values}["Total cost"],
    ]
    assert totals == pytest.approx([plan.total_cost] * len(totals))
    assert f"${plan.total_cost:,.0f}" in (folder / "report.html").read_text("utf-8")
    assert gpd.read_file(folder / "plan.gpkg", layer="flows")["quantity"].sum() == 50_000


def test_a_sites_page_reconciles_its_design_with_the_ledger(saved):
    plan, folder = saved
    for site in plan.open_sites:
        table = (
            (folder / f"sites/{site}.html")
            .read_text("utf-8")
            .split("From the design to the plan")[1]
        )
        amounts = re.findall(r">\+?(\N{MINUS SIGN}?)\$([\d,]+)<", table)[:3]
        design, smoothing, booked = (int(("-" * len(s)) + n.replace(",", "")) for s, n in amounts)
        own = plan.ledger.query("site == @site and component not in ('outbound', 'carbon')")
        assert design + smoothing == booked == round(own["amount"].sum())


def test_the_recorded_settings_repeat_the_run(saved):
    plan, folder = saved
    settings = json.loads((folder / "summary.json").read_text("utf-8"))["settings"]
    assert geonet.solve(geonet.Study(**settings)).total_cost == pytest.approx(plan.total_cost)


def test_names_stay_text_in_files_and_workbooks(hostile):
    assert [path.name for path in hostile.parent.iterdir()] == ["out"]
    assert len(list((hostile / "sites").iterdir())) == len(NAMES)
    cells = [row[0] for row in openpyxl.load_workbook(hostile / "plan.xlsx")["Sites"].rows][1:]
    assert {(cell.value, cell.data_type) for cell in cells} == {(name, "s") for name in NAMES}
    assert "'=1+1" in set(pd.read_csv(hostile / "sites.csv")["id"])


@pytest.mark.parametrize(("header", "name"), [("name", "a\r=1+1"), ("a\r=1+1", "name")])
def test_a_carriage_return_starts_no_row_in_a_csv_file(header, name, tmp_path):
    table = pd.DataFrame({header: [name, None], "cost": [-1.5, 2]})
    write_csv(table, tmp_path / "table.csv")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "table.csv"), table)


def test_a_mixed_column_shows_small_figures_unrounded_and_truths_as_truths(tmp_path):
    write_sheets(tmp_path / "book.xlsx", {"mixed": pd.DataFrame({"value": [0.08, "a", True]})})
    rate, _, truth = openpyxl.load_workbook(tmp_path / "book.xlsx")["Mixed"]["A"][1:]

    assert (rate.value, rate.number_format.split(";")[-1]) == (0.08, "General")
    assert truth.value is True


def test_flows_summed_by_lane_keep_their_duties(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_FLOWS", 1)
    geonet.solve(bakery()).save(tmp_path)
    lanes = pd.read_excel(tmp_path / "plan.xlsx", "Flows by lane", engine="calamine")
    assert lanes["duty"].sum() == pytest.approx(10)


def test_the_workbook_of_todays_network_claims_no_proof(tmp_path):
    geonet.baseline(on_a_line(current=("A", "A", "A"))).save(tmp_path)
    rows = {row[0]: row for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values}
    assert rows["Status"][2] == "This is today's network, priced as it runs."


def test_names_stay_text_on_the_map_and_pages(hostile, page):
    page.goto((hostile / "map.html").as_uri())
    assert page.locator(".panel strong").inner_text() == " ".join(NAMES)
    assert set(page.locator(".site b").all_text_contents()) == set(NAMES)
    for name in NAMES:
        page.goto((hostile / "report.html").as_uri())
        page.get_by_role("link", name=name, exact=True).click()
        assert page.locator("h1").inner_text() == name


def test_the_map_switches_layers_and_takes_folium_markers(saved, page, tmp_path):
    import folium

    drawn = saved[0].map()
    assert isinstance(drawn, folium.Map)
    folium.CircleMarker([44, -100], popup="my own", class_name="mine", fill=True).add_to(drawn)
    drawn.save(tmp_path / "map.html")
    page.goto((tmp_path / "map.html").as_uri())
    page.get_by_label("Distance from site").check()
    assert " mi" in page.locator(".key").first.inner_text()
    page.locator("path.mine").click()
    assert page.locator(".leaflet-popup-content").inner_text() == "my own"


def test_a_notebook_shows_the_map_and_tables(saved, page, tmp_path):
    (tmp_path / "cell.html").write_text(saved[0]._repr_html_(), encoding="utf-8")
    page.goto((tmp_path / "cell.html").as_uri())
    cell = page.frame_locator("iframe")
    cell.locator(".site b").first.wait_for()
    assert cell.locator(".site b").count() == len(saved[0].open_sites)
    assert "Outbound freight" in cell.locator("table").last.inner_text()


def test_a_plan_without_places_still_has_its_pages(page, tmp_path):
    geonet.solve(on_a_line(fixed=(100, 150, 110))).save(tmp_path)
    for name in ("map.html", "sites/A.html", "report.html"):
        page.goto((tmp_path / name).as_uri())
    assert "2 sites serve 30 pallets for $310.00 a year" in page.locator(".lead").inner_text()
    assert "inbound freight is not counted" in page.locator(".notes").first.inner_text()


def test_pages_fit_a_phone(saved, page):
    plan, folder = saved
    page.set_viewport_size({"width": 375, "height": 700})
    for name in ("report.html", f"sites/{plan.open_sites[0]}.html"):
        page.goto((folder / name).as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") == 375


@pytest.mark.parametrize("seed", [5, 34, 52])  # Between them, these have every component.
@pytest.mark.slow
def test_reports_cover_every_component_of_mixed_features(seed, tmp_path):
    plan = geonet.solve(RandomCase(seed).study())
    plan.save(tmp_path)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert [name for name in plan.costs if COMPONENTS[name] not in report] == []
    assert ("Over time" in report) == (plan.flows["period"].nunique() > 1)
    assert len(list(tmp_path.glob("sites/*.html"))) == len(plan.open_sites)


def test_a_saved_map_takes_its_streets_from_the_users_own_tiles(saved, page):
    """The `page` fixture fails on a request to OpenStreetMap, which would refuse it."""
    page.route("https://tiles.test/**", lambda route: route.fulfill(status=204))
    page.goto((saved[1] / "map.html").as_uri())
    page.get_by_label("Street map").check()
    address = page.get_by_label("Tile address")
    address.fill("https://tiles.test/{unknown}")
    address.press("Enter")
    with page.expect_request(re.compile(r"tiles\.test/\d+/\d+/\d+\.png")):
        address.fill("https://tiles.test/{z}/{x}/{y}.png")
        address.press("Enter")
