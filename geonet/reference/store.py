"""The Parquet files that hold the reference data."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from geonet.core.errors import GeonetError
from geonet.core.files import replacing

if TYPE_CHECKING:
    import geopandas as gpd

FOLDER = Path(__file__).parent / "tables"

_FORMAT = {b"geonet_format_version": b"1"}
# Stored as whole multiples of these fractions, which take half the space of floats.
_FIXED_POINT = {"lat": 10_000, "lon": 10_000, "length_km": 1000}


def table(name: str) -> pd.DataFrame:
    """A shipped table, which the caller may change freely."""
    return _cached_table(name).copy()


def shapes(name: str) -> "gpd.GeoDataFrame":
    """A shipped table of outlines, in EPSG:4326."""
    return _cached_shapes(name).copy()


def read_table(name: str, folder: Path = FOLDER) -> pd.DataFrame:
    """Read a table from disk. Outlines are left as WKB."""
    path = folder / f"{name}.parquet"
    try:
        with pq.ParquetFile(path) as file:
            stored = file.read()
    except (OSError, pa.ArrowException) as error:
        raise GeonetError(f"The shipped {path} is missing or damaged. Reinstall geonet.") from error
    if stored.schema.metadata != _FORMAT:
        raise GeonetError(f"The shipped {path} is from another version. Reinstall geonet.")
    frame = stored.to_pandas()
    for column in frame.columns.intersection(list(_FIXED_POINT)):
        frame[column] = frame[column] / _FIXED_POINT[column]
    return frame


def write_table(frame: pd.DataFrame, name: str, folder: Path = FOLDER) -> None:
    """Write a table as compactly as Parquet allows."""
    frame = frame.to_wkb() if "geometry" in frame else frame.copy()
    for column in frame.columns.intersection(list(_FIXED_POINT)):
        frame[column] = (frame[column] * _FIXED_POINT[column]).round().astype("int32")
    stored = pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata(_FORMAT)
    with replacing(folder / f"{name}.parquet") as draft:
        pq.write_table(
            stored,
            draft,
            compression="zstd",
            compression_level=19,
            use_dictionary=False,
            column_encoding=dict.fromkeys(frame.select_dtypes("integer"), "BYTE_STREAM_SPLIT"),
            write_statistics=False,
        )


_cached_table = cache(read_table)


@cache
def _cached_shapes(name: str) -> "gpd.GeoDataFrame":
    import geopandas as gpd

    frame = read_table(name)
    return gpd.GeoDataFrame(frame, geometry=gpd.GeoSeries.from_wkb(frame["geometry"], crs=4326))
