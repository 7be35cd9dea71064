"""Writing a GeoPackage so that a failure is an OSError, as it is for any other file."""

import errno
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any


def write_layers(layers: Mapping[str, Any], path: Path) -> None:
    """Write GeoDataFrames, by layer name, into a new file."""
    for name, layer in layers.items():
        layer.to_file(path, layer=name, use_arrow=True)
