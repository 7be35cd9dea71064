"""The jobs that solve a study many times. A `scheduler` is the address of a Dask cluster."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from geonet.api.plans import Plan
from geonet.api.results import Result, StudyLike, as_study
from geonet.core.errors import InputError

if TYPE_CHECKING:
    from geonet.analysis.compare import Comparison

Solved = Plan | str | PathLike[str]  # or its result folder


class Compared(Result):
    """What `compare` found. Its table has a row for each plan."""

    def __init__(self, found: Comparison) -> None:
        from geonet.reports.analyses import comparison as report

        page, save = partial(report.comparison_page, found), partial(report.save_comparison, found)
        table = report.comparison_table(found)
        super().__init__(report.verdict(found), table, page, save, found.results)
        self._found = found

    def save(self, folder: str | PathLike[str], *, deck: bool = False) -> None:
        """Write its page, its tables and its workbook; with `deck`, comparison.pptx too."""
        from geonet.reports.analyses.comparison import save_comparison

        save_comparison(self._found, Path(folder), deck=deck)


def compare(
    study: StudyLike | Sequence[Solved] | Mapping[str, Solved],
    *,
    scenarios: Sequence[str] = (),
    scheduler: str | None = None,
) -> Compared:
    """Today's network, the best plan and the study's scenarios, or only these, side by side.

    In place of a study, give plans or result folders, by name if you wish. Every difference is
    measured from the first.
    """
    from geonet.analysis.compare import compare_footprints, compare_scenarios
    from geonet.analysis.footprint import Footprint, read_footprint

    if isinstance(study, Mapping | Sequence) and not isinstance(study, str):
        named = study.items() if isinstance(study, Mapping) else [("", each) for each in study]
        if len(named) < 2 or scenarios:
            raise InputError("Compare two or more plans as they are, or one study's scenarios.")
        footprints = [
            Footprint.of(each._data, name or each.study.scenario or "")
            if isinstance(each, Plan)
            else read_footprint(Path(each), name)
            for name, each in named
        ]
        found = compare_footprints(footprints)
    else:
        found = compare_scenarios(as_study(study), _names(scenarios), scheduler)
    return Compared(found)


def frontier(
    study: StudyLike, *, by: Literal["sites", "co2"] = "sites", scheduler: str | None = None
) -> Result:
    """Cost and service against the number of sites, or cost against CO2."""
    from geonet.analysis.frontier import trace_frontier
    from geonet.reports.analyses import frontier as report

    if by not in ("sites", "co2"):
        raise InputError(f"A frontier is by 'sites' or by 'co2'; got '{by}'.")
    found = trace_frontier(as_study(study), by, scheduler)
    page, save = partial(report.frontier_page, found), partial(report.save_frontier, found)
    return Result(report.verdict(found), report.frontier_table(found), page, save, found.failures)


def sensitivity(study: StudyLike, *, change: float = 0.2, scheduler: str | None = None) -> Result:
    """The best plan with each input moved down and up by the share `change`."""
    from geonet.analysis.sensitivity import vary_inputs
    from geonet.reports.analyses import sensitivity as report

    found = vary_inputs(as_study(study), change, scheduler)
    outcomes: dict[str, object] = {f"{s.factor} {s.setting}": s.result for s in found.swings}
    outcomes |= found.hedge.failures if found.hedge else {}
    page, save = partial(report.sensitivity_page, found), partial(report.save_sensitivity, found)
    return Result(report.verdict(found), report.sensitivity_table(found), page, save, outcomes)


def explain(study: StudyLike, *, sites: Sequence[str] = (), scheduler: str | None = None) -> Result:
    """Why each site and optional plant, or each of these, is in or out of the plan."""
    from geonet.analysis.explain import explain_sites
    from geonet.reports.analyses import explanation as report

    found = explain_sites(as_study(study), _names(sites), scheduler)
    page, save = partial(report.explanation_page, found), partial(report.save_explanation, found)
    return Result(report.verdict(found), report.explanation_table(found), page, save)


def _names(given: Sequence[str]) -> Sequence[str]:
    return [given] if isinstance(given, str) else given
