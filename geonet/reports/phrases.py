"""How a plan's summary is put into words."""

from collections.abc import Mapping
from typing import Any

from geonet.core.errors import listing
from geonet.planning.plan.result import ONE_OFF, PlanData
from geonet.reports.pages.wording import Wording, counted, number, percent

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
    if gap == 0:
        return "0%"
    return percent(-(-gap * 1e4 // 1) / 1e4, 2)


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
    off = modelled / paid - 1
    return (
        f"The model prices today's freight {percent(abs(off))} "
        f"{'above' if off >= 0 else 'below'} the {wording.short_money(paid)} that was paid"
    )


def lead(plan: PlanData, summary: Mapping[str, Any]) -> str:
    """The total, the saving, and which sites."""
    money, sentences = wording_of(summary).short_money, [answer(summary)]
    if plan.baseline_cost:
        saving, once = plan.baseline_cost - plan.total_cost, summary["business_case"]["one_off"]
        after = f", after one-off costs of {money(once)}" * (once > 0)
        sentences.append(
            f"That is {money(abs(saving))} ({percent(abs(saving) / plan.baseline_cost)}) "
            f"{'less' if saving >= 0 else 'more'} than today's network{after}."
        )
    if bills := summary["freight_bills"]:
        sentences.append(f"{bills_finding(bills['paid'], bills['modelled'], wording_of(summary))}.")
    if not plan.is_today:
        sentences.append(proof(summary))
    if plan.border_saving is not None:
        sentences.append(f"Lifting the region borders would save {money(plan.border_saving)}.")
    names = plan.sites[plan.sites["open"]].nlargest(len(plan.sites), "throughput")["name"].tolist()
    if names:
        sentences.append(f"Open: {listing(names, 4)}.")
    return " ".join(sentences)
