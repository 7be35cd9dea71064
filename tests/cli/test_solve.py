"""`geonet solve`, as a user runs it."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.small_studies import american_document, write_study

CONFIG = Path(__file__).parent.parent.parent / "config"


def test_the_national_study_gives_a_map_that_works_offline(geonet_command, tmp_path, page):
    run = geonet_command("solve", CONFIG / "us.yaml")
    assert run.returncode == 0, run.stderr
    folder = tmp_path / "maps"
    summary, sites = (
        json.loads((folder / "summary.json").read_text("utf-8")),
        pd.read_csv(folder / "sites.csv"),
    )
    assert summary["status"] == "optimal"
    assert summary["total_cost"] * 0.999 <= summary["lower_bound"] <= summary["total_cost"]
    deliveries = pd.read_csv(folder / "flows.csv").query("destination_type == 'customer'")
    assert (deliveries["destination"].nunique(), round(deliveries["quantity"].sum())) == (
        3109,
        3_000_000,
    )
    assert (folder / "map.html").stat().st_size < 5e6

    largest = sites.loc[sites["throughput"].idxmax()]
    page.goto((folder / "map.html").as_uri())
    page.get_by_title(largest["name"], exact=True).click()
    card = page.locator(".chosen")
    assert f"{largest['throughput']:,.0f} pallets" in card.inner_text()
    card.get_by_role("link").click()
    assert page.locator("h1").inner_text() == largest["name"]
    assert page.get_by_role("heading", name="Floor plan").is_visible()


@pytest.mark.slow
def test_baseline_writes_todays_network_and_its_slides(geonet_command, tmp_path):
    document = american_document(scenarios={"growth": {"scale.demand": 2}})
    document["demand"] = [row | {"current_site": "ohio"} for row in document["demand"]]
    study = write_study(tmp_path, document)

    run = geonet_command("baseline", study, "--scenario", "growth", "--deck")

    assert run.returncode == 0, run.stderr
    assert run.stdout.startswith("Today, 1 site serves 100,000 pallets")
    assert "plan.pptx" in run.stdout
    assert (tmp_path / "maps/plan.pptx").exists()
    assert "<h1>Nine cities: growth</h1>" in (tmp_path / "maps/report.html").read_text("utf-8")


def test_help_loads_nothing_heavy():
    script = "import sys, geonet.cli.main; sys.exit(bool({'numpy', 'pydantic'} & {*sys.modules}))"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.slow
def test_tables_alone_make_a_study(geonet_command, tmp_path):
    (tmp_path / "d.csv").write_text("Shop,Need\na,4\nb,6\n")
    (tmp_path / "s.csv").write_text("id,fixed_cost,capacity\n0,10,9\n1,12,7\n")
    (tmp_path / "l.csv").write_text("origin,destination,unit_cost\n0,a,1\n0,b,9\n1,a,9\n1,b,2\n")
    run = geonet_command(
        *("solve", "--demand", "d.csv", "--sites", "s.csv", "--lanes", "l.csv", "--out", "out"),
        *("--column", "demand.id=Shop", "--column", "demand=Need", "--method", "milp"),
        *("--gap", "0", "--no-reports", "--mps", "model.mps", "--set", "rules.single_source=false"),
    )
    assert run.returncode == 0, run.stderr
    summary = json.loads((tmp_path / "out/summary.json").read_text("utf-8"))
    assert (summary["total_cost"], summary["open_sites"]) == (10 + 12 + 4 + 12, ["0", "1"])
    assert len(summary["inputs"]) == 3
    assert not list(tmp_path.glob("out/*.html"))
    assert "demand_served_0" in (tmp_path / "model.mps").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--demand", "absent.csv"], 2, "absent.csv"),
        (["--set", "rules.site_cuont=2"], 2, "rules.site_count"),
        (["--gap", "0.1", "--set", "solver.gap=0.2"], 2, "given twice"),
        (["--set", "rules.max_distance_km=500"], 3, "Seattle"),
        (["--time-limit", "1e-9"], 4, "--time-limit"),
    ],
)
@pytest.mark.slow
def test_a_failure_is_plain_and_touches_nothing(
    geonet_command, tmp_path, arguments, status, message
):
    (tmp_path / "maps").mkdir()
    (tmp_path / "maps" / "earlier.txt").write_text("kept")
    run = geonet_command("solve", write_study(tmp_path, american_document()), *arguments)
    assert (run.returncode, run.stdout) == (status, "")
    assert message in run.stderr
    assert "Traceback" not in run.stderr
    assert [path.name for path in (tmp_path / "maps").iterdir()] == ["earlier.txt"]


@pytest.mark.slow
def test_the_mps_export_replaces_only_an_earlier_one(geonet_command, tmp_path):
    study = write_study(tmp_path, american_document())
    arguments = ("solve", study, "--no-reports", "--mps", "model.mps")
    (tmp_path / "model.mps").write_text("NAME mine\n")
    run = geonet_command(*arguments)
    assert (run.returncode, (tmp_path / "model.mps").read_text("utf-8")) == (2, "NAME mine\n")
    assert "did not write" in run.stderr

    (tmp_path / "model.mps").unlink()
    assert "Replacing" not in geonet_command(*arguments).stderr
    run = geonet_command(*arguments)
    assert run.returncode == 0
    assert "Replacing model.mps" in run.stderr


@pytest.mark.slow
def test_a_name_beyond_the_code_page_does_not_end_the_run(geonet_command, tmp_path, monkeypatch):
    """Redirected output on Windows has such an encoding."""
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    sites = [{"id": "Łódź", "lat": 40, "lon": -83}]
    run = geonet_command(
        "solve", write_study(tmp_path, american_document(sites=sites, name="Łódź"))
    )
    assert run.returncode == 0, run.stderr
    assert list(pd.read_csv(tmp_path / "maps" / "sites.csv")["id"]) == ["Łódź"]
