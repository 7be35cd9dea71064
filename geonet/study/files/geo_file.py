"""GeoPackage, GeoJSON and shapefiles.

Each is checked to be what its name says before GDAL sees it, because GDAL also opens formats
that refer to other files and to addresses.
"""

import json
import re
import sqlite3
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path, PurePath, PurePosixPath
from typing import Any

import geopandas as gpd
import numpy as np
import pyogrio
import shapely
from pyproj.exceptions import CRSError

from geonet.core.errors import InputError
from geonet.study import limits
from geonet.study.files.folder import SHAPEFILE_PARTS, companions
from geonet.study.files.text_file import decoded, read_bytes
from geonet.study.files.workbook import require_unpacked_within

_SHAPEFILE_MAGIC = b"\x00\x00\x27\x0a"
_SPATIAL_INDEX = re.compile(r'(?i)CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree ?\([\w, ]+\)')
_FILE_IN_CRS = re.compile(r'(?i)(PARAMETERFILE\["[^"]*",\s*"[^"]*|(grids|init|file)=\S*)[/\\]')
_GDAL_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, CRSError)


def layer_names(path: Path) -> list[str]:
    """The layers of a GeoPackage, or the shapefiles in a zip archive."""
    if path.suffix.lower() == ".zip":
        return [PurePosixPath(name).stem for name in _zipped_shapefiles(path)]
    try:
        with closing(sqlite3.connect(read_only_uri(path.resolve()), uri=True)) as database:
            # Views and virtual tables have no pages of their own, and may read other files.
            computed = (
                "SELECT name, sql FROM sqlite_master WHERE type != 'trigger' AND rootpage < 1"
            )
            for name, definition in database.execute(computed):
                if not _SPATIAL_INDEX.fullmatch(definition):
                    raise InputError(f"{path}: '{name}' is a view or a link. Export plain layers.")
            layers = "SELECT table_name FROM gpkg_contents WHERE data_type != 'tiles'"
            return [name for (name,) in database.execute(layers)]
    except sqlite3.Error as error:
        raise InputError(f"{path} cannot be opened as a GeoPackage ({error}).") from error


def read_only_uri(path: PurePath) -> str:
    """For SQLite, which takes a Windows server's name only as the start of the path."""
    return re.sub("^file://(?!/)", "file:////", path.as_uri()) + "?mode=ro"


def read_layer(path: Path, layer: str | None = None) -> Any:
    """A GeoDataFrame in the file's own CRS, or a DataFrame if the layer has no shapes."""
    suffix = path.suffix.lower()
    if suffix in (".geojson", ".json"):
        return _geojson(path)
    if suffix == ".gpkg":
        layers = layer_names(path)
        escaped = _plain_path(path).replace("\\", "\\\\")  # or GDAL halves that of \\server
        return _with_gdal(f'GPKG:"{escaped}"', path, layer or next(iter(layers), None))
    if suffix == ".zip":
        return _shapefile_of_parts(_zipped_parts(path, layer), path)
    if "!" in str(path.absolute()):  # pyogrio would take what is before it for an archive.
        files = [path, *(each for each in map(Path, companions(str(path))) if each.is_file())]
        return _shapefile_of_parts({each.suffix: read_bytes(each) for each in files}, path)
    return _shapefile(path, path)


def in_degrees(shapes: gpd.GeoSeries, label: str) -> gpd.GeoSeries:
    """The shapes in EPSG:4326. Refuses coordinates that contradict their CRS."""
    west, south, east, north = shapes.total_bounds if (~shapes.is_empty).any() else np.zeros(4)
    fits_degrees = not (max(abs(west), abs(east)) > 360 or max(abs(south), abs(north)) > 180)
    if shapes.crs is not None:
        require_self_contained(shapes.crs.to_wkt(), label)
        if not (shapes.crs.is_geographic or shapes.crs.is_projected):
            shapes = shapes.set_crs(None, allow_override=True)  # GeoPackage's "undefined".
    if shapes.crs is None or shapes.crs.is_geographic:
        if not fits_degrees:
            raise InputError(
                f"{label}: coordinates such as ({west:,.0f}, {south:,.0f}) are not degrees, and no "
                "projection is stated for them. Set the file's true CRS."
            )
        return shapes.set_crs(4326) if shapes.crs is None else shapes.to_crs(4326)
    if fits_degrees and not np.isnan(west):
        raise InputError(
            f"{label} is labelled as {shapes.crs.name}, in metres or feet, but coordinates such "
            f"as ({west:g}, {south:g}) look like degrees. Set its CRS to EPSG:4326."
        )
    return shapes.to_crs(4326)


