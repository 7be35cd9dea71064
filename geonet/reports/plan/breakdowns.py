"""Tables that break a plan's cost, CO2 and service down. Every amount is a sum over the ledger."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from geonet.planning.plan.result import COMPONENTS, Assumption, PlanData
from geonet.reports.pages.blocks import Bar, Cell, Link, Swatch, Table
from geonet.reports.pages.wording import MISSING, Wording, number, percent, portion

LEGS = {
    ("plant", "site"): "Inbound",
    ("plant", "plant"): "Plant to plant",
    ("site", "site"): "Site to site",
    ("site", "customer"): "Outbound",
    ("plant", "customer"): "Direct",
    ("customer", "site"): "Returns",
    ("customer", "plant"): "Returns",
}
_BAND_STEPS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 40)


def by_component(ledger: pd.DataFrame, quantity: float, wording: Wording) -> Table:
    """Money and CO2 of each component. `quantity` is what the costs per unit are spread over."""
    sums = ledger.groupby("component")[["amount", "co2_tonnes"]].sum()
    sums = sums.reindex([name for name in COMPONENTS if name in sums.index])
    total, largest = sums["amount"].sum(), sums["amount"].max()

    def cells(amount: float, co2: float) -> tuple[str, ...]:
        return (
            wording.money(amount, 0 if total >= 1000 else None),
            percent(amount / total if total else None),
            wording.money(amount / quantity if quantity else None),
            number(co2) if co2 else MISSING,
        )

    rows: list[tuple[Cell, ...]] = [
        (COMPONENTS[name], Bar(max(amount, 0) / (largest or 1)), *cells(amount, co2))
        for name, amount, co2 in sums.itertuples()
    ]
    header = ("Component", "", "Cost", "Share", f"Per {wording.one_unit}", "CO₂, t")
    return Table(header, rows, ("Total", "", *cells(total, sums["co2_tonnes"].sum())))


def site_cell(site: str, name: str, colours: Mapping[str, str], pages: Mapping[str, str]) -> Cell:
    """A site's name, in its map colour, leading to its page."""
    content = Link(name, pages[site]) if site in pages else name
    return Swatch(colours[site], content) if site in colours else content


def open_sites(
    plan: PlanData, wording: Wording, colours: Mapping[str, str], pages: Mapping[str, str]
) -> Table:
    """The open sites, largest first, without the columns that none of them has."""
    sites = plan.sites[plan.sites["open"]].sort_values("throughput", ascending=False, kind="stable")
    years = sites[["opens_in", "closes_in"]].astype(float)
    columns = {
        wording.flow.capitalize(): (sites["throughput"], number),
        "Capacity used": (sites["utilisation"], lambda share: percent(share, 0)),
        "Customers": (sites["customers"], number),
        "Mean delivery": (sites["mean_distance_km"], wording.distance),
        "Floor area": (sites["area_sqft"], wording.area),
        "Opens in year": (years["opens_in"].where(years["opens_in"] > 1), number),
        "Closes in year": (years["closes_in"], number),
        "Cost, with freight": (sites["cost"], wording.money),
        f"Per {wording.one_unit}": (sites["cost"] / sites["throughput"], wording.money),
        "CO₂, t": (sites["co2_tonnes"], number),
    }
    shown = {
        title: list(map(write, values.tolist()))
        for title, (values, write) in columns.items()
        if values.notna().any()
    }
    names = [
        site_cell(
            each.id,
            each.name + f" ({each.size})" * bool(each.size) + ", hub" * (not each.delivers),
            colours,
            pages,
        )
        for each in sites.itertuples()
    ]
    return Table(("Site", *shown), list(zip(names, *shown.values(), strict=True)))


def by_site(plan: PlanData, wording: Wording) -> Table:
    """The whole ledger: a row for each site or plant, and a column for each component."""
    grid = plan.ledger.pivot_table("amount", ["site", "plant"], "component", "sum", fill_value=0.0)
    grid = grid[list(plan.costs)].assign(total=lambda table: table.sum(axis=1))
    names = {(site, ""): name for site, name in plan.sites[["id", "name"]].to_numpy()}
    names |= {("", plant): name for plant, name in plan.plants[["id", "name"]].to_numpy()}
    rows = [
        (names.get(site, "Unserved"), *map(wording.short_money, amounts))
        for site, *amounts in grid.sort_values("total", ascending=False).itertuples()
    ]
    header = ("Site", *(COMPONENTS[name] for name in plan.costs), "Total")
    return Table(header, rows, ("Total", *map(wording.short_money, grid.sum())))


