"""Reading a solution back into a plan's tables of sites, plants, customers, stock and activity."""

from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray, IntArray
from geonet.planning.model.formulation import Formulation
from geonet.planning.network.services import Service
from geonet.planning.network.site_costs import prices_of, warehouse_settings
from geonet.planning.plan.decided import Decided
from geonet.planning.plan.flows import flow_table
from geonet.planning.plan.ledger import ledger_of
from geonet.planning.plan.plants import plant_figures, production_table
from geonet.solver.problem import Solution
from geonet.study.tables.common import listed
from geonet.warehouse.design import SiteDesign, design_site

_MOST_PALLETS = 50e6  # a year; more is no building, but a unit that was taken for pallets
_FIRST, _LAST = ["id", "name", "open", "status", "size"], ["opens_in", "closes_in", "lat", "lon"]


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
        self.network, self._decided = model.network, Decided(model, solution)
        self._served, self._arcs = self._decided.served, self._decided.arcs
        self.flows = flow_table(self.network, self._served, self._arcs)
        self._deliveries = self.flows[self.flows["component"] == "outbound"]
        self._running = self._decided.running
        self._busiest = self._running.sort_values("a_year", kind="stable").groupby("site").last()
        self._ledger = ledger_of(self._decided, self.flows)
        self.ledger = self._ledger.drop(columns="facility")
        self.production = production_table(self._decided)

    @cached_property
    def _facilities(self) -> pd.DataFrame:
        """Each in the size of its busiest year, with when it is open."""
        network, by_site = self.network, self._running.groupby("site")
        rows = pd.Series(network.sizes.drop_duplicates("site").index)
        rows[self._busiest.index] = self._busiest["row"]
        table = network.sizes.loc[rows].reset_index(names="row")
        first, last = (by_site["stage"].agg(end).reindex(table.index) for end in ("min", "max"))
        closes = (last.fillna(-1) + 2).where(table["is_existing"])
        return table.assign(
            open=first.notna(),
            status=table["status"].mask(table["is_existing"], "existing"),
            size=table["size"].where(first.notna(), ""),
            opens_in=(first + 1).where(~table["is_existing"]).astype("Int64"),
            closes_in=closes.where(closes <= network.horizon.stages).astype("Int64"),
        )

    @cached_property
    def plants(self) -> gpd.GeoDataFrame:
        plants = self._facilities[self._facilities["type"] == "plant"]
        figures = plant_figures(self._decided, self._ledger, plants)
        groups = plants["group"].map(lambda cell: ";".join(dict.fromkeys(listed(cell))))
        table = pd.concat([plants[_FIRST], figures, plants[_LAST]], axis=1).assign(group=groups)
        return gpd.GeoDataFrame(
            table, geometry=gpd.GeoSeries(plants["geometry"], crs=4326)
        ).reset_index(drop=True)

    @cached_property
    def sites(self) -> gpd.GeoDataFrame:
        sites, by_site = (
            self._facilities[self._facilities["type"] == "site"],
            self._running.groupby("site"),
        )
        ids = sites["id"]
        own = self._deliveries[self._deliveries["origin_type"] == "site"]
        totals = self.ledger.groupby("site")[["amount", "co2_tonnes"]].sum()
        areas = {site: design.area_sqft for site, design in self.designs.items()}
        capacity = sites["capacity"].replace(np.inf, np.nan)
        activity = self.activity
        used = activity["throughput"] / activity["capacity"]
        table = {
            **{column: sites[column] for column in _FIRST},
            "throughput": by_site["throughput"].sum().reindex(sites.index, fill_value=0.0),
            "capacity": capacity,
            "utilisation": ids.map(used.groupby(activity["site"]).max()).astype(float),
            "customers": ids.map(own.groupby("origin")["destination"].nunique())
            .astype(float)
            .fillna(0)
            .astype(int),
            "mean_distance_km": ids.map(weighted_mean(own, "distance_km", "origin")).astype(float),
            "area_sqft": sites["area"].fillna(ids.map(areas).astype(float)).where(sites["open"]),
            **{column: sites[column] for column in ("rent", "rent_basis", "wage", "grid_co2")},
            "cost": ids.map(totals["amount"]).astype(float).fillna(0.0),
            "co2_tonnes": ids.map(totals["co2_tonnes"]).astype(float).fillna(0.0),
            **{column: sites[column] for column in _LAST},
            "delivers": sites["delivers"].astype(bool),
            "group": sites["group"],
            "position": pd.Index(self.network.study.sites["id"].unique()).get_indexer(ids),
        }
        return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(sites["geometry"], crs=4326))

    @cached_property
    def customers(self) -> gpd.GeoDataFrame:
        network, deliveries, served = self.network, self._deliveries, self._served
        customers, ids = network.customers, network.customers["id"]
        sent = deliveries.groupby(["destination", "origin"], as_index=False)["quantity"].sum()
        main = sent.sort_values("quantity", kind="stable").groupby("destination")["origin"].last()
        lost = served[served["origin"] >= len(network.facilities)]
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
        per_unit = self._unit_costs()[deliveries["facility"]]
        cost = deliveries["cost"] * self.network.load_factor + per_unit * deliveries["quantity"]
        return (cost + deliveries["duty"]).groupby(deliveries["destination"]).sum()

    def _unit_costs(self) -> FloatArray:
        """A unit's cost as it leaves each facility, with its share of those that fed it."""
        count, ledger = self.network.origins, self._ledger
        moves = self.flows[self.flows["component"] != "returns"]
        own = ledger[~ledger["component"].isin(["outbound", "returns", "unserved"])]
        amounts = np.bincount(own["facility"], own["amount"], count).astype(float)
        amounts -= np.bincount(self._deliveries["facility"], self._deliveries["duty"], count)
        sent = np.bincount(moves["sender"], moves["quantity"], count)
        fed, used = moves[moves["component"] != "outbound"], np.flatnonzero(sent)
        fed = fed[fed["facility"].isin(used)]
        balance, costs = np.diag(sent[used]), np.zeros(count)
        ends = tuple(np.searchsorted(used, fed[end]) for end in ("facility", "sender"))
        np.subtract.at(balance, ends, fed["quantity"].to_numpy())
        costs[used] = np.linalg.lstsq(balance / sent[used, None], amounts[used] / sent[used])[0]
        return costs

    def _place_idle_customers(self, table: pd.DataFrame) -> None:
        """Show a customer without demand at its nearest open site, or else its cheapest."""
        idle, opened = np.flatnonzero(table["demand"] == 0), self._busiest.index.to_numpy()
        opened = opened[opened < len(self.network.sites)]
        if len(idle) and len(opened):
            lanes = pd.concat(
                _lanes_among(service, opened, idle)
                for service in self.network.outbound.every_service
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
        running = self._running[self._running["site"] < len(network.sites)]
        rows = running.merge(periods, on="stage").sort_values(["site", "at"])
        columns = {
            "site": network.site_ids(rows["site"].to_numpy()),
            "period": np.array(horizon.labels)[rows["at"]],
            "year": rows["stage"].to_numpy() + 1,
            "throughput": self._decided.handled[rows["site"], rows["at"]],
            "capacity": network.sizes["capacity"].replace(np.inf, np.nan).to_numpy()[rows["row"]],
        }
        return pd.DataFrame(columns)

    @property
    def modelled(self) -> frozenset[str]:
        sizes = self.network.sizes.loc[self._busiest["row"]]
        return frozenset(sizes["id"][sizes["is_modelled"]])

    @cached_property
    def designs(self) -> dict[str, SiteDesign]:
        network, designs = self.network, {}
        for row, a_year in zip(self._busiest["row"], self._busiest["a_year"], strict=True):
            is_modelled = network.sizes["is_modelled"][row]
            is_sized = network.sizes["type"][row] == "site" and a_year > 0
            if is_modelled or (
                is_sized and a_year * network.facts.pallets_per_unit <= _MOST_PALLETS
            ):
                site, settings = network.sizes["id"][row], network.settings
                designs[site] = design_site(
                    a_year * network.facts.pallets_per_unit,
                    prices_of(network.sizes.loc[[row]]),
                    warehouse_settings(settings, is_costed=is_modelled),
                    settings.site_designs.get(site),
                )
        return designs
