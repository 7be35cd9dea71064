"""Writing files on a second core, where a process can be forked."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from geonet.core.threads import core_count


@contextmanager
def meanwhile(work: Callable[[], None], *, may_fork: bool) -> Iterator[None]:
    """Have `work` done by the end of the block. It may only write files, and may run twice.

    Only a program that owns its process should let it fork: a library's caller may hold locks.
    """
    is_safe = sys.platform == "linux" and threading.active_count() == 1
    if not (may_fork and is_safe and core_count() > 1):
        yield
        work()
        return
    if (child := os.fork()) == 0:
        status = 1
        try:
            work()
            status = 0
        finally:
            os._exit(status)
    try:
        yield
        has_failed = os.waitpid(child, 0)[1] != 0
    except BaseException:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        raise
    if has_failed:
        work()  # Here its error can be seen.
