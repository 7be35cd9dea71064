"""Pricing one leg of the network: what a unit costs and emits on each lane, by each mode."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray, FloatArray
from geonet.core.units import KG_PER_TONNE
from geonet.planning.network.distances import Distances
from geonet.roads.cells import Cells
from geonet.roads.source import cruising_kph
from geonet.study.study import Study

_FIGURES = ("unit_cost", "distance_km", "duration_h", "min_flow", "max_flow")


class Cargo(NamedTuple):
    """One unit of a product."""

    pallets: float
    kg: float
    m3: float  # 0 if unknown
    value: float  # NaN if unknown


@dataclass(frozen=True, eq=False)
class Service:
    """One mode on a leg. The arrays have a row for each origin."""

    name: str
    km: FloatArray  # NaN where it is not known
    hours: FloatArray
    estimated: BoolArray
    runs: BoolArray
    contract: FloatArray | None  # listed unit costs; NaN elsewhere


class Leg:
    """The lanes from some origins to some destinations. Both tables have `id` and `type`."""

    def __init__(
        self,
        study: Study,
        distances: Distances,
        origins: pd.DataFrame,
        destinations: pd.DataFrame,
        is_unlisted_allowed: BoolArray,
    ) -> None:
        self.origins, self.destinations, self._settings = origins, destinations, study.settings
        transport = study.settings.transport
        is_outbound = bool((destinations["type"] == "customer").all())
        own_modes = transport.outbound_modes if is_outbound else transport.inbound_modes
        inbound_rate = None if is_outbound else transport.inbound_rate_per_unit_km
        self._rate = transport.rate_per_unit_km if inbound_rate is None else inbound_rate
        self.listed = listed_between(study.lanes, origins, destinations)
        self.uses_mode_costs = False  # set once a lane has been priced from a vehicle's cost
        self._distances, self._measured = distances, dict[str, Cells]()
        is_open = is_unlisted_allowed & (not transport.listed_lanes_only)
        names = dict.fromkeys([*own_modes, *sorted(set(self.listed["mode"].unique()) - {""})])
        self._own_modes = len(set(own_modes))
        self.services = [
            self._service(name, is_open & (name in own_modes), own_modes) for name in names
        ]

    @property
    def has_extra_contracts(self) -> bool:
        """Whether a price for another mode stands beside a lane that the leg's own modes price."""
        count = self._own_modes
        return any(
            (extra.runs & ~np.isnan(extra.contract) & own.runs & _is_unpriced(own)).any()
            for extra in self.services[count:]
            if extra.contract is not None
            for own in self.services[:count]
        )

    def _service(self, name: str, is_open: BoolArray, own_modes: tuple[str, ...]) -> Service:
        mode, listed = self._settings.transport.mode(name), self.listed
        shape = (len(self.origins), len(self.destinations))
        general = (listed["mode"] == "") & (name in own_modes)
        order = np.append(np.flatnonzero(general), np.flatnonzero(listed["mode"] == name))
        lanes = listed.iloc[order]  # The later wins.
        at = (lanes["row"].to_numpy(), lanes["column"].to_numpy())
        given_km, given_cost = lanes["distance_km"].to_numpy(), lanes["unit_cost"].to_numpy()
        is_usable = lanes[list(_FIGURES)].notna().any(axis=1).to_numpy()
        runs = np.broadcast_to(is_open, shape).copy()
        needs_roads = runs.copy()
        needs_roads[at] = is_usable & np.isnan(given_km)
        if needs_roads.any():
            if mode.network not in self._measured:
                cells = self._distances.between(self.origins, self.destinations, mode.network)
                self._measured[mode.network] = cells
            km, hours, estimated = self._measured[mode.network]
        else:
            km, hours, estimated = (
                np.full(shape, np.nan),
                np.full(shape, np.nan),
                np.zeros(shape, bool),
            )
        if len(lanes):
            km, hours, estimated = km.copy(), hours.copy(), estimated.copy()
            km[at] = np.where(np.isnan(given_km), km[at], given_km)
            hours[at] = np.where(
                np.isnan(given_km), hours[at], given_km / cruising_kph(self._settings.roads)
            )
            estimated[at] &= np.isnan(given_km)
        if mode.speed_kph or mode.terminal_h:
            hours = (km / mode.speed_kph if mode.speed_kph else hours) + mode.terminal_h
        is_in_range = (km >= mode.min_distance_km) & (km <= (mode.max_distance_km or np.inf))
        runs &= is_in_range
        contract = None
        if len(lanes):
            hours[at] = lanes["duration_h"].fillna(pd.Series(hours[at], index=lanes.index))
            is_named, is_priced = (lanes["mode"] == name).to_numpy(), ~np.isnan(given_cost)
            # A price without a mode is the lane's only one, and stands under the first mode.
            runs[at] = is_usable & np.where(
                is_priced,
                is_named | (name == own_modes[0]),
                is_in_range[at] | (is_named & ~np.isnan(km[at])),
            )
            if is_priced.any():
                contract = np.full(shape, np.nan)
                contract[at] = given_cost
        return Service(name, km, hours, estimated, runs, contract)

    def unit_cost(self, service: Service, cargo: Cargo, at: Any = ...) -> FloatArray:
        """The cost of one unit on the lanes `at`; it means nothing where the mode does not run."""
        km = service.km[at]
        contract = None if service.contract is None else service.contract[at]
        if contract is not None and not (np.isnan(contract) & service.runs[at]).any():
            cost = contract
        else:
            cost = self._rate * km if self._rate is not None else self._tariff(service, cargo, km)
            cost = cost if contract is None else np.where(np.isnan(contract), cost, contract)
        return np.asarray(cost * self._settings.scale.freight)

    def unit_co2_kg(self, service: Service, cargo: Cargo, at: Any = ...) -> FloatArray:
        """The CO2 of one unit, by the same count of vehicles that prices it; 0 if km is unknown."""
        mode = self._settings.transport.mode(service.name)
        if mode.co2_kg_per_tonne_km is not None:
            per_km = mode.co2_kg_per_tonne_km * cargo.kg / KG_PER_TONNE
        else:
            per_km = (
                mode.co2_kg_per_vehicle_km * self._vehicles(service, cargo) / (1 - mode.empty_share)
            )
        return np.asarray(np.nan_to_num(service.km[at]) * per_km)

    def _vehicles(self, service: Service, cargo: Cargo) -> float:
        """The share of a vehicle that one unit fills: by pallets, weight or volume."""
        mode = self._settings.transport.mode(service.name)
        return max(
            cargo.pallets / mode.pallets_per_vehicle,
            cargo.kg / mode.payload_kg,
            cargo.m3 / mode.volume_m3,
        )

    def _tariff(self, service: Service, cargo: Cargo, km: FloatArray) -> FloatArray:
        mode = self._settings.transport.mode(service.name)
        longest_band = max((band.up_to_km for band in mode.bands), default=-1.0)
        by_vehicle = mode.rate_per_unit_km is None and bool(np.any(km > longest_band))
        needed = ("handling_per_pallet", *["cost_per_vehicle_km"] * by_vehicle)
        mode = self._settings.in_currency(mode, f"transport.modes.{service.name}", needed)
        self.uses_mode_costs |= by_vehicle
        vehicles = self._vehicles(service, cargo)
        rate: Any = mode.rate_per_unit_km
        if rate is None:
            rate = mode.cost_per_vehicle_km * vehicles / (1 - mode.empty_share)
        for band in sorted(mode.bands, key=lambda band: -band.up_to_km):
            rate = np.where(km <= band.up_to_km, band.rate_per_unit_km, rate)
        least = mode.minimum_charge / (mode.shipment_size or 1 / vehicles)
        return np.asarray(np.maximum(rate * km + mode.handling_per_pallet * cargo.pallets, least))


def _is_unpriced(service: Service) -> BoolArray | bool:
    return True if service.contract is None else np.isnan(service.contract)


def listed_between(
    lanes: pd.DataFrame | None, origins: pd.DataFrame, destinations: pd.DataFrame
) -> pd.DataFrame:
    """The listed lanes between two tables of places, with their `row` and `column` in them."""
    if lanes is None:
        none = np.empty(0, dtype=np.int64)
        return pd.DataFrame(
            {"mode": none.astype(str), "row": none, "column": none}
            | dict.fromkeys(_FIGURES, none * 0.0)
        )
    found = {}
    for name, end, places in (("row", "origin", origins), ("column", "destination", destinations)):
        ids, kinds = lanes[end].cat, lanes[f"{end}_type"].cat
        position = np.full((len(kinds.categories) + 1, len(ids.categories)), -1)
        at = kinds.categories.get_indexer(places["type"]), ids.categories.get_indexer(places["id"])
        position[at] = np.arange(len(places))
        found[name] = position[kinds.codes, ids.codes]
    is_between = (found["row"] >= 0) & (found["column"] >= 0)
    return lanes[is_between].assign(**{name: at[is_between] for name, at in found.items()})
