"""The lanes to customers as the solver takes them: arrays of (modes, origins, demand groups)."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.core.errors import InputError
from geonet.core.units import KG_PER_TONNE
from geonet.planning.network.network import Network
from geonet.planning.network.services import Service

PerUnit = Callable[[Service, int, Any], FloatArray | float]  # of a product, on some lanes


class Deliveries:
    """Cost, CO2 and length of serving all of each group from each origin, with its returns."""

    def __init__(self, network: Network) -> None:
        self.network, self._leg, self._demand = network, network.outbound, network.demand
        self.shape = (len(self._leg.names), network.origins, self._demand.groups)
        self._real = len(network.facilities)

    def _ends(self, groups: IntArray) -> tuple[IntArray | slice, tuple[slice, IntArray | slice]]:
        """Some groups as an index, and their lanes as one. Slices save copies."""
        customer = self._demand.group_customer[groups]
        is_in_order = np.array_equal(customer, np.arange(len(self.network.customers)))
        own = slice(None) if len(groups) == self._demand.groups else groups
        return own, (slice(None), slice(None) if is_in_order else customer)

    def _summed(self, per_unit: PerUnit, unserved: float = 0.0) -> FloatArray:
        total, by_product = np.zeros(self.shape), self._demand.by_product
        total[:, self._real :] = unserved * self._demand.group_quantity
        for product in np.flatnonzero(np.diff(by_product.indptr)).tolist():
            span = slice(*by_product.indptr[product : product + 2])
            groups, at = self._ends(by_product.indices[span])
            for mode, service in enumerate(self._leg.services(product)):
                total[mode, : self._real][:, groups] += (
                    per_unit(service, product, at) * by_product.data[span]
                )
        return total

    def _combined(self, of: Callable[[Service], np.ndarray], start: Any, join: np.ufunc) -> Any:
        """A figure of the lanes, joined over a group's products where they have their own."""
        array = np.full(self.shape, start)
        for product, wanting in self._variants:
            groups, at = self._ends(wanting)
            for mode, service in enumerate(self._leg.services(product)):
                real = array[mode, : self._real]
                real[:, groups] = join(real[:, groups], of(service)[at])
        return array

    @cached_property
    def _variants(self) -> list[tuple[int, IntArray]]:
        """One product for each set of lanes, and the groups that want any product of that set."""
        demand = self._demand
        names = [self._leg.variant(product) for product in range(len(demand.products))]
        first = np.array([names.index(name) for name in names])[demand.product]
        return [(int(each), np.unique(demand.group[first == each])) for each in np.unique(first)]

    @property
    def money(self) -> FloatArray:
        """Freight, or the penalty for not serving; not discounted."""
        factor, penalty = self.network.load_factor, self.network.settings.rules.unserved_penalty
        money = self._summed(self._leg.unit_cost, penalty or 0.0)
        money[:, : self._real] *= factor
        return money

    @property
    def duties(self) -> FloatArray:
        """On the way out; returns pay none."""
        return self._summed(lambda _, product, at: self._leg.unit_duty(product, at))

    @property
    def co2_tonnes(self) -> FloatArray:
        """CO2 of the vehicles."""
        return self._summed(self._leg.unit_co2_kg) * (self.network.load_factor / KG_PER_TONNE)

    def late(self, days: float) -> FloatArray:
        """The quantity that is longer on its way, or not served."""
        self.measure("hours", "rules.service")
        return self._summed(
            lambda service, product, at: self._leg.late_share(service, product, days, at), 1.0
        )

    def measure(self, name: str, user: str) -> FloatArray:
        """The lanes' `km` or `hours`, which the setting `user` needs; infinite for unserved."""

        def known(service: Service) -> FloatArray:
            if (unknown := np.argwhere(service.runs & np.isnan(getattr(service, name)))).size:
                start = self._leg.origins["id"][unknown[0, 0]]
                end = self._leg.destinations["id"][unknown[0, 1]]
                raise InputError(
                    f"{user} needs every lane's length, but '{start}' to '{end}' has none. Give "
                    "the lanes a distance_km, or the places a location."
                )
            return np.asarray(getattr(service, name))

        lengths: FloatArray = self._combined(known, 0.0, np.maximum)
        lengths[:, self._real :] = np.inf
        return lengths

    def within(self, name: str, most: float | FloatArray, user: str) -> BoolArray:
        """The lanes whose `km` or `hours` are at most this, but for round-off."""
        return self.measure(name, user) <= most * (1 + 1e-9)

    def has_own_limit(self, key: str) -> BoolArray:
        """The groups whose customers have a limit of their own in place of the rule `key`."""
        own = self.network.customers.reindex(columns=[key])[key]
        return np.asarray(own.notna())[self._demand.group_customer]

    @cached_property
    def runs(self) -> BoolArray:
        """Where a lane exists at all."""
        runs: BoolArray = self._combined(lambda service: service.runs, True, np.logical_and)
        runs[1:, self._real :] = False
        return runs

    def rules(self) -> Iterator[tuple[str, BoolArray]]:
        """Each rule that forbids lanes, with the lanes that it allows."""
        network, rules, demand = self.network, self.network.settings.rules, self._demand
        origin = np.arange(network.origins)[:, None]
        is_unserved = origin >= self._real

        def of_sites(column: str, other: object) -> np.ndarray:
            values = np.full(network.origins, other, dtype=object)
            values[: len(network.sites)] = network.sites[column]
            return values[:, None]

        for key, name in (("max_distance_km", "km"), ("max_duration_h", "hours")):
            overall = np.inf if getattr(rules, key) is None else getattr(rules, key)
            most = network.customers[key].fillna(overall).to_numpy()[demand.group_customer]
            if np.isfinite(most).any():
                yield key, self.within(name, most, f"rules.{key}") | is_unserved
        if network.settings.objective == "set_cover":
            yield "cover_km", self.within("km", rules.cover_km or 0.0, "set_cover")
        if rules.enforce_regions:
            own = of_sites("region", "")
            served = network.customers["region"].to_numpy(dtype=object)[demand.group_customer]
            yield "enforce_regions", (own == served) | (own == "") | (served == "")
        if rules.keep_current_sites:
            source = demand.group_source
            yield "keep_current_sites", (origin == source) | (source < 0) | is_unserved
        if not network.handles.all():
            yield "products", (~network.handles).astype(float) @ demand.by_product.T == 0
        if not network.sites["delivers"].all():
            yield "delivers", of_sites("delivers", True).astype(bool)

    @cached_property
    def allowed(self) -> BoolArray:
        """The lanes that exist and that every rule allows."""
        allowed = self.runs.copy()
        for _, by_rule in self.rules():
            allowed &= by_rule
        return allowed
