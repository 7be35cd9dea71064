"""`geonet check`."""

import typer

from geonet.cli import options
from geonet.cli.printing import echo_text
from geonet.core.errors import InputError


def check(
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
    strict: options.Strict = False,
    out: options.Out = options.DEFAULT_OUT,
) -> None:
    """List every problem in a study without solving it, and map its inputs."""
    from geonet.analysis.checkup import check_study
    from geonet.reports.check import PAGE, STUDY, check_text, save_checkup

    tables = {"demand": demand, "sites": sites, "plants": plants, "lanes": lanes}
    overrides = options.overrides_from(assignments, columns, **tables, roads=roads)
    if study is None and not overrides:
        raise InputError("Give a study file, or --demand FILE. `geonet init DIR` writes a study.")
    checkup = check_study(study, scenario, overrides)
    echo_text(check_text(checkup))
    save_checkup(checkup, out)
    kept = f", and {out / STUDY} to keep this reading" * bool(checkup.findings.columns)
    echo_text(f"See {out / PAGE}{kept}")
    is_refused = strict and checkup.findings.doubts
    raise typer.Exit(InputError.exit_status if is_refused else checkup.exit_status)
