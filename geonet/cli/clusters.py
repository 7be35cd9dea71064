"""`geonet clusters`."""

from pathlib import Path
from typing import Annotated

import typer

from geonet.cli import options
from geonet.cli.printing import echo_text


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
    from geonet.analysis.candidates.clusters import ClusterSettings, find_clusters
    from geonet.core.progress import log
    from geonet.core.result_folder import require_free
    from geonet.reports.candidates import clusters as report
    from geonet.reports.pages.plain_text import plain_text
    from geonet.study.validation import overridden, parse_overrides, validated

    chosen = overridden({}, parse_overrides(assignments or []))
    settings = validated(ClusterSettings, chosen, "--set")
    require_free(out, (report.PAGE, report.RANKING, report.SITES))
    log.info("Reading %s", ", ".join(map(str, files)))
    found = find_clusters(files, count, settings)
    for note in found.findings.notes:
        log.info("%s", note)
    for warning in found.findings.cautions:
        log.warning("%s", warning)
    report.save_clusters(found, out)
    echo_text(plain_text(report.clusters_brief(found)))
    echo_text(f"\nSee {out / report.PAGE}. `geonet solve` takes --sites {out / report.SITES}")
