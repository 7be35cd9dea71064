"""A study made ready to solve: its places in a fixed order, its legs and its site costs."""

from functools import cached_property

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray
from geonet.planning.network.demand import Demand, Horizon
from geonet.planning.network.distances import Distances
from geonet.planning.network.legs import Cargo, Leg, listed_between
from geonet.planning.network.site_costs import site_pieces, with_local_prices
from geonet.study import limits
from geonet.study.study import Study, StudyFacts
from geonet.study.tables.references import listed

_PLACE = ["id", "name", "lat", "lon", "type"]


class Network:
    """Everything that a study allows, priced.

    `origins` are what the solver calls sites: the real sites, then any plants that may ship to
    customers, then, if demand may go unserved, one that stands for that.
    """

    def __init__(self, study: Study) -> None:
        self.study, self.settings, self.facts = study, study.settings, StudyFacts(study)
        rules = self.settings.rules
        self.horizon = Horizon(study, self.facts)
        self.demand = Demand(study, self.horizon)
        self.customers = self.demand.customers.assign(type="customer")
        self.load_factor = 1 + rules.return_rate
        self.sizes = self._sizes()
        self.sites = self.sizes.drop_duplicates("id").reset_index(drop=True).assign(type="site")
        self.sizes["site"] = pd.factorize(self.sizes["id"])[0]
        self.plant_rows = self._plant_rows()
        self.plants = (
            self.plant_rows.drop_duplicates("id").reset_index(drop=True).assign(type="plant")
        )
        self.distances = Distances(study)

        is_listed = self.plants.index.isin(
            listed_between(study.lanes, self.plants, self.customers)["row"]
        )
        self.direct_plants = np.flatnonzero(is_listed | rules.direct_shipment)
        shippers = [self.sites[_PLACE], self.plants[_PLACE].iloc[self.direct_plants]]
        self.shippers = pd.concat(shippers, ignore_index=True)
        self.origins = len(self.shippers) + (rules.unserved_penalty is not None)
        lanes = self.origins * self.demand.groups
        limits.require_within("The study", lanes, limits.CELLS, "lanes (sites times demand groups)")
        may_ship = (self.shippers["type"] == "site") | rules.direct_shipment
        self.outbound = self._leg(self.shippers, self.customers, may_ship.to_numpy()[:, None])
        self.inbound = self._leg(self.plants, self.sites, self.suppliers(self.plants, True))
        self.transfer = self._leg(
            self.sites, self.sites, self.suppliers(self.sites, rules.site_to_site)
        )

        most = float((self.demand.by_stage / self.horizon.years).max()) * self.load_factor
        self.pieces = site_pieces(self.sizes, self.settings, most, self.facts.pallets_per_unit)

    def _leg(self, origins: pd.DataFrame, destinations: pd.DataFrame, allowed: BoolArray) -> Leg:
        return Leg(self.study, self.distances, origins, destinations, allowed)

    def _sizes(self) -> pd.DataFrame:
        """A row for each site and size. A site `is_existing` if one of its sizes `is_built`."""
        rules = self.settings.rules
        sizes = pd.DataFrame(self.study.sites).sort_values(["id", "size"], ignore_index=True)
        is_opened, is_closed = sizes["id"].isin(rules.open), sizes["id"].isin(rules.closed)
        by_site = sizes["status"].groupby(sizes["id"])
        sizes["is_built"] = sizes["status"] == "existing"
        sizes["is_existing"] = sizes["is_built"].groupby(sizes["id"]).transform("any")
        is_forced = (sizes["status"] == "open").groupby(sizes["id"]).transform("any")
        is_shut = (sizes["status"] == "closed") & ~(is_opened & (by_site.transform("nunique") == 1))
        sizes["must_open"] = is_opened | (is_forced & ~is_closed)
        sizes["may_open"] = ~is_closed & ~is_shut
        sizes["may_open_any"] = sizes["may_open"].groupby(sizes["id"]).transform("any")
        sizes["capacity_a_year"] = sizes["capacity"].fillna(np.inf) * self.horizon.per_year
        return with_local_prices(sizes, self.settings)

    def _plant_rows(self) -> pd.DataFrame:
        if self.study.plants is None:
            empty = self.sizes[["id", "name", "lat", "lon", "capacity"]].head(0)
            return empty.assign(unit_cost=0.0, product="")
        return pd.DataFrame(self.study.plants).sort_values(["id", "product"], ignore_index=True)

    def suppliers(self, senders: pd.DataFrame, otherwise: bool) -> BoolArray:
        """Which senders may feed which sites: those in its `supplied_by`, if it has any."""
        allowed = np.full((len(senders), len(self.sites)), otherwise)
        for site in np.flatnonzero(self.sites["supplied_by"] != ""):
            allowed[:, site] = senders["id"].isin(listed(self.sites["supplied_by"][site]))
        return allowed

    @cached_property
    def handles(self) -> BoolArray:
        """(origins, products): which may pass through each."""
        allowed = np.ones((self.origins, len(self.demand.products)), dtype=bool)
        for site in np.flatnonzero(self.sites["products"] != ""):
            allowed[site] = np.isin(
                self.demand.products, ["", *listed(self.sites["products"][site])]
            )
        return allowed

    @cached_property
    def cargoes(self) -> list[Cargo]:
        """One unit of each product."""
        pallets = self.facts.pallets_per_unit
        usual = {"weight_kg": pallets * self.settings.units.kg_per_pallet, "volume_m3": 0.0}
        table = pd.DataFrame(np.nan, self.demand.products, ["weight_kg", "volume_m3", "value"])
        if self.study.products is not None:
            table = self.study.products.set_index("id").reindex(table.index)[table.columns]
        return [Cargo(pallets, *row) for row in table.fillna(usual).to_numpy().tolist()]

    def site_ids(self, origins: np.ndarray) -> np.ndarray:
        """The ledger's `site` for each origin: "" for those that are not real sites."""
        ids = np.append(self.sites["id"].to_numpy(dtype=object), "")
        return np.asarray(ids[np.minimum(origins, len(self.sites))])
