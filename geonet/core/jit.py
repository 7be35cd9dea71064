"""Compiled inner loops: one decorator, so that all are cached and release the GIL."""

import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from geonet.core.cache import cache_folder
from geonet.core.progress import log

Function = TypeVar("Function", bound=Callable[..., Any])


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
            log.info("Compiling %s for this machine (first run only)", package)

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

    numba notices edits to a kernel's own file only. After editing a kernel that others call
    from another file, delete the package's `__pycache__`.
    """
    compile_cached = numba.njit(cache=True, nogil=True, error_model="numpy")
    try:
        return cast(Function, compile_cached(function))
    except RuntimeError:
        # Neither the install folder nor numba's own fallback can be written.
        vars(numba.config)["CACHE_DIR"] = str(cache_folder("compiled"))
        return cast(Function, compile_cached(function))
