"""Solves, comparisons and frontiers through the API, on a study costed by hand."""

import io
import zipfile

import pandas as pd
import pytest

from tests.service.serving import (
    DEGREE_KM,
    FILES,
    ONE_SITE_COST,
    SAVED_RUNNING,
    SAVED_STUDY,
    Service,
)


def about(cost):
    return pytest.approx(cost, abs=0.01)  # DEGREE_KM is rounded to the metre.


def table(service, run, name):
    return pd.read_csv(io.BytesIO(service.file(run, name).content))


def test_a_solve_gives_its_summary_and_its_files(service, study):
    run = service.submit(study, name="First / try", reports=True)

    run = service.ask("GET", f"/v1/runs/{run['id']}", params={"wait": 60})

    assert (run["state"], run["summary"]["total_cost"]) == ("done", about(200))
    assert service.file(run, "summary.json").json()["open_sites"] == run["summary"]["open_sites"]
    names = service.ask("GET", f"/v1/runs/{run['id']}/files")
    assert {"report.html", "map.html", "plan.xlsx", "sites/west.html"} <= set(names)
    response = service.client.get(f"/v1/runs/{run['id']}/archive")
    assert 'filename="First-try' in response.headers["content-disposition"]
    with zipfile.ZipFile(io.BytesIO(response.content)) as archive:
        assert archive.namelist() == names
        assert not any(str(service.data_dir).encode() in archive.read(name) for name in names)


def test_overrides_win_over_the_scenario(service, study):
    overrides = {"transport.rate_per_unit_km": 2, "rules.closed": ["west"]}

    run = service.done(study, scenario="one site", overrides=overrides)

    summary = run["summary"]
    assert summary["open_sites"] == ["east"]
    assert "report.html" not in service.ask("GET", f"/v1/runs/{run['id']}/files")
    assert summary["total_cost"] == about(100 + 20 * DEGREE_KM)


def test_a_what_if_is_set_against_the_run_before(service, study):
    """The new site lies halfway."""
    before = service.done(study)
    overrides = {"rules.open": ["mid"], "rules.site_count": 1, "units.distance": "mi"}

    after = service.done(
        study,
        candidates=[{"id": "mid", "lat": 0, "lon": 30.5, "fixed_cost": 100}],
        overrides=overrides,
        based_on=before["id"],
    )

    assert after["summary"]["costs"] == about(
        {"fixed": 100, "outbound": 10 * DEGREE_KM, "space": 0}
    )
    assert any("mid was added" in note for note in after["summary"]["notes"])
    assert service.ask("GET", f"/page/views/{after['id']}")["difference"] == [
        "It costs $1,012 (505.98%) more.",
        "Opens mid.",
        "Closes east and west.",
        "2 customers change site, with 100.0% of demand.",
    ]
    assert service.ask("GET", f"/page/views/{after['id']}?against=")["difference"] == []
    back = service.ask("GET", f"/page/views/{before['id']}?against={after['id']}")
    assert back["difference"][0] == "It costs $1,012 (83.50%) less."


@pytest.mark.parametrize("kind", ["frontier", "sensitivity", "explain"])
@pytest.mark.slow
def test_added_sites_take_part_in_every_analysis(service, kind):
    """One is the study's and one the request's. Both are free, so both open."""
    study, free = service.upload(FILES), {"lat": 0, "fixed_cost": 0}
    change = {"sites": [{"id": "ours", "lon": 30, **free}]}
    service.ask("PATCH", f"/v1/studies/{study['id']}", json=change)

    run = service.done(study, kind=kind, candidates=[{"id": "asked", "lon": 31, **free}])

    found = table(service, run, f"{kind}.csv")
    opened = found["id"][found["open"]] if kind == "explain" else found["open_sites"]
    assert "asked; ours" in ["; ".join(sorted(opened)), *opened]


@pytest.mark.slow
def test_todays_network_is_a_run_that_can_be_exported(service):
    demand = "id,lat,lon,demand,current_site\nAnn,0,30,10,west\nBob,0,31,10,west\n"
    today = service.done(service.upload(FILES | {"demand.csv": demand}), kind="baseline")

    export = service.done(kind="export", run=today["id"], title="As it was")

    assert today["summary"]["total_cost"] == about(ONE_SITE_COST)
    assert "As it was" in service.file(export, "report.html").text
    assert service.file(export, "map.png").content.startswith(b"\x89PNG")