def require_self_contained(crs: str, label: str) -> None:
    """Refuse the definition of a CRS if it sends PROJ to a file or an address."""
    if _FILE_IN_CRS.search(crs):
        raise InputError(f"{label}: its CRS refers to another file. Save it in EPSG:4326.")


def _zipped_shapefiles(path: Path) -> list[str]:
    try:
        require_unpacked_within(path)
        with zipfile.ZipFile(path) as archive:
            names = [name for name in archive.namelist() if name.lower().endswith(".shp")]
    except zipfile.BadZipFile as error:
        raise InputError(f"{path} is not a zip archive, or is damaged.") from error
    return [name for name in names if not PurePosixPath(name).name.startswith("._")]


def _zipped_parts(path: Path, layer: str | None) -> dict[str, bytes]:
    members = _zipped_shapefiles(path)
    member = next((name for name in members if layer in (None, PurePosixPath(name).stem)), None)
    if member is None:
        raise InputError(f"{path} holds no shapefile. Unzip it, and name the file inside.")
    try:
        with zipfile.ZipFile(path) as archive:
            ends = {name[-4:]: name for name in archive.namelist() if name[:-4] == member[:-4]}
            return {end: archive.read(ends[end]) for end in ends if end.lower() in SHAPEFILE_PARTS}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"{path} cannot be unpacked ({error}).") from error


def _shapefile_of_parts(parts: Mapping[str, bytes], shown: Path) -> Any:
    """`parts` are its files' contents, by suffix."""
    with tempfile.TemporaryDirectory() as folder:
        for suffix, content in parts.items():
            Path(folder, f"layer{suffix.lower()}").write_bytes(content)
        return _shapefile(Path(folder, "layer.shp"), shown)


def _shapefile(path: Path, shown: Path) -> Any:
    with path.open("rb") as stream:
        if stream.read(4) != _SHAPEFILE_MAGIC:
            raise InputError(f"{shown} is not a shapefile.")
    return _with_gdal(_plain_path(path), shown, None)


def _plain_path(path: Path) -> str:
    """GDAL takes a relative name with a colon for an address, and a quote for a name's end."""
    if '"' in path.name:
        raise InputError(f"Rename {path}, without the quote in its name.")
    return str(path.absolute())


def _with_gdal(source: str, shown: Path, layer: str | None) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL remarks on harmless departures from the format.
            facts = pyogrio.read_info(source, layer=layer)
            limits.require_table_within(str(shown), facts["features"], len(facts["fields"]))
            return pyogrio.read_dataframe(source, layer=layer, force_2d=True)
    except (*_GDAL_ERRORS, shapely.errors.GEOSException, UnicodeDecodeError) as error:
        raise InputError(f"{shown} cannot be read: {error}") from error


def _geojson(path: Path) -> gpd.GeoDataFrame:
    text, _ = decoded(read_bytes(path), str(path))
    try:
        document = json.loads(text)
        features = [document] if document["type"] == "Feature" else document["features"]
        stated = (document.get("crs") or {}).get("properties", {}).get("name", "")
        code = re.search(r"(EPSG|ESRI)\b.*?(\d+)$", stated.upper())
        features = [{"properties": {}, "geometry": None, **feature} for feature in features]
        frame = gpd.GeoDataFrame.from_features(
            features, crs=code[1] + ":" + code[2] if code else 4326
        )
        if "id" not in frame and all("id" in feature for feature in features):
            frame["id"] = [feature["id"] for feature in features]
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}.") from error
    except Exception as error:  # Any shape of JSON can arrive here.
        raise InputError(f"{path} cannot be read as GeoJSON ({error!r}).") from error
    return frame
