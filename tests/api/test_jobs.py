"""Every job, from Python: its answer, its table, its files and its view in a notebook."""

from pathlib import Path

import pandas as pd
import pytest

import geonet
from tests.reports.studies import bakery, billed, moving, text_of
from tests.small_studies import american, on_a_line

ROOT = Path(__file__).parent.parent.parent


@pytest.mark.parametrize(
    ("job", "page", "table"),
    [
        (geonet.check, "check.html", None),
        (geonet.baseline, "report.html", None),
        (geonet.compare, "comparison.html", "comparison.csv"),
        (geonet.frontier, "frontier.html", "frontier.csv"),
        (geonet.sensitivity, "sensitivity.html", "sensitivity.csv"),
        (geonet.explain, "explain.html", "explain.csv"),
        (geonet.greenfield, "greenfield.html", "greenfield.csv"),
    ],
)
@pytest.mark.slow
def test_each_job_has_a_table_saves_and_shows(job, page, table, tmp_path):
    study = american() if job is geonet.greenfield else moving()

    result = job(study.with_scenario("a <what-if>", {}))
    result.save(str(tmp_path))

    assert len(result.table)
    assert result._repr_html_().startswith("<iframe")
    assert "<what-if>" not in result._repr_html_()
    assert f"{study.settings.name}: a <what-if>" in text_of(tmp_path / page)
    if table:
        saved = pd.read_csv(tmp_path / table)
        assert (list(saved), len(saved)) == (list(result.table), len(result.table))
    if table and job is not geonet.greenfield:
        assert "another page or run may show other sites" in text_of(tmp_path / page)


def test_check_reports_a_broken_file_without_raising(tmp_path):
    (tmp_path / "orders.csv").write_text("zip,pallets\n60607,many\n")
    checked = geonet.check(tmp_path / "orders.csv")
    assert not checked.is_ready
    assert checked.table["kind"][0] == "fault"


def test_baseline_is_today_against_its_bills():
    today = geonet.baseline(billed())
    assert (today.open_sites, today.total_cost, today.bills["paid"].sum()) == (["A"], 500, 500)
    with pytest.raises(geonet.InputError, match="who serves its customers today"):
        geonet.baseline(on_a_line())


def test_plans_are_compared_from_the_first_under_their_scenarios_names():
    plans = [geonet.solve(moving().with_scenario(f"{n}", {"rules.site_count": n})) for n in (1, 2)]
    table = geonet.compare(plans).table
    assert table[["scenario", "cash_change"]].to_numpy().tolist() == [["1", 0], ["2", -50]]
    with pytest.raises(geonet.InputError, match="two or more"):
        geonet.compare(plans[:1])


def test_a_failed_scenario_is_reported_and_the_rest_go_on():
    compared = geonet.compare(moving(scenarios={"none": {"rules.site_count": 0}}))
    assert list(compared.failures) == ["none"]
    assert "“base” costs $50.00 less" in str(compared)


def test_a_frontier_names_the_counts_that_tie():
    """Two sites and three both cost 300."""
    assert "Within the proven gaps, it is no more with 3 sites" in str(geonet.frontier(on_a_line()))


@pytest.mark.slow
def test_plants_are_explained_too():
    table = geonet.explain(bakery(), sites=["oven", "dear oven"]).table
    assert table[["type", "extra_cost"]].to_numpy().tolist() == [["plant", 30]] * 2
    assert (table["opens"][0], table["winning_fixed_cost"][1]) == ("dear oven", 50)


def test_greenfield_sites_make_a_study():
    sites = geonet.greenfield(american(), site_count=2).sites
    study = american().with_overrides({"sites": sites})
    assert (len(study.sites), study.doubts) == (2, ())


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Proactor event loop")  # Jupyter's own, on Windows.
def test_the_example_notebook_runs_in_jupyter(tmp_path, monkeypatch):
    import nbclient
    import nbformat

    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    notebook = nbformat.read(ROOT / "examples" / "notebook.ipynb", as_version=4)

    nbclient.NotebookClient(notebook, resources={"metadata": {"path": str(tmp_path)}}).execute()

    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", ())]
    assert sum("<iframe" in each.get("text/html", "") for each in shown) == 8
    assert (tmp_path / "results" / "plan.pptx").exists()
