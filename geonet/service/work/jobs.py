"""The jobs that a worker takes."""

import contextlib
import json
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

from geonet.api import Study
from geonet.api.desk import runs
from geonet.api.desk.questions import open_upload, posed
from geonet.api.desk.reading import reading_of
from geonet.core.progress import log
from geonet.service.uploads import EXAMPLE, STUDY_FILE

Job = dict[str, Any]
_SOLVER_SHARE = 0.8  # of a run's time, so that the best plan so far is still written


def perform(job: Job, announce: Callable[[dict[str, Any]], None]) -> Any:
    """Do a job. `announce` is given a plan's summary as soon as its map can be drawn."""
    if job["task"] == "rehearse":
        return runs.rehearse(EXAMPLE, solves=job["solves"])
    # From inside its folder, a study's messages and reports show none of the server's paths.
    with contextlib.chdir(job["study_folder"]):
        if job["task"] == "read":
            return reading_of(Path(STUDY_FILE), job["study"])
        folder = Path(job["run_folder"])
        if job["task"] == "view":
            return runs.write_view(folder, job["reference"])
        if job["task"] == "export":
            return runs.run_export(job["request"], folder)
        if job["names"]:
            return runs.run_comparison(job["names"], job["request"], folder)
        if job["task"] in ("solve", "baseline"):
            return runs.run_plan(_study_of(job), job["request"], folder, announce)
        return runs.run_analysis(_study_of(job), job["request"], folder)


@lru_cache(maxsize=1)
def _uploaded(folder: str, stored: str) -> Study:
    """What-ifs come in series on one study, whose folder never changes."""
    log.info("Reading the study")
    return open_upload(Path(STUDY_FILE), json.loads(stored))


def _study_of(job: Job) -> Study:
    study = posed(_uploaded(job["study_folder"], json.dumps(job["study"])), job["request"])
    seconds = min(study.settings.solver.time_limit, _SOLVER_SHARE * job["run_seconds"])
    return study.with_overrides({"solver.time_limit": seconds})
