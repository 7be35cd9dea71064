"""`geonet solve` and `geonet baseline`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from geonet.cli import options
from geonet.cli.printing import echo_text
from geonet.cli.terminal import show_doubts
from geonet.core.errors import GeonetError
from geonet.core.progress import log

if TYPE_CHECKING:
    from geonet.api import Plan, Study

NoReports = Annotated[bool, typer.Option("--no-reports", help="Write the data files alone.")]


def solve(
    study: options.StudyFile = None,
    *,
    demand: options.Demand = None,
    sites: options.Sites = None,
    plants: options.Plants = None,
    lanes: options.Lanes = None,
    roads: options.Roads = None,
    scenario: options.Scenario = None,
    assignments: options.Assignments = None,
    columns: options.Columns = None,
    method: options.Method = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    no_reports: NoReports = False,
    deck: options.Deck = False,
    mps: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the MILP, as an MPS file.")
    ] = None,
    strict: options.Strict = False,
    out: options.Out = options.DEFAULT_OUT,
) -> None:
    """Find the best network, and write its map, reports and tables."""
    from geonet import api

    tables = {"demand": demand, "sites": sites, "plants": plants, "lanes": lanes}
    overrides = options.overrides_from(
        assignments, columns, **tables, roads=roads, method=method, gap=gap, time_limit=time_limit
    )
    loaded = options.study_from(study, scenario, overrides, strict=strict)
    _plan_and_save(partial(api.solve, mps=mps), loaded, out, reports=not no_reports, deck=deck)


def baseline(
    study: options.StudyFile = None,
    *,
    demand: options.Demand = None,
    sites: options.Sites = None,
    plants: options.Plants = None,
    lanes: options.Lanes = None,
    roads: options.Roads = None,
    scenario: options.Scenario = None,
    assignments: options.Assignments = None,
    columns: options.Columns = None,
    no_reports: NoReports = False,
    deck: options.Deck = False,
    strict: options.Strict = False,
    out: options.Out = options.DEFAULT_OUT,
) -> None:
    """Price today's network against the freight paid, and write its map, reports and tables."""
    from geonet import api

    tables = {"demand": demand, "sites": sites, "plants": plants, "lanes": lanes}
    overrides = options.overrides_from(assignments, columns, **tables, roads=roads)
    loaded = options.study_from(study, scenario, overrides, strict=strict)
    _plan_and_save(api.baseline, loaded, out, reports=not no_reports, deck=deck)


def _plan_and_save(
    job: "Callable[[Study], Plan]", study: "Study", out: Path, *, reports: bool, deck: bool
) -> None:
    from geonet.api import folders, plans

    files = folders.claim(out, "solve", reports=reports, deck=deck)
    try:
        plan = job(study)
    except GeonetError:
        show_doubts(study.doubts)
        raise
    for note in plan.notes[len(plan.doubts) :]:
        log.warning("%s", note)
    plans.save_on_two_cores(plan, out, reports=reports, deck=deck)
    show_doubts(plan.doubts)
    echo_text(plan.answer)
    echo_text(f"See {files[0]}" + f" and {files[-1]}" * deck)
