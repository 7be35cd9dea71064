"""The options that every command on a study shares."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geonet.cli.terminal import show_doubts
from geonet.core.doubts import refuse_doubts
from geonet.core.errors import InputError
from geonet.core.progress import log

if TYPE_CHECKING:
    from geonet.api import Study

DEFAULT_OUT = Path("maps")
STUDY_HELP = "A study file (YAML), a workbook, or a table of demand."
_TABLES = ("demand", "sites", "plants", "lanes")
MethodName = StrEnum("MethodName", ["auto", "milp"])

StudyFile = Annotated[Path | None, typer.Argument(metavar="[STUDY]", help=STUDY_HELP)]
Demand = Annotated[Path | None, typer.Option(metavar="FILE", help="Customers and their demand.")]
Sites = Annotated[Path | None, typer.Option(metavar="FILE", help="Candidate sites.")]
Plants = Annotated[Path | None, typer.Option(metavar="FILE", help="Plants and ports.")]
Lanes = Annotated[Path | None, typer.Option(metavar="FILE", help="Lane costs or distances.")]
Roads = Annotated[
    str | None, typer.Option(metavar="SOURCE", help="Where distances come from, as for `matrix`.")
]
Scenario = Annotated[str | None, typer.Option(metavar="NAME", help="One of the study's scenarios.")]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a setting: rules.site_count=5."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="TABLE.NAME=HEADER", help="Your header for a column: demand.lat=North."
    ),
]
Method = Annotated[MethodName | None, typer.Option(help="Default: auto.")]
Gap = Annotated[
    float | None, typer.Option(metavar="SHARE", help="The proven gap to stop at. Default: 0.001.")
]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="For each solve. Default: 60.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run the solves on this Dask cluster.")
]
Strict = Annotated[bool, typer.Option("--strict", help="Stop, with status 2, on any doubt.")]
Deck = Annotated[bool, typer.Option("--deck", help="Also write PowerPoint slides.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="Where to write the results.")]


@dataclass(frozen=True, kw_only=True)
class StudyOptions:
    """A study, or its tables one by one: what `check`, `baseline` and `solve` read."""

    study: StudyFile = None
    demand: Demand = None
    sites: Sites = None
    plants: Plants = None
    lanes: Lanes = None
    roads: Roads = None
    scenario: Scenario = None
    assignments: Assignments = None
    columns: Columns = None
    strict: Strict = False

    def overrides(self, **solver: Any) -> dict[str, Any]:
        """The settings that these options give, and `solver`'s. Raises if they name no demand."""
        files = {name: getattr(self, name) for name in (*_TABLES, "roads")}
        overrides = overrides_from(self.assignments, self.columns, **files, **solver)
        has_demand = any(key.startswith(("demand", "workbook")) for key in overrides)
        if self.study is None and not has_demand:
            raise InputError(
                "Give a study file, or --demand FILE. `geonet init DIR` writes a study."
            )
        return overrides

    def load(self, **solver: Any) -> "Study":
        """The study under these options."""
        return study_from(self.study, self.scenario, self.overrides(**solver), strict=self.strict)


def overrides_from(
    assignments: Sequence[str] | None = None, columns: Sequence[str] | None = None, **flags: Any
) -> dict[str, Any]:
    """Settings by dotted key. `flags` are the tables, `roads`, `method`, `gap` and `time_limit`."""
    from geonet.api.studies import parse_overrides

    given = {name: value for name, value in flags.items() if value is not None}
    overrides: dict[str, Any] = {}
    for name, value in given.items():
        # Paths on the command line start from here, and those in a study from its folder.
        if name in _TABLES:
            overrides[f"{name}.file"] = str(value.absolute())
        elif name == "roads":
            is_file = Path(value).suffix and not value.startswith(("osm:", "http://", "https://"))
            overrides["roads.source"] = str(Path(value).absolute()) if is_file else value
        else:
            overrides[f"solver.{name}"] = str(value) if name == "method" else value
    for key, value in parse_overrides(list(assignments or ())).items():
        if overrides.setdefault(key, value) != value:
            raise InputError(f"{key} is given twice: '{overrides[key]}', and '{value}' by --set.")
    for text in columns or ():
        key, _, header = (part.strip() for part in text.partition("="))
        table, _, name = key.rpartition(".")
        if not (name and header):
            raise InputError(
                f"--column takes TABLE.NAME=HEADER, such as demand.lat=North; got '{text}'."
            )
        overrides[f"{table or 'demand'}.columns.{name}"] = header
    return overrides


def study_from(
    path: Path | None, scenario: str | None, overrides: dict[str, Any], *, strict: bool
) -> "Study":
    """Load the study, and say how its files were read."""
    from geonet.api.studies import all_doubts, read_study

    log.info("Reading %s", path or "the tables")
    study = read_study(path, scenario, overrides, show_doubts)
    for note in study.notes:
        log.info("%s", note)
    if strict:
        refuse_doubts(study.doubts or all_doubts(study))
    return study
