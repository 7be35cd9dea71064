"""Uploading studies, and mending how they are read."""

import io
from pathlib import Path

import pytest
import yaml

from geonet.core.errors import InputError
from geonet.service.schemas.studies import Reading, StoredStudy
from geonet.service.uploads import EXAMPLE, save_revision, save_upload
from tests.service.serving import DEMAND, FILES, SITES


def test_the_packaged_example_is_the_national_study():
    national = Path(__file__).parents[2] / "config" / "us.yaml"

    assert yaml.safe_load(EXAMPLE.read_bytes()) == yaml.safe_load(national.read_bytes()), (
        "Copy config/us.yaml to geonet/service/national.yaml."
    )


@pytest.mark.slow
def test_the_example_needs_no_upload(service):
    reading = service.ask("POST", "/v1/studies/example", 201)["reading"]

    assert reading["faults"] == []
    assert reading["tables"]["demand"]["rows"] == 3109


def test_the_workbook_to_fill_in_is_a_study(service):
    workbook = service.client.get("/page/study.xlsx").content

    reading = service.upload({"mine.xlsx": workbook})["reading"]

    assert reading["faults"] == []
    assert {"demand", "sites", "plants"} <= set(reading["tables"])


@pytest.mark.parametrize(
    ("names", "tables"),
    [
        (["warehouse shipments.csv"], {"demand": 0}),
        (["sites.csv"], {"demand": 0}),
        (["Our DCs 2024.csv", "export.csv"], {"sites": 0, "demand": 1}),
        (["customer_sites.csv", "Customers.xlsx"], {"sites": 0, "demand": 1}),
        (["a.dbf", "a.shp", "ports.csv"], {"demand": 1, "plants": 2}),
    ],
)
def test_files_become_the_tables_that_they_are_named_like(tmp_path, names, tables):
    save_upload([(name, io.BytesIO()) for name in names], tmp_path / "new")

    study = yaml.safe_load((tmp_path / "new" / "study.yaml").read_text("utf-8"))
    assert study == {"name": study["name"], **{table: names[at] for table, at in tables.items()}}


@pytest.mark.parametrize(
    "names",
    [
        *(["../a.csv"], ["a\\b.csv"], ["PG:a.gpkg"], [".a.csv"], ["nul.csv"], ["a" * 300 + ".csv"]),
        *(["a.csv", "numpy.py"], ["a.vrt"], ["a.csv", "A.csv"], ["a.yaml", "b.yml"], [""]),
    ],
)
def test_unusable_file_names_are_refused_before_anything_is_written(tmp_path, names):
    with pytest.raises(InputError):
        save_upload([(name, io.BytesIO()) for name in names], tmp_path / "new")

    assert list(tmp_path.iterdir()) == []


def test_faults_name_the_row_and_stop_runs(service):
    study = service.upload(FILES | {"demand.csv": DEMAND + "Cy,0,32,many\n"})

    (fault,) = study["reading"]["faults"]
    assert fault.startswith("demand.csv, row 4, column 'demand'")
    assert fault in service.submit(study, 409)["message"]


@pytest.mark.slow
def test_overrides_mend_a_column_that_was_not_recognised(service):
    study = service.upload(FILES | {"demand.csv": DEMAND.replace("demand", "Moves")})
    assert study["reading"]["tables"]["demand"]["sample"]["Moves"] == ["10", "10"]
    assert study["reading"]["faults"]

    change = {"overrides": {"demand.columns.demand": "Moves"}}
    mended = service.ask("PATCH", f"/v1/studies/{study['id']}", json=change)

    assert mended["reading"]["tables"]["demand"]["columns"]["demand"] == "Moves"
    assert not mended["reading"]["faults"]
    assert service.ask("GET", f"/v1/studies/{study['id']}") == mended
    assert service.done(mended)["summary"]["demand"] == 20


def test_a_file_that_no_table_uses_is_mentioned(service):
    warnings = service.upload(FILES | {"other.csv": SITES})["reading"]["warnings"]

    assert "No table is read from 'other.csv'." in warnings


def test_deleting_a_study_deletes_its_runs_and_files(service, study):
    run = service.done(study)
    assert study["id"] in [each["id"] for each in service.ask("GET", "/v1/studies")]

    service.ask("DELETE", f"/v1/studies/{study['id']}", 204)

    service.ask("GET", f"/v1/studies/{study['id']}", 404)
    service.ask("GET", f"/v1/runs/{run['id']}", 404)
    assert [path for each in (study, run) for path in service.data_dir.rglob(each["id"])] == []


