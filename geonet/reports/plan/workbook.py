"""plan.xlsx: a summary sheet, then the plan's tables."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from geonet.planning.result import COMPONENTS, PlanData
from geonet.reports.plan.data_files import plan_tables
from geonet.reports.plan.phrases import proof, wording_of

_MOST_FLOWS = 50_000  # More take too long to write, and flows.csv has them all.
_MOST_ROWS = 1_048_575
_FORMATS = {"lat": "0.0000", "lon": "0.0000", "utilisation": "0%"}


def write_workbook(plan: PlanData, summary: Mapping[str, Any], path: Path) -> None:
    """Every text is written as text, so none can run as a formula."""
    tables = {"summary": _summary(plan, summary)} | plan_tables(plan)
    if len(plan.flows) > _MOST_FLOWS:
        lanes = ["origin", "destination", "origin_type", "destination_type", "mode"]
        sums = dict.fromkeys(("quantity", "cost", "co2_tonnes", "fuel_litres"), "sum")
        figures = sums | {"distance_km": "first", "duration_h": "first"}
        tables["flows by lane"] = tables.pop("flows").groupby(lanes, as_index=False).agg(figures)
    if plan.designs:
        tables["designs"] = pd.DataFrame(
            [
                (site, part, *figure)
                for site, design in plan.designs.items()
                for part, figures in design.figures().items()
                for figure in figures
            ],
            columns=["site", "part", "figure", "value", "unit"],
        )
    tables["assumptions"] = pd.DataFrame(map(vars, plan.assumptions))
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        for name, table in tables.items():
            for part, first in enumerate(range(0, max(len(table), 1), _MOST_ROWS)):
                title = name.capitalize() + f" {part + 1}" * bool(part)
                _write_sheet(book, title, table[first : first + _MOST_ROWS])


def _summary(plan: PlanData, summary: Mapping[str, Any]) -> pd.DataFrame:
    wording = wording_of(summary)
    money = f"{wording.currency} {wording.span}"
    rows = [
        ("Study", summary["name"], ""),
        ("Status", plan.status, proof(summary)),
        *(("Doubt", "", str(doubt)) for doubt in plan.doubts),
        ("Total cost", plan.total_cost, money),
        *((f"   {COMPONENTS[name]}", amount, money) for name, amount in plan.costs.items()),
        ("Cash cost", plan.cash_cost, money),
        ("CO2", plan.co2_tonnes, f"tonnes {wording.span}"),
        ("Demand", summary["demand"], f"{wording.flow} {wording.span}"),
        ("Open sites", len(plan.open_sites), ""),
        ("Distances", "", plan.distance_basis),
        *(("Note", "", note) for note in plan.notes),
    ]
    return pd.DataFrame(rows, columns=["figure", "value", "remark"])


def _write_sheet(book: Any, title: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(title)
    heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#F4F7F9"})
    for position, (name, values) in enumerate(table.items()):
        style, width = {}, 12
        if pd.api.types.is_float_dtype(values) or title == "Summary":
            is_large = title == "Summary" or values.abs().median() >= 1000
            style, width = (
                {"num_format": _FORMATS.get(name, "#,##0" if is_large else "#,##0.00")},
                14,
            )
        if not pd.api.types.is_numeric_dtype(values) and len(values):
            width = min(max(len(str(each)) for each in values[:500]) + 2, 70)
        sheet.set_column(position, position, max(width, len(name) + 4), book.add_format(style))
        sheet.write_string(0, position, name, heading)
    sheet.freeze_panes(1, 1)
    if title != "Summary" and len(table):
        sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
    cells = table.astype(object).where(table.notna(), "")
    for row, values in enumerate(cells.to_numpy().tolist(), 1):
        for position, value in enumerate(values):
            if isinstance(value, bool):
                sheet.write_boolean(row, position, value)
            elif not isinstance(value, str):
                sheet.write_number(row, position, value)
            elif value.startswith("<r>") and value.endswith("</r>"):
                # XlsxWriter would take this for its own rich-text markup.
                sheet.write_rich_string(row, position, value[:1], value[1:2], value[2:])
            elif value:
                sheet.write_string(row, position, value)
