"""Telling a first run from the others before numba is imported, which itself takes a while."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent


def must_compile() -> bool:
    """Whether the solver is known to have no machine code yet."""
    if folder := os.environ.get("NUMBA_CACHE_DIR"):
        return not any(Path(folder).glob("search_*/*.nbi"))
    search = _PACKAGE / "solver" / "search"
    return os.access(search, os.W_OK) and not any(search.glob("__pycache__/*.nbi"))
