"""Distance matrices in NumPy, OMX and OSRM's JSON, read as long tables of lanes."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geonet.core.errors import InputError
from geonet.study import limits
from geonet.study.files.text_file import decoded, read_bytes
from geonet.study.files.workbook import require_unpacked_within

Matrices = tuple[Any, Any, dict[str, Any]]  # origins, destinations, and arrays by name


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
        lookups = {name: ids[:] for name, ids in file["lookup"].items()}
        zones = next(iter(lookups.values()))  # Other tools write one list of zones for both axes.
        origins, destinations = (
            [each.decode() if isinstance(each, bytes) else str(each) for each in ids]
            for ids in (lookups.get("origins", zones), lookups.get("destinations", zones))
        )
        return origins, destinations, {name: cells[:] for name, cells in file["data"].items()}


def _osrm(path: Path) -> Matrices:
    table = json.loads(decoded(read_bytes(path), str(path))[0])
    origins, destinations = (
        [point["name"] for point in table[end]] for end in ("sources", "destinations")
    )
    names = {"distances": "distance_m", "durations": "duration_s"}
    return origins, destinations, {names[key]: table[key] for key in names if key in table}
