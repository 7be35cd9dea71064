"""A study made ready to solve: its places in a fixed order, its legs and its facilities' costs."""

from functools import cached_property

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray, IntArray
from geonet.planning.network import facilities, goods
from geonet.planning.network.demand import Demand, Horizon
from geonet.planning.network.distances import Distances
from geonet.planning.network.legs import Leg
from geonet.planning.network.loading import Loading
from geonet.planning.network.services import listed_between
from geonet.planning.network.site_costs import site_pieces, with_local_prices, within_areas
from geonet.study import limits
from geonet.study.study import Study, StudyFacts
from geonet.study.tables.common import listed


class Network:
    """Everything that a study allows, priced.

    `facilities` are the sites and then the plants. The solver's `origins` are those and, if demand
    may go unserved, one that stands for that. The `supply` leg runs from the `senders` among them.
    """

    def __init__(self, study: Study) -> None:
        self.study, self.settings, self.facts = study, study.settings, StudyFacts(study)
        rules, pallets = self.settings.rules, self.facts.pallets_per_unit
        self.horizon = Horizon(study, self.facts)
        rows = facilities.plant_rows(study)
        sizes = facilities.size_table(study.sites, rows, rules)
        self.demand = Demand(study, self.horizon, sizes["id"][sizes["type"] == "site"].unique())
        self.customers = self.demand.customers.assign(type="customer")
        self.load_factor = 1 + rules.return_rate
        most = float((self.demand.by_stage / self.horizon.years).max()) * self.load_factor
        sizes = with_local_prices(sizes, self.settings, self.demand.current_sites)
        self.sizes = within_areas(sizes, self.settings, pallets, self.horizon.per_year)
        self.facilities = self.sizes.drop_duplicates("site").reset_index(drop=True)
        self.sites = self.facilities[self.facilities["type"] == "site"]
        self.plants = self.facilities[self.facilities["type"] == "plant"]
        self.plant_rows = self._with_sizes(rows)
        self.origins = len(self.facilities) + (rules.unserved_penalty is not None)
        lanes = self.origins * self.demand.groups
        limits.require_within("The study", lanes, limits.CELLS, "lanes (sites times demand groups)")

        self.cargoes = goods.cargoes_of(study, self.demand.products)
        self._goods = dict(zip(self.demand.products, self.cargoes, strict=True))
        self.recipes = goods.recipe_matrix(study, rows, self.demand.products)
        self.distances = Distances(study)
        self.loading = Loading(study, self.demand, self.cargoes, self.origins)
        self.outbound = self._outbound()
        self.senders, self.supply = self._supply()
        self.pieces = site_pieces(self.sizes, self.settings, most, pallets)

    def _with_sizes(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Each plant row with its facility, `site`, and its `row` in the sizes."""
        own = self.sizes.loc[self.sizes["type"] == "plant", ["id", "size", "site", "may_open"]]
        rows = rows.merge(own.reset_index(names="row"), "left", ["id", "size"])
        is_shut = rows["status"] == "closed"
        is_reopened = is_shut.groupby(rows["row"]).transform("all")
        return rows.assign(may_open=rows["may_open"] & (~is_shut | is_reopened))

    def _outbound(self) -> Leg:
        places = self.facilities
        may_ship = places["delivers"] & (
            (places["type"] == "site") | self.settings.rules.direct_shipment
        )
        ends, allowed = (places, self.customers), may_ship.to_numpy(bool)[:, None]
        return Leg(
            self.study, self.distances, ends, allowed, self._goods, self.loading.to_customers
        )

    def _supply(self) -> tuple[IntArray, Leg]:
        places = self.facilities
        is_plant = (places["type"] == "plant").to_numpy()
        delivers = places["delivers"].to_numpy(bool)
        feeds_all = is_plant | self.settings.rules.site_to_site
        may_send = feeds_all | ~delivers | np.any(list(self._suppliers.values()), axis=0)
        may_send[listed_between(self.study.lanes, places, places)["row"]] = True
        senders = np.flatnonzero(may_send)
        # A site that does not deliver is there to feed those that do.
        allowed = feeds_all[senders, None] | (~delivers[senders, None] & delivers)
        for receiver, suppliers in self._suppliers.items():
            allowed[:, receiver] = suppliers[senders]
        allowed &= self.may_feed(senders)
        ends = places.iloc[senders].reset_index(drop=True), places
        consign = self.loading.in_full_loads
        return senders, Leg(self.study, self.distances, ends, allowed, self._goods, consign)

    @cached_property
    def _suppliers(self) -> dict[int, BoolArray]:
        """For each facility with a `supplied_by`, those that it names."""
        cells = self.facilities["supplied_by"]
        named = {cell: facilities.named_in(cell, self.sizes) for cell in set(cells) - {""}}
        return {receiver: named[cell] for receiver, cell in cells[cells != ""].items()}

    def may_feed(self, senders: IntArray) -> BoolArray:
        """(senders, facilities): what even a listed lane must keep to."""
        is_plant = (self.facilities["type"] == "plant").to_numpy()
        receives = self.stocked[: len(is_plant)] & (~is_plant | self.takes.any(axis=1))
        allowed: BoolArray = receives & (is_plant[senders, None] | ~is_plant)
        for receiver, suppliers in self._suppliers.items():
            allowed[:, receiver] &= suppliers[senders]
        allowed[np.arange(len(senders)), senders] = False
        return allowed

    @cached_property
    def stocked(self) -> BoolArray:
        """The origins that must be supplied. With no plants, only those that name a supplier."""
        stocked = np.arange(self.origins) < (len(self.facilities) if len(self.plants) else 0)
        stocked[list(self._suppliers)] = True
        return stocked

    @cached_property
    def handles(self) -> BoolArray:
        """(origins, products): which may pass through each."""
        allowed = np.ones((self.origins, len(self.demand.products)), dtype=bool)
        for site in np.flatnonzero(self.sites["products"] != ""):
            named = ["", *listed(self.sites["products"][site])]
            allowed[site] = np.isin(self.demand.products, named)
        return allowed

    @cached_property
    def takes(self) -> BoolArray:
        """(facilities, products): a site takes what customers want, and a plant what it uses up."""
        takes = self.handles[: len(self.facilities)] & self.demand.is_wanted
        takes[self.plants.index] = False
        np.logical_or.at(takes, self.plant_rows["site"].to_numpy(int), self.recipes < 0)
        return takes

    def site_ids(self, origins: np.ndarray) -> np.ndarray:
        """The ledger's `site` for each origin: "" for those that are not sites."""
        ids = np.append(self.sites["id"].to_numpy(dtype=object), "")
        return np.asarray(ids[np.minimum(origins, len(self.sites))])
