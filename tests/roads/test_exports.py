"""Each format holds the matrix with its ids, and a study reads it back as lanes."""

import json

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest

import geonet
from geonet import InputError
from geonet.roads import exports, measuring
from geonet.roads.exports import write_matrix
from geonet.roads.matrix import measurer_for
from tests.roads.drawing import about, at, graph

ROADS = graph([[(x, 0) for x in range(21)], [(x, 5) for x in range(21)]])
SITE_IDS = ["007", "=1+1", "Feature 1", "NA", 'a,"b"', *(f"site {n}" for n in range(13))]
CUSTOMER_IDS = ["São Paulo", "1.50", "-5", "</script>", "{{ x }}"]
FORMS = [(name, False) for name in ("csv", "parquet", "xlsx", "npz", "omx", "json")]
FORMS += [("csv", True), ("parquet", True)]


def table(ids, step, **columns):
    """The last place is on the other island."""
    lat, lon = np.array([at(n * step, 5 * (n == len(ids) - 1)) for n in range(len(ids))]).T
    return pd.DataFrame({"id": ids, "lat": lat, "lon": lon, **columns})


SITES, CUSTOMERS = table(SITE_IDS, 1, fixed_cost=30.0), table(CUSTOMER_IDS, 4.25, demand=10.0)


@pytest.fixture(scope="module")
def matrix():
    return geonet.distance_matrix(SITES, CUSTOMERS, roads=ROADS)


def study_of(lanes):
    unplaced = (places.drop(columns=["lat", "lon"])[::-1] for places in (CUSTOMERS, SITES))
    return geonet.Study(*unplaced, lanes=lanes, transport={"rate_per_unit_km": 1})


@pytest.mark.parametrize("unit", ["km", "mi"])
@pytest.mark.parametrize(("suffix", "wide"), FORMS)
def test_a_streamed_export_reads_back_as_lanes(matrix, tmp_path, monkeypatch, suffix, wide, unit):
    monkeypatch.setattr(measuring, "_CELLS_PER_BLOCK", 1)
    monkeypatch.setattr(exports, "_CELLS_PER_RUN", 30)
    measured, path = measurer_for(SITES, CUSTOMERS, ROADS, {}), tmp_path / f"out.{suffix}"
    write_matrix(
        path, measured.origins, measured.destinations, measured.blocks(), unit=unit, wide=wide
    )

    lanes = study_of(path).lanes.astype({"origin": str, "destination": str})

    assert len(lanes) == matrix.distance_km.size
    found = lanes.set_index(["origin", "destination"]).loc[
        pd.MultiIndex.from_product([SITE_IDS, CUSTOMER_IDS])
    ]
    assert found["distance_km"].to_numpy() == about(matrix.distance_km.ravel())
    if not wide and suffix != "xlsx":  # A wide table holds one measure.
        assert found["duration_h"].to_numpy() == about(matrix.duration_h.ravel())
    assert list(tmp_path.iterdir()) == [path]


def test_a_study_costs_the_same_from_an_export_as_from_the_roads(matrix, tmp_path):
    matrix.save(tmp_path / "out.omx", unit="mi")
    on_roads = geonet.Study(CUSTOMERS, SITES, roads=ROADS, transport={"rate_per_unit_km": 1})

    studies = (on_roads, study_of(tmp_path / "out.omx"), study_of(matrix.to_frame()))
    costs = [geonet.solve(study, gap=0).total_cost for study in studies]

    assert costs == pytest.approx([5 * 30 + 10 * (0.25 + 0.5 + 0.25)] * 3, abs=0.05)


def test_csv_leaves_unreachable_pairs_empty_and_runs_no_formula(matrix, tmp_path):
    matrix.save(tmp_path / "out.csv")

    rows = pd.read_csv(tmp_path / "out.csv", dtype=str, keep_default_na=False)

    assert list(rows.columns) == ["origin", "destination", "distance_km", "duration_h"]
    assert list(rows.iloc[4]) == ["007", "{{ x }}", "", ""]
    assert rows["origin"][5] == "'=1+1"


