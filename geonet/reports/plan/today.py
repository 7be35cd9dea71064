"""Today against the plan: the model against the bills, the bridge, and the business case."""

from collections.abc import Iterator, Mapping

import pandas as pd

from geonet.analysis.business_case import BusinessCase, business_case
from geonet.analysis.compare import moved_customers
from geonet.analysis.footprint import Footprint
from geonet.core.errors import listing
from geonet.planning.plan.result import PlanData
from geonet.reports.bridge import bridge_table
from geonet.reports.maps.still import territory_map
from geonet.reports.pages.blocks import (
    Block,
    Columns,
    Figure,
    Headline,
    Notes,
    Section,
    Table,
    Text,
)
from geonet.reports.pages.wording import MISSING, Wording, counted, number, percent, signed

_FAR_OFF = 0.1  # of the bill


def today_blocks(plan: PlanData, wording: Wording, colours: Mapping[str, str]) -> Iterator[Block]:
    """Nothing where the study does not say how the network runs today."""
    today = plan if plan.is_today else plan.today
    if plan.today is not None:
        yield Section("Today against the plan", list(_change(plan.today, plan, wording, colours)))
    if today is not None and today.bills is not None:
        yield Section(
            "The model against the freight paid", list(_bills(today, today.bills, wording))
        )
    if (case := business_case(plan)) is not None:
        yield Section("Business case", list(_case(case, wording)))


def what_changes(today: PlanData, plan: PlanData) -> str:
    """Which sites open and close, and how much demand moves."""
    names = dict(zip(plan.sites["id"], plan.sites["name"], strict=True))
    opens, closes = (
        sorted(names[site] for site in set(one.open_sites) - set(other.open_sites))
        for one, other in ((plan, today), (today, plan))
    )
    moved = moved_customers(Footprint.of(today), Footprint.of(plan))
    share = percent(moved["demand"].sum() / plan.customers["demand"].sum())
    sentences = [
        f"Opens {listing(opens, 12)}." * bool(opens),
        f"Closes {listing(closes, 12)}." * bool(closes),
        f"The main site changes for {counted(len(moved), 'customer')}, with {share} of demand.",
        f"CO₂ changes by {signed(number(plan.co2_tonnes - today.co2_tonnes))} t.",
    ]
    return " ".join(filter(None, sentences))


def _change(
    today: PlanData, plan: PlanData, wording: Wording, colours: Mapping[str, str]
) -> Iterator[Block]:
    yield Text(what_changes(today, plan))
    sides = {"Today": today, "The plan": plan}
    maps = {
        name: territory_map(each.customers, each.sites[each.sites["open"]], colours)
        for name, each in sides.items()
    }
    if figures := [Figure(drawing, name) for name, drawing in maps.items() if drawing]:
        yield Columns(figures)
    yield bridge_table((today.costs, plan.costs), ("Today", "The plan"), wording)
    yield Text("One model prices both. What was paid is no part of this saving.", small=True)


def _bills(today: PlanData, bills: pd.DataFrame, wording: Wording) -> Iterator[Block]:
    figures = ["quantity", "paid", "modelled"]

    def cells(quantity: float, paid: float, modelled: float) -> tuple[str, ...]:
        off = signed(percent(modelled / paid - 1 if paid else None))
        return number(quantity), wording.money(paid), wording.money(modelled), off

    def table(key: str, names: Mapping[str, str]) -> Table:
        sums = bills.groupby(key)[figures].sum().sort_values("paid", ascending=False)
        rows = [
            (names.get(name, name) or MISSING, *cells(*rest)) for name, *rest in sums.itertuples()
        ]
        header = (key.capitalize(), wording.flow.capitalize(), "Paid", "Modelled", "Difference")
        return Table(header, rows, ("Total", *cells(*bills[figures].sum())))

    paid, modelled = bills["paid"].sum(), bills["modelled"].sum()
    if abs(modelled - paid) > _FAR_OFF * paid:
        advice = "Correct its rates before trusting a saving."
        yield Notes([f"The model is {percent(abs(modelled / paid - 1), 0)} off the bill. {advice}"])
    yield table("site", dict(zip(today.sites["id"], today.sites["name"], strict=True)))
    if bills["mode"].nunique() > 1:
        yield table("mode", {})
    yield Text("Both columns cover the shipments that have a bill.", small=True)


def payback_text(case: BusinessCase) -> str:
    """In months where that is short."""
    if (years := case.payback_years) is None:
        return f"over {counted(len(case.years), 'year')}" if case.saving_a_year > 0 else "never"
    if years == 0:
        return "at once"
    return counted(max(round(12 * years), 1), "month") if years < 2 else f"{years:.1f} years"


def _case(case: BusinessCase, wording: Wording) -> Iterator[Block]:
    money, span = wording.short_money, counted(len(case.years), "year")
    yield Headline(
        [
            (money(case.saving_a_year), "Saving a year", "in running costs"),
            (money(case.one_off), "One-off costs", "opening and closing"),
            (payback_text(case), "Payback"),
            (
                money(case.present_worth),
                "Present worth",
                f"{span} at {percent(case.discount_rate)}",
            ),
        ]
    )
    rows = [(str(year), *map(money, rest)) for year, *rest in case.years.itertuples(index=False)]
    yield Table(("Year", "Today", "The plan", "Saving", "One-off costs", "Cumulative"), rows)
    if not case.one_off:
        yield Text("The study gives no opening or closing costs for these changes.", small=True)
