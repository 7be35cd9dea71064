"""`geonet solve`."""

from pathlib import Path
from typing import Annotated

import typer

from geonet.cli import options
from geonet.cli.printing import echo_text
from geonet.cli.terminal import show_doubts
from geonet.core.errors import GeonetError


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
    no_reports: Annotated[
        bool, typer.Option("--no-reports", help="Write the data files alone.")
    ] = False,
    mps: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the MILP, as an MPS file.")
    ] = None,
    strict: options.Strict = False,
    out: options.Out = options.DEFAULT_OUT,
) -> None:
    """Find the best network, and write its map, reports and tables."""
    from geonet.analysis.summary import summary_of
    from geonet.core.files import require_own_export
    from geonet.core.progress import log
    from geonet.core.result_folder import require_free
    from geonet.planning.solve import solve_study
    from geonet.reports.phrases import lead
    from geonet.reports.results import DATA_FILES, REPORT_FILES, save_plan

    tables = {"demand": demand, "sites": sites, "plants": plants, "lanes": lanes}
    overrides = options.overrides_from(
        assignments, columns, **tables, roads=roads, method=method, gap=gap, time_limit=time_limit
    )
    loaded = options.study_from(study, scenario, overrides, strict=strict)
    require_free(out, DATA_FILES if no_reports else (*DATA_FILES, *REPORT_FILES))
    if mps is not None:
        require_own_export(mps, rb"(?m)^NAME +geonet\s")
    try:
        plan = solve_study(loaded, mps=mps)
    except GeonetError:
        show_doubts(loaded.doubts)
        raise
    for note in plan.notes:
        log.warning("%s", note)
    save_plan(plan, out, reports=not no_reports, may_fork=True)
    show_doubts(plan.doubts)
    echo_text(lead(plan, summary_of(plan)))
    echo_text(f"See {out / ('summary.json' if no_reports else 'report.html')}")
