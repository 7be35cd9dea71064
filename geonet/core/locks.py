"""One writer at a time in a folder. The system frees the lock when its holder dies."""

import contextlib
import errno
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from geonet.core.progress import log

_LOCK = ".geonet-lock"
_RETRY_SECONDS = 0.05


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait for the folder's turn, and hold it. Nothing is left behind."""
    path = folder / _LOCK
    if (descriptor := _take(path)) is None:
        log.info("Waiting for another run that is writing to %s", folder)
    while descriptor is None:
        time.sleep(_RETRY_SECONDS)
        descriptor = _take(path)
    try:
        yield
    finally:
        # Windows deletes only a closed file. Elsewhere it must go before anyone else can lock it.
        if sys.platform == "win32":
            os.close(descriptor)
        with contextlib.suppress(OSError):
            path.unlink()
        if sys.platform != "win32":
            os.close(descriptor)


def _take(path: Path) -> int | None:
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except PermissionError:  # It may be a colleague's, or Windows may be deleting it.
        time.sleep(_RETRY_SECONDS)
        descriptor = os.open(path, os.O_RDONLY | os.O_CREAT, 0o666)
    with contextlib.suppress(FileNotFoundError):  # Its last holder has just deleted it.
        if _lock(descriptor) and os.path.samestat(os.fstat(descriptor), path.stat()):
            return descriptor
    os.close(descriptor)
    return None


def _lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error is from a drive without locks, which must still take results.
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True
