"""Distance matrices in NumPy, OMX and OSRM's JSON, read as long tables of lanes."""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geonet.core.errors import InputError, name_some
from geonet.core.progress import log
from geonet.study import limits
from geonet.study.files.text_file import decoded, read_bytes
from geonet.study.files.workbook import require_unpacked_within

Matrices = tuple[Any, Any, dict[str, Any]]  # origins, destinations, and arrays by name


class _Side(NamedTuple):
    name: str
    lines: str
    pattern: str  # how other tools begin its lookup's name


_OMX_SIDES = (
    _Side("origins", "rows", "orig|from|row|source"),
    _Side("destinations", "columns", r"dest|to(\b|_)|col|target"),
)
_ID_NAME = r"zone|taz|(\b|_)(ids?|no|number)$"


def is_osrm_table(path: Path) -> bool:
    """Whether a JSON file holds a matrix, not shapes."""
    with path.open("rb") as stream:
        head = stream.read(4096)
    is_geojson = re.search(rb'"type"\s*:\s*"Feature|"(features|geometry)"\s*:', head)
    keys = rb'"(code|durations|distances|sources|destinations)"\s*:'
    return not is_geojson and bool(re.search(keys, head))


def read_matrix(path: Path) -> pd.DataFrame:
    """`origin, destination` and a column for each matrix in the file."""
    try:
        read = {".npz": _npz, ".omx": _omx, ".json": _osrm}[path.suffix.lower()]
        origins, destinations, matrices = read(path)
        for name, cells in matrices.items():
            if np.shape(cells) != (len(origins), len(destinations)):
                raise InputError(
                    f"{path}: '{name}' should have a row for each of {len(origins):,} origins and "
                    f"a column for each of {len(destinations):,} destinations."
                )
        rows, columns = np.divmod(np.arange(len(origins) * len(destinations)), len(destinations))
        return pd.DataFrame(
            {
                "origin": pd.array(origins, dtype="str").take(rows),
                "destination": pd.array(destinations, dtype="str").take(columns),
                **{name: np.asarray(cells, float).ravel() for name, cells in matrices.items()},
            }
        )
    except InputError:
        raise
    except Exception as error:  # Each of the three libraries has errors of its own.
        raise InputError(
            f"{path} is not a matrix with ids that geonet reads ({error!r})."
        ) from error


def _npz(path: Path) -> Matrices:
    require_unpacked_within(path)
    with np.load(path, allow_pickle=False) as arrays:
        origins, destinations = (arrays[end].astype(str) for end in ("origins", "destinations"))
        limits.require_within(str(path), len(origins) * len(destinations), limits.CELLS, "cells")
        names = [name for name in arrays.files if name.startswith(("distance", "duration"))]
        return origins, destinations, {name: arrays[name] for name in names}


def _omx(path: Path) -> Matrices:
    import h5py

    with h5py.File(path, "r") as file:
        for matrix in file["data"].values():
            limits.require_within(str(path), matrix.size, limits.CELLS, "cells")
        matrices = {name: _with_gaps(cells, file.attrs) for name, cells in file["data"].items()}
        if not matrices:
            raise InputError(f"{path} holds no matrices.")
        lookups = dict(file.get("lookup", {}))
        rows, columns = next(iter(matrices.values())).shape
        return _omx_ids(path, lookups, 0, rows), _omx_ids(path, lookups, 1, columns), matrices


def _with_gaps(matrix: Any, file_facts: Any) -> Any:
    """OMX's `NA` names the value that stands for no route."""
    cells = matrix[:]
    try:
        marks = np.asarray(matrix.attrs.get("NA", file_facts.get("NA", []))).astype(float)
    except ValueError:  # A word, which no cell can hold.
        return cells
    # Rounded as the cells were, or 1e20 would not equal itself in single precision.
    marks = marks.astype(cells.dtype) if cells.dtype.kind == "f" else marks
    return np.where(np.isin(cells, marks), np.nan, cells)


def _omx_ids(path: Path, lookups: dict[str, Any], axis: int, count: int) -> list[str]:
    """The lookup that names each row or column once. Others may group zones, or describe them."""
    side, other = _OMX_SIDES[axis], _OMX_SIDES[1 - axis]
    fitting = {}
    for name, lookup in lookups.items():
        stated = np.ravel(lookup.attrs.get("DIM", lookup.attrs.get("dim", axis)))[0]
        if lookup.shape == (count,) and int(stated) == axis:
            ids = [_id_text(each) for each in lookup[:].tolist()]
            if len(set(ids)) == count or name == side.name:
                fitting[name] = ids
    if not fitting:
        has = f"Its lookups are {name_some(lookups)}" if lookups else "It has no lookups"
        raise InputError(
            f"{path} does not say which place each of its {count:,} {side.lines} is. {has}. "
            f"Add a lookup named '{side.name}', with a different id for each."
        )
    rank = {
        name: (
            name != side.name,
            not re.match(side.pattern, name.lower()),
            bool(re.match(other.pattern, name.lower())),
            not re.search(_ID_NAME, name.lower()),
        )
        for name in fitting
    }
    chosen = min(fitting, key=rank.__getitem__)
    if any(rank[name] == rank[chosen] and ids != fitting[chosen] for name, ids in fitting.items()):
        log.warning(
            "%s: the lookup '%s' is taken for the %s. To use another, name it '%s'.",
            *(path, chosen, side.lines, side.name),
        )
    return fitting[chosen]


def _id_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return value.decode() if isinstance(value, bytes) else str(value)


def _osrm(path: Path) -> Matrices:
    table = json.loads(decoded(read_bytes(path), str(path))[0])
    origins, destinations = (
        [point["name"] for point in table[end]] for end in ("sources", "destinations")
    )
    names = {"distances": "distance_m", "durations": "duration_s"}
    return origins, destinations, {names[key]: table[key] for key in names if key in table}
