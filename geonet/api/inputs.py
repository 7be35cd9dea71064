"""The jobs that look at a study's input, and solve nothing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geonet.api.results import Result, StudyLike
from geonet.core.progress import log
from geonet.study.study import Study

if TYPE_CHECKING:
    import pandas as pd

    from geonet.analysis.candidates.greenfield import Greenfield
    from geonet.analysis.checkup import Checkup
    from geonet.core.doubts import Doubt


class Check(Result):
    """All that `check` found. Its table has `kind, message, fix`."""

    def __init__(self, checkup: Checkup) -> None:
        from geonet.reports import check as report

        page, save = partial(report.check_page, checkup), partial(report.save_checkup, checkup)
        super().__init__(report.check_text(checkup), report.check_table(checkup), page, save)
        self._checkup = checkup

    @property
    def is_ready(self) -> bool:
        """Whether there is no fault, and no conflict that shows without solving."""
        return not self._checkup.exit_status

    @property
    def exit_status(self) -> int:
        """That of the command: 0 if it is ready."""
        return self._checkup.exit_status

    @property
    def files(self) -> tuple[str, ...]:
        """What `save` writes: the page and, for a study from files, the study as read."""
        from geonet.reports.check import files_of

        return files_of(self._checkup)

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """What may have been misread. Each has a `message`, and a `fix` that settles it."""
        return tuple(self._checkup.findings.doubts)


class Locations(Result):
    """What `greenfield` found. Its table has the distances for each number of sites."""

    def __init__(self, found: Greenfield) -> None:
        from geonet.reports.candidates import greenfield as report
        from geonet.reports.pages.plain_text import plain_text

        page, save = partial(report.greenfield_page, found), partial(report.save_greenfield, found)
        brief = plain_text(report.greenfield_brief(found))
        super().__init__(brief, report.distance_table(found), page, save)
        self._sites, self._cautions = report.site_table(found), tuple(report.cautions(found))

    @property
    def sites(self) -> pd.DataFrame:
        """The sites of every number, which a study takes as its `sites`."""
        return self._sites.copy(deep=False)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader must know before using the sites."""
        return self._cautions


def check(
    study: StudyLike | None,
    *,
    scenario: str | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Check:
    """Every problem in a study, or in its file, without stopping at the first."""
    from geonet.analysis.checkup import check_study

    given = study if study is None or isinstance(study, Study) else Path(study)
    return Check(check_study(given, scenario, overrides or {}))


def greenfield(
    study: StudyLike | None,
    *,
    site_count: int | tuple[int, int] | None = None,
    scenario: str | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Locations:
    """Where sites should stand, from demand alone: for a number of them, or each in a range."""
    from geonet.analysis.candidates.greenfield import find_greenfield
    from geonet.study.demand_only import load_demand

    given = study if study is None or isinstance(study, Study) else Path(study)
    counts = (site_count, site_count) if isinstance(site_count, int) else site_count
    demand = load_demand(given, scenario, overrides or {})
    for note in demand.findings.notes:
        log.info("%s", note)
    return Locations(find_greenfield(demand, counts))


def clusters(files: Sequence[Path], count: int, overrides: Mapping[str, Any]) -> Result:
    """The largest US logistics clusters in County Business Patterns, by operating cost."""
    from geonet.analysis.candidates.clusters import ClusterSettings, find_clusters
    from geonet.reports.candidates import clusters as report
    from geonet.reports.pages.plain_text import plain_text
    from geonet.study.validation import overridden, validated

    settings = validated(ClusterSettings, overridden({}, overrides), "--set")
    found = find_clusters(files, count, settings)
    for note in found.findings.notes:
        log.info("%s", note)
    for warning in found.findings.cautions:
        log.warning("%s", warning)
    page, save = partial(report.clusters_page, found), partial(report.save_clusters, found)
    return Result(plain_text(report.clusters_brief(found)), found.table.round(6), page, save)
