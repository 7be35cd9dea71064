"""The jobs that a worker takes. Each calls what the command of the same name calls."""

import contextlib
import json
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from geonet.analysis.compare import compare_footprints, compare_scenarios
from geonet.analysis.footprint import read_footprint
from geonet.analysis.frontier import trace_frontier
from geonet.analysis.summary import summary_of
from geonet.core.progress import log
from geonet.planning.solve import solve_study
from geonet.reports.analyses.comparison import save_comparison
from geonet.reports.analyses.frontier import save_frontier
from geonet.reports.maps.folium_map import plan_scene
from geonet.reports.results import save_plan
from geonet.service.store import RESULTS
from geonet.service.uploads import EXAMPLE, STUDY_FILE
from geonet.service.work.new_sites import with_new_sites
from geonet.service.work.reading import reading_of
from geonet.service.work.view import write_routes, write_view
from geonet.study.findings import Findings
from geonet.study.load import load_study, open_study
from geonet.study.study import Study

Job = dict[str, Any]
_SOLVER_SHARE = 0.8  # of a run's time, so that the best plan so far is still written


def perform(job: Job, announce: Callable[[dict[str, Any]], None]) -> Any:
    """Do a job. `announce` is given a solve's summary as soon as its map can be drawn."""
    if job["task"] == "rehearse":
        return _rehearse(solves=job["solves"])
    # From inside its folder, a study's messages and reports show none of the server's paths.
    with contextlib.chdir(job["study_folder"]):
        if job["task"] == "read":
            return reading_of(job["study_overrides"]).model_dump()
        if job["task"] == "solve":
            return _solve(job, announce)
        return _compare(job) if job["task"] == "compare" else _frontier(job)


def _rehearse(*, solves: bool) -> None:
    """Load the reference data, the highways and the compiled code."""
    study = load_study(EXAMPLE)
    if solves:
        plan_scene(solve_study(study))


@lru_cache(maxsize=1)
def _uploaded(folder: str, overrides: str) -> Study:
    """What-ifs come in series on one study, whose files never change."""
    log.info("Reading the study")
    return open_study(Path(STUDY_FILE), None, json.loads(overrides), Findings(), confined=True)


def _study_of(job: Job) -> tuple[Study, list[str]]:
    """The study as the run wants it, with a note on each site that was added."""
    request = job["request"]
    study = _uploaded(job["study_folder"], json.dumps(job["study_overrides"]))
    if request.get("scenario") is not None:
        study = study.with_scenario(request["scenario"])
    # Rules may name the new sites, and any other key may have the tables read again without them.
    overrides = request["overrides"]
    rules = {key: value for key, value in overrides.items() if key.split(".")[0] == "rules"}
    study = study.with_overrides({key: overrides[key] for key in overrides if key not in rules})
    study, notes = with_new_sites(study, pd.DataFrame(request.get("candidates", [])))
    seconds = min(study.settings.solver.time_limit, _SOLVER_SHARE * job["run_seconds"])
    return study.with_overrides(rules | {"solver.time_limit": seconds}), notes


def _solve(job: Job, announce: Callable[[dict[str, Any]], None]) -> None:
    folder, earlier = Path(job["run_folder"]), job["request"]["based_on"]
    study, notes = _study_of(job)
    plan = solve_study(study)
    plan = replace(plan, notes=(*plan.notes, *notes))
    log.info("Drawing the map")
    scene = write_view(plan, folder, folder.with_name(earlier) if earlier else None)
    announce({key: value for key, value in summary_of(plan).items() if key != "settings"})
    write_routes(plan, scene, folder)
    save_plan(plan, folder / RESULTS, reports=job["request"]["reports"])


def _compare(job: Job) -> None:
    folder = Path(job["run_folder"])
    if job["request"]["runs"]:
        names = job["names"]
        comparison = compare_footprints(
            [read_footprint(folder.with_name(run) / RESULTS, name) for run, name in names.items()]
        )
    else:
        comparison = compare_scenarios(_study_of(job)[0], job["request"]["scenarios"])
    save_comparison(comparison, folder / RESULTS)


def _frontier(job: Job) -> None:
    frontier = trace_frontier(_study_of(job)[0], job["request"]["by"])
    save_frontier(frontier, Path(job["run_folder"]) / RESULTS)
