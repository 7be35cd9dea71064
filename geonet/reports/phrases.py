"""How a plan's summary is put into words."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from geonet.core.errors import listing
from geonet.planning.plan.result import ONE_OFF, PlanData
from geonet.reports.pages.wording import Wording, counted, is_nil, number, percent, portion

OBJECTIVES = {
    "cost": "the least total cost",
    "transport": "the least transport cost alone",
    "co2": "the least CO₂",
    "site_count": "the fewest sites",
    "p_median": "the shortest mean delivery",
    "p_center": "the shortest longest delivery",
    "set_cover": "the fewest sites that cover all demand",
    "max_cover": "the least demand left uncovered",
}
TIES = (
    "Networks that differ by no more than a proven gap are ties, so another page or run may show "
    "other sites at about the same cost."
)


def wording_of(summary: Mapping[str, Any], *others: Mapping[str, Any]) -> Wording:
    """The units and currency of a plan's pages, or of a page that it shares with others."""
    # A year's total that holds opening costs is not paid every year.
    is_once = any(each["costs"].get(name) for each in (summary, *others) for name in ONE_OFF)
    one_year = "in the first year" if is_once else "a year"
    units, years = summary["settings"]["units"], summary["years"]
    return Wording(
        currency=summary["currency"],
        distance_unit=summary.get("distance_unit", units["distance"]),
        area_unit=summary.get("area_unit", units["area"]),
        flow=summary["flow_unit"] or "units",
        span=one_year if years == 1 else f"over {number(years)} years",
    )


def gap_text(gap: float) -> str:
    """A proven gap, never shown as less than it is."""
    return percent(np.ceil(gap * 1e4) / 1e4, 2) if gap else "0%"


def proof(summary: Mapping[str, Any]) -> str:
    """What is known about better plans."""
    aim = OBJECTIVES[summary["objective"]]
    if summary["gap"] == 0:
        return f"It is proven to have {aim}{as_read(summary)}."
    return f"It is proven to be within {gap_text(summary['gap'])} of {aim}{as_read(summary)}."


def as_read(*summaries: Mapping[str, Any]) -> str:
    """What must follow any claim of proof while there are doubts."""
    return ", for the input as read" * any(each.get("doubts") for each in summaries)


def answer(summary: Mapping[str, Any]) -> str:
    """The plan in a sentence."""
    wording, count = wording_of(summary), len(summary["open_sites"])
    served, noun = number(summary["demand"] - summary["unserved"]), "site"
    if not count and (plants := summary.get("open_plants")):
        count, noun = len(plants), "plant"
    return "Today, " * bool(summary.get("is_today")) + (
        f"{counted(count, noun)} {'serves' if count == 1 else 'serve'} {served} {wording.flow} "
        f"for {wording.short_money(summary['total_cost'])} {wording.span}."
    )


def bills_finding(paid: float, modelled: float, wording: Wording) -> str:
    """How near the model comes to the freight bill."""
    off = percent(abs(modelled / paid - 1))
    how = "within 0.1% of" if is_nil(off) else f"{off} {'above' if modelled > paid else 'below'}"
    return f"The model prices today's freight {how} the {wording.short_money(paid)} that was paid"


def is_same_cost(saving: float, cost: float) -> bool:
    """Whether a saving is no more than round-off."""
    return abs(saving) <= 1e-9 * abs(cost)


def _against_today(total: float, today: float, one_off: float, wording: Wording) -> str:
    saving, how = today - total, "the same as"
    if not is_same_cost(saving, today):
        amount, share = wording.short_money(abs(saving)), portion(abs(saving) / today)
        how = f"{amount} ({share}) {'less' if saving > 0 else 'more'} than"
    after = f", after one-off costs of {wording.short_money(one_off)}" if one_off > 0 else ""
    return f"That is {how} today's network{after}."


def _borders(saving: float, total: float, wording: Wording) -> str:
    amount = "nothing" if is_same_cost(saving, total) else wording.short_money(saving)
    return f"Lifting the region borders would save {amount}."


def lead(plan: PlanData, summary: Mapping[str, Any]) -> str:
    """The total, the saving, and which sites."""
    wording, sentences = wording_of(summary), [answer(summary)]
    if plan.baseline_cost:
        one_off = summary["business_case"]["one_off"]
        sentences.append(_against_today(plan.total_cost, plan.baseline_cost, one_off, wording))
    if bills := summary["freight_bills"]:
        sentences.append(f"{bills_finding(bills['paid'], bills['modelled'], wording)}.")
    if not plan.is_today:
        sentences.append(proof(summary))
    if plan.border_saving is not None:
        sentences.append(_borders(plan.border_saving, plan.total_cost, wording))
    names = plan.sites[plan.sites["open"]].nlargest(len(plan.sites), "throughput")["name"].tolist()
    if names:
        sentences.append(f"Open: {listing(names, 4)}.")
    return " ".join(sentences)
