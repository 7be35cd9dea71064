"""A worker: reads jobs from standard input and answers on standard output, a line of JSON each.

A job's messages are any number of `progress` and `summary`, then one `result` or `error`.
"""

import contextlib
import json
import logging
import os
import queue
import sys
import threading
import traceback
from collections.abc import Callable
from typing import Any

import psutil

from geonet.core.errors import GeonetError, InfeasibleError, InputError, NoPlanError
from geonet.core.progress import log

Send = Callable[[dict[str, Any]], None]
_CODES = {InputError: "bad_input", InfeasibleError: "infeasible", NoPlanError: "no_plan"}


class _Progress(logging.Handler):
    def __init__(self, send: Send) -> None:
        super().__init__()
        self._send = send

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.INFO:  # Warnings reach the user as the plan's notes.
            self._send({"progress": record.getMessage().partition(" (--")[0]})


def _read_jobs(descriptor: int, jobs: queue.Queue[dict[str, Any]]) -> None:
    """Pass jobs on. When the server goes, so does this process, even in the middle of one."""
    try:
        for line in os.fdopen(descriptor, "rb"):
            jobs.put(json.loads(line))
    finally:
        for child in psutil.Process().children(recursive=True):
            with contextlib.suppress(psutil.Error):
                child.kill()
        os._exit(0)


def _outcome(job: dict[str, Any], send: Send) -> dict[str, Any]:
    from geonet.api.desk.remedies import advice_on
    from geonet.service.work.jobs import perform

    try:
        return {"result": perform(job, lambda summary: send({"summary": summary}))}
    except GeonetError as error:
        code = next((code for kind, code in _CODES.items() if isinstance(error, kind)), "internal")
        return {"error": {"code": code, "message": str(error), "advice": advice_on(error)}}
    except Exception as error:
        traceback.print_exc()
        message = f"geonet failed unexpectedly. {type(error).__name__}: {error}"
        return {"error": {"code": "internal", "message": message}}


def _serve() -> None:
    # The pipes move aside, so that no library prints into them and no child holds them open.
    requests, answers = os.dup(sys.stdin.fileno()), os.fdopen(os.dup(sys.stdout.fileno()), "w")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (sys.stdin, sys.stdout):
        os.dup2(nowhere, stream.fileno())

    def send(message: dict[str, Any]) -> None:
        text = json.dumps(message, ensure_ascii=False).encode(errors="replace")
        with contextlib.suppress(OSError):  # The server has gone, which `_read_jobs` deals with.
            answers.buffer.write(text + b"\n")
            answers.buffer.flush()

    log.handlers = [_Progress(send)]
    log.setLevel(logging.INFO)
    jobs: queue.Queue[dict[str, Any]] = queue.Queue()
    threading.Thread(target=_read_jobs, args=(requests, jobs), daemon=True).start()
    while True:
        send(_outcome(jobs.get(), send))


if __name__ == "__main__":
    _serve()
