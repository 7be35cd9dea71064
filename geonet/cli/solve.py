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
    *,
    given: options.StudyOptions,
    method: options.Method = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    no_reports: NoReports = False,
    deck: options.Deck = False,
    mps: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the MILP, as an MPS file.")
    ] = None,
    out: options.Out = options.DEFAULT_OUT,
) -> None:
    """Find the best network, and write its map, reports and tables."""
    from geonet import api

    loaded = given.load(method=method, gap=gap, time_limit=time_limit)
    _plan_and_save(partial(api.solve, mps=mps), loaded, out, reports=not no_reports, deck=deck)


def baseline(
    *,
    given: options.StudyOptions,
    no_reports: NoReports = False,
    deck: options.Deck = False,
    out: options.Out = options.DEFAULT_OUT,
) -> None:
    """Price today's network against the freight paid, and write its map, reports and tables."""
    from geonet import api

    _plan_and_save(api.baseline, given.load(), out, reports=not no_reports, deck=deck)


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
