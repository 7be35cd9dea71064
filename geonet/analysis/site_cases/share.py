"""Tenants' blocks on a shared floor."""

from dataclasses import asdict
from pathlib import Path

from geonet.analysis.site_cases.result import CaseResult
from geonet.core.progress import log
from geonet.study.settings.site_cases import ShareCase
from geonet.warehouse.sharing.floor import share_floor


def run(case: ShareCase, _folder: Path) -> CaseResult[ShareCase]:
    """Place the tenants. The status is `optimal` only when the gap asked for is proven."""
    log.info("Arranging the floor, for %g s at most", case.time_limit)
    floor = share_floor(case)
    rows = [{**asdict(area), "travel_m": area.travel_m} for area in floor.areas]
    is_proven = floor.gap <= case.gap + 1e-6  # CP-SAT's whole-number costs round down.
    covered = sum(area.width_m * area.depth_m for area in floor.areas)
    figures = {
        "status": "optimal" if is_proven else "feasible",
        "travel_m": floor.travel_m,
        "lower_bound_m": floor.lower_bound_m,
        "gap": floor.gap,
        "floor_use": covered / (case.width_m * case.depth_m),
        "tenants": rows,
    }
    warning = (
        f"Time ran out with a proven gap of {floor.gap:.2%}, not the {case.gap:.2%} asked for. "
        "Raise time_limit to narrow it."
    )
    return CaseResult("share", case, figures, rows, [] if is_proven else [warning])
