"""Writing a matrix, block by block, in the formats that other models read."""

import json
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from geonet.core.arrays import FloatArray
from geonet.core.csv_text import guard_formulas
from geonet.core.errors import InputError
from geonet.core.files import replacing
from geonet.core.units import KM_PER_MILE
from geonet.roads.cells import Points
from geonet.roads.measuring import Block

_EXCEL_ROWS, _EXCEL_COLUMNS = 1_048_576, 16_384
_CELLS_PER_RUN = 250_000  # Text takes several times the memory of the numbers.


@dataclass(frozen=True)
class _Export:
    origins: Points
    destinations: Points
    blocks: Iterable[Block]
    unit: str
    wide: bool

    @property
    def names(self) -> tuple[str, str]:
        return f"distance_{self.unit}", "duration_h"

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.origins), len(self.destinations)

    def runs(self) -> Iterator[tuple[slice, FloatArray, FloatArray]]:
        """A few rows at a time, with their distances and times."""
        # A wide table costs time for each column of each run, so its runs are longer.
        step = max(1, _CELLS_PER_RUN * (8 if self.wide else 1) // self.shape[1])
        start = 0
        for block in self.blocks:
            for first in range(0, len(block.origins), step):
                rows = slice(first, first + step)
                km, hours = block.cells.distance_km[rows], block.cells.duration_h[rows]
                distance = km / KM_PER_MILE if self.unit == "mi" else km
                yield slice(start, start + len(km)), distance, hours
                start += len(km)

    def tables(self, *, guarded: bool) -> Iterator[pa.Table]:
        ends = [pd.Series(points.ids, dtype="str") for points in (self.origins, self.destinations)]
        origins, destinations = (pa.array(guard_formulas(ids) if guarded else ids) for ids in ends)
        for rows, distance, hours in self.runs():
            if guarded:  # To the centimetre, and a few milliseconds.
                distance, hours = distance.round(5), hours.round(6)
            if self.wide:
                columns = [
                    origins[rows],
                    *(pa.array(each, from_pandas=True) for each in distance.T),
                ]
                yield pa.table(columns, [f"origin ({self.names[0]})", *destinations.to_pylist()])
                continue
            row, column = np.divmod(np.arange(distance.size), distance.shape[1])
            values = (pa.array(each.ravel(), from_pandas=True) for each in (distance, hours))
            columns = [origins[rows].take(row), destinations.take(column), *values]
            yield pa.table(columns, ["origin", "destination", *self.names])


def write_matrix(
    path: Path,
    origins: Points,
    destinations: Points,
    blocks: Iterable[Block],
    *,
    unit: str = "km",
    wide: bool = False,
) -> None:
    """Write the format that the path's extension names. Unreachable pairs are left empty."""
    require_matrix_format(path)
    if unit not in ("km", "mi"):
        raise InputError(f"The unit is km or mi, not '{unit}'.")
    with replacing(path) as draft:
        _WRITERS[path.suffix.lower()](draft, _Export(origins, destinations, blocks, unit, wide))


def require_matrix_format(path: Path) -> None:
    """Refuse a file name of no known format, before any work is done."""
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path}: a matrix is written as {', '.join(_WRITERS)}.")


def _csv(path: Path, export: _Export) -> None:
    with path.open("wb") as stream:
        for number, table in enumerate(export.tables(guarded=True)):
            is_plain_header = number == 0 and not export.wide
            if is_plain_header:
                stream.write(",".join(table.column_names).encode() + b"\n")
            options = pyarrow.csv.WriteOptions(include_header=number == 0 and export.wide)
            pyarrow.csv.write_csv(table, stream, options)


def _parquet(path: Path, export: _Export) -> None:
    tables = export.tables(guarded=False)
    first = next(tables)
    repeated = [] if export.wide else ["origin", "destination"]
    with pyarrow.parquet.ParquetWriter(path, first.schema, use_dictionary=repeated) as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)


