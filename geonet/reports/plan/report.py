"""The network report: the answer, then the evidence, then the assumptions."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from geonet.analysis.footprint import Footprint
from geonet.analysis.summary import title_of
from geonet.core.errors import listing
from geonet.planning.plan.result import PlanData
from geonet.reports.maps.flows import plant_places
from geonet.reports.maps.still import territory_map
from geonet.reports.pages.blocks import (
    Block,
    Doubts,
    Figure,
    Headline,
    Link,
    Notes,
    Page,
    Section,
    Table,
    Text,
)
from geonet.reports.pages.charts import Axis, Series, line_chart
from geonet.reports.pages.wording import Wording, counted, number, percent, portion
from geonet.reports.phrases import TIES, as_read, gap_text, lead, wording_of
from geonet.reports.plan import breakdowns
from geonet.reports.plan.chain import chain_blocks
from geonet.reports.plan.today import today_blocks
from geonet.reports.shown_units import shown_assumptions

_MOST_REJECTED = 500
_METHODS = {
    "search": "the Lagrangian search",
    "milp": "the MILP",
    "search+milp": "the Lagrangian search and the MILP",
}


def report_page(
    plan: PlanData, summary: Mapping[str, Any], colours: Mapping[str, str], pages: Mapping[str, str]
) -> Page:
    """`pages` has the address of each site's page."""
    wording = wording_of(summary)
    blocks: list[Block] = [Doubts(plan.doubts), Notes(plan.notes), headline(summary)]
    if plan.gap and not plan.is_today:
        blocks.append(Text(TIES, small=True))
    places = plan.customers, plan.sites, colours
    if plan.today is None and (drawing := territory_map(*places, plants=plant_places(plan))):
        caption = "Customers by serving site. Sites are sized by throughput; rings are not open."
        blocks.append(Figure(drawing, caption))
    served = summary["demand"] - summary["unserved"]
    blocks += [
        *today_blocks(plan, wording),
        Section("Sites", list(_sites(plan, wording, colours, pages))),
        *chain_blocks(plan, wording),
        Section(
            "Cost and CO₂",
            [
                breakdowns.by_component(plan.ledger, served, wording),
                Text(_cost_remarks(plan, wording), small=True),
                Section("Cost by site and component", [breakdowns.by_site(plan, wording)], True),
            ],
        ),
        *_service(plan, wording),
        *_freight(plan, wording),
        *over_time(plan, plan.activity, plan.stock, wording, with_years=True),
        Section("Assumptions", list(_assumptions(plan, wording))),
    ]
    return Page(
        title=title_of(summary),
        kind="Today's network" if plan.is_today else "Network report",
        lead=lead(plan, summary),
        blocks=blocks,
        links=(Link("Interactive map", "map.html"), Link("Workbook", "plan.xlsx")),
        footer=plan.distance_basis,
    )


def headline(summary: Mapping[str, Any]) -> Headline:
    """The few figures that a reader remembers."""
    wording, total = wording_of(summary), summary["total_cost"]
    served = summary["demand"] - summary["unserved"]
    detail = f"{wording.money(total / served if served else None)} per {wording.one_unit}"
    if summary["cash_cost"] != total:
        detail += f"; cash {wording.short_money(summary['cash_cost'])}"
    figures = [
        (wording.short_money(total), f"Cost {wording.span}", detail),
        (number(len(summary["open_sites"])), "Open sites"),
    ]
    if summary["mean_distance_km"] is not None:
        longest = f"longest {wording.distance(summary['max_distance_km'])}"
        figures.append((wording.distance(summary["mean_distance_km"]), "Mean delivery", longest))
    figures.append((f"{number(summary['co2_tonnes'])} t", f"CO₂ {wording.span}"))
    if summary["unserved"]:
        figures.append((portion(summary["unserved"] / summary["demand"]), "Demand unserved"))
    if not summary.get("is_today"):
        gap = gap_text(summary["gap"])
        figures.append((gap, "Proven gap", f"from the best possible{as_read(summary)}"))
    return Headline(figures)


def over_time(
    plan: PlanData,
    activity: pd.DataFrame,
    stock: pd.DataFrame,
    wording: Wording,
    *,
    with_years: bool = False,
) -> Iterator[Block]:
    """Throughput, capacity and carried stock by period, where there are periods."""
    periods = plan.activity.sort_values("year", kind="stable")["period"].unique()
    if len(periods) < 2:
        return
    sums = activity.groupby("period")
    lines = {
        "Throughput": sums["throughput"].sum(),
        "Open capacity": sums["capacity"].sum(skipna=False),
        "Carried stock": stock.groupby("period")["quantity"].sum(),
    }
    steps = list(range(1, len(periods) + 1))
    series = [
        Series(name, steps, values.reindex(periods, fill_value=0).tolist(), dashed=order == 1)
        for order, (name, values) in enumerate(lines.items())
        if values.notna().any()
    ]
    chart = line_chart(
        series,
        Axis("Period", whole=True),
        Axis(wording.flow.capitalize(), from_zero=True),
        wide=True,
    )
    years = [breakdowns.by_year(plan, wording)] if with_years else []
    yield Section("Over time", [Figure(chart), *years])


