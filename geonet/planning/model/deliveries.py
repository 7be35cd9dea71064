"""The lanes to customers as the solver takes them: arrays of (modes, origins, demand groups)."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray
from geonet.core.errors import InputError
from geonet.core.units import KG_PER_TONNE
from geonet.planning.network.legs import Cargo, Service
from geonet.planning.network.network import Network


class Deliveries:
    """Cost, CO2 and length of serving all of each group from each origin, with its returns."""

    def __init__(self, network: Network) -> None:
        self.network, self._leg, self._demand = network, network.outbound, network.demand
        self.shape = (len(self._leg.services), network.origins, self._demand.groups)
        self._shippers = len(network.shippers)
        customer = self._demand.group_customer
        is_in_order = np.array_equal(customer, np.arange(len(network.customers)))
        self._at = (slice(None), slice(None) if is_in_order else customer)

    def _stacked(self, of: Callable[[Service], np.ndarray], unserved: float | bool) -> np.ndarray:
        array = np.empty(self.shape, dtype=type(unserved))
        array[:, self._shippers :] = unserved
        for mode, service in enumerate(self._leg.services):
            array[mode, : self._shippers] = of(service)
        return array

    def _summed(self, unit: Callable[[Service, Cargo, object], FloatArray]) -> FloatArray:
        network = self.network
        quantities = self._demand.by_product.T * network.load_factor

        def over_products(service: Service) -> FloatArray:
            pairs = zip(network.cargoes, quantities, strict=True)
            return np.asarray(
                sum(unit(service, cargo, self._at) * amount for cargo, amount in pairs)
            )

        return self._stacked(over_products, 0.0)

    @property
    def money(self) -> FloatArray:
        """Freight, or the penalty for not serving; not discounted."""
        money = self._summed(self._leg.unit_cost)
        penalty = self.network.settings.rules.unserved_penalty or 0.0
        money[:, self._shippers :] = penalty * self._demand.group_quantity
        return money

    @property
    def co2_tonnes(self) -> FloatArray:
        """CO2 of the vehicles."""
        return self._summed(self._leg.unit_co2_kg) / KG_PER_TONNE

    def measure(self, name: str, user: str) -> FloatArray:
        """The lanes' `km` or `hours`, which the setting `user` needs; infinite for unserved."""
        for service in self._leg.services:
            if (unknown := np.argwhere(service.runs & np.isnan(getattr(service, name)))).size:
                start, end = (
                    self._leg.origins["id"][unknown[0, 0]],
                    self._leg.destinations["id"][unknown[0, 1]],
                )
                raise InputError(
                    f"{user} needs every lane's length, but '{start}' to '{end}' has none. Give "
                    "the lanes a distance_km, or the places a location."
                )
        return self._stacked(lambda service: getattr(service, name)[self._at], np.inf)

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
        runs = self._stacked(lambda service: service.runs[self._at], False)
        runs[0, self._shippers :] = True
        return runs

    def rules(self) -> Iterator[tuple[str, BoolArray]]:
        """Each rule that forbids lanes, with the lanes that it allows."""
        network, rules = self.network, self.network.settings.rules
        customers = network.customers.iloc[self._demand.group_customer]
        is_unserved = (np.arange(network.origins) >= self._shippers)[:, None]

        def for_sites(column: str, other: str) -> np.ndarray:
            values = np.full(network.origins, other, dtype=object)
            values[: len(network.sites)] = network.sites[column]
            return values[:, None]

        for key, name in (("max_distance_km", "km"), ("max_duration_h", "hours")):
            overall = np.inf if getattr(rules, key) is None else getattr(rules, key)
            most = customers[key].fillna(overall).to_numpy()
            if np.isfinite(most).any():
                yield key, self.within(name, most, f"rules.{key}") | is_unserved
        if network.settings.objective == "set_cover":
            yield "cover_km", self.within("km", rules.cover_km or 0.0, "set_cover")
        if rules.enforce_regions:
            own, served = for_sites("region", ""), customers["region"].to_numpy(dtype=object)
            yield "enforce_regions", (own == served) | (own == "") | (served == "")
        if rules.keep_current_sites:
            current = customers["current_site"].to_numpy(dtype=object)
            yield (
                "keep_current_sites",
                (for_sites("id", "") == current) | (current == "") | is_unserved,
            )
        if not network.handles.all():
            yield "products", ~network.handles @ (self._demand.by_product.T > 0) == 0

    @cached_property
    def allowed(self) -> BoolArray:
        """The lanes that exist and that every rule allows."""
        allowed = self.runs.copy()
        for _, by_rule in self.rules():
            allowed &= by_rule
        return allowed
