"""Reading a solution back into a plan's tables of sites, customers, stock and activity."""

from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd

from geonet.core.arrays import IntArray
from geonet.planning.model.formulation import Formulation
from geonet.planning.network.legs import Service
from geonet.planning.network.site_costs import prices_of, warehouse_settings
from geonet.planning.plan.flows import flow_table, served_cells
from geonet.planning.plan.ledger import ledger_of
from geonet.solver.problem import Solution
from geonet.warehouse.design import SiteDesign, design_site


def weighted_mean(table: pd.DataFrame, column: str, by: str) -> pd.Series:
    """The mean of a column of flows for each `by`, weighted by quantity."""
    values, (owner, owners) = table[column].to_numpy(float), pd.factorize(table[by])
    weight = np.where(np.isnan(values), 0.0, table["quantity"].to_numpy(float))
    total = np.bincount(owner, weight)
    weighted = np.bincount(owner, weight * np.nan_to_num(values))
    return pd.Series(weighted / np.where(total > 0, total, np.nan), owners)


def _lanes_among(service: Service, sites: IntArray, customers: IntArray) -> pd.DataFrame:
    site, customer = np.nonzero(service.runs[np.ix_(sites, customers)])
    at = sites[site], customers[customer]
    columns = {"site": at[0], "customer": at[1], "distance_km": service.km[at]}
    price = np.nan if service.contract is None else service.contract[at]
    return pd.DataFrame(columns | {"duration_h": service.hours[at], "price": price})


