"""An uploaded study reads only its own files, and contacts no address."""

import json
import socket
import sqlite3
import zipfile
from contextlib import closing

import geopandas as gpd
import pytest
import shapely

from geonet.core.errors import InputError
from geonet.study.findings import Findings
from geonet.study.load import open_study
from geonet.study.study import StudyFacts

TABLE = "id,lat,lon,demand\nA,40.7,-74,5\n"
POINT = gpd.GeoDataFrame({"demand": [5]}, geometry=[shapely.Point(-74, 40.7)], crs=4326)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "private.csv").write_text(TABLE.replace("A", "secret"))
    (tmp_path / "upload").mkdir()
    (tmp_path / "upload" / "own.csv").write_text(TABLE)
    return tmp_path / "upload"


@pytest.fixture
def address():
    """A loopback address. The test fails if anything connects to it."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield f"http://127.0.0.1:{server.getsockname()[1]}"
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def confined(folder, **document):
    document = {"demand": "own.csv", "sites": "own.csv", **document}
    (folder / "study.yaml").write_text(json.dumps(document))
    return open_study(folder / "study.yaml", None, {}, Findings(), confined=True)


def test_its_own_files_are_read(folder):
    assert list(confined(folder).demand["id"]) == ["A"]


@pytest.mark.parametrize("key", ["demand", "plants", "lanes", "regions", "workbook"])
def test_paths_cannot_leave_the_folder(folder, key):
    for name in ("../private.csv", str(folder.parent / "private.csv"), "../absent"):
        with pytest.raises(InputError, match="not one of the study's own files"):
            confined(folder, **{key: name})


@pytest.mark.parametrize("key", ["demand", "plants", "lanes", "regions", "workbook"])
def test_links_cannot_leave_the_folder(folder, key, link):
    link(folder / "link.csv", folder.parent / "private.csv")

    with pytest.raises(InputError, match="not one of the study's own files"):
        confined(folder, **{key: "link.csv"})


def test_windows_paths_and_the_home_folder_lead_nowhere(folder, monkeypatch):
    monkeypatch.setenv("HOME", str(folder.parent))

    for name in ("..\\private.csv", "~/private.csv"):
        with pytest.raises(InputError, match=r"does not exist|own files"):
            confined(folder, demand=name)


def test_scenarios_are_confined_too(folder):
    study = confined(folder, scenarios={"out": {"demand": "../private.csv"}})

    with pytest.raises(InputError, match="not one of the study's own files"):
        study.with_scenario("out")


def test_tables_and_roads_cannot_be_addresses(folder, address):
    for name in (f"{address}/a.geojson", f"/vsicurl/{address}/a.shp"):
        with pytest.raises(InputError, match=r"does not exist|own files"):
            confined(folder, demand=name)
    for roads in (address, "osm", "osm:Reno", "../private.csv"):
        with pytest.raises(InputError, match=r"cannot download|own files"):
            _ = StudyFacts(confined(folder, roads=roads)).road_source


@pytest.mark.parametrize("suffix", ["vrt", "geojson", "shp", "gpkg", "zip", "parquet", "omx"])
def test_a_virtual_layer_is_not_followed_under_any_name(folder, address, suffix):
    for target in (folder.parent / "private.csv", f"/vsicurl/{address}/private.csv"):
        layer = (
            f'<OGRVRTDataSource><OGRVRTLayer name="private"><SrcDataSource>{target}'
            "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
        )
        (folder / f"a.{suffix}").write_text(layer, "utf-8")
        if suffix == "zip":
            with zipfile.ZipFile(folder / "a.zip", "w") as archive:
                archive.writestr("a.shp", layer)

        with pytest.raises(InputError) as caught:
            confined(folder, demand=f"a.{suffix}")
        assert "secret" not in str(caught.value)


def test_a_geojson_crs_link_is_not_followed(folder, address):
    link = {"type": "link", "properties": {"href": f"{address}/crs", "type": "proj4"}}
    (folder / "a.geojson").write_text(json.dumps({**json.loads(POINT.to_json()), "crs": link}))

    assert confined(folder, demand="a.geojson").demand["lat"][0] == 40.7


def test_a_crs_cannot_name_a_grid_file(folder):
    crs = f"+proj=longlat +ellps=clrk66 +nadgrids={folder.parent / 'private.csv'}"
    frame = POINT.set_crs(crs, allow_override=True)
    frame.to_parquet(folder / "a.parquet")

    with pytest.raises(InputError, match="its CRS refers to another file"):
        confined(folder, demand="a.parquet")


def test_a_shapefiles_companions_are_confined(folder, link):
    POINT.to_file(folder / "a.shp")
    (folder / "a.dbf").rename(folder.parent / "private.dbf")
    link(folder / "a.dbf", folder.parent / "private.dbf")

    with pytest.raises(InputError, match="own files"):
        confined(folder, demand="a.shp")


def test_a_geopackage_cannot_link_to_other_data(folder):
    POINT.to_file(folder / "a.gpkg")
    link = f"CREATE VIRTUAL TABLE b USING VirtualOGR('{folder.parent}/private.csv') --USING rtree("
    with closing(sqlite3.connect(folder / "a.gpkg")) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'b', 'b', 0, ?)", [link])

    with pytest.raises(InputError, match="'b' is a view or a link"):
        confined(folder, demand="a.gpkg")
