import json
import shutil
import zipfile
from pathlib import PureWindowsPath

import geopandas as gpd
import pytest
import shapely

from geonet.study.files.geo_file import read_only_uri

LAT, LON = [40.7128, 41.8781], [-74.006, -87.6298]
POINTS = gpd.GeoDataFrame(
    {"id": ["José", "007"], "demand": [1200.5, 30]}, geometry=shapely.points(LON, LAT), crs=4326
)
AREAS = gpd.GeoDataFrame(
    {"id": ["east", "west"]},
    geometry=[shapely.box(-80, 38, -70, 44), shapely.box(-100, 30, -80, 44)],
    crs=4326,
)


def saved(frame, folder, suffix):
    path = folder / f"layer.{suffix}"
    if suffix == "parquet":
        frame.to_parquet(path)
    elif suffix == "zip":
        (folder / "parts" / "inner").mkdir(parents=True)
        frame.to_file(folder / "parts" / "inner" / "layer.shp")
        shutil.make_archive(str(folder / "layer"), "zip", folder / "parts")
    else:
        frame.to_file(path)
    return path


@pytest.mark.parametrize(
    ("suffix", "crs"),
    [
        ("gpkg", 5070),
        ("gpkg", "ESRI:102003"),
        ("geojson", 4326),
        ("geojson", 3857),
        ("shp", 2263),
        ("zip", 4269),
        ("parquet", 32617),
    ],
)
def test_any_format_in_any_crs(load, tmp_path, suffix, crs):
    demand = load(saved(POINTS.to_crs(crs), tmp_path, suffix)).demand

    assert list(demand["id"]) == ["José", "007"]
    # Datums differ by a metre or two.
    assert [*demand["lat"], *demand["lon"]] == pytest.approx(LAT + LON, abs=1e-4)


def test_a_crs_that_contradicts_the_coordinates_is_refused(refusal):
    assert "look like degrees" in refusal(POINTS.set_crs(3857, allow_override=True))
    assert "are not degrees" in refusal(POINTS.to_crs(3857).set_crs(4326, allow_override=True))


def test_a_shapefile_without_its_prj_is_read_only_in_degrees(demand_of, refusal, tmp_path):
    for frame, is_read in ((POINTS, True), (POINTS.to_crs(5070), False)):
        path = saved(frame, tmp_path, "shp")
        path.with_suffix(".prj").unlink()

        assert demand_of(path)["007"] == 30 if is_read else "Set the file's true" in refusal(path)


def test_layers_are_found_by_name(load, tmp_path):
    path = tmp_path / "all.gpkg"
    POINTS.to_file(path, layer="customers")
    POINTS.head(1).to_file(path, layer="warehouses")

    study = load(path, path)

    assert (len(study.demand), len(study.sites)) == (2, 1)


def test_a_feature_without_a_shape_is_reported_not_dropped(refusal, tmp_path):
    document = json.loads(POINTS.to_json())
    document["features"][1]["geometry"] = None
    (tmp_path / "a.geojson").write_text(json.dumps(document))

    assert "row 3: Give its place" in refusal(tmp_path / "a.geojson")


def test_a_polygons_point_lies_inside_it(load):
    ring = shapely.Point(-90, 40).buffer(2).difference(shapely.Point(-90, 40).buffer(1))

    demand = load(gpd.GeoDataFrame({"demand": [1]}, geometry=[ring], crs=4326)).demand

    assert ring.contains(shapely.Point(demand["lon"][0], demand["lat"][0]))
    assert demand.geometry[0].equals(ring)


def test_own_regions_place_demand_that_names_them(load, refusal):
    regions = AREAS.to_crs(5070)

    demand = load("region,demand\nWest,5\n", regions=regions).demand

    assert (demand["lat"][0], demand["lon"][0]) == pytest.approx((37, -90))
    assert "no such id" in refusal("region,demand\nnorth,5\n", regions=regions)


def test_demand_rolls_up_to_own_regions(demand_of, tmp_path):
    table = "id,lat,lon,demand\nA,40.7,-74,1\nB,41.9,-87.6,2\nC,32.8,-96.8,4\nD,34,-118,8\n"

    demand = demand_of({"file": table, "roll_up": "region"}, regions=saved(AREAS, tmp_path, "gpkg"))

    assert demand == {"east": 1, "west": 6, "D": 8}


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp", "zip", "parquet"])
def test_a_damaged_file_is_a_plain_error(refusal, tmp_path, suffix):
    path = saved(POINTS, tmp_path, suffix)
    path.write_bytes(path.read_bytes()[:60])

    assert path.name in refusal(path)


def two_points():
    points = gpd.points_from_xy([-87.6, -74], [41.9, 40.7])
    return gpd.GeoDataFrame({"id": ["a", "b"], "demand": [1, 2]}, geometry=points, crs=4326)


@pytest.mark.parametrize(("folder", "name"), [("Plan!", "d.shp"), ("a\\\\b", "d.gpkg")])
def test_marks_in_a_folders_name_mean_nothing(demand_of, tmp_path, folder, name):
    (tmp_path / "plain").mkdir()
    two_points().to_file(tmp_path / "plain" / name)
    shutil.copytree(tmp_path / "plain", tmp_path / folder)

    assert demand_of(tmp_path / folder / name) == {"a": 1, "b": 2}


# Only a pure path can stand for a Windows one on every system.
@pytest.mark.filterwarnings("ignore:pathlib.PurePath.as_uri")
def test_a_geopackage_on_a_windows_server_has_an_address_without_a_host():
    assert read_only_uri(PureWindowsPath(r"\\nas\plans\d.gpkg")).startswith("file:////nas/plans/")
    assert read_only_uri(PureWindowsPath(r"C:\a b.gpkg")) == "file:///C:/a%20b.gpkg?mode=ro"


def test_a_damaged_member_of_a_zipped_shapefile_is_a_fault(refusal, tmp_path):
    with zipfile.ZipFile(path := tmp_path / "d.zip", "w") as archive:
        archive.writestr("d.shp", "sound")
    path.write_bytes(path.read_bytes().replace(b"sound", b"wrong"))

    assert "cannot be unpacked" in refusal(path)
