"""What a front needs around a study before any job: reading it, its doubts, and its settings."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from geonet.core.doubts import Doubt
from geonet.core.errors import InputError
from geonet.study.findings import Findings
from geonet.study.load import open_study
from geonet.study.study import Study, StudyFacts
from geonet.study.validation import overridden, parse_overrides, validated

__all__ = [
    "all_doubts",
    "overridden",
    "parse_overrides",
    "read_study",
    "validated",
    "warnings_of",
    "write_starter",
]


def read_study(
    path: Path | None,
    scenario: str | None,
    overrides: Mapping[str, Any],
    on_failure: Callable[[Iterable[Doubt]], object],
) -> Study:
    """If it has faults, `on_failure` first gets its doubts: a misreading is often their cause."""
    findings = Findings()
    try:
        return open_study(path, scenario, overrides, findings)
    except InputError:
        on_failure(dict.fromkeys(findings.doubts))
        raise


def all_doubts(study: Study) -> tuple[Doubt, ...]:
    """Those of reading it, and those that only pricing it shows."""
    from geonet.planning.solve import doubts_of

    return doubts_of(study)


def warnings_of(study: Study) -> tuple[str, ...]:
    """What is true and worth a look, without the doubts."""
    return tuple(dict.fromkeys(StudyFacts(study).findings.warnings))


def write_starter(folder: Path) -> list[Path]:
    """Write a study to start from. Its study file is the first of the paths."""
    from geonet.study.starter import folder as starter

    return list(starter.write_starter(folder))
