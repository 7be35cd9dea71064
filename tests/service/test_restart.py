"""Accepted runs outlast their processes, and stores outlast their version of geonet."""

import os
import sqlite3
import sys
from contextlib import closing

import psutil
import pytest

from geonet.core.errors import InputError
from geonet.service.store import SCHEMA_VERSION, Store
from tests.service.serving import (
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
