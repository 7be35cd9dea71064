"""Solve a program in a child process, so that deadlines and Ctrl-C hold and lose nothing."""

import atexit
import contextlib
import pickle
import queue
import subprocess
import tempfile
import threading
import time
from collections import defaultdict
from pathlib import Path

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.core.processes import start_worker
from geonet.core.progress import log
from geonet.solver.milp.messages import Answer, Job
from geonet.solver.milp.program import Program

_GRACE_S = 1.0  # How long HiGHS may overrun before it is killed.
# By working folder. Starting one takes half a second, so they are reused.
_idle: defaultdict[Path, list[subprocess.Popen[bytes]]] = defaultdict(list)


def run_highs(
    program: Program,
    seconds: float,
    gap: float = 0.0,
    *,
    start: FloatArray | None = None,
    node_limit: int | None = None,
    may_fail: bool = False,
) -> Answer:
    """Solve `program` to a relative gap. On Ctrl-C the answer is marked `interrupted`.

    A failure is worth a warning, unless the caller `may_fail` and has another way.
    """
    ends_at = time.time() + seconds
    arrays = program.arrays()
    if not len(program.cost):
        is_met = np.all(arrays["row_lower"] <= 0) and np.all(arrays["row_upper"] >= 0)
        return Answer(np.empty(0), None, program.offset) if is_met else Answer(bound=np.inf)
    home = Path(tempfile.gettempdir())
    worker = _take_worker(home)
    answers: queue.Queue[Answer] = queue.Queue()
    with tempfile.TemporaryDirectory(
        prefix="geonet-", dir=home, ignore_cleanup_errors=True
    ) as folder:
        journal = Path(folder) / "solutions.txt"
        # Relative, since on Windows HiGHS cannot open a path with accents.
        job = Job(arrays, gap, ends_at, node_limit, start, str(journal.relative_to(home)))
        exchange = threading.Thread(target=_exchange, args=(worker, job, answers), daemon=True)
        exchange.start()
        answer = _wait(answers, ends_at + _GRACE_S)
        if answer is not None and not (answer.failure or answer.interrupted):
            _idle[home].append(worker)
            return answer
        worker.kill()
        exchange.join()
        _dismiss(worker)
        answer = answer or Answer()
        if answer.failure and not may_fail:
            log.warning("The MILP solver stopped: %s", answer.failure)
        return answer._replace(values=_last_solution(journal, len(program.cost)))


def _wait(answers: queue.Queue[Answer], until: float) -> Answer | None:
    try:
        while time.time() < until:
            # Short waits, because Windows delivers Ctrl-C only between them.
            with contextlib.suppress(queue.Empty):
                return answers.get(timeout=0.1)
    except KeyboardInterrupt:
        return Answer(interrupted=True)
    return None


def _exchange(worker: subprocess.Popen[bytes], job: Job, answers: queue.Queue[Answer]) -> None:
    assert worker.stdin is not None and worker.stdout is not None
    try:
        pickle.dump(job, worker.stdin)
        worker.stdin.flush()
        answers.put(pickle.load(worker.stdout))
    except (OSError, EOFError, pickle.UnpicklingError):
        answers.put(Answer(failure="its process ended, perhaps for lack of memory"))


def _take_worker(home: Path) -> subprocess.Popen[bytes]:
    with contextlib.suppress(IndexError):
        while (worker := _idle[home].pop()).poll() is not None:
            _dismiss(worker)
        return worker
    return start_worker("geonet.solver.milp.worker", folder=home)


def _dismiss(worker: subprocess.Popen[bytes]) -> None:
    worker.kill()
    with contextlib.suppress(OSError), worker:
        pass  # Leaving the block closes the pipes and collects the process.


@atexit.register
def _dismiss_idle() -> None:
    for workers in _idle.values():
        while workers:
            _dismiss(workers.pop())


def _last_solution(journal: Path, columns: int) -> FloatArray | None:
    """The last whole solution in the journal: `# Columns -N`, then N lines `name value index`."""
    text = journal.read_text(encoding="ascii") if journal.exists() else ""
    for entry in reversed(text.split("# Columns ")[1:]):
        count, *lines = entry.split("\n")[:-1] or ["1"]
        lines = lines[: abs(int(count))]
        if len(lines) == abs(int(count)):
            values = np.zeros(columns)
            for line in lines:
                *_, value, index = line.split()
                values[int(index)] = float(value)
            return values
    return None