class PlanTables:
    """The tables of `PlanData`, which describes their columns."""

    def __init__(self, model: Formulation, solution: Solution) -> None:
        self.network = network = model.network
        self._served = served_cells(model, solution)
        self._arcs = None
        if model.arcs is not None:
            self._arcs = model.arcs.assign(quantity=solution.flow)[solution.flow > 0]
        self.flows = flow_table(network, self._served, self._arcs)
        self._deliveries = self.flows[self.flows["component"] == "outbound"]

        horizon, served = network.horizon, self._served
        self._handled = np.zeros((network.origins, horizon.periods))
        np.add.at(
            self._handled,
            (served["origin"], served["period"]),
            served["quantity"] * network.load_factor,
        )
        if self._arcs is not None:
            sent = self._arcs[self._arcs["kind"] == "transfer"]
            np.add.at(self._handled, (sent["sender"], sent["period"]), sent["quantity"])
        by_stage = np.add.reduceat(
            self._handled, np.cumsum(horizon.periods_in) - horizon.periods_in, axis=1
        )
        taken = np.sort(solution.options[model.sites.row[solution.options] >= 0])
        site, stage = model.sites.options.site[taken], model.sites.options.stage[taken]
        self._running = pd.DataFrame(
            {
                "site": site,
                "row": model.sites.row[taken],
                "stage": stage,
                "throughput": by_stage[site, stage],
            }
        )
        self._running["a_year"] = self._running["throughput"] / horizon.years[stage]
        self._busiest = self._running.sort_values("a_year", kind="stable").groupby("site").last()
        self.ledger = ledger_of(network, self.flows, served, self._arcs, self._running)

    @cached_property
    def sites(self) -> gpd.GeoDataFrame:
        network, busiest, by_site = self.network, self._busiest, self._running.groupby("site")
        first_rows = pd.Series(network.sizes.drop_duplicates("site").index)
        first_rows[busiest.index] = busiest["row"]
        sites = network.sizes.loc[first_rows].reset_index(drop=True)
        is_open, ids = sites.index.isin(busiest.index), sites["id"]
        own = self._deliveries[self._deliveries["origin_type"] == "site"]
        totals = self.ledger.groupby("site")[["amount", "co2_tonnes"]].sum()
        areas = {site: design.area_sqft for site, design in self.designs.items()}
        capacity = sites["capacity"].replace(np.inf, np.nan)
        activity = self.activity
        used = activity["throughput"] / activity["capacity"]
        first, last = (
            by_site["stage"].min().reindex(sites.index),
            by_site["stage"].max().reindex(sites.index),
        )
        closes = (last.fillna(-1) + 2).where(sites["is_existing"])
        table = {
            "id": ids,
            "name": sites["name"],
            "open": is_open,
            "status": sites["status"].mask(sites["is_existing"], "existing"),
            "size": sites["size"].where(is_open, ""),
            "throughput": by_site["throughput"].sum().reindex(sites.index, fill_value=0.0),
            "capacity": capacity,
            "utilisation": ids.map(used.groupby(activity["site"]).max()).astype(float),
            "customers": ids.map(own.groupby("origin")["destination"].nunique())
            .fillna(0)
            .astype(int),
            "mean_distance_km": ids.map(weighted_mean(own, "distance_km", "origin")).astype(float),
            "area_sqft": ids.map(areas).astype(float),
            **{column: sites[column] for column in ("rent", "rent_basis", "wage", "grid_co2")},
            "cost": ids.map(totals["amount"]).fillna(0.0),
            "co2_tonnes": ids.map(totals["co2_tonnes"]).fillna(0.0),
            "opens_in": (first + 1).where(~sites["is_existing"]).astype("Int64"),
            "closes_in": closes.where(closes <= network.horizon.stages).astype("Int64"),
            "lat": sites["lat"],
            "lon": sites["lon"],
        }
        return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(sites["geometry"], crs=4326))

    @cached_property
    def customers(self) -> gpd.GeoDataFrame:
        network, deliveries, served = self.network, self._deliveries, self._served
        customers, ids = network.customers, network.customers["id"]
        sent = deliveries.groupby(["destination", "origin"], as_index=False)["quantity"].sum()
        main = sent.sort_values("quantity", kind="stable").groupby("destination")["origin"].last()
        lost = served[served["origin"] >= len(network.shippers)]
        demand = np.bincount(served["customer"], served["quantity"], len(ids))
        unserved = np.bincount(lost["customer"], lost["quantity"], len(ids)).astype(float)
        delivered = deliveries.groupby("destination")["quantity"].sum()
        table = pd.DataFrame(
            {
                "id": ids,
                "name": customers["name"],
                "demand": demand,
                "site": ids.map(main).astype("str"),
                **{
                    column: ids.map(weighted_mean(deliveries, column, "destination")).astype(float)
                    for column in ("distance_km", "duration_h")
                },
                "cost_to_serve": ids.map(self._full_costs() / delivered).astype(float),
                "unserved": unserved,
                **{column: customers[column] for column in ("current_site", "fips", "lat", "lon")},
            }
        )
        self._place_idle_customers(table)
        return gpd.GeoDataFrame(table, geometry=customers.geometry)

    def _full_costs(self) -> pd.Series:
        """Each customer's own freight, and its share by quantity of its sites' other costs."""
        deliveries = self._deliveries
        per_unit = deliveries["site"].map(self._unit_costs()).astype(float)
        cost = deliveries["cost"] * self.network.load_factor + per_unit * deliveries["quantity"]
        return cost.groupby(deliveries["destination"]).sum()

    def _unit_costs(self) -> pd.Series:
        """What a unit has cost when it leaves each site, with its share of those that fed it."""
        ledger, transfers = self.ledger, self.flows[self.flows["component"] == "transfer"]
        delivered = self._deliveries.groupby("site")["quantity"].sum()
        sent = delivered.add(transfers.groupby("origin")["quantity"].sum(), fill_value=0)
        own = ledger[~ledger["component"].isin(["outbound", "returns", "unserved"])]
        amounts = own.groupby("site")["amount"].sum().reindex(sent.index, fill_value=0.0)
        if transfers.empty:
            return amounts / sent
        balance = np.diag(sent.to_numpy())
        ends = tuple(sent.index.get_indexer(transfers[end]) for end in ("destination", "origin"))
        np.subtract.at(balance, ends, transfers["quantity"].to_numpy())
        return pd.Series(np.linalg.lstsq(balance, amounts.to_numpy())[0], sent.index)

    def _place_idle_customers(self, table: pd.DataFrame) -> None:
        """Show a customer without demand at its nearest open site, or else its cheapest."""
        idle, opened = np.flatnonzero(table["demand"] == 0), self._busiest.index.to_numpy()
        if len(idle) and len(opened):
            lanes = pd.concat(
                _lanes_among(service, opened, idle) for service in self.network.outbound.services
            )
            best = lanes.sort_values(["distance_km", "price", "site"]).drop_duplicates("customer")
            best = best.assign(site=self.network.site_ids(best["site"].to_numpy()))
            for column in ("site", "distance_km", "duration_h"):
                table.loc[best["customer"], column] = best[column].to_numpy()

    @property
    def stock(self) -> pd.DataFrame:
        network = self.network
        if self._arcs is None:
            return pd.DataFrame(columns=["site", "product", "period", "quantity"])
        held = self._arcs[self._arcs["kind"] == "holding"].sort_values(
            ["site", "product", "period"]
        )
        columns = {
            "site": network.site_ids(held["site"].to_numpy()),
            "product": np.array(network.demand.products)[held["product"]],
            "period": np.array(network.horizon.labels)[held["period"]],
            "quantity": held["quantity"].to_numpy(),
        }
        return pd.DataFrame(columns)

    @cached_property
    def activity(self) -> pd.DataFrame:
        network, horizon = self.network, self.network.horizon
        periods = pd.DataFrame({"stage": horizon.stage, "at": np.arange(horizon.periods)})
        rows = self._running.merge(periods, on="stage").sort_values(["site", "at"])
        columns = {
            "site": network.site_ids(rows["site"].to_numpy()),
            "period": np.array(horizon.labels)[rows["at"]],
            "year": rows["stage"].to_numpy() + 1,
            "throughput": self._handled[rows["site"], rows["at"]],
            "capacity": network.sizes["capacity"].replace(np.inf, np.nan).to_numpy()[rows["row"]],
        }
        return pd.DataFrame(columns)

    @cached_property
    def designs(self) -> dict[str, SiteDesign]:
        network, designs = self.network, {}
        for row, a_year in zip(self._busiest["row"], self._busiest["a_year"], strict=True):
            if network.sizes["is_modelled"][row]:
                site, settings = network.sizes["id"][row], network.settings
                designs[site] = design_site(
                    a_year * network.facts.pallets_per_unit,
                    prices_of(network.sizes.loc[[row]]),
                    warehouse_settings(settings),
                    settings.site_designs.get(site),
                )
        return designs
