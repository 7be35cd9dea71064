"""Running many independent tasks, on local processes or on a Dask cluster.

Each result is kept on disk until the whole batch is done, so an interrupted batch resumes.
"""

import contextlib
import io
import multiprocessing
import os
import pickle
import signal
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path, PurePath
from typing import Any, TypeVar

from geonet.core.cache import cache_folder
from geonet.core.errors import GeonetError, InputError
from geonet.core.files import replacing
from geonet.core.progress import log
from geonet.core.threads import core_count
from geonet.core.version import __version__

Task = TypeVar("Task")
Result = TypeVar("Result")

_PROCESS_START_SECONDS = 4.0  # Less work than this is done sooner without new processes.
_ABANDONED_SECONDS = 30 * 24 * 3600
_CONNECT_SECONDS = 10
_MOST_ON_WINDOWS = 61  # processes in a pool
_ABSENT = object()


def run_batch(
    work: Callable[[Task], Result],
    tasks: Mapping[str, Task],
    *,
    scheduler: str | None = None,
    processes: int | None = None,
    store: Path | None = None,
) -> Iterator[tuple[str, Result | GeonetError]]:
    """Yield each key with its result, or with the error that it met, in the order of `tasks`.

    `work` is a module-level function. A key is a hash of all that its result depends on.
    """
    shelf = _Shelf(store or cache_folder("batches"))
    waiting = {key: task for key, task in tasks.items() if not shelf.has(key)}
    if len(waiting) < len(tasks):
        log.info("Resuming: %d of %d are already done", len(tasks) - len(waiting), len(tasks))
    if scheduler is None:
        finished = _on_processes(work, waiting, shelf, processes or core_count())
    else:
        finished = _on_cluster(work, waiting, shelf, scheduler)
    outcomes: dict[str, Any] = {}
    with contextlib.closing(finished):  # type: ignore[type-var]
        for key, task in tasks.items():
            while key in waiting and key not in outcomes:
                outcomes.update([next(finished)])
            outcome = outcomes.pop(key, _ABSENT)
            if outcome is _ABSENT:
                outcome = shelf.get(key)
            yield key, _attempt(work, task) if outcome is _ABSENT else outcome
    shelf.clear(tasks)


