"""`geonet init`."""

from pathlib import Path
from typing import Annotated

import typer


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the study.")],
) -> None:
    """Write a study to start from: study.yaml, its tables, and a workbook to fill in."""
    from geonet.api.studies import write_starter

    paths = write_starter(folder)
    typer.echo(f"Wrote {', '.join(path.name for path in paths)} in {folder}.")
    study = f'"{paths[0]}"' if " " in str(paths[0]) else paths[0]
    typer.echo(f"Put your own rows in the tables, then run: geonet solve {study}")
