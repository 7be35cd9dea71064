"""`geonet serve`."""

import os
from pathlib import Path
from typing import Annotated

import typer


def serve(
    *,
    opens_page: Annotated[
        bool, typer.Option("--open", help="Open the planning page in your browser.")
    ] = False,
    host: Annotated[
        str,
        typer.Option(
            metavar="ADDRESS",
            help="Where to listen. Beyond this machine, a token in GEONET_TOKEN is needed.",
        ),
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 8000,
    data_dir: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For studies and runs. Default: your user data folder."),
    ] = None,
    roads: Annotated[
        str, typer.Option(metavar="SOURCE", help="What matrices are measured on.")
    ] = "highways",
    workers: Annotated[int, typer.Option(min=1, max=64, help="Runs at a time.")] = 3,
    limit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE",
            help="upload_mb, queue, matrix_cells, run_seconds or run_memory_mb.",
        ),
    ] = None,
) -> None:
    """Start the planning page and the HTTP API."""
    import platformdirs

    from geonet.api.studies import validated
    from geonet.core.progress import log
    from geonet.service.settings import Limits, ServiceSettings

    limits = dict(text.partition("=")[::2] for text in limit or [])
    settings = ServiceSettings(
        data_dir=data_dir or platformdirs.user_data_path("geonet", appauthor=False) / "service",
        host=host,
        port=port,
        token=os.environ.get("GEONET_TOKEN") or None,
        roads=roads,
        workers=workers,
        limits=validated(Limits, limits, "--limit"),
    )
    log.info("Studies and runs are kept in %s. Ctrl-C stops the service.", settings.data_dir)

    from geonet.service.server import run_service

    run_service(settings, opens_page=opens_page)
