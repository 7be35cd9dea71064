"""Pricing one leg of the network: what a unit costs and emits on each lane, by each mode."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.freight.cards import RateCard
from geonet.planning.network import vehicles
from geonet.planning.network.carriers import days_by, fuel_factor
from geonet.planning.network.consignments import Consignments
from geonet.planning.network.distances import Distances
from geonet.planning.network.duties import Duties
from geonet.planning.network.goods import Cargo
from geonet.planning.network.land_legs import LandLegs
from geonet.planning.network.market import Market, has_own_cost, kind_of
from geonet.planning.network.services import Service, listed_between, service_of
from geonet.roads.cells import Cells
from geonet.roads.source import cruising_kph
from geonet.study.settings.transport import CARRIERS, Mode
from geonet.study.study import Study

BY_SHIPMENT = "carriers"  # the service in which each shipment takes the cheapest of its modes
# How a product goes on a service's cells, and the factor on a unit of it at each destination.
Consign = Callable[[Market, Cells, int], tuple[Consignments, FloatArray | None]]


class Leg:
    """The lanes from some origins to some destinations. Products are given by number."""

    def __init__(
        self,
        study: Study,
        distances: Distances,
        ends: tuple[pd.DataFrame, pd.DataFrame],
        is_unlisted_allowed: BoolArray,
        goods: dict[str, Cargo],
        consign: Consign,
    ) -> None:
        self.origins, self.destinations = ends
        self._settings, self._distances, self._consign = study.settings, distances, consign
        self.products, self._cargoes = list(goods), list(goods.values())
        transport = study.settings.transport
        self.is_outbound = bool(len(ends[1]) and (ends[1]["type"] == "customer").all())
        own_rate = None if self.is_outbound else transport.inbound_rate_per_unit_km
        self._rate = transport.rate_per_unit_km if own_rate is None else own_rate
        self.listed = listed_between(study.lanes, *ends)
        self.duties = None if study.duties is None else Duties(study.duties, *ends)
        self._is_open = is_unlisted_allowed & (not transport.listed_lanes_only)
        self.card = None if study.rates is None or self._rate is not None else RateCard(study.rates)
        modes = self._allowed_modes()
        self._joined = [name for name in modes if self._is_by_shipment(name)]
        self._own = [
            *[BY_SHIPMENT] * bool(self._joined),
            *(m for m in modes if m not in self._joined),
        ]
        self.names = list(dict.fromkeys([*self._own, *sorted(set(self.listed["mode"]) - {""})]))
        self.markets = {
            name: Market(
                study.settings, ends, self._joined if name == BY_SHIPMENT else [name], self.card
            )
            for name in self.names
            if name == BY_SHIPMENT or self._is_by_shipment(name)
        }
        self._services: dict[str, list[Service]] = {}
        self._drives: dict[str, LandLegs] = {}
        self.counts_pallets = False  # set once a price has depended on how much a unit is

    def _allowed_modes(self) -> list[str]:
        transport, key = (
            self._settings.transport,
            f"{'out' if self.is_outbound else 'in'}bound_modes",
        )
        modes = list(dict.fromkeys(getattr(transport, key)))
        if key in transport.model_fields_set:
            return modes
        if self.card is not None:
            rows = self.card.table
            is_ours = rows["origin"].str.lower().isin(self.origins["id"].str.lower())
            return [
                *modes,
                *rows["mode"][(rows["mode"] != "") & (self.is_outbound | is_ours)].unique(),
            ]
        # A cost of the study's own should not be undercut by a default.
        is_priced = self._rate is not None or has_own_cost(self._settings, "ltl")
        return ["ltl"] if self.is_outbound and is_priced else modes

    def _is_by_shipment(self, name: str) -> bool:
        if self.card is not None:
            modes = self.card.table["mode"].unique()
            named = {*map(str.casefold, modes), *(kind_of(each) for each in modes if each)}
            if name.casefold() in named or (name in CARRIERS and "" in modes):
                return True
        return self._rate is None and not has_own_cost(self._settings, name)

    def mode(self, name: str) -> Mode:
        """The settings of a service. Joined modes keep their ranges to themselves."""
        transport = self._settings.transport
        if name != BY_SHIPMENT:
            return transport.mode(name)
        modes = [transport.mode(each) for each in self._joined]
        timed = next((each for each in modes if each.speed_kph or each.terminal_h), modes[0])
        return timed.model_copy(update={"min_distance_km": 0.0, "max_distance_km": None})

    def variant(self, product: int) -> str:
        """The product's name if it has lanes of its own, else ""."""
        name = self.products[product]
        return name if name in self._listed_products else ""

    @cached_property
    def _listed_products(self) -> set[str]:
        return set(self.listed["product"].unique())

    def services(self, product: int) -> list[Service]:
        """One for each of `names`."""
        if (variant := self.variant(product)) not in self._services:
            self._services[variant] = [self._service(name, variant, product) for name in self.names]
        return self._services[variant]

    @property
    def every_service(self) -> list[Service]:
        """Those of any product that has been priced."""
        return [service for services in self._services.values() for service in services]

    def _service(self, name: str, variant: str, product: int) -> Service:
        listed = self.listed[self.listed["product"].isin(["", variant])]
        is_general = (listed["mode"] == "") & (name in self._own)
        lanes = listed[is_general | (listed["mode"] == name)]
        lanes = lanes.iloc[np.lexsort((lanes["mode"] != "", lanes["product"] != ""))]
        lanes = lanes.drop_duplicates(["row", "column"], keep="last") if variant else lanes
        lanes = lanes.assign(is_first_mode=name == self._own[0])
        shape = (len(self.origins), len(self.destinations))
        is_open = np.broadcast_to(self._is_open & (name in self._own), shape)
        kph = cruising_kph(self._settings.roads)
        service = service_of(name, self.mode(name), is_open, lanes, self._measure, kph)
        if name == BY_SHIPMENT:  # A lane that names one of its modes has that mode alone.
            named = listed[listed["mode"].isin(self._joined)]
            service.runs[named["row"], named["column"]] = False
        if name in self.markets and service.is_unpriced.any():
            can_go = np.isfinite(self._consignments(service, product)[0].cost)
            service.runs[...] &= can_go | ~service.is_unpriced
        return service

    def _measure(self, network: str, is_needed: BoolArray) -> Cells:
        ends = ((self.origins, 1), (self.destinations, 0))
        start, stop = (end.assign(lat=end["lat"].where(is_needed.any(axis))) for end, axis in ends)
        return self._distances.between(start, stop, network)

    def _consignments(self, service: Service, product: int) -> tuple[Consignments, Any]:
        self.counts_pallets = True
        return self._consign(self.markets[service.name], service.cells, product)

    def _by_shipment(self, figure: str, service: Service, product: int, at: Any) -> FloatArray:
        consignments, factor = self._consignments(service, product)
        values = getattr(consignments, figure)[at]
        return np.asarray(values if factor is None else values * factor[at[1]])

    def unit_cost(self, service: Service, product: int, at: Any) -> FloatArray:
        """The cost of one unit on the lanes `at`; it means nothing where the mode does not run."""
        mode, scale = self.mode(service.name), self._settings.scale
        fuel = fuel_factor(mode.fuel_share, scale.fuel)
        if not service.is_unpriced.any():
            cost = np.zeros(service.km[at].shape)
        elif service.name in self.markets:
            cost = np.nan_to_num(self._by_shipment("cost", service, product, at), posinf=0)
        elif self._rate is not None:
            cost = fuel * self._rate * service.km[at]
        else:
            key = f"transport.modes.{service.name}"
            in_currency = partial(self._settings.in_currency, mode, key)
            cargo, km, land = self._cargoes[product], service.km[at], self._land_legs(service)
            own_km = km if land is None else km - land.km[at]
            cost = fuel * vehicles.unit_cost(mode, in_currency, cargo, own_km)
            if land is not None:
                cost += fuel * land.unit_cost(cargo, at)
            self.counts_pallets |= vehicles.counts_vehicles(mode, km)
        if service.contract is not None:
            cost = np.where(np.isnan(service.contract[at]), cost, fuel * service.contract[at])
        return np.asarray(cost * scale.freight)

    def unit_co2_kg(self, service: Service, product: int, at: Any) -> FloatArray:
        """The CO2 of one unit; 0 where the km are not known."""
        by_vehicle = partial(
            vehicles.unit_co2_kg, self._contract_mode(service), self._cargoes[product]
        )
        if not self._has_shipments(service):
            if (land := self._land_legs(service)) is None:
                return by_vehicle(service.km[at])
            on_land = land.unit_co2_kg(self._cargoes[product], at) * ~np.isnan(service.km[at])
            return np.asarray(by_vehicle(service.km[at] - land.km[at]) + on_land)
        co2 = self._by_shipment("co2_kg", service, product, at)
        if service.contract is None:
            return co2
        return np.where(np.isnan(service.contract[at]), co2, by_vehicle(service.km[at]))

    def _land_legs(self, service: Service) -> LandLegs | None:
        if self.mode(service.name).network != "sea":
            return None
        if service.name not in self._drives:
            listed = self.listed[self.listed["mode"].isin(["", service.name])]
            ends = self.origins, self.destinations
            self._drives[service.name] = LandLegs(self._settings, self._distances, ends, listed)
        return self._drives[service.name]

    def unit_duty(self, product: int, at: Any) -> FloatArray | float:
        """What one unit pays at a border."""
        if self.duties is None:
            return 0.0
        return self.duties.per_unit(self.products[product], self._cargoes[product].value, at)

    def late_share(self, service: Service, product: int, days: float, at: Any) -> FloatArray:
        """The share of a unit that is longer on its way."""
        is_late = np.where(days_by(self.mode(service.name), service.hours[at]) <= days, 0.0, 1.0)
        if not self._has_shipments(service):
            return is_late
        late = self._consignments(service, product)[0].late(days)[at]
        return np.where(service.is_unpriced[at], late, is_late)

    def by_mode(
        self, service: Service, product: int, at: tuple[IntArray, IntArray]
    ) -> pd.DataFrame:
        """How the lanes `at` are shared between modes, as `Consignments.by_carrier` has it."""
        is_shipped = service.is_unpriced[at] & (service.name in self.markets)
        lane = np.flatnonzero(~is_shipped)
        parts, whole = [], (at[0][lane], at[1][lane])
        if len(lane):
            columns = {
                "lane": lane,
                "mode": self._contract_name(service),
                "label": "",
                "days": days_by(self.mode(service.name), service.hours[whole]),
                "share": 1.0,
                "cost": self.unit_cost(service, product, whole),
                "co2_kg": self.unit_co2_kg(service, product, whole),
            }
            parts.append(pd.DataFrame(columns))
        if len(lane := np.flatnonzero(is_shipped)):
            consignments, factor = self._consignments(service, product)
            split = consignments.by_carrier(at[0][lane], at[1][lane])
            split["lane"] = lane[split["lane"]]
            weight = 1.0 if factor is None else factor[at[1][split["lane"]]]
            split["cost"] *= weight * self._settings.scale.freight
            parts.append(split.assign(co2_kg=split["co2_kg"] * weight))
        return pd.concat(parts).sort_values("lane", kind="stable", ignore_index=True)

    def _has_shipments(self, service: Service) -> bool:
        return service.name in self.markets and bool(service.is_unpriced.any())

    def _contract_name(self, service: Service) -> str:
        """A listed price says nothing of shipments, so it is taken to be for part loads."""
        if service.name != BY_SHIPMENT:
            return service.name
        return "ltl" if "ltl" in self._joined else self._joined[0]

    def _contract_mode(self, service: Service) -> Mode:
        return self._settings.transport.mode(self._contract_name(service))

    @property
    def has_extra_contracts(self) -> bool:
        """Whether a price for another mode stands beside a lane that the leg's own modes price."""
        count = len(self._own)
        return any(
            (extra.runs & ~extra.is_unpriced & own.is_unpriced).any()
            for services in self._services.values()
            for extra in services[count:]
            for own in services[:count]
        )
