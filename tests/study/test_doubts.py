"""Every column is used, plainly irrelevant or a doubt, and a doubt's own fix settles it."""

import json
import re

import openpyxl
import pytest

import geonet
from geonet.study.validation import parse_overrides
from tests.conftest import ROOT

SITES = "id,zip,fixed_cost,{}\nS,43215,100,{}\nT,38103,200,{}\n"
DEMAND = "id,zip,pallets,{}\nA,02110,10,{}\nB,80202,20,{}\n"


def settled(study, doubt):
    """The study with the last setting that the doubt names."""
    setting = re.findall(r"set ([\w.]+=\[.*?\]|[\w.]+=\w+)", doubt.fix, flags=re.IGNORECASE)[-1]
    return study.with_overrides(parse_overrides([setting]))


@pytest.mark.parametrize(
    ("table", "content"),
    [
        ("sites", SITES.format("Dock doors", 12, 30)),
        ("sites", SITES.format("Tax share", 0.1, 0.3)),
        ("sites", SITES.format("Frozen", "yes", "no")),
        ("sites", SITES.format("Fixed cost 2", 1, 5)),
        ("sites", "id,zip,fixed_cost\nS,43215,\nT,38103,200\n"),
        ("sites", "id,zip,capacity\nS,43215,0\nT,38103,200\n"),
        ("demand", DEMAND.format("When", "2024-01-05", "2024-03-09")),
        ("demand", DEMAND.format("Forecast pallets", 15, 22)),
        ("demand", DEMAND.format("Line type", "ORDER", "RETURN")),
        ("demand", "id,zip,state,pallets\nA,02110,TX,10\nB,80202,CO,20\n"),
        ("demand", "id,zip,weight\nA,02110,10\n"),
        ("demand", "id,zip,pallets\nA,02110,11\nB,80202,23\nC,60607,35\nAll,75201,69\n"),
    ],
)
@pytest.mark.slow
def test_a_doubt_names_the_step_that_settles_it(load, table, content):
    study = load(**{table: content})

    (doubt,) = study.doubts
    assert settled(study, doubt).doubts == ()


@pytest.mark.parametrize(
    ("table", "content"),
    [
        ("sites", SITES.format("Remarks", "near the old port", "lease ends in 2027")),
        ("sites", SITES.format("Phone", 6145550100, 9015550100)),
        ("sites", "id,zip,Rent,Labor,Other,Total Fixed\nS,43215,5,3,1,9\nT,38103,6,4,2,12\n"),
        ("demand", DEMAND.format("Sales ($)", 1500, 2200)),
        ("demand", DEMAND.format("Credit limit", 5000, 20000)),
        ("demand", DEMAND.format("Notes", "closed", "call first")),
    ],
)
@pytest.mark.slow
def test_what_cannot_change_a_plan_is_no_doubt(load, table, content):
    assert load(**{table: content}).doubts == ()


@pytest.mark.parametrize("path", sorted((ROOT / "config").glob("*.yaml")), ids=lambda p: p.stem)
@pytest.mark.slow
def test_the_examples_raise_none(path):
    assert geonet.load_study(path).doubts == ()


@pytest.mark.slow
def test_the_starter_raises_none(geonet_command):
    geonet_command("init", "mine")
    for name in ("study.yaml", "study.xlsx"):
        assert geonet_command("check", f"mine/{name}", "--strict").returncode == 0


def test_a_doubt_stands_beside_the_answer_everywhere(geonet_command, tmp_path, page):
    (tmp_path / "d.csv").write_text(DEMAND.format("name", "a", "b"))
    (tmp_path / "s.csv").write_text(SITES.format("<b>Doors</b>", 12, 30))
    solve = ("--quiet", "solve", "d.csv", "--sites", "s.csv")

    result = geonet_command(*solve)

    assert result.returncode == 0 and "'<b>Doors</b>' is not used" in result.stderr
    (doubt,) = json.loads((tmp_path / "maps/summary.json").read_text("utf-8"))["doubts"]
    assert set(doubt) == {"message", "fix"}
    cells = openpyxl.load_workbook(tmp_path / "maps/plan.xlsx").worksheets[0].values
    assert any(doubt["message"] in str(cell) for row in cells for cell in row)
    page.goto((tmp_path / "maps/report.html").as_uri())
    text = page.locator("main").inner_text()
    assert doubt["message"] in text
    assert all("for the input as read" in line for line in text.splitlines() if "proven" in line)
    assert geonet_command(*solve, "--strict").returncode == 2


@pytest.mark.slow
def test_check_writes_a_study_that_reads_the_same(geonet_command, tmp_path):
    (tmp_path / "d.csv").write_text("Acct #,Ship-to ZIP,Cases (000s)\n007,02110,1.5\n8,80202,2\n")

    geonet_command("check", "d.csv", "--out", "checked")

    kept = geonet.load_study(tmp_path / "checked/study_as_read.yaml")
    assert kept.settings.demand.columns["zip"] == "Ship-to ZIP"
    assert dict(kept.demand[["id", "demand"]].to_numpy()) == {"007": 1500, "8": 2000}
