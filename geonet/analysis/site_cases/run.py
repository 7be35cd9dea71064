"""Running a case's file."""

from importlib import import_module
from pathlib import Path
from typing import Any

from geonet.analysis.site_cases.result import CaseResult
from geonet.core.progress import log
from geonet.study.settings import site_cases
from geonet.study.validation import validated
from geonet.study.yaml_file import read_yaml

SCHEMAS: dict[str, type[site_cases.Case]] = {
    "rank": site_cases.RankCase,
    "relocate": site_cases.RelocateCase,
    "size": site_cases.SizeCase,
    "layout": site_cases.LayoutCase,
    "lease": site_cases.LeaseCase,
    "share": site_cases.ShareCase,
}


def run_case(command: str, path: Path) -> CaseResult[Any]:
    """Read the file as a case for one of SCHEMAS' commands, and work it out."""
    case = validated(SCHEMAS[command], read_yaml(path), str(path))
    # Each command loads only its own libraries: most need no maps, tables or solvers.
    module = import_module(f"{__package__}.{command}")
    result: CaseResult[Any] = module.run(case, path.parent)
    for warning in result.warnings:
        log.warning(warning)
    return result
