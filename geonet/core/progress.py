"""Progress and warnings. They go to the `geonet` logger; each front decides how to show them."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger("geonet")


@contextmanager
def step(message: str, seconds: dict[str, float] | None = None, key: str = "") -> Iterator[None]:
    """Announce a long step, and add the time it takes to `seconds[key]`."""
    log.info(message)
    started = time.perf_counter()
    try:
        yield
    finally:
        if seconds is not None:
            seconds[key] = seconds.get(key, 0.0) + time.perf_counter() - started


@contextmanager
def quietly() -> Iterator[None]:
    """Drop this thread's progress, where one step of a batch would bury the batch's own."""
    thread = threading.get_ident()

    def is_wanted(record: logging.LogRecord) -> bool:
        is_lasting = record.levelno >= logging.WARNING or getattr(record, "once", False)
        return is_lasting or record.thread != thread

    log.addFilter(is_wanted)
    try:
        yield
    finally:
        log.removeFilter(is_wanted)
