"""Where geonet keeps what it can rebuild: prepared roads, downloads and compiled code."""

import contextlib
import hashlib
import os
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from geonet.core.errors import InputError
from geonet.core.files import replacing
from geonet.core.progress import log
from geonet.core.version import __version__

_KEPT = 24  # entries of each kind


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


def content_key(*parts: Any) -> str:
    """A hash of arrays and plain values, and of geonet's version."""
    digest = hashlib.sha256(__version__.encode())
    for part in parts:
        is_array = isinstance(part, np.ndarray)
        digest.update(np.ascontiguousarray(part).data if is_array else repr(part).encode())
        digest.update(b"\0")
    return digest.hexdigest()[:32]


def is_cached(kind: str, key: str) -> bool:
    """Whether `cached_arrays` has an entry."""
    return (cache_folder(kind) / f"{key}.npz").exists()


def cached_arrays(kind: str, key: str, build: Callable[[], Mapping[str, Any]]) -> dict[str, Any]:
    """The arrays stored under `key`, built anew if they are absent or fail their checksums."""
    path = cache_folder(kind) / f"{key}.npz"
    if path.exists():
        try:
            with path.open("rb") as stream, np.load(stream, allow_pickle=False) as stored:
                arrays = {name: stored[name] for name in stored.files}
            if content_key(key, *arrays) == str(arrays.get("seal", "")):
                return {name: array for name, array in arrays.items() if name != "seal"}
        except Exception:  # Damage can surface as almost any error.
            pass
        log.info("Rebuilding a damaged cache entry")
    arrays = dict(build())
    with contextlib.suppress(InputError, OSError):  # A full disk only costs time.
        with replacing(path) as draft:
            np.savez(draft, **arrays, seal=content_key(key, *arrays, "seal"))
        for old in sorted(path.parent.glob("*.npz"), key=os.path.getmtime)[:-_KEPT]:
            old.unlink()
    return arrays
