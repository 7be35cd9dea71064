"""`/v1/runs`: submitting, following and ending them."""

import time
from typing import Annotated

import anyio
from fastapi import APIRouter, Body, Query, Request
from starlette.concurrency import run_in_threadpool

from geonet.api.desk.questions import settings_under
from geonet.core.errors import InputError
from geonet.service.context import REFUSALS, Context, Service
from geonet.service.refusal import Refusal
from geonet.service.schemas.runs import (
    UNFINISHED,
    CompareRequest,
    ExportRequest,
    Run,
    RunChange,
    RunRequest,
)

router = APIRouter(prefix="/v1/runs", tags=["runs"], responses=REFUSALS)
_LOOK_SECONDS = 0.1


@router.post("", status_code=202)
def submit_run(service: Service, request: Annotated[RunRequest, Body()]) -> Run:
    """Queue a run. Once accepted, it ends as done, failed or cancelled, even across restarts."""
    service.require_disk_space()
    if isinstance(request, ExportRequest):
        study = _finished_solve(service, request.run).study
    elif isinstance(request, CompareRequest) and request.runs:
        solves = [_finished_solve(service, run) for run in request.runs]
        study = solves[0].study
    else:
        study = request.study or ""
        _require_runnable(service, study, request)
    run = service.store.add_run(study, request, service.settings.limits.queue)
    service.dispatcher.wake()
    return run


@router.get("")
def list_runs(
    service: Service,
    study: str | None = None,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    offset: Annotated[int, Query(ge=0, le=10**9)] = 0,
) -> list[Run]:
    """Newest first."""
    return service.store.runs(study, limit, offset)


@router.get("/{run}")
async def get_run(
    service: Service,
    connection: Request,
    run: str,
    wait: Annotated[float, Query(ge=0, le=60, description="Seconds to wait for its end.")] = 0,
) -> Run:
    """A run's state and progress."""
    deadline = time.monotonic() + wait
    while time.monotonic() < deadline and not await connection.is_disconnected():
        if await run_in_threadpool(service.store.state, run) not in UNFINISHED:
            break
        await anyio.sleep(_LOOK_SECONDS)
    return await run_in_threadpool(service.store.run, run)


@router.patch("/{run}")
def rename_run(service: Service, run: str, change: RunChange) -> Run:
    """Save a run under a name."""
    service.store.rename(run, change.name)
    return service.store.run(run)


@router.post("/{run}/cancel")
def cancel_run(service: Service, run: str) -> Run:
    """Stop a run that is queued or running."""
    service.store.cancel(run)
    return service.store.run(run)


@router.delete("/{run}", status_code=204)
def delete_run(service: Service, run: str) -> None:
    """Delete a run and its results, stopping it first if need be."""
    service.store.delete_run(run)


def _finished_solve(service: Context, run: str) -> Run:
    found = service.store.run(run)
    if found.state != "done" or found.request.kind not in ("solve", "baseline"):
        raise Refusal(
            409,
            "conflict",
            f"Only solves that are done can be compared or exported, and "
            f"'{found.name or run}' is a {found.request.kind} that is {found.state}.",
        )
    return found


def _require_runnable(service: Context, study: str, request: RunRequest) -> None:
    """Refuse now whatever can be known to be wrong without reading the tables."""
    reading = service.store.study(study).reading
    if reading.faults or reading.settings is None:
        raise Refusal(409, "conflict", f"Mend the study first. {InputError(reading.faults)}")
    named = request.scenarios if isinstance(request, CompareRequest) else []
    document = reading.settings
    settings = settings_under(document, named, request.model_dump())
    asked, most = settings.solver.time_limit, service.settings.limits.run_seconds
    if asked > most and asked != document["solver"]["time_limit"]:
        raise InputError(
            f"solver.time_limit is {asked:g}, but this service stops a run at {most:g} seconds."
        )