def test_finished_runs_are_compared_under_their_names(service, study):
    runs = [service.done(study, name="Both"), service.done(study, scenario="one site")]
    service.ask("PATCH", f"/v1/runs/{runs[1]['id']}", json={"name": "One"})

    comparison = service.done(kind="compare", runs=[run["id"] for run in runs])

    costs = table(service, comparison, "comparison.csv").set_index("scenario")["total_cost"]
    assert costs.to_dict() == {"Both": about(200), "One": about(ONE_SITE_COST)}
    listed = service.ask("GET", "/v1/runs", params={"study": study["id"], "offset": 1})
    assert [run["name"] for run in listed] == ["One", "Both"]
    service.submit(None, 409, kind="compare", runs=[runs[0]["id"], comparison["id"]])


def test_scenarios_and_frontiers(service, study):
    scenarios = table(service, service.done(study, kind="compare"), "comparison.csv")
    frontier = table(service, service.done(study, kind="frontier"), "frontier.csv")

    assert list(scenarios["total_cost"]) == [about(200), about(ONE_SITE_COST)]
    assert list(frontier["total_cost"]) == [about(ONE_SITE_COST), about(200)]


@pytest.mark.parametrize(
    ("overrides", "code", "cause"),
    [
        ({"rules.site_count": 1, "rules.max_distance_km": 5}, "infeasible", "No plan"),
        ({"rules.open": ["north"]}, "bad_input", "north"),
    ],
)
@pytest.mark.slow
def test_a_failed_run_says_why(service, study, overrides, code, cause):
    run = service.ended(service.submit(study, overrides=overrides))

    assert (run["state"], run["error"]["code"]) == ("failed", code)
    assert cause in run["error"]["message"]
    assert cause in service.ask("GET", f"/v1/runs/{run['id']}/files", 409)["message"]
    service.ask("POST", f"/v1/runs/{run['id']}/cancel", 409)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"overrides": {"rules.site_cuont": 1}}, "Did you mean 'rules.site_count'"),
        ({"overrides": {"solver.time_limit": 1e6}}, "stops a run at 600 seconds"),
        ({"scenario": "one sight"}, "Did you mean 'one site'"),
        ({"kind": "compare", "scenarios": ["none"]}, "no scenario 'none'"),
        ({"candidates": [{"id": "a", "lat": 91, "lon": 0}]}, "candidates.0.lat"),
        ({"kind": "guess"}, "'solve', 'compare', 'frontier'"),
    ],
)
def test_a_request_that_cannot_work_is_refused_at_once(service, study, given, cause):
    assert cause in service.submit(study, 422, **given)["message"]


@pytest.mark.parametrize(
    "value", ["NaN", "9" * 400, '"\\ud800"', "[" * 400 + "]" * 400], ids=range(4)
)
def test_json_that_could_not_be_stored_is_refused(service, study, value):
    body = f'{{"overrides": {{"name": {value}}}}}'
    headers = {"Content-Type": "application/json"}

    service.ask("PATCH", f"/v1/studies/{study['id']}", 422, content=body, headers=headers)


@pytest.mark.slow
def test_a_full_queue_refuses_runs_until_some_are_cancelled_or_deleted(saved_store):
    study, running = {"id": SAVED_STUDY}, {"id": SAVED_RUNNING}
    with Service(saved_store, limits={"queue": 1}) as service:
        worker = service.next_child(set())
        worker.suspend()
        queued = service.submit(study)
        assert "queue is full" in service.submit(study, 429)["message"]

        service.ask("DELETE", f"/v1/runs/{queued['id']}", 204)
        last = service.submit(study)
        assert service.ask("POST", f"/v1/runs/{running['id']}/cancel")["state"] == "cancelled"

        assert service.ended(last)["state"] == "done"
        assert not worker.is_running()
        assert service.state(running) == "cancelled"
        assert not (saved_store / "runs" / SAVED_RUNNING).exists()
