"""One service for the tests that can share it, and a data folder for those that cannot."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pytest
import shapely

from tests.service.serving import FILES, Service


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """Its roads are an L at 60 km/h with legs of a tenth of a degree, and an island."""
    folder = tmp_path_factory.mktemp("service")
    lines = [[(30, 0), (30.1, 0)], [(30.1, 0), (30.1, 0.1)], [(31, 1), (31.1, 1)]]
    roads = gpd.GeoDataFrame({"speed_kph": [60] * 3}, geometry=shapely.linestrings(lines), crs=4326)
    roads.to_file(folder / "roads.geojson")
    limits = {"upload_mb": 1, "matrix_cells": 100}
    with Service(folder / "data", roads=str(folder / "roads.geojson"), limits=limits) as started:
        yield started


@pytest.fixture
def saved_store(request, tmp_path):
    """As a schema version wrote it, by default the first. Never edit one: add another."""
    name = f"store_v{getattr(request, 'param', 1)}"
    folder = shutil.copytree(
        Path(__file__).parent.parent / "compatibility" / name, tmp_path / "data"
    )
    with closing(sqlite3.connect(folder / "geonet.sqlite")) as database:
        database.executescript((folder / "geonet.sql").read_text("utf-8"))
    return folder


@pytest.fixture
def study(service):
    return service.upload(FILES)
