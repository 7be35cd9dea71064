"""Running compiled work on all cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor


def core_count() -> int:
    """The cores that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def on_all_cores(work: Callable[[range], None], count: int) -> None:
    """Share the numbers below `count` among threads. `work` must release the GIL to gain."""
    threads = max(1, min(core_count(), count))
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, [range(first, count, threads) for first in range(threads)]))
