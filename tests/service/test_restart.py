"""Accepted runs outlast their processes, and stores outlast their version of geonet."""

import os
import sqlite3
import sys
from contextlib import closing

import psutil
import pytest

from geonet.core.errors import InputError
from geonet.service.database import SCHEMA_VERSION
from geonet.service.store import Store
from tests.service.serving import (
    DEMAND,
    FILES,
    ONE_SITE_COST,
    SAVED_DONE,
    SAVED_RUNNING,
    SAVED_STUDY,
    Service,
    until,
)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(
    sys.platform == "win32" and "WINEPREFIX" in os.environ, reason="It crashes Wine's own server"
)
@pytest.mark.slow
def test_runs_survive_killed_workers_and_a_killed_server(saved_store):
    with Service(saved_store) as first:
        doomed, running, queued = (first.submit({"id": SAVED_STUDY}) for _ in range(3))
        known = {first.next_child(set())}
        first.ask("DELETE", f"/v1/runs/{SAVED_RUNNING}", 204)
        for _ in range(2):
            worker = first.next_child(known)
            known.add(worker)
            worker.kill()
        assert "worker process stopped" in first.ended(doomed)["error"]["message"]
        known.add(first.next_child(known))
        assert (first.state(running), first.state(queued)) == ("running", "queued")
        first.process.kill()
        until(lambda: all(map(has_ended, known)))

    with Service(saved_store) as second:
        for run in (running, queued):
            assert second.ended(run)["summary"]["total_cost"] == pytest.approx(200)
        assert second.ended(doomed)["error"]["code"] == "lost"
        with pytest.raises(InputError, match="another `geonet serve` is using it"):
            Store(saved_store)


def test_a_version_1_store_is_served_and_its_run_finishes(saved_store):
    with Service(saved_store) as service:
        done = service.ask("GET", f"/v1/runs/{SAVED_DONE}")
        study = service.ask("GET", f"/v1/studies/{done['study']}")

        assert (done["name"], study["name"]) == ("Both sites", "Two towns")
        assert service.file(done, "sites.csv").text.count("True") == 2
        resumed = service.ended({"id": SAVED_RUNNING})
        assert resumed["summary"]["total_cost"] == pytest.approx(ONE_SITE_COST, abs=0.01)


def test_a_released_stores_studies_keep_their_format_until_they_are_moved_on(saved_store):
    """Without its flat rate, the study is priced by the defaults that format 2 changed."""
    old, address = {"id": SAVED_STUDY}, f"/v1/studies/{SAVED_STUDY}"
    usual = {"transport.rate_per_unit_km": None, "rules.site_count": 1}
    with Service(saved_store) as service:

        def cost(study, **more):
            return service.done(study, overrides=usual | more)["summary"]["total_cost"]

        service.ask("PATCH", address, json={"overrides": {"units.flow": "pallets"}})
        stored = service.ask("POST", f"{address}/files", files={"files": ("demand.csv", DEMAND)})
        new = service.upload(FILES)

        assert stored["reading"]["settings"]["format_version"] == 1
        assert cost(old) == pytest.approx(cost(new, format_version=1))
        assert cost(old) != pytest.approx(cost(new))
        moved = service.ask("PATCH", address, json={"overrides": {"format_version": 2}})
        assert moved["reading"]["settings"]["format_version"] == 2


@pytest.mark.parametrize("saved_store", [2], indirect=True)
def test_a_version_2_store_is_served_and_its_run_finishes(saved_store):
    """Its newer file doubles Bob's demand, and its edit makes the east cost 150."""
    with Service(saved_store) as service:
        study = service.ask("GET", f"/v1/studies/{SAVED_STUDY}")
        (scenario,) = service.ask("GET", f"/v1/studies/{SAVED_STUDY}/scenarios")

        assert (study["reference"], scenario["name"]) == (scenario["id"], "One site")
        run = service.ended({"id": scenario["run"]})
        assert run["summary"]["total_cost"] == pytest.approx(ONE_SITE_COST + 50, abs=0.01)
        assert run["basis"] == study["basis"]


def test_a_migration_that_fails_leaves_the_store_as_it_was(saved_store):
    with closing(sqlite3.connect(saved_store / "geonet.sqlite")) as database:
        database.execute("CREATE TABLE scenarios (in_the_way)")
    with pytest.raises(InputError, match="already exists"):
        Store(saved_store)

    with closing(sqlite3.connect(saved_store / "geonet.sqlite")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (1,)
        database.execute("DROP TABLE scenarios")
    with closing(Store(saved_store)) as store:
        assert store.study(SAVED_STUDY).format_version == 1


def test_a_run_that_the_server_dies_with_twice_is_failed(saved_store):
    with closing(Store(saved_store)) as store:
        store.recover()
        for _ in range(3):  # An orderly stop does not count.
            store.put_back(store.claim()[0].id)
        assert store.claim()[0].id == SAVED_RUNNING

        store.recover()

        assert store.state(SAVED_RUNNING) == "failed"
        assert "service stopped during the run" in store.run(SAVED_RUNNING).error.message


def test_recovery_removes_half_made_uploads_and_nothing_else(saved_store):
    stray, foreign = saved_store / "studies" / ("0" * 16), saved_store / "studies" / "my notes"
    for folder in (stray, foreign):
        folder.mkdir()

    with closing(Store(saved_store)) as store:
        store.recover()

    assert {path.name for path in stray.parent.iterdir()} == {SAVED_STUDY, "my notes"}


def test_a_store_from_a_later_version_or_a_damaged_one_is_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / "geonet.sqlite")) as database:
        database.execute(f"PRAGMA user_version = {SCHEMA_VERSION + 1}")
    with pytest.raises(InputError, match="Upgrade geonet"):
        Store(tmp_path)

    (tmp_path / "geonet.sqlite").write_text("not a database, but long enough to be read as one")
    with pytest.raises(InputError, match="not a database"):
        Store(tmp_path)


@pytest.mark.slow
def test_serve_open_shows_a_page_that_answers(tmp_path):
    script = (
        "import pathlib, sys, webbrowser; from geonet.cli.main import run; "
        "webbrowser.open = pathlib.Path(sys.argv.pop()).write_text; run()"
    )
    opened, data = tmp_path / "opened.txt", tmp_path / "data"
    options = ["--open", "--port", "0", "--workers", "1", "--data-dir", str(data)]
    with Service(data, [sys.executable, "-c", script, "serve", *options, str(opened)]) as service:
        assert until(lambda: opened.exists() and opened.read_text()) == service.url
        assert "<html" in service.client.get("/").text
