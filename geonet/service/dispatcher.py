"""Handing queued runs to the workers, and recording how each ends."""

import contextlib
import shutil
import threading
from typing import Any

from geonet.api.desk.words import plain
from geonet.core.progress import log
from geonet.service.refusal import Refusal, busy
from geonet.service.schemas.common import Problem
from geonet.service.schemas.runs import CompareRequest, Run
from geonet.service.schemas.studies import Issue, Reading, StoredStudy
from geonet.service.settings import ServiceSettings
from geonet.service.store import Store
from geonet.service.workers import JobAbandoned, JobFailed, Message, Worker, WorkerLost

_MOST_READINGS = 24  # Each waits on one of the threads that all requests share.


class Dispatcher:
    """A thread for each worker. One more worker reads uploads, so that no solve delays them."""

    def __init__(self, store: Store, settings: ServiceSettings) -> None:
        self._store, self._settings = store, settings
        self._stopping = threading.Event()
        self._arrivals = threading.Semaphore(0)
        self._reader, self._reader_lock = Worker(settings.limits), threading.Lock()
        # One at a time, so that the first is ready sooner and the rest use what it compiled.
        self._stage = threading.Lock()
        self._reading_places = threading.Semaphore(_MOST_READINGS)
        self._threads = [threading.Thread(target=self._serve) for _ in range(settings.workers)]
        if settings.warms_up:
            self._threads.append(threading.Thread(target=self._warm_reader))

    def start(self) -> None:
        """Begin with whatever was left unfinished."""
        self._store.recover()
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        """End the workers. Their runs go back in the queue."""
        self._stopping.set()
        self._arrivals.release(len(self._threads))
        for thread in self._threads:
            thread.join()
        with self._reader_lock:
            self._reader.stop()

    def wake(self) -> None:
        """A run has been queued."""
        self._arrivals.release()

    def read(self, study: StoredStudy) -> Reading:
        """Read and price a study, under the limits of a run."""
        try:
            return Reading(**self._at_once({"task": "read", **self._about(study)}))
        except JobFailed as failure:
            fault = f"The study could not be read. {failure}"
        except (WorkerLost, JobAbandoned):
            fault = "The process that read the study stopped. A file may be bad."
        return Reading(
            faults=[fault], issues=[Issue(kind="fault", message=plain(fault), choices=[])]
        )

    def draw(self, run: Run, reference: str | None) -> None:
        """Write the view of a plan against another, without waiting behind any solve."""
        folder = str(self._store.run_folder(run.id))
        job = {"task": "view", "run_folder": folder, "reference": reference}
        try:
            self._at_once(job | self._about(self._store.study(run.study)))
        except (JobFailed, WorkerLost, JobAbandoned):
            raise Refusal(409, "conflict", "This plan cannot be drawn. Solve it again.") from None

    def _at_once(self, job: Message) -> Any:
        if not self._reading_places.acquire(blocking=False):
            raise busy("Too many studies are being read.")
        try:
            with self._reader_lock:
                return self._reader.perform(job, self._is_serving)
        finally:
            self._reading_places.release()

    def _about(self, study: StoredStudy) -> Message:
        return {
            "study_folder": str(self._store.study_folder(study.id, study.revision)),
            "study": study.model_dump(include={"overrides", "sites", "format_version"}),
        }

    def _is_serving(self) -> bool:
        return not self._stopping.is_set()

    def _warm_reader(self) -> None:
        with self._reader_lock:
            self._rehearse(self._reader, solves=False)

    def _rehearse(self, worker: Worker, *, solves: bool) -> None:
        if not self._is_serving():
            return
        with contextlib.suppress(JobFailed, JobAbandoned, WorkerLost, OSError):
            worker.perform({"task": "rehearse", "solves": solves}, self._is_serving)

    def _serve(self) -> None:
        worker = Worker(self._settings.limits)
        while self._is_serving():
            try:
                if claimed := self._store.claim():
                    self._attempt(worker, *claimed)
                    continue
                if self._settings.warms_up and not worker.is_alive:
                    with self._stage:
                        self._rehearse(worker, solves=True)
                self._arrivals.acquire()
            except Exception:  # With a full disk, say, this thread must outlast the trouble.
                log.exception("The store could not be updated.")
                self._stopping.wait(1)
        worker.stop()

    def _attempt(self, worker: Worker, run: Run, study_then: dict[str, Any]) -> None:
        store, folder = self._store, self._store.run_folder(run.id)

        def record(message: Message) -> None:
            if "summary" in message:
                store.note_summary(run.id, message["summary"])
            else:
                store.note_progress(run.id, message["progress"])

        def is_wanted() -> bool:
            return self._is_serving() and store.state(run.id) == "running"

        try:
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
            worker.perform(self._job(run, study_then), is_wanted, record)
            store.finish(run.id)
            if store.state(run.id) == "done":
                return
            raise JobAbandoned
        except Exception as error:
            # First, since another worker may take the run as soon as it is back in the queue.
            shutil.rmtree(folder, ignore_errors=True)
            self._record_failure(run, error)

    def _record_failure(self, run: Run, error: Exception) -> None:
        if isinstance(error, JobAbandoned):
            self._store.put_back(run.id)
        elif isinstance(error, WorkerLost):
            self._store.retry(run.id, str(error))
        elif isinstance(error, JobFailed):
            self._store.fail(run.id, error.problem)
        else:
            code = error.code if isinstance(error, Refusal) else "internal"
            self._store.fail(run.id, Problem(code=code, message=f"It could not be run: {error}"))

    def _job(self, run: Run, study_then: dict[str, Any]) -> Message:
        store = self._store
        names = {}
        if isinstance(run.request, CompareRequest):
            names = {each: store.run(each).name or f"Run {each[:6]}" for each in run.request.runs}
            names |= zip(run.request.runs, run.request.names, strict=False)
        return {
            "task": run.request.kind,
            "request": run.request.model_dump(),
            **self._about(store.study(run.study).model_copy(update=study_then)),
            "run_folder": str(store.run_folder(run.id)),
            "names": names,
            "run_seconds": self._settings.limits.run_seconds,
        }
