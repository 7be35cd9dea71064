"""Loading a study from its file."""

import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from geonet.study.files.folder import Folder
from geonet.study.files.reading import TABLE_FILES, WORKBOOKS
from geonet.study.files.text_file import read_bytes
from geonet.study.findings import Findings
from geonet.study.settings.root import Settings
from geonet.study.study import Study, scenario_overrides
from geonet.study.validation import overridden, validated
from geonet.study.yaml_file import read_yaml

# A study file may be JSON, or have been saved as text.
_DEMAND_FILES = set(TABLE_FILES) - {".json", ".txt"}


def load_study(
    path: str | PathLike[str],
    *,
    scenario: str | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Study:
    """Read a study file (YAML), a workbook with a sheet for each table, or a table of demand.

    Parameters
    ----------
    scenario
        One of the study's named scenarios.
    overrides
        Settings by dotted key. They win over the scenario, which wins over the file.
    """
    return open_study(Path(path), scenario, overrides or {}, Findings())


def open_study(
    path: Path | None,
    scenario: str | None,
    overrides: Mapping[str, Any],
    findings: Findings,
    *,
    confined: bool = False,
) -> Study:
    """Load a study, keeping what reading finds in `findings` even when it fails.

    A `confined` study may read only the files in its own folder, and may contact no address.
    """
    document, folder, label = study_document(path, scenario, overrides)
    findings.document = document, folder
    study = Study._from_document(document, Folder(folder, confined), label, findings)
    study._scenario = scenario
    return study


def study_document(
    path: Path | None, scenario: str | None, overrides: Mapping[str, Any]
) -> tuple[dict[str, Any], Path, str]:
    """A study's keys and values, the folder that its paths start from, and its name in messages."""
    document: dict[str, Any] = {}
    label = "The study" if path is None else str(path)
    if path is not None and path.is_dir():
        path = path / "study.yaml"
    if path is not None and path.suffix.lower() in WORKBOOKS:
        document = {"workbook": path.name, "name": path.stem}
    elif path is not None and (path.suffix.lower() in _DEMAND_FILES or _is_text_table(path)):
        document = {"demand": path.name, "name": Path(path.name.removesuffix(".gz")).stem}
    elif path is not None:
        document = read_yaml(path)
    if scenario is not None:
        scenarios = validated(Settings, document, label).scenarios
        document = overridden(document, scenario_overrides(scenarios, scenario))
    return overridden(document, overrides), Path() if path is None else path.parent, label


def _is_text_table(path: Path) -> bool:
    if path.suffix.lower() != ".txt":
        return False
    head = read_bytes(path)[:100_000].replace(b"\0", b"")
    return not re.search(rb"(?m)^\W*(demand|workbook|name|sites|format_version) *:", head)