def demand_by_distance(deliveries: pd.DataFrame, wording: Wording) -> pd.Series:
    """Demand by its distance from where it is shipped, in round steps of the shown unit."""
    known = deliveries.dropna(subset="distance_km")
    if not known["quantity"].any():
        return pd.Series()
    distance, quantity = known["distance_km"].to_numpy() * wording.per_km, known["quantity"]
    mean = max(float(np.average(distance, weights=quantity)), 0.01)
    power = 10.0 ** np.floor(np.log10(mean / 4))
    step = power * max(size for size in (1, 2.5, 5) if power * size <= mean / 4 * (1 + 1e-9))
    edges = [step * n for n in _BAND_STEPS if step * n < distance.max()]
    within = np.bincount(np.searchsorted(edges, distance), quantity, len(edges) + 1)
    bands = zip([0, *edges], [*edges, distance.max()], strict=True)
    unit = wording.distance_unit
    labels = [f"{number(start)} to {number(end)}" if end else "0" for start, end in bands]
    return pd.Series(within, [f"{label} {unit}" for label in labels])


def distance_bands(deliveries: pd.DataFrame, wording: Wording) -> Table | None:
    """`demand_by_distance`, if any distance is known."""
    amounts = demand_by_distance(deliveries, wording)
    return _spread("Distance", amounts, wording) if len(amounts) else None


def transit_days(deliveries: pd.DataFrame, wording: Wording) -> Table | None:
    """Demand by the days that its shipments are on the way, where those are known."""
    amounts = deliveries.groupby("transit_days")["quantity"].sum().rename(number)
    return _spread("Days in transit", amounts, wording) if amounts.any() else None


def _spread(title: str, amounts: pd.Series, wording: Wording) -> Table:
    rows = [
        (
            band,
            Bar(amount / amounts.max()),
            number(amount),
            portion(amount / amounts.sum()),
            portion(so_far / amounts.sum()),
        )
        for band, amount, so_far in zip(amounts.index, amounts, amounts.cumsum(), strict=True)
    ]
    return Table((title, "", wording.flow.capitalize(), "Share", "Cumulative"), rows)


def assumed_value(assumption: Assumption) -> str:
    """Its value, as text."""
    return (
        assumption.value
        if isinstance(assumption.value, str)
        else f"{float(f'{assumption.value:.6g}'):,.12g}"
    )


def freight(
    flows: pd.DataFrame,
    keys: Mapping[str, str],
    wording: Wording,
    ledger: pd.DataFrame | None = None,
) -> Table:
    """Flows summed by some of their columns, each given with its title. One may be `leg`.

    A lane's fixed charge belongs to no one flow. With a `ledger`, those in it have their own row.
    """
    ends = zip(flows["origin_type"].tolist(), flows["destination_type"].tolist(), strict=True)
    labels = [
        [LEGS[each] for each in ends] if key == "leg" else flows[key].tolist() for key in keys
    ]
    groups: dict[tuple[str, ...], int] = {}
    group = [groups.setdefault(each, len(groups)) for each in zip(*labels, strict=True)]
    quantity, km = flows["quantity"].to_numpy(), flows["distance_km"].to_numpy()
    figures = [quantity, quantity * km, quantity * ~np.isnan(km)]
    figures += [flows[name].to_numpy() for name in ("cost", "duty", "fuel_litres", "co2_tonnes")]
    has_duties = bool(flows["duty"].any())
    sums = (np.bincount(group, np.nan_to_num(each)) for each in figures)
    rows = [
        (
            *(text or MISSING for text in texts),
            number(moved),
            wording.distance(haul / measured if measured else None),
            wording.money(cost),
            *[wording.money(duty)] * has_duties,
            number(fuel * wording.per_litre),
            number(co2),
        )
        for texts, moved, haul, measured, cost, duty, fuel, co2 in zip(groups, *sums, strict=True)
    ]
    header = [*keys.values(), wording.flow.capitalize(), "Mean distance", "Cost"]
    if ledger is not None and (
        fixed := ledger["amount"][ledger["component"] == "lane_fixed"].sum()
    ):
        before, after = [""] * (len(header) - 2), [""] * (2 + has_duties)
        rows.append((COMPONENTS["lane_fixed"], *before, wording.money(fixed), *after))
    header += [*["Duties"] * has_duties, f"Fuel, {wording.fuel_label}", "CO₂, t"]
    return Table(header, rows, text_columns=len(keys))


def by_year(plan: PlanData, wording: Wording) -> Table:
    """Each year's sites, throughput, discounted cost and CO2."""
    years = plan.activity.groupby("year").agg(sites=("site", "nunique"), flow=("throughput", "sum"))
    sums = plan.ledger.groupby("year")[["amount", "co2_tonnes"]].sum().join(years).fillna(0)
    rows = [
        (str(year), number(sites), number(flow), wording.money(amount), number(co2))
        for year, amount, co2, sites, flow in sums.itertuples()
    ]
    return Table(("Year", "Open sites", "Throughput", "Cost, discounted", "CO₂, t"), rows)
