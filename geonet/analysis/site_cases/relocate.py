"""The business case for a move."""

from dataclasses import asdict
from pathlib import Path

from geonet.analysis.site_cases.result import CaseResult
from geonet.study.settings.site_cases import RelocateCase
from geonet.warehouse.finance.relocation import relocation


def run(case: RelocateCase, _folder: Path) -> CaseResult[RelocateCase]:
    """Compare staying with moving."""
    move = relocation(case)
    rows = [
        {"place": case.here.name, **move.costs_here, "total_cost": move.total_here},
        {"place": case.there.name, **move.costs_there, "total_cost": move.total_there},
    ]
    warnings = []
    if move.transport_increase is None:
        warnings.append(
            "The change in transport is not counted in the saving, the payback or the present "
            "worth. Give transport_cost, today's cost a year, to count it."
        )
    return CaseResult("relocate", case, asdict(move), rows, warnings)
