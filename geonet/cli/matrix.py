"""`geonet matrix`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from geonet.core.errors import InputError

Route = StrEnum("Route", ["fastest", "shortest"])
Engine = StrEnum("Engine", ["auto", "networkx"])
Vehicle = StrEnum("Vehicle", ["truck", "car"])
Unit = StrEnum("Unit", ["km", "mi"])


def matrix(
    *,
    origins: Annotated[Path, typer.Option(metavar="FILE", help="A table of places.")],
    destinations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Another; by default, the origins.")
    ] = None,
    roads: Annotated[
        str | None,
        typer.Option(
            metavar="SOURCE",
            help="auto (default), highways, rail, great-circle, osm, osm:PLACE, an OSRM server's "
            "address, or a file: .osm.pbf, .osm, .graphml or a line layer.",
        ),
    ] = None,
    route: Annotated[Route | None, typer.Option(help="Default: fastest.")] = None,
    engine: Annotated[Engine | None, typer.Option(help="Default: auto.")] = None,
    profile: Annotated[Vehicle | None, typer.Option(help="Default: truck.")] = None,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help=".csv, .parquet, .xlsx, .npz, .omx or .json.")
    ],
    unit: Annotated[Unit, typer.Option(help="Of the distances.")] = Unit.km,
    wide: Annotated[
        bool, typer.Option("--wide", help="A row of distances for each origin, without times.")
    ] = False,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=HEADER",
            help="Your header for a column, such as lat=North. For one of the two files alone, "
            "origins.lat=North.",
        ),
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="A road setting, such as weight_tonnes=18, or how to read a file, such as "
            "origins.sheet=Depots.",
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run on this Dask cluster; a stopped run resumes."),
    ] = None,
) -> None:
    """Compute road distances and times between two sets of places."""
    from geonet.api.matrices import write_matrix

    for given in (origins, destinations, roads):
        if given and out.resolve() == Path(given).resolve():
            raise InputError(f"--out would overwrite {given}. Choose another name.")
    options = {"source": roads, "route": route, "engine": engine, "profile": profile}
    choices = _settings(assignments or [], column or [])
    for key, value in options.items():
        if value is not None and choices.setdefault(key, str(value)) != value:
            raise InputError(f"The {key} is given twice: '{value}', and '{choices[key]}' by --set.")
    write_matrix(
        origins, destinations, out, choices, unit=unit.value, wide=wide, scheduler=scheduler
    )


def _settings(assignments: list[str], columns: list[str]) -> dict[str, Any]:
    """The road settings, and for each side how to read its file."""
    from geonet.api.matrices import SIDES
    from geonet.api.studies import overridden, parse_overrides

    overrides = {key.removeprefix("roads."): v for key, v in parse_overrides(assignments).items()}
    # A header for one file wins over that for both.
    for text in sorted(columns, key=lambda text: text.startswith(SIDES)):
        key, equals, header = (part.strip() for part in text.partition("="))
        side, _, name = key.rpartition(".")
        if not (equals and name and header) or side not in ("", *SIDES):
            raise InputError(f"--column takes NAME=HEADER, such as lat=North; got '{text}'.")
        overrides |= {f"{each}.columns.{name}": header for each in ([side] if side else SIDES)}
    return overridden({}, overrides)
