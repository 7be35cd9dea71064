"""Whatever stops a run, a result folder never holds files of two plans."""

import codecs
import itertools
import os
import subprocess
import sys
import threading

import geopandas as gpd
import psutil
import pytest
import shapely

from geonet.core import swap
from geonet.core.errors import InputError
from geonet.core.files import names_under, replacing
from geonet.core.geopackage import write_layers
from geonet.core.result_folder import reading_results, result_folder

OLD = dict.fromkeys(["sites.csv", "sites/a.html", "summary.json"], "old")
NEW = dict.fromkeys(["sites.csv", "sites/b.html", "summary.json"], "new")
# Saves NEW, but halts before the move with the given number, and says so.
HALTING_RUN = f"""
import itertools, pathlib, sys, time
from geonet.core import swap
from geonet.core.result_folder import result_folder
move, numbers = swap.move, itertools.count()
def halting(*paths):
    if next(numbers) == int(sys.argv[2]):
        print("halted", flush=True)
        time.sleep(600)
    move(*paths)
swap.move = halting
with result_folder(pathlib.Path(sys.argv[1]), "solve") as draft:
    (draft / "sites").mkdir()
    for name in {list(NEW)}:
        (draft / name).write_text("new")
"""


def write(folder, files):
    with result_folder(folder, "solve") as draft:
        for name, text in files.items():
            (draft / name).parent.mkdir(exist_ok=True)
            (draft / name).write_text(text, encoding="utf-8")


def content(folder):
    names = (name for name in names_under(folder) if name[0] != ".")
    return {name: (folder / name).read_text(encoding="utf-8") for name in names}


def hidden(folder):
    return [path.name for path in folder.glob(".*")]


def is_killed_before_move(number, folder):
    command = [sys.executable, "-c", HALTING_RUN, str(folder), str(number)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as run:
        if not run.stdout.readline():
            assert run.wait() == 0
            return False
        # In a virtual environment on Windows, Python is the child of a launcher.
        family = [psutil.Process(run.pid), *psutil.Process(run.pid).children()]
        for process in family:
            process.kill()
        psutil.wait_procs(family[1:])
    return True


def test_kill_9_at_any_move_mixes_nothing_and_the_next_reader_mends_it(tmp_path):
    write(tmp_path, OLD)
    for number in itertools.count():
        if not is_killed_before_move(number, tmp_path):
            break
        left = content(tmp_path)
        assert len(set(left.values())) <= 1
        assert "summary.json" not in left or left == OLD
        with reading_results(tmp_path):
            assert content(tmp_path) == OLD
        assert hidden(tmp_path) == [".geonet-files.json"]
    assert (number, content(tmp_path)) == (len(OLD) + len(NEW) + 2, NEW)  # The record moves too.


def test_the_next_run_clears_dead_drafts_and_keeps_what_was_edited_since(tmp_path):
    write(tmp_path, OLD)
    assert is_killed_before_move(7, tmp_path)
    (tmp_path / "sites.csv").write_text("edited")
    (tmp_path / ".geonet-draft-killed-while-writing" / "new").mkdir(parents=True)
    write(tmp_path, NEW)
    assert sorted(content(tmp_path).values()) == ["edited", "new", "new", "new"]
    assert hidden(tmp_path) == [".geonet-files.json"]


@pytest.mark.parametrize("refused", range(8))
def test_a_refused_move_gives_back_the_old_plan(tmp_path, monkeypatch, refused):
    write(tmp_path, OLD)
    move, numbers = swap.move, itertools.count()

    def refusing(source, target):
        if next(numbers) == refused:
            raise PermissionError(13, "Access is denied", str(source))
        move(source, target)

    monkeypatch.setattr(swap, "move", refusing)
    with pytest.raises(InputError, match="Cannot write"):
        write(tmp_path, NEW)
    assert (content(tmp_path), hidden(tmp_path)) == (OLD, [".geonet-files.json"])


@pytest.mark.skipif(sys.platform != "win32", reason="Elsewhere an open file can be renamed")
def test_a_file_that_is_open_in_another_program(tmp_path):
    write(tmp_path, OLD)
    with (tmp_path / "sites.csv").open(), pytest.raises(InputError, match=r"sites\.csv.*close it"):
        write(tmp_path, NEW)
    assert content(tmp_path) == OLD


def test_a_geopackage_with_pending_changes_is_not_replaced(tmp_path):
    write(tmp_path, {"plan.gpkg": "old"})
    (tmp_path / "plan.gpkg-wal").touch()
    with pytest.raises(InputError, match="QGIS"):
        write(tmp_path, {"plan.gpkg": "new"})


def test_two_runs_take_turns(tmp_path):
    second = threading.Thread(target=write, args=(tmp_path, NEW))
    with result_folder(tmp_path, "solve") as draft:
        second.start()
        second.join(0.3)
        (draft / "first.csv").write_text("old")
    second.join()
    assert content(tmp_path) == NEW


def test_a_reader_notices_a_run_that_overtakes_it(tmp_path):
    write(tmp_path, OLD)
    with pytest.raises(InputError, match="Another run"), reading_results(tmp_path):
        write(tmp_path, NEW)


@pytest.mark.parametrize("room", [0, 30_000, 150_000])
def test_a_disk_that_fills_under_the_geopackage_gives_the_usual_message(tmp_path, room):
    resource = pytest.importorskip("resource")
    layer = gpd.GeoDataFrame(geometry=shapely.points([(0, 0)] * 5000), crs=4326)
    write(tmp_path, OLD)
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(InputError) as caught, result_folder(tmp_path, "solve") as draft:
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, before[1]))
        try:
            write_layers({"sites": layer}, draft / "plan.gpkg")
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert str(caught.value) == f"Cannot write {tmp_path / 'plan.gpkg'}: File too large."
    assert content(tmp_path) == OLD


def test_a_single_files_dead_draft_is_cleared(tmp_path):
    dead, growing = tmp_path / ".0000aaaa.matrix.csv", tmp_path / ".0000bbbb.matrix.csv"
    dead.touch()
    growing.touch()
    os.utime(dead, (1e9, 1e9))
    with replacing(tmp_path / "matrix.csv") as draft:
        draft.touch()
    assert hidden(tmp_path) == [growing.name]


def test_a_table_with_accents_gets_a_copy_for_excel(tmp_path):
    write(tmp_path, {"sites.csv": "Łódź", "flows.csv": "plain"})
    assert (tmp_path / "sites.csv").read_bytes() == "Łódź".encode()
    assert (tmp_path / "for-excel/sites.csv").read_bytes() == codecs.BOM_UTF8 + "Łódź".encode()
    write(tmp_path, {"sites.csv": "Lodz"})
    assert not (tmp_path / "for-excel").exists()
