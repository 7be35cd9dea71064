"""Those who can carry a shipment, each behind one interface. The maths is in `geonet.freight`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.core.units import KG_PER_TONNE
from geonet.freight.carriers import Overseas, Parcel, PartLoad, Truckload
from geonet.freight.load import Load, Vehicle, whole
from geonet.freight.rounds import Rounds, Surroundings
from geonet.study.settings.transport import Fleet, Mode

_DRIVING_H_A_DAY = 11.0
Share = TypeVar("Share", float, FloatArray)


class Trips(NamedTuple):
    """Shipments on lanes. The arrays broadcast, and the last axis is the shipments'."""

    load: Load
    units: FloatArray  # of the study's flow, in each shipment
    km: FloatArray
    hours: FloatArray
    overseas: BoolArray
    origin: IntArray
    destination: IntArray

    def take(self, which: Any) -> "Trips":
        """Some of the shipments."""
        load = Load(*(each[which] for each in self.load))
        origin = self.origin if self.origin.ndim == 2 else self.origin[which]
        km, hours, overseas = self.km[..., which], self.hours[..., which], self.overseas[..., which]
        return Trips(load, self.units[which], km, hours, overseas, origin, self.destination[which])


Figure = Callable[[Trips], FloatArray]


@dataclass(frozen=True, kw_only=True)
class Carrier:
    """What one shipment costs, emits and takes. A price of NaN or inf means that it cannot go."""

    name: str
    price: Figure
    co2_kg: Figure
    days: Figure
    suits: Callable[[Load], BoolArray] = lambda load: np.ones(len(load.kg), dtype=bool)


def vehicle_of(mode: Mode) -> Vehicle:
    """The most that one of a mode's vehicles holds."""
    return Vehicle(payload_kg=mode.payload_kg, pallets=mode.pallets_per_vehicle, m3=mode.volume_m3)


def days_by(mode: Mode, hours: FloatArray) -> FloatArray:
    """Whole days for one driver. A mode with its own speed runs round the clock."""
    return whole(hours / (24.0 if mode.speed_kph else _DRIVING_H_A_DAY))


def common_carrier(name: str, mode: Mode, level: Callable[[], FloatArray]) -> Carrier:
    """Parcel, LTL or truckload at the default prices, times the `level` at each origin."""
    shared: dict[str, Parcel | PartLoad] = {"parcel": Parcel(), "ltl": PartLoad()}
    tariff = shared.get(name) or Truckload(vehicle=vehicle_of(mode))
    given, usual = mode.model_fields_set, Mode().co2_kg_per_vehicle_km

    def co2_kg(trips: Trips) -> FloatArray:
        if "co2_kg_per_tonne_km" in given and mode.co2_kg_per_tonne_km is not None:
            return mode.co2_kg_per_tonne_km * trips.load.kg / KG_PER_TONNE * trips.km
        return np.asarray(
            tariff.co2_kg(trips.load, trips.km) * (mode.co2_kg_per_vehicle_km / usual)
        )

    return Carrier(
        name=name,
        price=lambda trips: tariff.price(trips.load, trips.km) * level()[trips.origin],
        co2_kg=co2_kg,
        days=lambda trips: tariff.transit_days(trips.km, trips.hours),
        suits=tariff.suits,
    )


def overseas_carrier(per_dollar: Callable[[], float], detour: float) -> Carrier:
    """By sea or air. Such a lane's km are the great circle's, times the usual `detour`."""
    tariff = Overseas()
    return Carrier(
        name="overseas",
        price=lambda trips: tariff.price(trips.load, trips.km / detour) * per_dollar(),
        co2_kg=lambda trips: tariff.co2_kg(trips.load, trips.km / detour),
        days=lambda trips: tariff.transit_days(trips.load, trips.km / detour),
    )


def rounds_of(mode: Mode, fleet: Fleet) -> Rounds:
    """A private fleet with the study's figures."""
    return Rounds(
        cost_per_km=mode.cost_per_vehicle_km,
        vehicle=vehicle_of(mode),
        co2_kg_per_km=mode.co2_kg_per_vehicle_km,
        **fleet.model_dump(),
    )


def fleet_carrier(rounds: Rounds, near: Surroundings) -> Carrier:
    """Delivery rounds among customers with these surroundings."""

    def of_stops(figure: Callable[..., FloatArray]) -> Figure:
        return lambda t: figure(t.load, t.km, t.hours, *(each[t.destination] for each in near))

    return Carrier(
        name="rounds",
        price=of_stops(rounds.price),
        co2_kg=of_stops(rounds.co2_kg),
        days=lambda trips: np.ones(trips.km.shape),
    )


def cheapest(carriers: Sequence[Carrier], trips: Trips) -> tuple[FloatArray, IntArray]:
    """The least price among those that suit, or else among all; and whose it is, or -1."""
    shape = np.broadcast_shapes(trips.km.shape, trips.load.kg.shape)
    best: FloatArray = np.full(shape, np.inf)
    choice: Any = np.full(shape, -1, dtype=np.int8)  # Small, as there is one for every price.
    suited = [each.suits(trips.load) for each in carriers]
    is_suited = np.any(suited, axis=0)
    for number, (carrier, suits) in enumerate(zip(carriers, suited, strict=True)):
        if (takes := suits | ~is_suited).any():
            which = slice(None) if takes.all() else np.flatnonzero(takes)
            price = carrier.price(trips.take(which))
            is_cheaper = price < best[..., which]
            best[..., which] = np.where(is_cheaper, price, best[..., which])
            choice[..., which] = np.where(is_cheaper, number, choice[..., which])
    return best, choice


def of_chosen(
    carriers: Sequence[Carrier], choice: IntArray, trips: Trips, figure: str
) -> FloatArray:
    """Each shipment's `co2_kg` or `days`, by the carrier that it takes."""
    values = np.zeros(choice.shape)
    for number, carrier in enumerate(carriers):
        is_chosen = choice == number
        if (which := np.flatnonzero(np.atleast_2d(is_chosen).any(axis=0))).size:
            own = getattr(carrier, figure)(trips.take(which))
            values[..., which] = np.where(is_chosen[..., which], own, values[..., which])
    return values


def at_own_prices(name: str, price: Figure, vehicles: Sequence[Carrier]) -> Carrier:
    """A carrier with a planner's prices, which runs the cheapest of these `vehicles`."""

    def by_vehicle(figure: str) -> Figure:
        return lambda trips: of_chosen(vehicles, cheapest(vehicles, trips)[1], trips, figure)

    return Carrier(name=name, price=price, co2_kg=by_vehicle("co2_kg"), days=by_vehicle("days"))


def fuel_factor(share: Share, fuel: float) -> Share:
    """What a price is multiplied by when this share of it is multiplied by `fuel`."""
    return 1 + share * (fuel - 1)


def on_terms(carrier: Carrier, mode: Mode, fuel: float) -> Carrier:
    """With the mode's minimum charge and range, and its fuel share times `fuel`."""
    factor = fuel_factor(mode.fuel_share, fuel)
    has_range = mode.min_distance_km or mode.max_distance_km is not None
    if factor == 1 and not (has_range or mode.minimum_charge):
        return carrier

    def price(trips: Trips) -> FloatArray:
        is_out = (trips.km < mode.min_distance_km) | (trips.km > (mode.max_distance_km or np.inf))
        charge = np.maximum(carrier.price(trips), mode.minimum_charge) * factor
        return np.where(is_out, np.inf, charge)

    return replace(carrier, price=price)
