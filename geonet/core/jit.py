"""Compiled inner loops: one decorator, so that all are cached and release the GIL."""

import time
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from geonet.core.cache import cache_folder
from geonet.core.progress import log

Function = TypeVar("Function", bound=Callable[..., Any])

_INNER_OPTIONS: dict[str, Any] = {"no_cpython_wrapper": True, "forceinline": True}
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "nsz"},  # Lets sums vectorise; infinities keep their meaning.
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


class _CompileNotice(event.Listener):
    """Says, once for each package, why a first run pauses, and times the pauses."""

    def __init__(self) -> None:
        self.announced: set[str] = set()
        self.started: list[float] = []
        self.seconds = 0.0

    def on_start(self, compiling: Any) -> None:
        self.started.append(time.monotonic())
        module = compiling.data["dispatcher"].py_func.__module__ or ""
        package = ".".join(module.split(".")[:2])
        if package.startswith("geonet.") and package not in self.announced:
            self.announced.add(package)
            log.info(
                "Compiling %s for this machine (first run only)", package, extra={"once": True}
            )

    def on_end(self, compiling: Any) -> None:
        started = self.started.pop()
        if not self.started:  # A kernel's time includes that of the kernels it calls.
            self.seconds += time.monotonic() - started


_notice = _CompileNotice()
event.register("numba:compile", _notice)


def compiling_seconds() -> float:
    """How long this process has spent compiling."""
    return _notice.seconds


def kernel(function: Function) -> Function:
    """Compile `function` with numba on first use, and keep the machine code on disk.

    Kernels allocate nothing: callers pass every array in. That spares reference counting in
    inner loops, and much compile time.
    """
    # numba notices edits to a kernel's own file only, but names its cache after the function.
    function.__qualname__ += f"_{_stamp(Path(function.__code__.co_filename).parent):08x}"
    compile_cached = numba.njit(cache=True, **_OPTIONS)
    try:
        return cast(Function, compile_cached(function))
    except RuntimeError:
        # Neither the install folder nor numba's own fallback can be written.
        vars(numba.config)["CACHE_DIR"] = str(cache_folder("compiled"))
        return cast(Function, compile_cached(function))


def inner(function: Function) -> Function:
    """Compile a function that only kernels call. Python cannot call it.

    numba compiles it once more for a counter that starts as a literal 0, so kernels start theirs
    as `count * 0`.
    """
    return cast(Function, numba.njit(**_OPTIONS, **_INNER_OPTIONS)(function))


@cache
def _stamp(folder: Path) -> int:
    """A checksum of the folder's compiled code."""
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    return zlib.crc32(b"".join(source for source in sources if b"geonet.core.jit" in source))
