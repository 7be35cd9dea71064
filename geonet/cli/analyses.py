"""The commands that solve a study many times: compare, frontier, sensitivity and explain."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from geonet.cli import options
from geonet.cli.printing import echo_text
from geonet.cli.terminal import show_doubts
from geonet.core.errors import InputError
from geonet.core.progress import log

if TYPE_CHECKING:
    from geonet.api import Study
    from geonet.api.results import Result

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help=options.STUDY_HELP)]
By = StrEnum("By", ["sites", "co2"])


@dataclass(frozen=True, kw_only=True)
class AnalysisOptions:
    """How a study is read and each of its variants solved."""

    assignments: options.Assignments = None
    columns: options.Columns = None
    gap: options.Gap = None
    time_limit: options.TimeLimit = None
    scheduler: options.Scheduler = None
    strict: options.Strict = False

    def load(self, path: Path, scenario: str | None) -> "Study":
        """The study, once its doubts and warnings are shown."""
        from geonet.api.studies import all_doubts, warnings_of

        overrides = options.overrides_from(
            self.assignments, self.columns, gap=self.gap, time_limit=self.time_limit
        )
        study = options.study_from(path, scenario, overrides, strict=self.strict)
        show_doubts(all_doubts(study))
        for warning in warnings_of(study):
            log.warning("%s", warning)
        return study


def compare(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="STUDY | FOLDER...", help="A study, or two or more result folders."),
    ],
    *,
    scenarios: Annotated[
        list[str] | None,
        typer.Option("--scenario", metavar="NAME", help="Only these scenarios. Default: all."),
    ] = None,
    given: AnalysisOptions,
    deck: options.Deck = False,
    out: options.Out = options.DEFAULT_OUT,
) -> None:
    """Set today's network, the best plan and the study's scenarios side by side."""
    from geonet import api
    from geonet.api import folders

    files = folders.claim(out, "compare", deck=deck)
    if len(paths) == 1 and not (paths[0] / "summary.json").exists():
        study = given.load(paths[0], None)
        compared = api.compare(study, scenarios=scenarios or (), scheduler=given.scheduler)
    elif len(paths) == 1:
        raise InputError(f"{paths[0]} is a result folder. Name another to compare it with.")
    elif scenarios or given != AnalysisOptions():
        raise InputError(
            "Result folders are compared as they are: only --out applies to them, and --deck."
        )
    else:
        compared = api.compare(paths)
    _warn_of_failures(compared)
    compared.save(out, deck=deck)
    echo_text(f"{compared}\nSee {files[0]}" + f" and {files[-1]}" * deck)


def frontier(
    study: StudyFile,
    *,
    by: Annotated[By, typer.Option(help="What cost is traded against.")] = By.sites,
    scenario: options.Scenario = None,
    given: AnalysisOptions,
    out: options.Out = options.DEFAULT_OUT,
) -> None:
    """Trace cost and service against the number of sites, or cost against CO2."""
    from geonet import api
    from geonet.api import folders

    page = folders.claim(out, "frontier")[0]
    loaded = given.load(study, scenario)
    against: Literal["sites", "co2"] = "sites" if by == By.sites else "co2"
    _finish(api.frontier(loaded, by=against, scheduler=given.scheduler), page)


def sensitivity(
    study: StudyFile,
    *,
    change: Annotated[
        float, typer.Option(metavar="SHARE", help="How far each input moves, down and up.")
    ] = 0.2,
    scenario: options.Scenario = None,
    given: AnalysisOptions,
    out: options.Out = options.DEFAULT_OUT,
) -> None:
    """Show which inputs move the cost, which sites stay open, and what suits all futures."""
    from geonet import api
    from geonet.api import folders

    page = folders.claim(out, "sensitivity")[0]
    loaded = given.load(study, scenario)
    _finish(api.sensitivity(loaded, change=change, scheduler=given.scheduler), page)


def explain(
    study: StudyFile,
    *,
    sites: Annotated[
        list[str] | None, typer.Option("--site", metavar="ID", help="Only these. Default: all.")
    ] = None,
    scenario: options.Scenario = None,
    given: AnalysisOptions,
    out: options.Out = options.DEFAULT_OUT,
) -> None:
    """Say why each site is in or out of the plan, and what its failure would cost."""
    from geonet import api
    from geonet.api import folders

    page = folders.claim(out, "explain")[0]
    loaded = given.load(study, scenario)
    _finish(api.explain(loaded, sites=sites or (), scheduler=given.scheduler), page)


def _finish(result: "Result", page: Path) -> None:
    _warn_of_failures(result)
    result.save(page.parent)
    echo_text(f"{result}\nSee {page}")


def _warn_of_failures(result: "Result") -> None:
    for name, reason in result.failures.items():
        log.warning("%s: %s", name, reason)
