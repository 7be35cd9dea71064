"""Choosing each shipment's carrier: by the rate card, else the fit to bills, else the defaults."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray, IntArray
from geonet.core.errors import InputError
from geonet.freight.cards import CHARGES, RateCard
from geonet.freight.fit import Tariff
from geonet.planning.network import carriers, vehicles
from geonet.planning.network.carriers import Carrier, Trips, fuel_factor
from geonet.planning.network.goods import Cargo
from geonet.planning.network.price_levels import freight_levels
from geonet.study.settings.root import Settings
from geonet.study.settings.transport import CARRIERS, Mode
from geonet.study.tables.common import with_areas
from geonet.study.vocabulary import signs
from geonet.study.vocabulary.words import bare_words

# Setting any other of a carrier's figures gives it a cost of the study's own.
_TERMS = {"minimum_charge", "shipment_size", "fuel_share", "min_distance_km", "max_distance_km"}
_TERMS |= {"speed_kph", "terminal_h", "co2_kg_per_vehicle_km", "co2_kg_per_tonne_km"}
_TERMS |= {"co2_kg_per_litre"}
_OF_A_TRUCK = {"pallets_per_vehicle", "payload_kg", "volume_m3"}


def has_own_cost(settings: Settings, name: str) -> bool:
    """Whether the study prices a mode by its vehicle's cost."""
    given = settings.transport.mode(name).model_fields_set - _TERMS
    is_carrier = name in CARRIERS and settings.transport.pricing == "shipment"
    if name == "rounds":
        return settings.transport.pricing == "vehicle" and name in settings.transport.modes
    return not (is_carrier and given <= (_OF_A_TRUCK if name == "truckload" else set()))


def kind_of(label: str) -> str:
    """The built-in mode that a planner's label stands for, or ""."""
    words = {*bare_words(label), "".join(bare_words(label))}
    return next(
        (kind for kind in ("ltl", "parcel", "rounds", "truckload") if words & signs(kind)), ""
    )


def _with_own_fuel(card: RateCard, mode: Mode, fuel: float) -> tuple[RateCard, float]:
    """The card with `fuel` on its rows' own fuel shares, and the factor that is left to apply."""
    if fuel == 1 or "fuel_share" not in card.table:
        return card, fuel
    factor = fuel_factor(card.table["fuel_share"].fillna(mode.fuel_share).to_numpy(), fuel)
    return RateCard(card.table.assign(**{key: card.table[key] * factor for key in CHARGES})), 1.0


@dataclass(frozen=True, eq=False)
class Offer:
    """The carriers that a shipment may take. An earlier list wins wherever it gives a price."""

    by_card: list[Carrier]
    overseas: list[Carrier]
    by_road: list[Carrier]

    @property
    def everyone(self) -> list[Carrier]:
        """What a choice counts in."""
        return [*self.by_card, *self.overseas, *self.by_road]

    def quote(self, trips: Trips) -> tuple[FloatArray, IntArray]:
        """Each shipment's price and carrier; inf and -1 where it cannot go."""
        price, choice = carriers.cheapest(self.by_card or self.by_road, trips)
        others = len(self.by_card) + len(self.overseas)
        if not self.by_card:
            choice[choice >= 0] += others
        elif self.by_road and (is_open := choice < 0).any():
            estimate, taker = carriers.cheapest(self.by_road, trips)
            price = np.where(is_open, estimate, price)
            choice = np.where(is_open & (taker >= 0), others + taker, choice)
        if self.overseas and trips.overseas.any():
            which = np.flatnonzero(np.atleast_2d(trips.overseas).any(axis=0))
            part, taker = trips.take(which), choice[..., which]
            sails = part.overseas & ((taker < 0) | (taker >= others))
            price[..., which] = np.where(sails, self.overseas[0].price(part), price[..., which])
            choice[..., which] = np.where(sails, len(self.by_card), taker)
        return price, choice


