"""Progress and warnings. They go to the `geonet` logger; each front decides how to show them."""

import logging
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
