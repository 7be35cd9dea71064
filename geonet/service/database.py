"""The store's SQLite file: its formats, and the step from each to the next."""

import sqlite3
from pathlib import Path

from geonet.core.errors import InputError

# A step never changes once it is released. A new store takes them all.
_STEPS = (
    """
CREATE TABLE studies (
    id TEXT PRIMARY KEY, name TEXT NOT NULL, created TEXT NOT NULL,
    files TEXT NOT NULL, overrides TEXT NOT NULL, reading TEXT NOT NULL
);
CREATE TABLE runs (
    number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE,
    study TEXT NOT NULL REFERENCES studies ON DELETE CASCADE, study_overrides TEXT NOT NULL,
    name TEXT NOT NULL, request TEXT NOT NULL,
    state TEXT NOT NULL DEFAULT 'queued', progress TEXT NOT NULL DEFAULT '',
    attempts INTEGER NOT NULL DEFAULT 0, created TEXT NOT NULL, started TEXT, finished TEXT,
    error TEXT, summary TEXT
);
CREATE INDEX runs_by_state ON runs (state);
CREATE INDEX runs_by_study ON runs (study);
""",
    # Studies that state no format were priced in format 1, and must stay so.
    """
ALTER TABLE studies ADD COLUMN format_version INTEGER;
UPDATE studies SET format_version = 1;
ALTER TABLE studies ADD COLUMN sites TEXT NOT NULL DEFAULT '[]';
ALTER TABLE studies ADD COLUMN revision INTEGER NOT NULL DEFAULT 0;
ALTER TABLE studies ADD COLUMN reference TEXT;
ALTER TABLE runs ADD COLUMN study_sites TEXT NOT NULL DEFAULT '[]';
ALTER TABLE runs ADD COLUMN study_revision INTEGER NOT NULL DEFAULT 0;
CREATE TABLE scenarios (
    number INTEGER PRIMARY KEY, study TEXT NOT NULL REFERENCES studies ON DELETE CASCADE,
    id TEXT NOT NULL, name TEXT NOT NULL, question TEXT NOT NULL,
    run TEXT REFERENCES runs (id) ON DELETE SET NULL, UNIQUE (study, id)
);
""",
)
SCHEMA_VERSION = len(_STEPS)


def connect(path: Path) -> sqlite3.Connection:
    """Take hold of the file, and bring it to the newest format, each step whole or not at all."""
    database = sqlite3.connect(path, timeout=1, isolation_level=None, check_same_thread=False)
    try:
        database.row_factory = sqlite3.Row
        # The lock lasts as long as the process, however that ends.
        database.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT;")
        version = database.execute("PRAGMA user_version").fetchone()[0]
        if version > SCHEMA_VERSION:
            raise InputError(
                f"{path} has schema version {version}, and this geonet reads up to "
                f"{SCHEMA_VERSION}. Upgrade geonet, or choose another --data-dir."
            )
        database.executescript("PRAGMA journal_mode = WAL; PRAGMA foreign_keys = ON;")
        for reached, step in enumerate(_STEPS[version:], version + 1):
            database.executescript(f"BEGIN; {step} PRAGMA user_version = {reached}; COMMIT;")
    except BaseException:
        database.close()
        raise
    return database
