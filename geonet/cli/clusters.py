"""`geonet clusters`."""

from pathlib import Path
from typing import Annotated

import typer

from geonet.cli import options
from geonet.cli.printing import echo_text
from geonet.core.progress import log


def clusters(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="One year's County Business Patterns, by county."),
    ],
    *,
    count: Annotated[
        int, typer.Option(metavar="N", min=1, help="How many clusters to keep, by jobs.")
    ] = 25,
    assignments: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="radius_mi=35, local_prices=2017, or how to read the files: cbp.where.year=2022.",
        ),
    ] = None,
    out: options.Out = options.DEFAULT_OUT,
) -> None:
    """Find US logistics clusters in Census data, and rank them by operating cost."""
    from geonet.api import folders, inputs, studies

    overrides = studies.parse_overrides(assignments or [])
    page, _, sites = folders.claim(out, "clusters")
    log.info("Reading %s", ", ".join(map(str, files)))
    found = inputs.clusters(files, count, overrides)
    found.save(out)
    echo_text(f"{found}\n\nSee {page}. `geonet solve` takes --sites {sites}")