class Market:
    """The carriers between two tables of places, for the modes that a leg allows."""

    def __init__(
        self,
        settings: Settings,
        ends: tuple[pd.DataFrame, pd.DataFrame],
        modes: list[str],
        card: RateCard | None,
    ) -> None:
        self._settings, self._ends, self.modes, self.card = settings, ends, modes, card
        self.tariff: Tariff | None = None
        self.fleet: Carrier | None = None
        self._offers: dict[str, Offer] = {}

    def offer(self, label: str) -> Offer:
        """For shipments that the history gives this mode, or none."""
        if label not in self._offers:
            by_card, by_road = list(self._by_card(label)), list(self._by_road(label))
            per_dollar = partial(self._per_dollar, "overseas freight")
            sea = carriers.overseas_carrier(per_dollar, self._settings.roads.detour_factor)
            overseas = [self._on_terms(sea)] * (self.modes != ["rounds"])
            if self.card is not None and self._settings.transport.uncovered == "forbid":
                overseas, by_road = [], [each for each in by_road if each.name == "rounds"]
            self._offers[label] = Offer(by_card, overseas, by_road)
        return self._offers[label]

    def knows(self, label: str) -> bool:
        """Whether a mode in the history has prices of its own."""
        fitted = self.tariff.modes if self.tariff else []
        named = [*fitted, *self._card_modes, *self._settings.transport.modes, "rail"]
        return bool(kind_of(label)) or label.casefold() in map(str.casefold, named)

    @cached_property
    def places(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Both ends, with their states and countries."""
        return with_areas(self._ends[0]), with_areas(self._ends[1])

    @property
    def _card_modes(self) -> list[str]:
        return [] if self.card is None else self.card.modes

    def _by_card(self, label: str) -> Iterator[Carrier]:
        if self.card is None or kind_of(label) == "rounds":
            return
        same = [mode for mode in self._card_modes if mode.casefold() == label.casefold()]
        alike = [mode for mode in self._card_modes if kind_of(mode) == kind_of(label) != ""]
        allowed = {each.casefold() for each in self.modes}
        offered = [mode for mode in self._card_modes if {mode.casefold(), kind_of(mode)} & allowed]
        has_general_rows = (self.card.table["mode"] == "").any()
        for mode in same or alike or [*offered, *[""] * bool(has_general_rows and not offered)]:
            name = mode or label or "rates"
            card, fuel = _with_own_fuel(self.card, self._mode_of(name), self._settings.scale.fuel)
            carrier = self._with_card_days(self._own(name, card.between(mode, *self.places)), mode)
            yield carriers.on_terms(carrier, self._mode_of(name), fuel)

    def _with_card_days(self, carrier: Carrier, mode: str) -> Carrier:
        assert self.card is not None
        table = self.card.table
        if "transit_days" not in table or table["transit_days"].isna().all():
            return carrier
        days = table.loc[table["transit_days"].notna(), :"to_kg"]
        stated = RateCard(days.assign(per_shipment=table["transit_days"])).between(
            mode, *self.places
        )

        def of(trips: Trips) -> FloatArray:
            given = stated.price(trips.load.kg, trips.km, trips.origin, trips.destination)
            return np.where(np.isnan(given), carrier.days(trips), given)

        return replace(carrier, days=of)

    def _by_road(self, label: str) -> Iterator[Carrier]:
        names = [kind_of(label)] if kind_of(label) else self.modes
        if label.lower() in (*self._settings.transport.modes, "rail"):
            names = [label.lower()]
        if "rounds" in names and self.fleet is not None:
            yield self._on_terms(self.fleet)
        if not (names := [name for name in names if name != "rounds"]):
            return
        if self.tariff is not None:
            yield self._on_terms(
                self._own(label or "fitted", self.tariff.between(label, *self.places))
            )
            return
        known = [
            name for name in names if name in (*self._settings.transport.modes, *CARRIERS, "rail")
        ]
        for name in known or CARRIERS:
            if has_own_cost(self._settings, name):
                yield self._by_vehicle(name)
            else:
                mode = self._settings.transport.mode(name)
                yield self._on_terms(carriers.common_carrier(name, mode, lambda: self._levels))

    def _own(self, name: str, prices: Any) -> Carrier:
        def price(trips: Trips) -> FloatArray:
            return np.asarray(
                prices.price(trips.load.kg, trips.km, trips.origin, trips.destination)
            )

        if name.lower() in ("rail", "sea"):
            return replace(self._by_vehicle(name.lower()), price=price)
        ones, transport = np.ones(len(self._ends[0])), self._settings.transport
        kinds = [kind_of(name)] if kind_of(name) in CARRIERS else CARRIERS
        fleet = [
            carriers.common_carrier(each, transport.mode(each), lambda: ones) for each in kinds
        ]
        return carriers.at_own_prices(name, price, fleet)

    def _by_vehicle(self, name: str) -> Carrier:
        """A mode with a cost of its own, which the history gives to some shipments."""
        mode = self._settings.transport.mode(name)
        in_currency = partial(self._settings.in_currency, mode, f"transport.modes.{name}")
        fuel = fuel_factor(mode.fuel_share, self._settings.scale.fuel)

        def unit(trips: Trips) -> tuple[Cargo, FloatArray]:
            units = trips.units
            figures: Any = (trips.load.pallets, trips.load.kg, trips.load.m3, units)
            return Cargo(*(each / units for each in figures)), trips.km

        def days(trips: Trips) -> FloatArray:
            hours = trips.km / mode.speed_kph if mode.speed_kph else trips.hours
            return carriers.days_by(mode, hours + mode.terminal_h)

        return Carrier(
            name=name,
            price=lambda trips: (
                vehicles.unit_cost(mode, in_currency, *unit(trips)) * trips.units * fuel
            ),
            co2_kg=lambda trips: vehicles.unit_co2_kg(mode, *unit(trips)) * trips.units,
            days=days,
        )

    def _on_terms(self, carrier: Carrier) -> Carrier:
        return carriers.on_terms(carrier, self._mode_of(carrier.name), self._settings.scale.fuel)

    def _mode_of(self, name: str) -> Mode:
        transport = self._settings.transport
        return transport.mode(name if name in transport.modes else kind_of(name))

    @cached_property
    def _levels(self) -> FloatArray:
        return freight_levels(self._ends[0], self._settings) * self._per_dollar("freight")

    def _per_dollar(self, what: str) -> float:
        if (rate := self._settings.per_dollar) is None:
            currency = self._settings.units.currency
            raise InputError(
                f"The study is in {currency}, but geonet's prices for {what} are in US dollars. "
                f"Give your own rates, or set units.exchange_rate ({currency} per dollar)."
            )
        return rate