def test_a_workbook_has_distances_and_times_with_ids_as_text(matrix, tmp_path):
    matrix.save(tmp_path / "out.xlsx", unit="mi")

    book = openpyxl.load_workbook(tmp_path / "out.xlsx")

    assert book.sheetnames == ["distance_mi", "duration_h"]
    for sheet, values in zip(book, (matrix.distance_km / 1.609344, matrix.duration_h), strict=True):
        assert [(c.value, c.data_type) for c in sheet["A"][1:]] == [(i, "s") for i in SITE_IDS]
        assert np.array([row[1:] for row in sheet.values][1:], dtype=float) == about(values)


def test_npz_omx_and_json_follow_their_own_conventions(matrix, tmp_path):
    for suffix in ("npz", "omx", "json"):
        matrix.save(tmp_path / f"out.{suffix}")

    with np.load(tmp_path / "out.npz") as arrays:
        assert list(arrays["destinations"]) == CUSTOMER_IDS
        np.testing.assert_array_equal(arrays["duration_h"], matrix.duration_h)
    with h5py.File(tmp_path / "out.omx") as file:
        assert (file.attrs["OMX_VERSION"], list(file.attrs["SHAPE"])) == (b"0.2", [18, 5])
        assert file["data/distance_km"].chunks  # OMX's own reader lists chunked matrices only.
    osrm = json.loads((tmp_path / "out.json").read_text("utf-8"))
    assert osrm["distances"][0] == [0, 4250, 8500, 12750, None]
    assert osrm["durations"][0][1] == 4.25 / 50 * 3600
    assert osrm["sources"][1] == {"name": "=1+1", "location": list(at(1, 0)[::-1])}


def test_routingpy_reads_the_json_as_an_osrm_answer(matrix, tmp_path, serve):
    from routingpy import OSRM

    matrix.save(tmp_path / "out.json")
    server = serve(lambda *_: (200, (tmp_path / "out.json").read_bytes()))

    answer = OSRM(base_url=server.url).matrix([[36, 0], [36.1, 0]])

    assert np.array(answer.distances, dtype=float) / 1000 == about(matrix.distance_km)


def test_a_failed_export_leaves_the_earlier_file(tmp_path):
    measured, path = measurer_for(SITES, CUSTOMERS, ROADS, {}), tmp_path / "out.csv"
    path.write_text("earlier")

    def blocks():
        yield from measured.blocks()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_matrix(path, measured.origins, measured.destinations, blocks())
    assert [file.read_text("utf-8") for file in tmp_path.iterdir()] == ["earlier"]


def test_unknown_formats_and_units_are_refused(matrix, tmp_path):
    with pytest.raises(InputError, match=r"written as \.csv, \.parquet"):
        matrix.save(tmp_path / "out.txt")
    with pytest.raises(InputError, match="km or mi"):
        matrix.save(tmp_path / "out.csv", unit="ft")


def test_a_routers_mark_for_no_route_forbids_the_lane(tmp_path):
    metres = np.full((18, 5), 1000.0)
    metres[0, :2] = 4294967.295, 2147483647
    np.savez(tmp_path / "in.npz", origins=SITE_IDS, destinations=CUSTOMER_IDS, distance_m=metres)

    study = study_of(tmp_path / "in.npz")

    assert study.lanes["distance_km"].isna().sum() == 2
    assert "mark for no route" in study.warnings[0]


def test_unusable_matrix_files_are_refused(tmp_path):
    ids = {"origins": SITE_IDS, "destinations": CUSTOMER_IDS}
    np.savez(tmp_path / "turned.npz", **ids, distance_km=np.ones((5, 18)))
    np.savez(tmp_path / "bare.npz", np.ones((18, 5)))
    (tmp_path / "text.omx").write_text("not HDF5")

    with pytest.raises(InputError, match="a row for each of 18 origins"):
        study_of(tmp_path / "turned.npz")
    for name in ("bare.npz", "text.omx"):
        with pytest.raises(InputError, match=f"{name} is not a matrix with ids"):
            study_of(tmp_path / name)
