"""The cheapest rack hall and container yard for a capacity."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from geonet.analysis.site_cases.result import CaseResult
from geonet.study.settings.site_cases import LayoutCase
from geonet.warehouse.storage.layout import container_yard, ideal_rack_counts, rack_hall


def run(case: LayoutCase, _folder: Path) -> CaseResult[LayoutCase]:
    """Lay out whichever of the two the case describes."""
    need = case.capacity_pallets, case.pallets_a_year
    figures: dict[str, Any] = {"racks": None, "yard": None, "ideal_racks": None}
    if case.racks:
        figures["racks"] = asdict(rack_hall(case.racks, *need))
        along, across = ideal_rack_counts(case.racks, *need)
        figures["ideal_racks"] = {"along": along, "rows": across}
    if case.yard:
        figures["yard"] = asdict(container_yard(case.yard, *need))
    rows = [
        {"layout": kind}
        | {name: value for name, value in layout.items() if name != "costs"}
        | {f"{name}_cost": cost for name, cost in layout["costs"].items()}
        for kind in ("racks", "yard")
        if (layout := figures[kind])
    ]
    return CaseResult("layout", case, figures, rows)
