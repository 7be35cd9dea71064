"""comparison.xlsx: the plans, their costs, their sites, their service, and who moves."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from geonet.analysis.compare import Comparison
from geonet.analysis.footprint import Footprint
from geonet.planning.plan.result import COMPONENTS
from geonet.reports.analyses import differences, plans
from geonet.reports.pages.wording import date_today
from geonet.reports.phrases import wording_of
from geonet.reports.shown_units import with_shown_units
from geonet.reports.workbooks import write_sheets

_OF_SITES = ["id", "name", "throughput", "utilisation", "customers", "mean_distance_km", "cost"]


def write_comparison_book(
    comparison: Comparison, table: pd.DataFrame, changes: pd.DataFrame, path: Path
) -> None:
    """`table` and `changes` are as in comparison.csv and changes.csv."""
    footprints = comparison.footprints
    sites = pd.concat(
        pd.DataFrame(each.sites[each.sites["open"]]).assign(scenario=each.name)
        for each in footprints
    )
    sheets = {
        "summary": _summary(comparison),
        "comparison": table,
        "costs": _costs(footprints),
        "sites": with_shown_units(
            sites[["scenario", *_OF_SITES, "co2_tonnes"]], wording_of(footprints[0].summary)
        ),
        "service": _service(footprints),
        "changes": changes,
    }
    write_sheets(path, sheets, comparison.title)


def _summary(comparison: Comparison) -> pd.DataFrame:
    footprints = comparison.footprints
    wording = wording_of(footprints[0].summary)
    notes = [*differences.unlike(footprints), *plans.shared_notes(footprints)]
    rows = [
        ("Study", comparison.title, ""),
        ("Date", date_today(), ""),
        ("Answer", "", differences.verdict(comparison)),
        *(
            (each.name, each.cash_cost, f"{wording.currency} {wording_of(each.summary).span}, cash")
            for each in footprints
        ),
        *(("No plan", "", note) for note in plans.failure_notes(comparison.results)),
        *(("Doubt", "", " ".join(doubt)) for doubt in plans.shared_doubts(footprints)),
        ("Method", "", differences.METHOD),
        ("Distances", "", plans.basis_of(footprints)),
        *(("Note", "", note) for note in notes),
    ]
    return pd.DataFrame(rows, columns=["figure", "value", "remark"])


def _costs(footprints: Sequence[Footprint]) -> pd.DataFrame:
    """A column for each plan."""
    costs = [each.summary["costs"] for each in footprints]
    rows = [
        (label, *(float(each.get(name, 0)) for each in costs))
        for name, label in COMPONENTS.items()
        if any(name in each for each in costs)
    ]
    rows.append(("Total", *(each.total_cost for each in footprints)))
    rows.append(("Cash", *(each.cash_cost for each in footprints)))
    return pd.DataFrame(rows, columns=["component", *(each.name for each in footprints)])


def _service(footprints: Sequence[Footprint]) -> pd.DataFrame:
    """Every plan at every plan's limit."""
    wording, rows = wording_of(footprints[0].summary), []
    for limit in differences.service_limits(footprints):
        for each in footprints:
            own = {(target.limit, target.column): target.share for target in each.service_targets()}
            rows.append(
                (each.name, wording.reach(*limit), each.share_within(*limit), own.get(limit))
            )
    table = pd.DataFrame(rows, columns=["scenario", "within", "share_reached", "share_required"])
    return table.astype({"share_required": float})
