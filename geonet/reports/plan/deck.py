"""plan.pptx: the answer, today against the plan, the business case, the sites, the assumptions."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from geonet.analysis.business_case import BusinessCase, business_case
from geonet.analysis.footprint import Footprint
from geonet.analysis.summary import title_of
from geonet.planning.plan.result import COMPONENTS, PlanData
from geonet.reports import shared_slides
from geonet.reports.maps.colours import site_colours
from geonet.reports.pages.blocks import Headline, Text
from geonet.reports.pages.wording import Wording, counted, number, percent, portion
from geonet.reports.phrases import answer, bills_finding, is_same_cost, proof, wording_of
from geonet.reports.plan import breakdowns, today
from geonet.reports.plan.basis import basis_slides
from geonet.reports.plan.chain import plant_table, shows_plants
from geonet.reports.plan.report import headline, service_texts
from geonet.reports.plan.site_page import site_headline
from geonet.reports.slides.fitting import brief
from geonet.reports.slides.parts import Bars, Deck, Part, Slide
from geonet.reports.slides.writer import write_deck

_MOST_SITE_SLIDES, _MOST_BARS, _MOST_YEARS = 50, 8, 10


def write_plan_deck(plan: PlanData, path: Path) -> None:
    """The plan, to present."""
    footprint, case = Footprint.of(plan, "The plan"), business_case(plan)
    wording = wording_of(footprint.summary)
    slides = [
        _answer(plan, footprint, case),
        *_against_today(plan, footprint),
        *_bills(plan.today or plan, wording),
        *([] if case is None else [_case(case, wording)]),
        *_costs(plan, footprint),
        *_service(plan, footprint),
        *_sites(plan, wording),
        *basis_slides(plan, footprint.summary),
        *shared_slides.doubt_slides(plan.doubts, plan.notes),
    ]
    kind = "Today's network" if plan.is_today else "Distribution network plan"
    write_deck(Deck(title=title_of(footprint.summary), kind=kind, slides=slides), path)


def _answer(plan: PlanData, footprint: Footprint, case: BusinessCase | None) -> Slide:
    summary, wording = footprint.summary, wording_of(footprint.summary)
    title, figures = answer(summary).removesuffix("."), headline(summary).figures
    figures = [each[:2] if each[1] == "Proven gap" else each for each in figures]
    sentences = [] if plan.is_today else [proof(summary)]
    if case is not None and case.years["today"].mean():
        sentences.insert(0, f"{title}.")
        title = f"A network of {counted(len(plan.open_sites), 'site')} {_to_run(case, wording)}"
    if plan.doubts:
        count = len(plan.doubts)
        sentences.append(
            f"{counted(count, 'doubt')} about the input {'is' if count == 1 else 'are'} listed "
            "at the end."
        )
    facts: list[Part] = [Headline(figures), *[Text(" ".join(sentences))] * bool(sentences)]
    if drawn := shared_slides.map_of(plan):
        return Slide(title, [drawn, facts], plan.distance_basis, (2, 1))
    return Slide(title, [facts], plan.distance_basis)


def _to_run(case: BusinessCase, wording: Wording) -> str:
    saving, running, money = case.saving_a_year, case.years["today"].mean(), wording.short_money
    after = f", after {money(case.one_off)} spent once" if case.one_off > 0 else ""
    if is_same_cost(saving, running):
        return f"costs the same to run as today's{after}"
    amount = f"{money(abs(saving))} a year ({portion(abs(saving) / running)})"
    return f"costs {amount} {'less' if saving > 0 else 'more'} to run than today's{after}"


def _against_today(plan: PlanData, footprint: Footprint) -> Iterator[Slide]:
    if plan.today is not None:
        before = Footprint.of(plan.today, "Today")
        yield shared_slides.maps_slide(before, footprint, "The plan")
        yield shared_slides.bridge_slide(before, footprint, "The plan", today.ONE_MODEL)


def _bills(now: PlanData, wording: Wording) -> Iterator[Slide]:
    if (bills := now.bills) is None:
        return
    sums = bills.groupby("site")[["paid", "modelled"]].sum()
    shown = sums.nlargest(_MOST_BARS, "paid")
    chart = Bars(
        "Freight by site" + f": the largest {len(shown)} of {len(sums)}" * (len(shown) < len(sums)),
        now.sites.set_index("id")["name"][shown.index].tolist(),
        {"Paid": shown["paid"].tolist(), "Modelled": shown["modelled"].tolist()},
        wording.symbol,
    )
    paid, modelled = sums.sum()
    names = dict(zip(now.sites["id"], now.sites["name"], strict=True))
    key, labels = ("mode", {}) if bills["mode"].nunique() > 1 else ("site", names)
    table = today.bills_table(bills, key, labels, wording, most=_MOST_BARS)
    facts: list[Part] = [table, *map(Text, today.far_off(paid, modelled))]
    title = bills_finding(paid, modelled, wording)
    yield Slide(title, [[chart], facts], today.BILLED_ONLY, (5, 6))


def _case(case: BusinessCase, wording: Wording) -> Slide:
    money, years = wording.short_money, case.years
    worth = f"{money(case.present_worth)} over {counted(len(years), 'year')}"
    if case.payback_years is None:
        title = f"The change does not pay for itself: its present worth is {worth}"
    else:
        title = f"The change has a present worth of {worth}, before any one-off costs"
        if case.one_off:
            when = "in " * bool(case.payback_years) + today.payback_text(case)
            title = f"The change pays back {when}, with a present worth of {worth}"
    shown = years.iloc[:: -max(1, -(-len(years) // _MOST_YEARS))][::-1]
    chart = Bars(
        "Savings less one-off costs, cumulative",
        [f"Year {year}" for year in shown["year"]],
        {"Cumulative": shown["cumulative"].tolist()},
        wording.symbol,
        is_upright=True,
    )
    figures, remark = today.case_headline(case, wording), today.case_remark(case)
    return Slide(title, [[figures, today.years_table(shown, wording)], [chart]], remark)


def _cost_bars(ledger: pd.DataFrame, wording: Wording) -> Bars:
    sums = ledger.groupby("component")["amount"].sum().rename(COMPONENTS)
    shown = shared_slides.largest(
        sums[sums != 0].sort_values(ascending=False).to_dict(), _MOST_BARS
    )
    return Bars(f"Cost {wording.span}", list(shown), {"Cost": list(shown.values())}, wording.symbol)


def _costs(plan: PlanData, footprint: Footprint) -> Iterator[Slide]:
    if plan.total_cost <= 0:
        return
    summary, wording = footprint.summary, wording_of(footprint.summary)
    chart = _cost_bars(plan.ledger, wording)
    share = percent(chart.series["Cost"][0] / plan.total_cost, 0)
    total = f"{wording.short_money(plan.total_cost)} {wording.span}"
    table = breakdowns.by_component(plan.ledger, summary["demand"] - summary["unserved"], wording)
    title = f"{chart.categories[0]} is the largest cost: {share} of {total}"
    yield Slide(title, [[chart], [table]], widths=(5, 6))


def _service(plan: PlanData, footprint: Footprint) -> Iterator[Slide]:
    deliveries = plan.flows[plan.flows["destination_type"] == "customer"]
    wording = wording_of(footprint.summary)
    bands = breakdowns.demand_by_distance(deliveries, wording)
    if bands.empty or not footprint.summary["mean_distance_km"]:
        return
    spreads = {"Deliveries by distance": bands}
    if plan.is_priced_by_shipment:
        days = deliveries.groupby("transit_days")["quantity"].sum()
        days = days.groupby(days.index.to_series().clip(upper=_MOST_BARS)).sum()
        spreads["Deliveries by days in transit"] = days.rename(
            lambda day: wording.reach(day, "transit_days") + " or more" * (day == _MOST_BARS)
        )
    columns = [
        [Bars(title, list(each.index), {"Share": (each / each.sum()).tolist()}, is_share=True)]
        for title, each in spreads.items()
        if len(each) > 1 or each is bands
    ]
    target = footprint.service_targets()[0]
    near = portion(footprint.share_within(target.limit, target.column), 0)
    mean = wording.distance(footprint.summary["mean_distance_km"])
    title = f"{near} of demand is within {wording.reach(*target[:2])}; the mean delivery is {mean}"
    yield Slide(title, columns, " ".join(service_texts(plan, footprint)))


def _sites(plan: PlanData, wording: Wording) -> Iterator[Slide]:
    sites = plan.sites[plan.sites["open"]].sort_values("throughput", ascending=False, kind="stable")
    shares = sites["throughput"] / (sites["throughput"].sum() or 1)
    if len(sites) > 1:
        title = (
            f"{brief(sites['name'].iloc[0])} is the largest of {len(sites):,} sites, with "
            f"{percent(shares.iloc[0], 0)} of throughput"
        )
        remark = f"The largest {_MOST_SITE_SLIDES} each have a slide." * (
            len(sites) > _MOST_SITE_SLIDES
        )
        table = breakdowns.open_sites(plan, wording, site_colours(plan.sites), {})
        yield Slide(title, [[table]], remark)
    if shows_plants(plan) and (running := plan.plants["open"].sum()):
        title = f"Goods come from {running:,} of the {len(plan.plants):,} plants and ports"
        if len(plan.plants) == 1:
            title = f"All goods come from {brief(plan.plants['name'].iloc[0])}"
        yield Slide(title, [[plant_table(plan, wording)]])
    for site in sites.head(_MOST_SITE_SLIDES).itertuples():
        whom = counted(site.customers, "customer") if site.delivers else "other sites"
        title = (
            f"{brief(site.name)} handles {number(site.throughput)} {wording.flow} for {whom}, "
            f"at {wording.short_money(site.cost)} {wording.span}"
        )
        facts: list[Part] = [site_headline(site, wording)]
        if (ledger := plan.ledger[plan.ledger["site"] == site.id])["amount"].any():
            facts.append(_cost_bars(ledger, wording))
        drawn = shared_slides.map_of(plan, site.id)
        yield Slide(title, [drawn, facts] if drawn else [facts], widths=(4, 3) if drawn else ())
