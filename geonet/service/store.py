"""The data folder: a SQLite database of studies and runs, and a folder of files for each."""

import hashlib
import json
import secrets
import shutil
import sqlite3
import threading
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from geonet.core.errors import InputError
from geonet.service.database import connect
from geonet.service.refusal import Refusal, busy, not_found
from geonet.service.schemas.common import Problem
from geonet.service.schemas.runs import Run, RunRequest, State
from geonet.service.schemas.studies import Scenario, StoredStudy, StudyEntry

_MOST_ATTEMPTS = 2  # A run that takes its process down twice would do so for ever.
_JSON_COLUMNS = (
    *("files", "overrides", "reading", "sites", "question"),
    *("study_overrides", "study_sites", "request", "error", "summary"),
)
_MOST_SCENARIOS = 500


def new_id() -> str:
    """For a study or a run."""
    return secrets.token_hex(8)


def now() -> str:
    """The time, as the store keeps it."""
    return datetime.now(UTC).isoformat(timespec="milliseconds")


class Store:
    """One process holds it at a time. Every change is on disk before its method returns."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self._lock = threading.RLock()
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._database = connect(self.folder / "geonet.sqlite")
        except (OSError, sqlite3.Error) as error:
            is_taken = getattr(error, "sqlite_errorname", "") == "SQLITE_BUSY"
            why = "another `geonet serve` is using it" if is_taken else error
            raise InputError(f"Cannot keep data in {folder}: {why}. See --data-dir.") from error

    def close(self) -> None:
        """Let another process have it."""
        with self._lock:
            self._database.close()

    def _query(self, statement: str, *values: Any) -> list[dict[str, Any]]:
        with self._lock:
            rows = self._database.execute(statement, values).fetchall()
        return [
            {
                column: json.loads(value) if column in _JSON_COLUMNS and value else value
                for column, value in dict(row).items()
            }
            for row in rows
        ]

    def study_folder(self, study: str, revision: int = 0) -> Path:
        """Where a study's uploaded files are. They never change: newer ones make a revision."""
        folder = self.folder / "studies" / study
        return folder / f"revision-{revision}" if revision else folder

    def run_folder(self, run: str) -> Path:
        """Where a run's worker writes."""
        return self.folder / "runs" / run

    def add_study(self, study: StoredStudy) -> None:
        """Keep a study whose files are in its folder."""
        self._query(
            "INSERT INTO studies (id, name, created, files, overrides, reading) "
            "VALUES (?, ?, ?, ?, ?, ?)",
            *(study.id, study.name, study.created, json.dumps(study.files)),
            *(json.dumps(study.overrides), study.reading.model_dump_json()),
        )

    def update_study(self, study: StoredStudy) -> None:
        """Keep a new reading."""
        self._query(
            "UPDATE studies SET name = ?, files = ?, overrides = ?, sites = ?, revision = ?, "
            "reading = ? WHERE id = ?",
            *(study.name, *map(json.dumps, (study.files, study.overrides, study.sites))),
            *(study.revision, study.reading.model_dump_json(), study.id),
        )

    def pin(self, study: str, scenario: str | None) -> None:
        """Make a scenario the study's reference."""
        with self._lock:
            if scenario not in (None, *(each.id for each in self.scenarios(study))):
                raise not_found("scenario", str(scenario))
            self._query("UPDATE studies SET reference = ? WHERE id = ?", scenario, study)

    def scenarios(self, study: str) -> list[Scenario]:
        """Oldest first."""
        statement = "SELECT id, name, question, run FROM scenarios WHERE study = ? ORDER BY number"
        return [Scenario(**row) for row in self._query(statement, self.study(study).id)]

    def put_scenario(self, study: str, scenario: Scenario) -> None:
        """Add a scenario, or replace the one with its id."""
        with self._lock:
            if len({each.id for each in self.scenarios(study)} - {scenario.id}) >= _MOST_SCENARIOS:
                raise Refusal(409, "conflict", f"A study may have {_MOST_SCENARIOS} scenarios.")
            if scenario.run is not None and self.run(scenario.run).study != study:
                raise Refusal(409, "conflict", "That run is of another study.")
            question = scenario.question.model_dump_json() if scenario.question else "null"
            self._query(
                "INSERT INTO scenarios (study, id, name, question, run) VALUES (?, ?, ?, ?, ?) "
                "ON CONFLICT (study, id) DO UPDATE "
                "SET name = excluded.name, question = excluded.question, run = excluded.run",
                *(study, scenario.id, scenario.name, question, scenario.run),
            )

    def delete_scenario(self, study: str, scenario: str) -> None:
        """Its runs stay."""
        with self._lock:
            statement = "DELETE FROM scenarios WHERE study = ? AND id = ? RETURNING id"
            if not self._query(statement, study, scenario):
                raise not_found("scenario", scenario)
            statement = "UPDATE studies SET reference = NULL WHERE id = ? AND reference = ?"
            self._query(statement, study, scenario)

    def study(self, study: str) -> StoredStudy:
        """One study."""
        if not (rows := self._query("SELECT * FROM studies WHERE id = ?", study)):
            raise not_found("study", study)
        (row,) = rows
        return StoredStudy(**row, basis=_basis(row["revision"], row["overrides"], row["sites"]))

    def studies(self) -> list[StudyEntry]:
        """Newest first."""
        rows = self._query("SELECT id, name, created, files FROM studies ORDER BY rowid DESC")
        return [StudyEntry(**row) for row in rows]

    def delete_study(self, study: str) -> None:
        """Remove a study and its runs."""
        with self._lock:
            self.study(study)
            runs = self._query("DELETE FROM runs WHERE study = ? RETURNING id", study)
            self._query("DELETE FROM studies WHERE id = ?", study)
        for folder in (self.study_folder(study), *(self.run_folder(run["id"]) for run in runs)):
            shutil.rmtree(folder, ignore_errors=True)

    def add_run(self, study: str, request: RunRequest, longest_queue: int) -> Run:
        """Queue a run, on the study as it reads now."""
        with self._lock:
            if self.count("queued") >= longest_queue:
                raise busy(f"The queue is full, at its limit of {longest_queue:,}.")
            rows = self._query(
                "INSERT INTO runs (id, study, study_overrides, study_sites, study_revision, name, "
                "request, created) SELECT ?, id, overrides, sites, revision, ?, ?, ? FROM studies "
                "WHERE id = ? RETURNING *",
                *(new_id(), request.name, request.model_dump_json(), now(), study),
            )
        if not rows:
            raise not_found("study", study)
        return _run(rows[0])

    def run(self, run: str) -> Run:
        """One run."""
        if not (rows := self._query("SELECT * FROM runs WHERE id = ?", run)):
            raise not_found("run", run)
        return _run(rows[0])

    def state(self, run: str) -> State | None:
        """None if the run has been deleted."""
        rows = self._query("SELECT state FROM runs WHERE id = ?", run)
        return rows[0]["state"] if rows else None

    def runs(self, study: str | None, limit: int, offset: int) -> list[Run]:
        """Newest first."""
        rows = self._query(
            "SELECT * FROM runs WHERE study = coalesce(?, study) "
            "ORDER BY number DESC LIMIT ? OFFSET ?",
            *(study, limit, offset),
        )
        return [_run(row) for row in rows]

    def count(self, state: State) -> int:
        """How many runs are in a state."""
        return int(self._query("SELECT count(*) AS n FROM runs WHERE state = ?", state)[0]["n"])

    def rename(self, run: str, name: str) -> None:
        """Give a run a name."""
        self._query("UPDATE runs SET name = ? WHERE id = ?", name, run)

    def cancel(self, run: str) -> None:
        """Mark a run as cancelled. Its worker sees that and stops."""
        self._query(
            "UPDATE runs SET state = 'cancelled', progress = '', summary = NULL, finished = ? "
            "WHERE id = ? AND state IN ('queued', 'running')",
            *(now(), run),
        )
        if (state := self.run(run).state) != "cancelled":
            raise Refusal(409, "conflict", f"The run has already ended as {state}.")

    def delete_run(self, run: str) -> None:
        """Remove a run and its files."""
        if not self._query("DELETE FROM runs WHERE id = ? RETURNING id", run):
            raise not_found("run", run)
        shutil.rmtree(self.run_folder(run), ignore_errors=True)

    def claim(self) -> tuple[Run, dict[str, Any]] | None:
        """Start the run that has waited longest. With it comes its study as it was queued."""
        rows = self._query(
            "UPDATE runs SET state = 'running', progress = 'Starting', attempts = attempts + 1, "
            "started = ? WHERE number = (SELECT min(number) FROM runs WHERE state = 'queued') "
            "RETURNING *",
            now(),
        )
        if not rows:
            return None
        then = {key: rows[0][f"study_{key}"] for key in ("overrides", "sites", "revision")}
        return _run(rows[0]), then

    def _advance(self, run: str, assignments: str, *values: Any) -> None:
        """Change a run, unless it was cancelled meanwhile."""
        statement = f"UPDATE runs SET {assignments} WHERE id = ? AND state = 'running'"
        self._query(statement, *values, run)

    def note_progress(self, run: str, progress: str) -> None:
        """What a run is doing."""
        self._advance(run, "progress = ?", progress)

    def note_summary(self, run: str, summary: dict[str, Any]) -> None:
        """A solve has its plan."""
        self._advance(run, "summary = ?", json.dumps(summary))

    def finish(self, run: str) -> None:
        """A run's files are all written."""
        self._advance(run, "state = 'done', progress = '', finished = ?", now())

    def fail(self, run: str, problem: Problem) -> None:
        """A run has ended without results."""
        assignments = "state = 'failed', progress = '', summary = NULL, finished = ?, error = ?"
        self._advance(run, assignments, now(), problem.model_dump_json())

    def put_back(self, run: str) -> None:
        """Queue a run again, without holding this attempt against it."""
        self._advance(run, "attempts = attempts - 1")
        self.retry(run, "The service was stopped.")

    def retry(self, run: str, reason: str) -> None:
        """Queue a run again whose process was lost, or fail it if that has happened before."""
        with self._lock:
            if self._query("SELECT 1 FROM runs WHERE id=? AND attempts>=?", run, _MOST_ATTEMPTS):
                message = f"{reason} The run was lost {_MOST_ATTEMPTS} times, so it was given up."
                self.fail(run, Problem(code="lost", message=message))
            assignments = "state = 'queued', progress = ?, summary = NULL, started = NULL"
            self._advance(run, assignments, f"{reason} Waiting to start again")

    def recover(self) -> None:
        """Take up what a killed service left: unfinished runs, and files that nothing owns."""
        for run in self._query("SELECT id FROM runs WHERE state = 'running'"):
            self.retry(run["id"], "The service stopped during the run.")
        owned = {
            *(self.study_folder(row["id"]) for row in self._query("SELECT id FROM studies")),
            *(self.run_folder(row["id"]) for row in self._query("SELECT id FROM runs")),
        }
        for kind in ("studies", "runs"):
            for folder in set((self.folder / kind).glob("[0-9a-f]" * 16)) - owned:
                shutil.rmtree(folder, ignore_errors=True)


def _run(row: dict[str, Any]) -> Run:
    return Run(
        **row, basis=_basis(row["study_revision"], row["study_overrides"], row["study_sites"])
    )


def _basis(revision: int, overrides: dict[str, Any], sites: list[Any]) -> str:
    text = json.dumps([revision, overrides, sites], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
