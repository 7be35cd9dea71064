"""The commands that solve many times, and their pages in a browser."""

import pandas as pd
import pytest
from typer.testing import CliRunner

import geonet
from geonet.cli.main import app
from geonet.core.progress import log
from tests.small_studies import american, american_document, write_study


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a command in this process, on a study with a baseline, scenarios and futures."""
    monkeypatch.setattr(log, "handlers", [])
    document = american_document(
        scenarios={"one <site>": {"rules.site_count": 1}, "none": {"rules.site_count": 0}},
        futures={"flat": {}, "growth": {"set": {"scale.demand": 2}}},
        actual_costs={"total": 1e7},
    )
    document["demand"] = [row | {"current_site": "ohio"} for row in document["demand"]]
    study = write_study(tmp_path, document)

    def command(name, *arguments, paths=(study,)):
        words = [name, *map(str, paths), *arguments, "--out", str(tmp_path / "out")]
        assert CliRunner().invoke(app, words, catch_exceptions=False).exit_code == 0
        return tmp_path / "out"

    return command


def labels(pane):
    return set(pane.locator(".site b").all_text_contents())


@pytest.mark.slow
def test_compare(run, page):
    folder = run("compare", "--deck")
    assert all((folder / f"comparison.{end}").exists() for end in ("xlsx", "pptx"))
    table = pd.read_csv(folder / "comparison.csv").set_index("scenario")
    assert list(table.columns[:4]) == ["total_cost", "co2_tonnes", "site_count", "gap"]
    assert table["status"].tolist() == ["optimal"] * 4 + ["infeasible"]
    changes = pd.read_csv(folder / "changes.csv")
    assert (changes["scenario"] == "base").sum() == table.loc["base", "customers_moved"] > 0

    page.goto((folder / "comparison.html").as_uri())
    assert "none:" in page.locator(".notes.fault").inner_text()
    assert page.get_by_role("heading", name="to one <site>").is_visible()
    assert page.get_by_role("heading", name="last year's costs").is_visible()
    page.locator("button[data-plan='2']").click()
    left, right = page.locator(".pane").all()
    assert (labels(left), labels(right)) == (
        {"ohio"},
        set(table.loc["base", "open_sites"].split("; ")),
    )
    offsets = """() => [...document.querySelectorAll('.pane')].map((pane) =>
        pane.querySelector('[title=ohio]').getBoundingClientRect().x
        - pane.getBoundingClientRect().x)"""
    before = page.evaluate(offsets)
    left.locator(".leaflet-control-zoom-in").click()
    page.wait_for_function(f"({offsets})().every((x) => Math.abs(x - {before[0]}) > 20)")
    page.get_by_role("link", name="Swipe between").last.click()
    assert page.locator("h1").inner_text() == "today, as it runs against one <site>"


def test_compare_saved_folders(run, tmp_path):
    for count in (1, 2):
        geonet.solve(american(rules={"site_count": count})).save(
            tmp_path / str(count), reports=False
        )
    table = pd.read_csv(run("compare", paths=(tmp_path / "1", tmp_path / "2")) / "comparison.csv")
    assert table[["scenario", "site_count"]].to_numpy().tolist() == [[1, 1], [2, 2]]


@pytest.mark.parametrize("option", [["--strict"], ["--time-limit", "0"], ["--scenario", "a"]])
def test_saved_folders_take_no_option_that_would_do_nothing(run, tmp_path, option):
    with pytest.raises(geonet.InputError, match="compared as they are"):
        run("compare", *option, paths=(tmp_path / "1", tmp_path / "2"))


@pytest.mark.parametrize("by", ["sites", "co2"])
@pytest.mark.slow
def test_choosing_a_point_of_a_frontier_shows_its_map(run, page, by):
    folder = run("frontier", "--by", by, "--set", "scale.freight=0.15")
    table = pd.read_csv(folder / "frontier.csv")
    assert list(table.columns[:4]) == ["total_cost", "co2_tonnes", "site_count", "gap"]
    page.goto((folder / "frontier.html").as_uri())
    for point in (len(table) - 1, 0):
        page.locator(f"circle[data-plan='{point}']").first.click()
        assert labels(page) == set(table["open_sites"][point].split("; "))


@pytest.mark.slow
def test_sensitivity(run, page):
    folder = run("sensitivity")
    assert len(pd.read_csv(folder / "sensitivity.csv")) == 14
    assert pd.read_csv(folder / "futures.csv").groupby("future")["regret"].min().eq(0).all()
    page.goto((folder / "sensitivity.html").as_uri())
    assert page.locator("table").first.locator("td").first.inner_text() == "Shipment size halved"
    assert "Least expected cost" in page.locator("table").last.inner_text()


@pytest.mark.slow
def test_explain(run, page):
    folder = run("explain", "--site", "west", "--site", "ohio")
    table = pd.read_csv(folder / "explain.csv")
    assert table[["id", "open"]].to_numpy().tolist() == [["west", True], ["ohio", False]]
    page.goto((folder / "explain.html").as_uri())
    assert "Doing without west would cost" in page.locator(".lead").inner_text()
    assert page.locator("table").count() == 3


def test_a_table_of_demand_is_a_study(run, tmp_path):
    (tmp_path / "orders.csv").write_text("Place,pallets\n60607,9000\n90012,7000\n")
    words = ("--column", "zip=Place", "--set", "rules.site_count=[1, 2]")

    out = run("frontier", *words, paths=[tmp_path / "orders.csv"])

    assert list(pd.read_csv(out / "frontier.csv")["site_count"]) == [1, 2]
