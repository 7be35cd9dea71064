"""The one way in for tables: a file of any supported format, or a DataFrame, becomes a `Sheet`."""

import json
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geonet.core.errors import InputError, name_some
from geonet.study import limits
from geonet.study.files import matrix_file
from geonet.study.files.sheet import Recognise, Sheet
from geonet.study.files.sheet_names import named_as
from geonet.study.files.text_file import read_bytes, read_delimited
from geonet.study.files.workbook import Workbook, is_workbook
from geonet.study.settings.sources import TableSource

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
GEO_FILES = (".gpkg", ".geojson", ".json", ".shp", ".zip")
TEXT_FILES = (".csv", ".tsv", ".txt", ".gz")
PARQUET_FILES = (".parquet", ".pq", ".geoparquet")
TABLE_FILES = (*WORKBOOKS, *GEO_FILES, *TEXT_FILES, *PARQUET_FILES)


def read_sheet(path: Path, table: str, source: TableSource, recognise: Recognise) -> Sheet:
    """The cells of the table that a file holds."""
    suffix, label = path.suffix.lower(), str(path)
    if is_workbook(path):
        return sheet_of(Workbook(path), table, source, recognise)
    if suffix in (".npz", ".omx") or (suffix == ".json" and matrix_file.is_osrm_table(path)):
        return replace(sheet_from_frame(matrix_file.read_matrix(path), label), is_matrix=True)
    if suffix in GEO_FILES:
        from geonet.study.files import geo_file

        layers = geo_file.layer_names(path) if suffix in (".gpkg", ".zip") else []
        layer = _chosen(layers, table, source, path)
        if len(layers) > 1 and layer is None:
            raise which_sheet(path, layers, table)
        return sheet_from_frame(geo_file.read_layer(path, layer), label)
    if suffix in PARQUET_FILES:
        return sheet_from_frame(_parquet(path), label)
    content = _gunzipped(path) if suffix == ".gz" else read_bytes(path)
    return read_delimited(content, label, recognise, source.encoding)


def sheet_of(book: Workbook, table: str, source: TableSource, recognise: Recognise) -> Sheet:
    """The sheet that the source names, or that has the table's name, or the only table."""
    name = _chosen(book.names, table, source, book.path) or _only_table(book, table, recognise)
    return book.sheet(name, recognise)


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
        fits = names if len(names) == 1 else named_as(table, names)
        return fits[0] if len(fits) == 1 else None
    for name in names:
        if name.strip().lower() == source.sheet.strip().lower():
            return name
    raise InputError(f"{path} has no sheet '{source.sheet}'. It has {name_some(names, 20)}.")


def _only_table(book: Workbook, table: str, recognise: Recognise) -> str:
    """The one sheet that holds a table, when the others are empty or hold notes."""
    tables = []
    for name in book.names:
        try:
            headers = book.sheet(name, recognise).headers
        except InputError:
            continue
        if sum(map(recognise, headers)) >= 2 or len(headers) > 2:
            tables.append(name)
    if len(tables) != 1:
        raise which_sheet(book.path, book.names, table)
    return tables[0]


def which_sheet(path: Path, names: list[str], table: str) -> InputError:
    """The error for a workbook in which several sheets may hold a table."""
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
