"""`geonet greenfield`."""

import re
from typing import Annotated

import typer

from geonet.cli import options
from geonet.cli.printing import echo_text
from geonet.core.errors import InputError


def greenfield(
    study: options.StudyFile = None,
    *,
    demand: options.Demand = None,
    site_count: Annotated[
        str | None,
        typer.Option(
            metavar="N|MIN-MAX", help="How many sites. Default: rules.site_count, or else 1-10."
        ),
    ] = None,
    scenario: options.Scenario = None,
    assignments: options.Assignments = None,
    columns: options.Columns = None,
    out: options.Out = options.DEFAULT_OUT,
) -> None:
    """Suggest where sites should stand, from demand alone, anywhere in the world."""
    from geonet.analysis.candidates.greenfield import find_greenfield
    from geonet.core.progress import log
    from geonet.core.result_folder import require_free
    from geonet.reports.candidates import greenfield as report
    from geonet.reports.pages.plain_text import plain_text
    from geonet.study.demand_only import load_demand

    counts = None if site_count is None else _range(site_count)
    overrides = options.overrides_from(assignments, columns, demand=demand)
    require_free(out, (report.PAGE, report.DISTANCES, report.SITES))
    log.info("Reading the demand")
    loaded = load_demand(study, scenario, overrides)
    for note in loaded.findings.notes:
        log.info("%s", note)
    found = find_greenfield(loaded, counts)
    for caution in report.cautions(found):
        log.warning("%s", caution)
    report.save_greenfield(found, out)
    echo_text(plain_text(report.greenfield_brief(found)))
    echo_text(f"\nSee {out / report.PAGE}. `geonet solve` takes --sites {out / report.SITES}")


def _range(text: str) -> tuple[int, int]:
    ends = re.fullmatch(r"\[?(\d{1,9})(?: *(?:-|\.\.|,) *(\d{1,9}))?\]?", text.strip())
    if ends is None or int(ends[1]) > int(ends[2] or ends[1]):
        raise InputError(f"--site-count takes a number or a range, as 5 or 3-8; got '{text}'.")
    return int(ends[1]), int(ends[2] or ends[1])
