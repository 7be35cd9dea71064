"""Today against the plan: the model against the bills, the bridge, and the business case."""

from collections.abc import Iterator, Mapping

import pandas as pd

from geonet.analysis.business_case import BusinessCase, business_case
from geonet.analysis.footprint import Footprint
from geonet.planning.plan.result import PlanData
from geonet.reports.bridge import bridge_table
from geonet.reports.change import Change
from geonet.reports.framing import off_the_map, without_far_off
from geonet.reports.maps.colours import site_colours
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
from geonet.reports.pages.wording import Wording, counted, number, percent, signed

ONE_MODEL = "One model prices both. What was paid is no part of this saving."
BILLED_ONLY = "Paid and modelled both cover the shipments that have a bill."
_FAR_OFF = 0.1  # of the bill


def today_blocks(plan: PlanData, wording: Wording) -> Iterator[Block]:
    """Nothing where the study does not say how the network runs today."""
    today = plan.today or plan
    if plan.today is not None:
        yield Section("Today against the plan", list(_change(plan.today, plan, wording)))
    if today.bills is not None:
        yield Section(
            "The model against the freight paid", list(_bills(today, today.bills, wording))
        )
    if (case := business_case(plan)) is not None:
        blocks: list[Block] = [case_headline(case, wording), years_table(case.years, wording)]
        yield Section("Business case", [*blocks, Text(case_remark(case), small=True)])


def _change(today: PlanData, plan: PlanData, wording: Wording) -> Iterator[Block]:
    yield Text(Change.between(Footprint.of(today), Footprint.of(plan)).sentences())
    sides = {"Today": today, "The plan": plan}
    maps = {
        name: territory_map(
            without_far_off(each.customers, each.sites),
            each.sites[each.sites["open"]],
            site_colours(each.sites),
        )
        for name, each in sides.items()
    }
    hidden = off_the_map(plan.customers, without_far_off(plan.customers, plan.sites))
    captions = {name: f"{name}. {hidden}" if hidden else name for name in maps}
    if figures := [Figure(drawing, captions[name]) for name, drawing in maps.items() if drawing]:
        yield Columns(figures)
    yield bridge_table((today.costs, plan.costs), ("Today", "The plan"), wording)
    yield Text(ONE_MODEL, small=True)


def _bills(today: PlanData, bills: pd.DataFrame, wording: Wording) -> Iterator[Block]:
    yield Notes(far_off(*bills[["paid", "modelled"]].sum()))
    names = dict(zip(today.sites["id"], today.sites["name"], strict=True))
    yield bills_table(bills, "site", names, wording)
    if bills["mode"].nunique() > 1:
        yield bills_table(bills, "mode", {}, wording)
    yield Text(BILLED_ONLY, small=True)


def far_off(paid: float, modelled: float) -> list[str]:
    """A warning, if the model is too far from the bill."""
    if abs(modelled - paid) <= _FAR_OFF * paid:
        return []
    off = percent(abs(modelled / paid - 1), 0)
    return [f"The model is {off} off the bill. Correct its rates before trusting a saving."]


def bills_table(
    bills: pd.DataFrame,
    key: str,
    names: Mapping[str, str],
    wording: Wording,
    most: int | None = None,
) -> Table:
    """Paid against modelled, by site or by mode. Rows past the `most` are summed."""

    def cells(quantity: float, paid: float, modelled: float) -> tuple[str, ...]:
        off = signed(percent(modelled / paid - 1 if paid else None))
        return number(quantity), wording.short_money(paid), wording.short_money(modelled), off

    sums = bills.groupby(key)[["quantity", "paid", "modelled"]].sum()
    sums = sums.sort_values("paid", ascending=False)
    rows = [
        (names.get(name, name) or "Not stated", *cells(*rest))
        for name, *rest in sums[:most].itertuples()
    ]
    if len(rows) < len(sums):
        rows.append(("All else", *cells(*sums[most:].sum())))
    header = (key.capitalize(), wording.flow.capitalize(), "Paid", "Modelled", "Difference")
    return Table(header, rows, ("Total", *cells(*sums.sum())))


def payback_text(case: BusinessCase) -> str:
    """In months where that is short."""
    if (years := case.payback_years) is None:
        return f"over {counted(len(case.years), 'year')}" if case.saving_a_year > 0 else "never"
    if years == 0:
        return "at once"
    return counted(max(round(12 * years), 1), "month") if years < 2 else f"{years:.1f} years"


def case_headline(case: BusinessCase, wording: Wording) -> Headline:
    """The four figures of a business case."""
    money = wording.short_money
    basis = f"{counted(len(case.years), 'year')} at {percent(case.discount_rate)}"
    return Headline(
        [
            (money(case.saving_a_year), "Saving a year", "in running costs"),
            (money(case.one_off), "One-off costs", "opening and closing"),
            (payback_text(case), "Payback"),
            (money(case.present_worth), "Present worth", basis),
        ]
    )


def years_table(years: pd.DataFrame, wording: Wording) -> Table:
    """Some of a business case's years."""
    rows = [
        (str(year), *map(wording.short_money, rest))
        for year, *rest in years.itertuples(index=False)
    ]
    return Table(("Year", "Today", "The plan", "Saving", "One-off costs", "Cumulative"), rows)


def case_remark(case: BusinessCase) -> str:
    """What the business case takes for granted."""
    return (
        "Cash before tax. One-off costs fall at a year's start, and savings at its end."
        + " The study gives no opening or closing costs for these changes." * (not case.one_off)
    )
