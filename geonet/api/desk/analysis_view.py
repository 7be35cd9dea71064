"""What the page shows of a comparison, and says of an analysis that disagrees with its plan."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from geonet.analysis.compare import is_tie
from geonet.analysis.footprint import Footprint
from geonet.core.errors import listing
from geonet.reports.bridge import bridge_steps
from geonet.reports.pages.blocks import Notes, Page, Section, Table
from geonet.reports.pages.wording import signed
from geonet.reports.phrases import gap_text, wording_of


def comparison_view(
    page: Page, footprints: Sequence[Footprint], maps: Sequence[str | None]
) -> dict[str, Any]:
    """The comparison page's own table, and a bridge from the first plan to each other."""
    table = next(block for block in page.blocks if isinstance(block, Table))
    return {
        "lead": page.lead,
        "header": table.header,
        "rows": table.rows,
        "notes": [
            note for block in page.blocks if isinstance(block, Notes) for note in block.items
        ],
        "maps": maps,
        "bridges": [_bridge(footprints[0], each) for each in footprints[1:]],
    }


def _bridge(before: Footprint, after: Footprint) -> dict[str, Any]:
    money = wording_of(before.summary).short_money
    steps = bridge_steps(before.summary["costs"], after.summary["costs"])
    return {
        "ends": [
            {"label": each.name, "amount": each.cash_cost, "text": money(each.cash_cost)}
            for each in (before, after)
        ],
        "steps": [
            {"label": label, "amount": new - old, "text": signed(money(new - old))}
            for label, (old, new) in steps.items()
            if abs(new - old) > 1e-9 * before.cash_cost
        ],
        "is_tie": is_tie(before, after),
    }


def answer_first(page: Page) -> Page:
    """The page with its notes at the end, as the planner has read them beside the plan."""
    notes = [each for each in page.blocks if isinstance(each, Notes) and each.tone != "fault"]
    rest = [each for each in page.blocks if not any(each is note for note in notes)]
    last = [Section("Worth knowing", notes)] if any(note.items for note in notes) else []
    return replace(page, blocks=[*rest, *last])


def beside_its_plan(page: Page, kind: str, table: pd.DataFrame, plan: Footprint | None) -> Page:
    """The analysis's page, saying why if its best network is not the plan's."""
    if plan is None or (note := _disagreement(kind, table, plan)) is None:
        return page
    return replace(page, blocks=[Notes([note]), *page.blocks])


def _disagreement(kind: str, table: pd.DataFrame, plan: Footprint) -> str | None:
    own = set(plan.open_sites)
    if kind == "explain":
        sites = table[table["type"] == "site"]
        best, own = set(sites["id"][sites["open"]]), own & set(sites["id"])
    else:
        row = table.loc[table["total_cost"].idxmin()] if kind == "frontier" else table.iloc[0]
        best = set(row["open_sites"].split("; "))
    if best == own:
        return None
    names = dict(zip(plan.sites["id"], plan.sites["name"], strict=True))
    parts = [
        f"{verb} {listing(sorted(names.get(site, site) for site in sites))}"
        for verb, sites in (("opens", best - own), ("does without", own - best))
        if sites
    ]
    return f"Unlike the plan, the best network here {' and '.join(parts)}. {_why(kind, plan)}"


def _why(kind: str, plan: Footprint) -> str:
    summary = plan.summary
    if summary["objective"] != "cost":
        return "The plan was not chosen for the least total cost."
    if kind == "frontier" and summary["settings"]["rules"]["site_count"] is not None:
        return "The plan has a rule on the number of sites, which this curve varies."
    most = wording_of(summary).short_money(plan.doubt)
    return (
        f"The plan's search stopped once it was proven within {gap_text(summary['gap'])} of the "
        f"least cost, so no network saves more than {most} on it: the two are as good as tied."
    )