def _xlsx(path: Path, export: _Export) -> None:
    """A wide sheet for distances, and one for times."""
    import xlsxwriter

    if export.shape[0] >= _EXCEL_ROWS or export.shape[1] >= _EXCEL_COLUMNS:
        raise InputError("The matrix is larger than an Excel sheet. Write .csv or .parquet.")
    with path.open("wb") as stream, xlsxwriter.Workbook(stream, {"constant_memory": True}) as book:
        sheets = [book.add_worksheet(name) for name in export.names]
        for sheet, name in zip(sheets, export.names, strict=True):
            sheet.freeze_panes(1, 1)
            for column, text in enumerate([f"origin ({name})", *export.destinations.ids]):
                sheet.write_string(0, column, text)
        for rows, *matrices in export.runs():
            for sheet, matrix in zip(sheets, matrices, strict=True):
                for row, values in enumerate(matrix, rows.start):
                    sheet.write_string(row + 1, 0, export.origins.ids[row])
                    sheet.write_row(row + 1, 1, np.where(np.isnan(values), None, values))


def _npz(path: Path, export: _Export) -> None:
    header = {"descr": "<f8", "fortran_order": False, "shape": export.shape}
    with zipfile.ZipFile(path, "w") as archive, tempfile.TemporaryFile(dir=path.parent) as times:
        for name, points in (("origins", export.origins), ("destinations", export.destinations)):
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, points.ids.astype(str))
        with archive.open(f"{export.names[0]}.npy", "w", force_zip64=True) as member:
            for stream in (member, times):
                np.lib.format.write_array_header_1_0(stream, header)
            for _, distance, hours in export.runs():
                member.write(distance.astype("<f8").tobytes())
                times.write(hours.astype("<f8").tobytes())
        with archive.open(f"{export.names[1]}.npy", "w", force_zip64=True) as member:
            times.seek(0)
            shutil.copyfileobj(times, member)


def _omx(path: Path, export: _Export) -> None:
    import h5py

    with h5py.File(path, "w") as file:
        file.attrs["OMX_VERSION"] = np.bytes_("0.2")
        file.attrs["SHAPE"] = np.array(export.shape, dtype=np.int32)
        for name, points in (("origins", export.origins), ("destinations", export.destinations)):
            file[f"lookup/{name}"] = np.array([text.encode() for text in points.ids])
        matrices = [
            file.create_dataset(f"data/{name}", export.shape, "f8", compression=1, shuffle=True)
            for name in export.names
        ]
        for rows, distance, hours in export.runs():
            matrices[0][rows], matrices[1][rows] = distance, hours


def _osrm_json(path: Path, export: _Export) -> None:
    """Metres and seconds, whatever the unit asked for, as OSRM's readers expect."""
    ends = {
        key: [
            {"name": name, "location": [lon, lat]}
            for name, lat, lon in zip(points.ids, points.lat, points.lon, strict=True)
        ]
        for key, points in (("sources", export.origins), ("destinations", export.destinations))
    }
    with (
        path.open("w", encoding="ascii") as stream,
        tempfile.TemporaryFile("w+", encoding="ascii", dir=path.parent) as times,
    ):
        stream.write(json.dumps({"code": "Ok", **ends})[:-1] + ', "distances": [')
        for number, (_, km, hours) in enumerate(replace(export, unit="km").runs()):
            for target, values in ((stream, km * 1000), (times, hours * 3600)):
                rows = json.dumps(values.round(1).tolist())[1:-1].replace("NaN", "null")
                target.write(", " * (number > 0) + rows)
        stream.write('], "durations": [')
        times.seek(0)
        shutil.copyfileobj(times, stream)
        stream.write("]}\n")


_WRITERS: dict[str, Callable[[Path, _Export], None]] = {
    ".csv": _csv,
    ".parquet": _parquet,
    ".xlsx": _xlsx,
    ".npz": _npz,
    ".omx": _omx,
    ".json": _osrm_json,
}
