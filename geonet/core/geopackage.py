"""Writing a GeoPackage so that a failure is an OSError, as it is for any other file."""

import errno
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pyogrio.errors import DataLayerError, DataSourceError


def write_layers(layers: Mapping[str, Any], path: Path) -> None:
    """Write GeoDataFrames, by layer name, into a new file."""
    try:
        for name, layer in layers.items():
            layer.to_file(path, layer=name, use_arrow=True)
    except (DataLayerError, DataSourceError) as error:
        raise _cause_of(error, path) from error


def _cause_of(error: Exception, path: Path) -> OSError:
    """GDAL may report a full disk as a missing table, so the spoilt file is tried directly."""
    try:
        with path.open("ab") as stream:
            stream.write(bytes(1 << 20))
    except OSError as refusal:
        return OSError(refusal.errno, refusal.strerror, str(path))
    return OSError(errno.EIO, str(error).rpartition("failed: ")[2], str(path))