class _Shelf:
    """Finished results. They are pickles, so the folder must be the user's own."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}.result"

    def has(self, key: str) -> bool:
        return self._path(key).exists()

    def put(self, key: str, outcome: Any) -> bool:
        if isinstance(outcome, GeonetError):
            return False
        try:
            with replacing(self._path(key)) as draft:
                draft.write_bytes(pickle.dumps(outcome, protocol=5))
        except InputError:  # A full disk only costs the ability to resume.
            return False
        return True

    def get(self, key: str) -> Any:
        try:
            return pickle.loads(self._path(key).read_bytes())
        except Exception:  # Damage can surface as almost any error.
            return _ABSENT

    def clear(self, keys: Mapping[str, Any]) -> None:
        for path in self._folder.glob("*.result"):
            with contextlib.suppress(OSError):
                if path.stem in keys or time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
                    path.unlink()


def _attempt(work: Callable[[Any], Any], task: Any) -> Any:
    try:
        return work(task)
    except GeonetError as error:
        return error
    except Exception as error:  # One failure must not stop the rest.
        return GeonetError(f"It failed unexpectedly. {type(error).__name__}: {error}")


def _attempt_and_shelve(work: Callable[[Any], Any], task: Any, shelf: _Shelf, key: str) -> Any:
    outcome = _attempt(work, task)
    return None if shelf.put(key, outcome) else outcome


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    log.disabled = True


def _pool_of(processes: int) -> ProcessPoolExecutor:
    if sys.platform == "win32":
        processes = min(processes, _MOST_ON_WINDOWS)
    return ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _start_worker)


def _result_of(future: Future[Any]) -> Any:
    while not future.done():
        wait([future], timeout=0.1)  # Windows delivers Ctrl-C only between waits.
    return future.result()


def _on_processes(
    work: Callable[[Any], Any], tasks: Mapping[str, Any], shelf: _Shelf, processes: int
) -> Iterator[tuple[str, Any]]:
    """This process works from the front. If there is enough to do, others work from the back."""
    keys, pool = list(tasks), None
    futures: dict[str, Future[Any]] = {}
    children = set(multiprocessing.active_children())
    try:
        for done, key in enumerate(keys, 1):
            if key in futures and not futures[key].cancel():
                with contextlib.suppress(BrokenProcessPool):
                    outcome = _result_of(futures[key])
                    yield key, _ABSENT if outcome is None else outcome
                    continue
            started = time.perf_counter()
            outcome = _attempt(work, tasks[key])
            shelf.put(key, outcome)
            left = (time.perf_counter() - started) * (len(keys) - done)
            # The first task also pays for what the rest reuse, so it says little about them.
            is_long = left > _PROCESS_START_SECONDS * (1 if done > 1 else len(keys))
            if pool is None and processes > 1 and is_long and len(keys) - done > 2:
                pool = _pool_of(processes - 1)
                for later in reversed(keys[done + 1 :]):
                    futures[later] = pool.submit(
                        _attempt_and_shelve, work, tasks[later], shelf, later
                    )
            yield key, outcome
    finally:
        if pool is not None:
            pool.shutdown(wait=False, cancel_futures=True)
            for child in set(multiprocessing.active_children()) - children:
                child.kill()


def _on_cluster(
    work: Callable[[Any], Any], tasks: Mapping[str, Any], shelf: _Shelf, scheduler: str
) -> Iterator[tuple[str, Any]]:
    """Dask runs a lost worker's tasks again elsewhere."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError as error:
        raise InputError("--scheduler needs Dask: install geonet's `cluster` extra.") from error
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from error
    with client:
        if not client.nthreads():
            log.warning("The Dask cluster has no workers yet; waiting for some.")
        run = os.urandom(4).hex()
        arrivals = as_completed(loop=client.loop)
        for number, (key, task) in enumerate(tasks.items()):
            # As bytes, so that Dask does not look for tasks of its own inside the arguments.
            call = _packed(work, task)
            name = f"geonet-{run}-{key}"
            arrivals.add(
                client.submit(_attempt_packed, call, __version__, key=name, priority=-number)
            )
        for future in arrivals:
            key = future.key.removeprefix(f"geonet-{run}-")
            try:
                outcome = future.result()
            except InputError:  # A task's own errors are returned, so this is about the worker.
                raise
            except KilledWorker:
                outcome = GeonetError("Every worker that took it died, perhaps for lack of memory.")
            except Exception as error:
                outcome = GeonetError(
                    f"The cluster could not run it: {error!r}. "
                    f"Its workers need geonet {__version__}."
                )
            future.release()
            yield key, _ABSENT if shelf.put(key, outcome) else outcome


class _PortablePickler(pickle.Pickler):
    """Linux cannot load a WindowsPath, nor Windows a PosixPath: each makes its own kind."""

    def reducer_override(self, value: Any) -> Any:
        return (_local_path, (value.as_posix(),)) if isinstance(value, PurePath) else NotImplemented


def _local_path(text: str) -> Path:
    """Path itself will not do, as its module differs from one Python to another."""
    return Path(text)


def _packed(work: Callable[[Any], Any], task: Any) -> bytes:
    stream = io.BytesIO()
    _PortablePickler(stream).dump((work, task))
    return stream.getvalue()


def _attempt_packed(call: bytes, version: str) -> Any:
    if version != __version__:
        raise InputError(
            f"A Dask worker has geonet {__version__}, and this computer has {version}. "
            "Install the same version on both."
        )
    return _attempt(*pickle.loads(call))
