"""`geonet matrix`."""

import json
import logging
import shlex

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from geonet import InputError
from geonet.cli.main import app
from geonet.core.progress import log
from geonet.roads import measuring, streaming
from tests.roads.drawing import AROUND, DIRECT, EAST, WEST, about, at, shortcut


def write_places(path, places, header="id,lat,lon"):
    rows = ["{},{},{}".format(name, *at(*place)) for name, place in places.items()]
    path.write_text("\n".join([header, *rows]), "utf-8")


@pytest.fixture
def matrix(tmp_path, monkeypatch):
    """Runs the command in this process, beside a small map. Returns standard error."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(log, "handlers", [])
    write_places(tmp_path / "from.csv", {"01": WEST})
    write_places(tmp_path / "to.csv", {"east": EAST})
    shortcut(highway="living_street", maxweight="20").save(tmp_path)

    def run(arguments):
        command = ["matrix", *shlex.split(arguments)]
        result = CliRunner().invoke(app, command, catch_exceptions=False)
        assert (result.exit_code, result.stdout) == (0, ""), result.stderr
        return result.stderr

    yield run
    log.setLevel(logging.NOTSET)


@pytest.mark.slow
def test_the_real_command_on_the_shipped_highways(geonet_command, tmp_path):
    (tmp_path / "zips.csv").write_text("zip\n02134\n10001\n96813\n")

    result = geonet_command("matrix", "--origins", "zips.csv", "--out", "out/zips.csv")

    assert (result.returncode, result.stdout) == (0, "")
    rows = pd.read_csv(tmp_path / "out" / "zips.csv", dtype={"origin": str, "destination": str})
    assert list(rows.columns) == ["origin", "destination", "distance_km", "duration_h"]
    assert list(rows.iloc[1, :3]) == ["02134", "10001", pytest.approx(340, rel=0.06)]
    audit = json.loads((tmp_path / "out" / "zips.audit.json").read_text(encoding="utf-8"))
    assert "96813" in audit["warnings"][0]  # No road leads to Honolulu.
    assert f"Warning: {audit['warnings'][0]}" in result.stderr


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", AROUND),
        ("--route shortest", AROUND),
        ("--profile car", AROUND),
        ("--route shortest --profile car --engine networkx", DIRECT),
        ("--route shortest --set weight_tonnes=18", DIRECT),
        ("--set roads.route=shortest --set roads.profile=car", DIRECT),
    ],
)
def test_road_options(matrix, options, expected):
    matrix(f"--origins from.csv --destinations to.csv --roads map.osm --out m.csv {options}")

    assert pd.read_csv("m.csv")["distance_km"].to_numpy() == about([expected])


def test_wide_and_in_miles(matrix):
    matrix("--origins from.csv --destinations to.csv --roads map.osm --out m.csv --wide --unit mi")

    rows = pd.read_csv("m.csv", dtype=str)
    assert list(rows.columns) == ["origin (distance_mi)", "east"]
    assert (rows.iloc[0, 0], float(rows.iloc[0, 1])) == ("01", about(AROUND / 1.609344))


def test_unusual_headers_and_encodings(matrix, tmp_path):
    write_places(tmp_path / "from.csv", {"a": WEST}, "Depot ref,Up,Along")
    (tmp_path / "to.csv").write_bytes(
        "Shop,Up,Along\nŁódź,{},{}".format(*at(*EAST)).encode("cp1250")
    )

    matrix(
        "--origins from.csv --destinations to.csv --roads map.osm --out m.parquet --column lat=Up "
        "--column destinations.id=Shop --column 'id=Depot ref' --column lon=Along "
        "--set destinations.encoding=cp1250"
    )

    assert list(pd.read_parquet("m.parquet").iloc[0, :3]) == ["a", "Łódź", about(AROUND)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--out m.txt", "a matrix is written as"),
        ("--out from.csv", "would overwrite from.csv"),
        ("--out from.csv/m.csv", "Cannot write"),
        ("--out m.csv --destinations absent.csv", "absent.csv"),
        ("--out m.csv --roads absent.osm.pbf", "absent.osm.pbf"),
        ("--out m.csv --roads hiways", "not a road source"),
        ("--out m.csv --column lat", "NAME=HEADER"),
        ("--out m.csv --column lat=North", "no column 'North'"),
        ("--out m.csv --set weight_tons=3", "Did you mean 'weight_tonnes'"),
        ("--out m.csv --set origins.shet=a", "Did you mean 'sheet'"),
        ("--out m.csv --route fastest --set route=shortest", "given twice"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(matrix, tmp_path, options, message):
    before = set(tmp_path.iterdir())

    with pytest.raises(InputError, match=message):
        matrix(f"--origins from.csv {options}")
    assert set(tmp_path.iterdir()) == before


@pytest.fixture
def three_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(measuring, "_CELLS_PER_BLOCK", 1)
    places = np.random.default_rng(0).uniform(-1, 2, (40, 2))
    write_places(tmp_path / "many.csv", {f"p{n}": place for n, place in enumerate(places)})
    return "--origins many.csv --roads map.osm"


def test_progress_is_shown(matrix, three_blocks, monkeypatch):
    monkeypatch.setattr(streaming, "_REPORT_EVERY_S", 0)

    assert "40% of 1,600 pairs written" in matrix(f"{three_blocks} --out m.npz")


def test_a_cluster_gives_the_same_files_and_resumes(matrix, three_blocks, tmp_path, monkeypatch):
    from distributed import LocalCluster

    def stop_at_the_first_block(*_):
        raise InputError("Stopped")

    matrix(f"{three_blocks} --out here.csv")
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    local["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as cluster:
        command = f"{three_blocks} --out there.csv --scheduler {cluster.scheduler_address}"
        with monkeypatch.context() as patch, pytest.raises(InputError, match="Stopped"):
            patch.setattr(streaming.Audit, "add", stop_at_the_first_block)
            matrix(command)
        assert not (tmp_path / "there.csv").exists()
        assert "Resuming" in matrix(command)

    for suffix in ("csv", "audit.json"):
        here, there = (tmp_path / f"{stem}.{suffix}" for stem in ("here", "there"))
        assert here.read_bytes() == there.read_bytes()
