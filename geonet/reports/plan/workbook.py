"""plan.xlsx: a summary sheet, then the plan's tables."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from geonet.analysis.summary import title_of
from geonet.planning.plan.result import COMPONENTS, PlanData
from geonet.reports.pages.wording import date_today
from geonet.reports.phrases import proof, wording_of
from geonet.reports.plan.data_files import plan_tables
from geonet.reports.shown_units import shown_assumptions, with_shown_units
from geonet.reports.workbooks import write_sheets

_MOST_FLOWS = 50_000  # More are slow to open, and flows.csv has them all.
_AS_IT_RUNS = "This is today's network, priced as it runs."


def write_workbook(plan: PlanData, summary: Mapping[str, Any], path: Path) -> None:
    """The plan's figures, for a spreadsheet."""
    tables = {"summary": _summary(plan, summary)} | plan_tables(plan)
    if len(plan.flows) > _MOST_FLOWS:
        lanes = ["origin", "destination", "origin_type", "destination_type", "mode"]
        sums = dict.fromkeys(("quantity", "cost", "co2_tonnes", "fuel_litres"), "sum")
        figures = sums | {"distance_km": "first", "duration_h": "first", "duty": "sum"}
        tables["flows by lane"] = tables.pop("flows").groupby(lanes, as_index=False).agg(figures)
    if plan.designs:
        tables["designs"] = pd.DataFrame(
            [
                (site, part, *figure)
                for site, design in plan.designs.items()
                for part, figures in design.figures().items()
                for figure in figures
                if site in plan.modelled or (figure[2] != "money" and part != "Lease or build")
            ],
            columns=["site", "part", "figure", "value", "unit"],
        )
    wording = wording_of(summary)
    tables["assumptions"] = pd.DataFrame(map(vars, shown_assumptions(plan, wording)))
    shown = {name: with_shown_units(table, wording) for name, table in tables.items()}
    write_sheets(path, shown, title_of(summary))


def _summary(plan: PlanData, summary: Mapping[str, Any]) -> pd.DataFrame:
    wording = wording_of(summary)
    money = f"{wording.currency} {wording.span}"
    rows = [
        ("Study", summary["name"], ""),
        ("Scenario", summary["scenario"] or "base", ""),
        ("Date", date_today(), ""),
        ("Status", plan.status, _AS_IT_RUNS if plan.is_today else proof(summary)),
        *(("Doubt", "", str(doubt)) for doubt in plan.doubts),
        ("Total cost", plan.total_cost, money),
        *((f"   {COMPONENTS[name]}", amount, money) for name, amount in plan.costs.items()),
        *_against_today(summary, money),
        ("Cash cost", plan.cash_cost, money),
        ("CO2", plan.co2_tonnes, f"tonnes {wording.span}"),
        ("Demand", summary["demand"], f"{wording.flow} {wording.span}"),
        ("Open sites", len(plan.open_sites), ""),
        ("Distances", "", plan.distance_basis),
        *(("Note", "", note) for note in plan.notes),
    ]
    return pd.DataFrame(rows, columns=["figure", "value", "remark"])


def _against_today(summary: Mapping[str, Any], money: str) -> Iterator[tuple[str, Any, str]]:
    if case := summary["business_case"]:
        currency = summary["currency"]
        yield "Today's network", summary["baseline_cost"], money
        yield "Saving in running costs", case["saving_a_year"], f"{currency} a year"
        yield "One-off costs", case["one_off"], currency
        yield "Payback", case["payback_years"], "years"
        yield "Present worth", case["present_worth"], f"{currency} over {case['years']} years"
