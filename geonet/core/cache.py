"""Where geonet keeps what it can rebuild: prepared roads, downloads and compiled code."""

import os
import tempfile
from pathlib import Path

import platformdirs


def cache_folder(name: str) -> Path:
    """A writable folder under `$GEONET_CACHE`, else the user's cache, else a temporary one."""
    root = os.environ.get("GEONET_CACHE") or platformdirs.user_cache_dir("geonet")
    folder = Path(root) / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    except OSError:
        pass
    # A fresh private folder: a shared, predictable one could be filled by another user.
    return Path(tempfile.mkdtemp(prefix=f"geonet-{name}-"))
