"""A worker process as the server sees it: given one job at a time, and held to its limits."""

import contextlib
import json
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any

import psutil

from geonet.core.processes import start_worker
from geonet.service.schemas.common import Failure
from geonet.service.settings import MEGABYTE, Limits

Message = dict[str, Any]
_WATCH_SECONDS = 0.1
_EXIT_SECONDS = 5


class JobFailed(Exception):
    """The job has no result, and another try would end the same way."""

    def __init__(self, code: str, message: str, advice: Any = None) -> None:
        super().__init__(message)
        self.problem = Failure(code=code, message=message, advice=advice)


class JobAbandoned(Exception):
    """The job was stopped because it is no longer wanted."""


class WorkerLost(Exception):
    """The process ended in the middle of a job."""


class Worker:
    """The process lasts from job to job, with its roads and compiled code loaded."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._process: subprocess.Popen[bytes] | None = None
        self._messages: queue.Queue[Message | None] = queue.Queue()
        self._family: set[psutil.Process] = set()

    @property
    def is_alive(self) -> bool:
        """If not, the next job starts a new process."""
        return self._process is not None and self._process.poll() is None

    def perform(
        self,
        job: Message,
        is_wanted: Callable[[], bool],
        on_message: Callable[[Message], None] = lambda _: None,
    ) -> Any:
        """The job's result. `on_message` hears of its progress."""
        process = self._process if self._process and self.is_alive else self._start()
        assert process.stdin is not None
        with contextlib.suppress(OSError):  # If it has just died, its messages end too.
            process.stdin.write(json.dumps(job).encode() + b"\n")
            process.stdin.flush()
        try:
            last = self._follow(process, is_wanted, on_message)
        except BaseException:
            self.stop()
            raise
        # What this job left in memory must not count against the next.
        if self._memory_mb(process) > self._limits.run_memory_mb / 2:
            self.stop()
        if "error" in last:
            raise JobFailed(**last["error"])
        return last["result"]

    def _follow(
        self,
        process: subprocess.Popen[bytes],
        is_wanted: Callable[[], bool],
        on_message: Callable[[Message], None],
    ) -> Message:
        limits, started = self._limits, time.monotonic()
        watched = started
        while True:
            with contextlib.suppress(queue.Empty):
                message = self._messages.get(timeout=_WATCH_SECONDS)
                if message is None:
                    raise WorkerLost("The worker process stopped during the run.")
                if "result" in message or "error" in message:
                    return message
                on_message(message)
            if time.monotonic() - watched < _WATCH_SECONDS:
                continue
            watched = time.monotonic()
            if not is_wanted():
                raise JobAbandoned
            if watched - started > limits.run_seconds:
                raise _over_limit("time", f"{limits.run_seconds:g} seconds", "run_seconds")
            if self._memory_mb(process) > limits.run_memory_mb:
                raise _over_limit("memory", f"{limits.run_memory_mb:,g} MB", "run_memory_mb")

    def _memory_mb(self, process: subprocess.Popen[bytes]) -> float:
        with contextlib.suppress(psutil.Error):
            head = psutil.Process(process.pid)
            self._family = {head, *head.children(recursive=True)}
        total = 0
        for member in self._family:
            with contextlib.suppress(psutil.Error):
                total += member.memory_info().rss
        return total / MEGABYTE

    def _start(self) -> subprocess.Popen[bytes]:
        self.stop()
        self._process = start_worker("geonet.service.work", withheld=["GEONET_TOKEN"])
        self._messages = queue.Queue()
        arguments = (self._process.stdout, self._messages)
        threading.Thread(target=_relay, args=arguments, daemon=True).start()
        return self._process

    def stop(self) -> None:
        """End the process and all that it started."""
        process, self._process = self._process, None
        if process is None:
            return
        if process.poll() is None:
            self._memory_mb(process)  # It also brings the family up to date.
        for member in (process, *self._family):
            with contextlib.suppress(psutil.Error):
                member.kill()
        process.wait()
        if sys.platform == "win32":  # Until all have ended, their files cannot be deleted.
            with contextlib.suppress(psutil.Error):
                psutil.wait_procs(self._family, timeout=_EXIT_SECONDS)
        self._family = set()
        assert process.stdin is not None
        with contextlib.suppress(OSError):
            process.stdin.close()


def _over_limit(resource: str, amount: str, key: str) -> JobFailed:
    return JobFailed(
        f"{resource}_limit",
        f"It was stopped at this service's {resource} limit of {amount}. Make the study smaller, "
        f"or have the service started with a higher --limit {key}.",
    )


def _relay(lines: IO[bytes], messages: queue.Queue[Message | None]) -> None:
    with lines, contextlib.suppress(ValueError):  # A killed worker may leave half a line.
        for line in lines:
            messages.put(json.loads(line))
    messages.put(None)
