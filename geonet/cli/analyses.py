"""The commands that solve a study many times: compare, frontier, sensitivity and explain."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geonet.cli import options
from geonet.cli.printing import echo_text
from geonet.cli.terminal import show_doubts
from geonet.core.errors import GeonetError, InputError
from geonet.core.progress import log
from geonet.core.result_folder import require_free

if TYPE_CHECKING:
    from geonet.study.study import Study

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help=options.STUDY_HELP)]
By = StrEnum("By", ["sites", "co2"])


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
    assignments: options.Assignments = None,
    columns: options.Columns = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    scheduler: options.Scheduler = None,
    strict: options.Strict = False,
    out: options.Out = options.DEFAULT_OUT,
) -> None:
    """Set today's network, the best plan and the study's scenarios side by side."""
    from geonet.analysis.compare import compare_footprints, compare_scenarios
    from geonet.analysis.footprint import read_footprint
    from geonet.reports.analyses.comparison import FILES, save_comparison, verdict

    require_free(out, FILES)
    if len(paths) == 1 and not (paths[0] / "summary.json").exists():
        study = _study(paths[0], None, assignments, columns, gap, time_limit, strict)
        comparison = compare_scenarios(study, scenarios or (), scheduler)
    elif len(paths) == 1:
        raise InputError(f"{paths[0]} is a result folder. Name another to compare it with.")
    elif scenarios or assignments or columns or gap is not None or time_limit or scheduler:
        raise InputError("Result folders are compared as they are: only --out applies to them.")
    else:
        comparison = compare_footprints([read_footprint(folder) for folder in paths])
    _warn_of_failures(comparison.results)
    save_comparison(comparison, out)
    echo_text(f"{verdict(comparison)}\nSee {out / FILES[0]}")


def frontier(
    study: StudyFile,
    *,
    by: Annotated[By, typer.Option(help="What cost is traded against.")] = By.sites,
    scenario: options.Scenario = None,
    assignments: options.Assignments = None,
    columns: options.Columns = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    scheduler: options.Scheduler = None,
    strict: options.Strict = False,
    out: options.Out = options.DEFAULT_OUT,
) -> None:
    """Trace cost and service against the number of sites, or cost against CO2."""
    from geonet.analysis.frontier import trace_frontier
    from geonet.reports.analyses.frontier import FILES, save_frontier, verdict

    require_free(out, FILES)
    loaded = _study(study, scenario, assignments, columns, gap, time_limit, strict)
    traced = trace_frontier(loaded, "sites" if by == By.sites else "co2", scheduler)
    _warn_of_failures(traced.failures)
    save_frontier(traced, out)
    echo_text(f"{verdict(traced)}\nSee {out / FILES[0]}")


def sensitivity(
    study: StudyFile,
    *,
    change: Annotated[
        float, typer.Option(metavar="SHARE", help="How far each input moves, down and up.")
    ] = 0.2,
    scenario: options.Scenario = None,
    assignments: options.Assignments = None,
    columns: options.Columns = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    scheduler: options.Scheduler = None,
    strict: options.Strict = False,
    out: options.Out = options.DEFAULT_OUT,
) -> None:
    """Show which inputs move the cost, which sites stay open, and what suits all futures."""
    from geonet.analysis.sensitivity import vary_inputs
    from geonet.reports.analyses.sensitivity import FILES, save_sensitivity, verdict

    require_free(out, FILES)
    varied = vary_inputs(
        _study(study, scenario, assignments, columns, gap, time_limit, strict), change, scheduler
    )
    _warn_of_failures({f"{s.factor} {s.setting}": s.result for s in varied.swings})
    _warn_of_failures(varied.hedge.failures if varied.hedge else {})
    save_sensitivity(varied, out)
    echo_text(f"{verdict(varied)}\nSee {out / FILES[0]}")


def explain(
    study: StudyFile,
    *,
    sites: Annotated[
        list[str] | None, typer.Option("--site", metavar="ID", help="Only these. Default: all.")
    ] = None,
    scenario: options.Scenario = None,
    assignments: options.Assignments = None,
    columns: options.Columns = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    scheduler: options.Scheduler = None,
    strict: options.Strict = False,
    out: options.Out = options.DEFAULT_OUT,
) -> None:
    """Say why each site is in or out of the plan, and what its failure would cost."""
    from geonet.analysis.explain import explain_sites
    from geonet.reports.analyses.explanation import FILES, save_explanation, verdict

    require_free(out, FILES)
    loaded = _study(study, scenario, assignments, columns, gap, time_limit, strict)
    explanation = explain_sites(loaded, sites or (), scheduler)
    save_explanation(explanation, out)
    echo_text(f"{verdict(explanation)}\nSee {out / FILES[0]}")


def _study(
    path: Path,
    scenario: str | None,
    assignments: Sequence[str] | None,
    columns: Sequence[str] | None,
    gap: float | None,
    time_limit: float | None,
    strict: bool,
) -> Study:
    from geonet.planning.solve import doubts_of
    from geonet.study.study import StudyFacts

    overrides = options.overrides_from(assignments, columns, gap=gap, time_limit=time_limit)
    study = options.study_from(path, scenario, overrides, strict=strict)
    show_doubts(doubts_of(study))
    for warning in dict.fromkeys(StudyFacts(study).findings.warnings):
        log.warning("%s", warning)
    return study


def _warn_of_failures(results: Mapping[str, Any]) -> None:
    for name, result in results.items():
        if isinstance(result, GeonetError):
            log.warning("%s: %s", name, result)