@pytest.mark.parametrize(
    ("name", "replaces"),
    [("demand.csv", None), ("export 2.csv", None), ("sites 2.csv", "demand.csv")],
)
@pytest.mark.slow
def test_a_newer_file_keeps_the_mappings_scenarios_and_runs(service, name, replaces):
    moves = DEMAND.replace("demand", "Moves")
    study = service.upload(FILES | {"demand.csv": moves})
    address = f"/v1/studies/{study['id']}"
    service.ask("PATCH", address, json={"overrides": {"demand.columns.demand": "Moves"}})
    run = service.done(study)
    service.ask(
        "PUT", f"{address}/scenarios/a", json={"name": "A", "question": {}, "run": run["id"]}
    )

    newer = {"files": (name, moves.replace(",10", ",15"))}
    data = {"replaces": replaces} if replaces else {}
    study = service.ask("POST", f"{address}/files", files=newer, data=data)

    assert sorted(study["files"]) == sorted([name, "sites.csv", "study.yaml"])
    assert service.done(study)["summary"]["demand"] == 30
    assert [each["run"] for each in service.ask("GET", f"{address}/scenarios")] == [run["id"]]
    assert service.ended(run)["basis"] != study["basis"]
    assert service.file(run, "summary.json").json()["demand"] == 20


def stored(files):
    return StoredStudy(id="a", name="A", created="", files=files, overrides={}, reading=Reading())


SHEETS = {
    "demand": {"file": "all.xlsx", "sheet": "A"},
    "sites": {"file": "all.xlsx", "sheet": "B", "columns": {"id": "DC"}},
}


@pytest.mark.parametrize(
    ("before", "newer", "after", "kept"),
    [
        (
            SHEETS,
            ["sites.csv"],
            SHEETS | {"sites": {"file": "sites.csv", "columns": {"id": "DC"}}},
            ["all.xlsx"],
        ),
        (SHEETS, ["v2.xlsx"], {key: SHEETS[key] | {"file": "v2.xlsx"} for key in SHEETS}, []),
        (
            {"workbook": "all.xlsx"},
            ["orders.csv"],
            {"workbook": "all.xlsx", "demand": "orders.csv"},
            ["all.xlsx"],
        ),
        ({"demand": "all.xlsx"}, ["all.xlsx", "other.csv"], {"demand": "all.xlsx"}, []),
        ({"sites": "all.xlsx"}, ["ALL.xlsx"], {"sites": "ALL.xlsx"}, []),
    ],
)
def test_a_newer_file_takes_no_other_tables_place(tmp_path, before, newer, after, kept):
    old, new = tmp_path / "old", tmp_path / "new"
    document = io.BytesIO(yaml.safe_dump(before).encode())
    files = save_upload([("study.yaml", document), ("all.xlsx", io.BytesIO())], old)

    study = save_revision([(name, io.BytesIO()) for name in newer], None, stored(files), (old, new))

    assert yaml.safe_load((new / "study.yaml").read_bytes()) == after
    assert {path.name for path in new.iterdir()} == {*study.files} == {"study.yaml", *kept, *newer}


@pytest.mark.parametrize(
    ("replaces", "name", "cause"),
    [("study.yaml", "a.csv", "only one of them"), ("sites.csv", "demand.csv", "has another")],
)
def test_a_replacement_that_would_lose_a_file_is_refused(tmp_path, replaces, name, cause):
    with pytest.raises(InputError, match=cause):
        save_revision(
            [(name, io.BytesIO())], replaces, stored([*FILES]), (tmp_path, tmp_path / "a")
        )


def test_a_further_file_brings_its_table_and_a_bad_one_changes_nothing(service, study):
    address = f"/v1/studies/{study['id']}"

    service.ask("POST", f"{address}/files", 422, files={"files": ("notes.docx", "x")})
    assert service.ask("GET", address) == study
    plants = {"files": ("Our plants.csv", "id,lat,lon\nmill,0,29\n")}
    assert service.ask("POST", f"{address}/files", files=plants)["reading"]["tables"]["plants"]


def test_a_scenario_outlasts_its_run_and_is_unpinned_when_deleted(service, study):
    address, run = f"/v1/studies/{study['id']}", service.done(study)
    scenario = {"name": "A", "question": {"propose": 3}, "run": run["id"]}
    service.ask("PATCH", address, 404, json={"reference": "a"})
    service.ask("PUT", f"{address}/scenarios/a", json=scenario)
    assert service.ask("PATCH", address, json={"reference": "a"})["reference"] == "a"

    service.ask("DELETE", f"/v1/runs/{run['id']}", 204)
    (kept,) = service.ask("GET", f"{address}/scenarios")
    service.ask("DELETE", f"{address}/scenarios/a", 204)

    assert (kept["run"], kept["question"]["propose"]) == (None, 3)
    assert service.ask("GET", address)["reference"] is None