def _cost_remarks(plan: PlanData, wording: Wording) -> str:
    settings = plan.study.settings
    cap, price = settings.emissions.cap_tonnes, settings.emissions.price_per_tonne
    rate = settings.periods.discount_rate if plan.ledger["year"].nunique() > 1 else 0
    remarks = [
        "A building's energy CO₂ is shown with its space." * ("space" in plan.costs),
        f"CO₂ is capped at {number(cap)} t {wording.span}." * (cap is not None),
        f"The carbon charge, {wording.money(price)} a tonne, is not cash." * bool(price),
        f"Money is discounted to the start at {percent(rate)} a year." * bool(rate),
    ]
    return " ".join(filter(None, remarks))


def _sites(
    plan: PlanData, wording: Wording, colours: Mapping[str, str], pages: Mapping[str, str]
) -> Iterator[Block]:
    yield breakdowns.open_sites(plan, wording, colours, pages)
    rejected = plan.sites[~plan.sites["open"]]
    if closed := rejected["name"][rejected["status"] == "existing"].tolist():
        yield Text(f"Existing sites that close at the start: {listing(closed, 40)}.")
    rejected = rejected[rejected["status"] != "existing"]
    if len(rejected) and not plan.is_today:
        names = Text(listing(rejected["name"].tolist(), _MOST_REJECTED))
        yield Section(f"{counted(len(rejected), 'candidate')} not chosen", [names], folded=True)


def _service(plan: PlanData, wording: Wording) -> Iterator[Block]:
    deliveries = plan.flows[plan.flows["destination_type"] == "customer"]
    tables = [breakdowns.distance_bands(deliveries, wording)]
    if plan.is_priced_by_shipment:
        tables.append(breakdowns.transit_days(deliveries, wording))
    texts = map(Text, service_texts(plan, Footprint.of(plan)))
    blocks: list[Block] = [*filter(None, tables), *texts]
    if blocks:
        yield Section("Service", blocks)


def service_texts(plan: PlanData, footprint: Footprint) -> Iterator[str]:
    """Each target against what is reached, and what goes unserved."""
    wording = wording_of(footprint.summary)
    for limit, column, share in footprint.service_targets():
        if share is not None:
            met = portion(footprint.share_within(limit, column))
            yield f"{met} is within {wording.reach(limit, column)}; {percent(share)} must be."
    if len(lost := plan.customers[plan.customers["unserved"] > 0]):
        names = listing(lost.nlargest(len(lost), "unserved")["name"].tolist(), 20)
        yield f"{number(lost['unserved'].sum())} {wording.flow} go unserved, at {names}."


def _freight(plan: PlanData, wording: Wording) -> Iterator[Block]:
    flows = plan.flows
    if flows.empty:
        return
    tables = [breakdowns.freight(flows, {"leg": "Leg", "mode": "Mode"}, wording, plan.ledger)]
    if len(supplied := flows[flows["origin_type"] == "plant"]) and plan.study.plants is not None:
        names = plan.study.plants.groupby("id")["name"].first()
        supplied = supplied.assign(origin=supplied["origin"].map(names))
        tables.append(breakdowns.freight(supplied, {"origin": "Plant or port"}, wording))
    if flows["product"].nunique() > 1:
        tables.append(breakdowns.freight(flows, {"product": "Product", "leg": "Leg"}, wording))
    yield Section("Freight", tables)


def _assumptions(plan: PlanData, wording: Wording) -> Iterator[Block]:
    yield Text(
        f"Solved by {_METHODS[plan.method]} in {number(plan.seconds['solve'], 2)} s, and checked "
        f"independently. {plan.distance_basis}"
    )
    rows = [
        (each.key, breakdowns.assumed_value(each), each.meaning, each.source)
        for each in shown_assumptions(plan, wording)
    ]
    table = Table(("Setting", "Value", "Meaning", "Source"), rows, text_columns=4)
    yield Section(f"All {len(rows)} figures, with their sources", [table], folded=True)
    if plan.study.notes:
        yield Section("How the input was read", [Notes(plan.study.notes, "plain")], folded=True)
