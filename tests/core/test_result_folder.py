"""A failed run leaves earlier results whole, and geonet deletes only what it wrote."""

import json
import subprocess
import sys

import pytest

from geonet.core.errors import InputError
from geonet.core.result_folder import result_folder
from geonet.core.threads import core_count


def write(folder, files, command="solve"):
    with result_folder(folder, command) as draft:
        for name, text in files.items():
            (draft / name).parent.mkdir(exist_ok=True)
            (draft / name).write_text(text)


def content(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and path.name[0] != ".")
    return {path.relative_to(folder).as_posix(): path.read_text() for path in paths}


def test_a_new_run_replaces_its_own_files_and_no_others(tmp_path):
    write(tmp_path, {"plan.csv": "old", "sites/a.html": "old"})
    write(tmp_path, {"frontier.csv": "other"}, "frontier")
    (tmp_path / "sites" / "notes.txt").write_text("mine")
    write(tmp_path, {"plan.csv": "new", "sites/b.html": "new"})
    assert content(tmp_path) == {
        "plan.csv": "new",
        "sites/b.html": "new",
        "frontier.csv": "other",
        "sites/notes.txt": "mine",
    }


@pytest.mark.parametrize("stop", [RuntimeError, KeyboardInterrupt])
def test_a_failed_run_changes_nothing(tmp_path, stop):
    write(tmp_path, {"plan.csv": "old"})
    with pytest.raises(stop), result_folder(tmp_path, "solve") as draft:
        (draft / "plan.csv").write_text("half")
        raise stop
    assert content(tmp_path) == {"plan.csv": "old"}


def test_a_file_of_the_users_is_never_replaced(tmp_path):
    (tmp_path / "sites.csv").write_text("my input")
    with pytest.raises(InputError, match="did not write"):
        write(tmp_path, {"plan.csv": "new", "sites.csv": "new"})
    assert content(tmp_path) == {"sites.csv": "my input"}


def test_edited_results_are_kept(tmp_path):
    write(tmp_path, {"plan.csv": "old", "gone.csv": "old"})
    for name in ("plan.csv", "gone.csv"):
        (tmp_path / name).write_text(f"edited {name}")
    write(tmp_path, {"plan.csv": "new"})
    assert sorted(content(tmp_path).values()) == ["edited gone.csv", "edited plan.csv", "new"]


def test_a_record_cannot_claim_a_file_outside_its_folder(tmp_path):
    folder = tmp_path / "out"
    write(folder, {"plan.csv": "same"})
    (tmp_path / "outside.csv").write_text("same")
    record = json.loads((folder / ".geonet-files.json").read_text())
    record["written"]["solve"]["../outside.csv"] = record["written"]["solve"]["plan.csv"]
    (folder / ".geonet-files.json").write_text(json.dumps(record))
    write(folder, {"plan.csv": "new"})
    assert (tmp_path / "outside.csv").exists()


def test_work_that_fails_in_a_fork_is_done_again_where_its_error_shows(tmp_path):
    script = f"""
import os, pathlib
from geonet.core.forking import meanwhile
def work():
    pathlib.Path({str(tmp_path)!r}, str(os.getpid())).touch()
    raise OSError("the disk is full")
with meanwhile(work, may_fork=True):
    pass
"""
    run = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
    assert run.stderr.count("OSError: the disk is full") == 1
    assert len(list(tmp_path.iterdir())) == (
        2 if sys.platform == "linux" and core_count() > 1 else 1
    )
