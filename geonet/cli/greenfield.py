"""`geonet greenfield`."""

import re
from typing import Annotated

import typer

from geonet.cli import options
from geonet.cli.printing import echo_text
from geonet.core.errors import InputError
from geonet.core.progress import log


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
    from geonet import api
    from geonet.api import folders

    counts = None if site_count is None else _range(site_count)
    overrides = options.overrides_from(assignments, columns, demand=demand)
    page, _, sites = folders.claim(out, "greenfield")
    log.info("Reading the demand")
    found = api.greenfield(study, site_count=counts, scenario=scenario, overrides=overrides)
    for note in found.notes:
        log.warning("%s", note)
    found.save(out)
    echo_text(f"{found}\n\nSee {page}. `geonet solve` takes --sites {sites}")


def _range(text: str) -> tuple[int, int]:
    ends = re.fullmatch(r"\[?(\d{1,9})(?: *(?:-|\.\.|,) *(\d{1,9}))?\]?", text.strip())
    if ends is None or int(ends[1]) > int(ends[2] or ends[1]):
        raise InputError(f"--site-count takes a number or a range, as 5 or 3-8; got '{text}'.")
    return int(ends[1]), int(ends[2] or ends[1])
