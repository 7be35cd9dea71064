"""Everything that can be said about a study without solving it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from geonet.core.errors import InfeasibleError, InputError
from geonet.core.progress import log
from geonet.planning.diagnosis.screening import plain_conflicts
from geonet.planning.plan.caveats import doubts_on, notes_on
from geonet.planning.solve import formulate
from geonet.study.findings import Findings
from geonet.study.load import open_study
from geonet.study.study import Study, StudyFacts
from geonet.study.tables.tables import Tables


@dataclass(frozen=True, eq=False)
class Checkup:
    """`study` is None if reading found faults. `conflicts` are why no plan can exist."""

    label: str
    findings: Findings
    study: Study | None = None
    conflicts: list[str] = field(default_factory=list)

    @property
    def tables(self) -> Tables:
        """What could be read, faults or not."""
        return self.findings.read_so_far or Tables()

    @property
    def exit_status(self) -> int:
        """What `geonet solve` would stop with, or 0."""
        if self.findings.faults:
            return InputError.exit_status
        return InfeasibleError.exit_status if self.conflicts else 0


def check_study(
    given: Study | Path | None, scenario: str | None, overrides: Mapping[str, Any]
) -> Checkup:
    """Read and price a study, keeping every problem instead of stopping at it."""
    findings, study, conflicts = Findings(), None, []
    path = given if isinstance(given, Path) else None
    if isinstance(given, Study):
        study = (given.with_scenario(scenario) if scenario else given).with_overrides(overrides)
        findings = StudyFacts(study).findings.branched()
    else:
        log.info("Reading %s", path or "the tables")
        with findings.collecting():
            study = open_study(path, scenario, overrides, findings)
    if study is not None:
        log.info("Measuring distances and pricing lanes and sites")
        with findings.collecting():
            model, problem = formulate(study)
            conflicts = plain_conflicts(model, problem)
            findings.doubts.extend(doubts_on(model.network))
            findings.warnings.extend(list(notes_on(model.network)))
        if scenario is None:
            findings.warnings.extend(list(_broken_variants(study)))
    findings.drop_repeats()
    label = study.title if study else path.name if path else "The tables"
    return Checkup(label, findings, study, conflicts)


def _broken_variants(study: Study) -> Iterator[str]:
    """Scenarios and futures that cannot be read. The study itself solves without them."""
    settings = study.settings
    variants = {f"scenario '{name}'": changes for name, changes in settings.scenarios.items()}
    variants |= {f"future '{name}'": future.set for name, future in settings.futures.items()}
    for name, changes in variants.items():
        try:
            study.with_overrides(changes)
        except InputError as error:
            yield from (f"The {name} cannot run. {fault}" for fault in error.faults)
