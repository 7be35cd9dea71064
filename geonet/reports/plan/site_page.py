"""One site's page: its territory, its lines of the ledger, and its exact design."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from geonet.analysis.summary import title_of
from geonet.planning.plan.result import PlanData
from geonet.planning.plan.tables import weighted_mean
from geonet.reports.maps.still import territory_map
from geonet.reports.pages.blocks import (
    Block,
    Doubts,
    Figure,
    Headline,
    Link,
    Page,
    Section,
    Table,
    Text,
)
from geonet.reports.pages.wording import Wording, counted, number, percent, signed
from geonet.reports.phrases import wording_of
from geonet.reports.plan import breakdowns
from geonet.reports.plan.report import over_time
from geonet.reports.site_design.blocks import design_blocks

_LISTED_CUSTOMERS = 25


def site_page(
    plan: PlanData, site_id: str, summary: Mapping[str, Any], colours: Mapping[str, str]
) -> Page:
    """The page of an open site, in the folder below the report."""
    wording, study_title = wording_of(summary), title_of(summary)
    row = plan.sites[plan.sites["id"] == site_id]
    site, flows = next(row.itertuples()), plan.flows
    leaves = (flows["origin"] == site_id) & (flows["origin_type"] == "site")
    arrives = (flows["destination"] == site_id) & (flows["destination_type"] == "site")
    deliveries = flows[leaves & (flows["destination_type"] == "customer")]
    customers = _served(plan.customers, deliveries).assign(site=site_id)
    ledger = plan.ledger[plan.ledger["site"] == site_id]

    blocks: list[Block] = [Doubts(plan.doubts), site_headline(site, wording)]
    if drawing := territory_map(customers, row, colours, tallest=420):
        blocks.append(Figure(drawing, "The customers that it serves." if len(customers) else ""))
    costs = [breakdowns.by_component(ledger, site.throughput, wording)]
    blocks.append(Section("Cost and CO₂", [*costs, *_reconciled(plan, site, ledger, wording)]))
    if site_id in plan.designs:
        blocks += design_blocks(plan.designs[site_id], wording, is_costed=site_id in plan.modelled)
    activity, stock = (table[table["site"] == site_id] for table in (plan.activity, plan.stock))
    blocks += over_time(plan, activity, stock, wording)
    if (leaves | arrives).any():
        legs = breakdowns.freight(
            flows[arrives | leaves], {"leg": "Leg", "mode": "Mode"}, wording, ledger
        )
        blocks.append(Section("Freight", [legs, *_suppliers(plan, flows[arrives], wording)]))
    if len(customers):
        bands = filter(None, [breakdowns.distance_bands(deliveries, wording)])
        blocks.append(Section("Customers", [*bands, _largest(customers, wording)]))
    whom = counted(site.customers, "customer") if site.delivers else "other sites"
    return Page(
        title=site.name,
        kind=f"Site report · {study_title}",
        lead=f"It handles {number(site.throughput)} {wording.flow} {wording.span} for "
        f"{whom}, at {wording.short_money(site.cost)} with freight.",
        blocks=blocks,
        links=(Link("Network report", "../report.html"), Link("Interactive map", "../map.html")),
        footer=plan.distance_basis,
    )


def site_headline(site: Any, wording: Wording) -> Headline:
    """The main figures of a row of the plan's sites."""
    per_unit = site.cost / site.throughput if site.throughput else None
    rent = ""
    if pd.notna(site.rent):
        price = wording.money(site.rent / wording.per_sqft)
        rent = f"rent {price}/{wording.area_label} a year ({site.rent_basis})"
    figures: list[tuple[Any, ...]] = [
        (per_unit, wording.money(per_unit), f"Cost per {wording.one_unit}", "with freight"),
        (site.utilisation, percent(site.utilisation, 0), "Capacity used", "at its busiest"),
        (site.area_sqft, wording.area(site.area_sqft), "Floor area", rent),
        (site.mean_distance_km, wording.distance(site.mean_distance_km), "Mean delivery"),
        (site.co2_tonnes, f"{number(site.co2_tonnes)} t", f"CO₂ {wording.span}"),
    ]
    return Headline([tuple(texts) for value, *texts in figures if pd.notna(value)])


def _served(customers: pd.DataFrame, deliveries: pd.DataFrame) -> pd.DataFrame:
    """With what these deliveries `sent` each, and how far. Other sites may serve them too."""
    sent = deliveries.groupby("destination")["quantity"].sum()
    km = weighted_mean(deliveries, "distance_km", "destination")
    served = customers[customers["id"].isin(sent.index)]
    return served.assign(sent=served["id"].map(sent), distance_km=served["id"].map(km))


def _reconciled(
    plan: PlanData, site: Any, ledger: pd.DataFrame, wording: Wording
) -> Iterator[Block]:
    """The line between the exact design's cost and the ledger's, which is on the cost curve."""
    if site.id not in plan.modelled:
        drawn = " The building below is sized for its throughput." * (site.id in plan.designs)
        yield Text(f"The study gives this site's own cost, which is the one that counts.{drawn}")
        return
    design = plan.designs[site.id]
    if abs(site.area_sqft - design.area_sqft) > 1:
        needed = wording.area(design.area_sqft)
        yield Text(f"Rent is paid on the site's whole area. The design below needs {needed} of it.")
    exact = sum(design.costs.values())
    booked = ledger["amount"][ledger["component"].isin(list(design.costs))].sum()
    is_one_year = not wording.span.startswith("over")
    between = "Smoothing by the cost curve" + ("" if is_one_year else ", other years, discounting")
    year = "a year" if is_one_year else "its busiest year"
    rows = [
        (f"The exact design below, for {year}", wording.money(exact, 0)),
        (between, signed(wording.money(round(booked) - round(exact), 0))),
    ]
    yield Table(
        (),
        rows,
        ("Labour, space, equipment and working capital above", wording.money(booked, 0)),
        caption="From the design to the plan",
    )


def _suppliers(plan: PlanData, arrivals: pd.DataFrame, wording: Wording) -> Iterator[Block]:
    arrivals = arrivals[arrivals["origin_type"] != "customer"]
    if len(arrivals):
        tables = {"site": plan.sites, "plant": plan.study.plants}
        names = {
            (kind, key): name
            for kind, table in tables.items()
            if table is not None
            for key, name in zip(table["id"], table["name"], strict=True)
        }
        senders = zip(arrivals["origin_type"], arrivals["origin"], strict=True)
        named = arrivals.assign(origin=[names[sender] for sender in senders])
        yield breakdowns.freight(named, {"origin": "Supplied from"}, wording)


def _largest(customers: pd.DataFrame, wording: Wording) -> Table:
    listed = customers[["name", "sent", "distance_km", "cost_to_serve"]]
    rows = [
        (name, number(sent), wording.distance(km), wording.money(cost))
        for name, sent, km, cost in listed.nlargest(_LISTED_CUSTOMERS, "sent").to_numpy()
    ]
    header = ("Customer", wording.flow.capitalize(), "Distance", f"Cost per {wording.one_unit}")
    caption = f"The largest {len(rows)} of {len(customers):,}" * (len(rows) < len(customers))
    return Table(header, rows, caption=caption)
