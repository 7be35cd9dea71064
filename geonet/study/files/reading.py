"""The one way in for tables: a file of any supported format, or a DataFrame, becomes a `Sheet`."""

import json
import re
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geonet.core.errors import InputError, name_some
from geonet.study import limits
from geonet.study.files import matrix_file, workbook
from geonet.study.files.sheet import Recognise, Sheet
from geonet.study.files.text_file import read_bytes, read_delimited, require_file
from geonet.study.settings.sources import TableSource

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
GEO_FILES = (".gpkg", ".geojson", ".json", ".shp", ".zip")
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SHEET_NAMES = {
    "demand": "demand demands customers customer demandpoints shipments orders stores",
    "sites": "sites site warehouses warehouse candidates facilities dcs dc depots",
    "plants": "plants plant factories suppliers ports supply",
    "lanes": "lanes lane distances distance distancekm distancemi distancematrix matrix",
    "products": "products product",
    "regions": "regions territories",
}
_FILLERS = ("list", "data", "table", "master", "fy")


def named_as(table: str, names: list[str]) -> list[str]:
    """Those of the names that are the table's best usual name among them, digits aside."""
    for usual in _SHEET_NAMES.get(table, "").split():
        if fits := [name for name in names if re.sub("[^a-z]", "", name.lower()) == usual]:
            return fits
    return []


def sheets_for(table: str, names: list[str]) -> list[str]:
    """The sheets with the table's name. For the two main tables, a last word will do."""
    ending = [name for name in names if named_as(table, _last_word(name))]
    return named_as(table, names) or (ending if table in ("demand", "sites") else [])


def sheet_for(table: str, names: list[str]) -> str | None:
    """The sheet that holds the table, unless several may."""
    fits = sheets_for(table, names)
    return fits[0] if len(fits) == 1 else None


def _last_word(name: str) -> list[str]:
    """What a name is of. `Sales by site` is not of sites."""
    subject = re.split(r"\b(?:by|per|for)\b", name.lower().replace("_", " "))[0]
    return [word for word in re.findall("[a-z]+", subject) if word not in _FILLERS][-1:]


def is_workbook(path: Path) -> bool:
    """By content, since exports often carry the wrong extension."""
    require_file(path)
    with path.open("rb") as stream:
        is_binary = stream.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
    return is_binary and path.suffix.lower() not in (".zip", ".npz")


def read_sheet(path: Path, table: str, source: TableSource, recognise: Recognise) -> Sheet:
    """The cells of the table that a file holds."""
    suffix, label = path.suffix.lower(), str(path)
    if is_workbook(path):
        names = workbook.sheet_names(path)
        name = _chosen(names, table, source, path) or _only_table(path, names, table, recognise)
        return workbook.read_worksheet(path, name, f"{label}, sheet '{name}'", recognise)
    if suffix in (".npz", ".omx") or (suffix == ".json" and matrix_file.is_osrm_table(path)):
        return sheet_from_frame(matrix_file.read_matrix(path), label)
    if suffix in GEO_FILES:
        from geonet.study.files import geo_file

        layers = geo_file.layer_names(path) if suffix in (".gpkg", ".zip") else []
        layer = _chosen(layers, table, source, path)
        if len(layers) > 1 and layer is None:
            raise _which_sheet(path, layers, table)
        return sheet_from_frame(geo_file.read_layer(path, layer), label)
    if suffix in (".parquet", ".pq", ".geoparquet"):
        return sheet_from_frame(_parquet(path), label)
    content = _gunzipped(path) if suffix == ".gz" else read_bytes(path)
    return read_delimited(content, label, recognise, source.encoding)


def sheet_from_frame(frame: Any, label: str) -> Sheet:
    """A DataFrame or GeoDataFrame as a sheet. Its first row is row 2, as under a header."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    frame = frame.set_axis(np.arange(2, len(frame) + 2))
    geometry = None
    if name := getattr(frame, "active_geometry_name", None):
        from geonet.study.files.geo_file import in_degrees

        geometry, frame = in_degrees(frame.geometry, label), frame.drop(columns=name)
    cells = pd.DataFrame(frame).rename(columns=lambda header: str(header).strip())
    return Sheet(label, cells, geometry)


def _chosen(names: list[str], table: str, source: TableSource, path: Path) -> str | None:
    if source.sheet is None:
        return names[0] if len(names) == 1 else sheet_for(table, names)
    for name in names:
        if name.strip().lower() == source.sheet.strip().lower():
            return name
    raise InputError(f"{path} has no sheet '{source.sheet}'. It has {name_some(names, 20)}.")


def _only_table(path: Path, names: list[str], table: str, recognise: Recognise) -> str:
    """The one sheet that holds a table, when the others are empty or hold notes."""
    tables = []
    for name in names:
        try:
            headers = workbook.read_worksheet(path, name, name, recognise).cells.columns
        except InputError:
            continue
        if sum(map(recognise, headers)) >= 2 or len(headers) > 2:
            tables.append(name)
    if len(tables) != 1:
        raise _which_sheet(path, names, table)
    return tables[0]


def _which_sheet(path: Path, names: list[str], table: str) -> InputError:
    return InputError(
        f"{path} has {name_some(names, 20)}. Name one of them '{table}', or say which to read "
        f"with {table}.sheet."
    )


def _parquet(path: Path) -> Any:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        facts = pq.read_metadata(path)
        size = sum(facts.row_group(at).total_byte_size for at in range(facts.num_row_groups))
        limits.require_within(str(path), size, limits.UNPACKED_BYTES, "bytes once unpacked")
        limits.require_table_within(str(path), facts.num_rows, facts.num_columns)
        if b"geo" in (facts.metadata or {}):
            import geopandas as gpd

            from geonet.study.files.geo_file import require_self_contained

            require_self_contained(str(json.loads(facts.metadata[b"geo"])), str(path))
            return gpd.read_parquet(path)
        return pd.read_parquet(path)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{path} cannot be read as Parquet ({error}).") from error


def _gunzipped(path: Path) -> bytes:
    import gzip

    try:
        with gzip.open(path) as stream:
            size = 0
            while chunk := stream.read(1 << 24):
                size += len(chunk)
                limits.require_within(str(path), size, limits.FILE_BYTES, "bytes once unpacked")
            stream.seek(0)
            return stream.read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path} cannot be unpacked ({error}).") from error
