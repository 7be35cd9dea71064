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
    from geonet import api

    tables = {"demand": demand, "sites": sites, "plants": plants, "lanes": lanes}
    overrides = options.overrides_from(assignments, columns, **tables, roads=roads)
    if study is None and not overrides:
        raise InputError("Give a study file, or --demand FILE. `geonet init DIR` writes a study.")
    checked = api.check(study, scenario=scenario, overrides=overrides)
    echo_text(str(checked))
    checked.save(out)
    page, *reading = (out / name for name in checked.files)
    echo_text(f"See {page}" + "".join(f", and {path} to keep this reading" for path in reading))
    raise typer.Exit(InputError.exit_status if strict and checked.doubts else checked.exit_status)
