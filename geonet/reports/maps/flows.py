"""A plan's flows, cut down to what a map filters by and lists for a site."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geonet.core.arrays import IntArray
from geonet.planning.plan.result import PlanData
from geonet.reports.maps.geometry import to_figures

_MOST_ROWS = 120_000
_FILTERS = ("product", "mode", "year")


class Numbering(NamedTuple):
    """The ids that a scene draws. Facilities are numbered sites first, then plants."""

    sites: pd.Index
    plants: pd.Index
    customers: pd.Index

    def facilities(self, ids: pd.Series, is_plant: pd.Series) -> IntArray:
        """Each one's number, or -1 if it is not drawn."""
        plant = self.plants.get_indexer(ids)
        plant = np.where(plant < 0, -1, plant + len(self.sites))
        return np.where(is_plant, plant, self.sites.get_indexer(ids)).astype(np.int64)


def quarter_hours(hours: pd.Series) -> pd.Series:
    """Rounded up, which keeps a delivery in its band; -1 where unknown."""
    return np.ceil(hours.astype(float) * 4 - 1e-9).fillna(-1).astype(int)


def flows_data(plan: PlanData, numbering: Numbering) -> dict[str, Any]:
    """`deliveries` and `supply` as columns, and the `choices` that each filter offers.

    A delivery to a customer that is not drawn goes `to` -1, so that a site's totals stay whole.
    """
    flows = plan.flows[(plan.flows["origin_type"] != "customer") & (plan.flows["quantity"] > 0)]
    is_delivery = flows["destination_type"] == "customer"
    receiver = numbering.facilities(flows["destination"], flows["destination_type"] == "plant")
    product, products = pd.factorize(flows["product"].fillna(""), sort=True)
    mode, modes = pd.factorize(flows["mode"].fillna(""), sort=True)
    rows = pd.DataFrame(
        {
            "is_delivery": is_delivery,
            "from": numbering.facilities(flows["origin"], flows["origin_type"] == "plant"),
            "to": np.where(
                is_delivery, numbering.customers.get_indexer(flows["destination"]), receiver
            ),
            "quarters": quarter_hours(flows["duration_h"]),
            "product": product,
            "mode": mode,
            "year": _years(plan, flows),
            "quantity": flows["quantity"],
        }
    )
    choices = {"product": list(products), "mode": list(modes), "year": _year_names(plan)}
    filters = [name for name in _FILTERS if len(choices[name]) > 1]
    dropped = []
    while len(sums := _summed(rows, filters)) > _MOST_ROWS and filters:
        dropped.append(max(filters, key=lambda name: len(choices[name])))
        filters.remove(dropped[-1])
    transport = plan.study.settings.transport
    return {
        "choices": {name: choices[name] for name in filters},
        "dropped": dropped,
        "networks": {name: transport.mode(name).network for name in modes},
        "deliveries": _columns(sums[sums["is_delivery"]], filters),
        "supply": _columns(sums[~sums["is_delivery"]], filters),
    }


def _summed(rows: pd.DataFrame, filters: list[str]) -> pd.DataFrame:
    keys = ["is_delivery", "from", "to", "quarters", *filters]
    return rows.groupby(keys, as_index=False)["quantity"].sum()


def _columns(sums: pd.DataFrame, filters: list[str]) -> dict[str, Any]:
    columns = {name: sums[name].tolist() for name in ("from", "to", "quarters", *filters)}
    # More figures than elsewhere, since the page adds these up beside a site's exact total.
    return columns | {"quantity": to_figures(sums["quantity"], 7)}


def _years(plan: PlanData, table: pd.DataFrame) -> pd.Series:
    """Each row's year, counted from 0; -1 in a period when no site is open."""
    years = plan.activity.groupby("period")["year"].first()
    return table["period"].map(years).fillna(0).astype(int) - 1


def _year_names(plan: PlanData) -> list[str]:
    periods = plan.activity.groupby("year")["period"].unique()
    labels = {year: str(own[0]) for year, own in periods.items()}
    are_named = all(len(own) == 1 and len(own[0]) == 4 and own[0].isdigit() for own in periods)
    return [
        labels[year] if are_named and year in labels else f"Year {year}"
        for year in range(1, max(labels, default=0) + 1)
    ]


def open_years(plan: PlanData, numbering: Numbering) -> dict[int, list[int]]:
    """By facility's number, the years from 0 in which it is open."""
    sites = plan.activity.groupby("site")["year"].unique()
    years = {
        numbering.sites.get_loc(site): sorted(int(year) - 1 for year in own)
        for site, own in sites.items()
        if site in numbering.sites
    }
    last = max(1, len(_year_names(plan)))
    for plant in plan.plants[plan.plants["id"].isin(numbering.plants)].itertuples():
        start = 1 if pd.isna(plant.opens_in) else plant.opens_in
        end = last + 1 if pd.isna(plant.closes_in) else plant.closes_in
        number = len(numbering.sites) + numbering.plants.get_loc(plant.id)
        years[number] = list(range(start - 1, end - 1)) * plant.open
    return years


def plant_places(plan: PlanData) -> pd.DataFrame | None:
    """The study's plants, one row each, with `open` if in any year."""
    if plan.study.plants is None:
        return None
    places = plan.study.plants.drop_duplicates("id")
    return places.assign(open=places["id"].isin(plan.plants["id"][plan.plants["open"]]))
