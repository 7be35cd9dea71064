"""What carriers charge and emit for one shipment, where a planner has no rates of their own.

Prices are US dollars with fuel, and are proportional to the fields marked as money. They never
fall with size or distance, and a carrier that suits a load suits every smaller one, so the
cheapest that suits never falls either. docs/freight.md gives the source of each default.

Sizes and distances broadcast to far more cells than either has, so each formula works on them
apart and joins them last.
"""

from dataclasses import dataclass

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray
from geonet.core.units import KG_PER_LB, KG_PER_TONNE, KM_PER_MILE
from geonet.freight.load import Load, Vehicle, full_and_rest, whole

# 10.21 kg a gallon at 7 miles a gallon, with 16.7% of all miles run empty.
_CO2_KG_PER_LOADED_KM = 10.21 / (7 * KM_PER_MILE) / (1 - 0.167)
_TERMINAL_DETOUR = 1.15  # km through a carrier's terminals, for each km of the direct road
_CRUISING_KPH = 85.0  # where a lane has a length but no time

_DRY_VAN = Vehicle(payload_kg=20_000.0, pallets=26.0, m3=90.0)
_FORTY_FOOT_CONTAINER = Vehicle(payload_kg=20_000.0, pallets=21.0, m3=67.0)

# The part load whose price sets the level of the whole curve.
_TYPICAL_KG, _TYPICAL_KM = 1_500 * KG_PER_LB, 915 * KM_PER_MILE


@dataclass(frozen=True, kw_only=True)
class Parcel:
    """Ground parcels at contract prices. A heavy shipment is several parcels."""

    # Money
    per_parcel: float = 8.30
    per_parcel_km: float = 0.00045
    per_kg: float = 0.49
    per_kg_km: float = 0.0004
    # Shape
    parcel_kg: float = 32.0  # the heaviest parcel
    max_kg: float = 70.0  # the largest shipment that it suits
    kg_per_m3: float = 167.0  # the least weight billed for a cubic metre
    kg_per_pallet: float = 250.0
    fuel_share: float = 0.15
    terminal_hours: float = 7.0
    hours_per_day: float = 12.0
    co2_kg_per_parcel: float = 0.5  # of pickup and delivery
    co2_kg_per_tonne_km: float = _CO2_KG_PER_LOADED_KM * _TERMINAL_DETOUR / 8  # 8 t a trailer

    def price(self, load: Load, km: FloatArray) -> FloatArray:
        """A charge for each parcel and for each billed kg. Both grow with distance."""
        kg = self._billed_kg(load)
        parcels = whole(kg / self.parcel_kg)
        return _line(
            km,
            slope=parcels * self.per_parcel_km + kg * self.per_kg_km,
            start=parcels * self.per_parcel + kg * self.per_kg,
        )

    def suits(self, load: Load) -> BoolArray:
        """Whether the shipment is small enough to go without a pallet."""
        return np.asarray(self._billed_kg(load) <= self.max_kg)

    def co2_kg(self, load: Load, km: FloatArray) -> FloatArray:
        """A share of a trailer between hubs, and of a van at each end."""
        kg = self._billed_kg(load)
        return _line(
            km,
            slope=kg / KG_PER_TONNE * self.co2_kg_per_tonne_km,
            start=whole(kg / self.parcel_kg) * self.co2_kg_per_parcel,
        )

    def transit_days(self, km: FloatArray, drive_hours: FloatArray) -> FloatArray:
        """Whole working days from pickup to delivery."""
        return _road_days(km, drive_hours, self.terminal_hours, self.hours_per_day)

    def _billed_kg(self, load: Load) -> FloatArray:
        return load.billed_kg(self.kg_per_m3, self.kg_per_pallet)


@dataclass(frozen=True, kw_only=True)
class PartLoad:
    """Less than truckload (LTL), with the tapers of Kay and Warsing (2009).

    Their formula has a pole at small sizes and distances, so this is a product of two powers
    fitted to it, which rises everywhere.
    """

    # Money
    typical_price: float = 480.0  # of 1,500 lb over 915 miles
    minimum_charge: float = 100.0
    minimum_per_km: float = 0.03
    # Shape
    weight_exponent: float = 0.82
    distance_exponent: float = 0.48
    terminal_km: float = 175.0  # added to every lane: pickup and delivery cost as much as this
    max_kg: float = 4_500.0  # the largest shipment that it suits, and the end of the taper
    kg_per_m3: float = 156.0  # the least weight billed for a cubic metre
    kg_per_pallet: float = 250.0
    fuel_share: float = 0.15
    terminal_hours: float = 6.0
    hours_per_day: float = 12.0
    co2_kg_per_shipment: float = 15.0  # of pickup and delivery
    co2_kg_per_tonne_km: float = _CO2_KG_PER_LOADED_KM * _TERMINAL_DETOUR / 12  # 12 t a trailer

    def price(self, load: Load, km: FloatArray) -> FloatArray:
        """The tapered price or the minimum. Beyond `max_kg`, a kg gets no cheaper."""
        kg = self._billed_kg(load)
        tapered = (np.minimum(kg, self.max_kg) / _TYPICAL_KG) ** self.weight_exponent
        by_weight = self.typical_price * tapered * np.maximum(kg / self.max_kg, 1.0)
        length = (km + self.terminal_km) / (_TYPICAL_KM + self.terminal_km)
        price = np.asarray(by_weight * length**self.distance_exponent)
        np.maximum(price, self.minimum_charge + self.minimum_per_km * km, out=price)
        return price

    def suits(self, load: Load) -> BoolArray:
        """Whether the shipment is small enough to cross a terminal's dock."""
        return np.asarray(self._billed_kg(load) <= self.max_kg)

    def co2_kg(self, load: Load, km: FloatArray) -> FloatArray:
        """A share of a trailer between terminals, and of a truck at each end."""
        kg = self._billed_kg(load)
        return _line(
            km,
            slope=kg / KG_PER_TONNE * self.co2_kg_per_tonne_km,
            start=whole(kg / self.max_kg) * self.co2_kg_per_shipment,
        )

    def transit_days(self, km: FloatArray, drive_hours: FloatArray) -> FloatArray:
        """Whole working days from pickup to delivery."""
        return _road_days(km, drive_hours, self.terminal_hours, self.hours_per_day)

    def _billed_kg(self, load: Load) -> FloatArray:
        return load.billed_kg(self.kg_per_m3, self.kg_per_pallet)


@dataclass(frozen=True, kw_only=True)
class Truckload:
    """Whole dry vans at contract prices. The last is paid in full, however empty."""

    # Money
    per_truck: float = 275.0
    per_truck_km: float = 1.25
    # Shape
    vehicle: Vehicle = _DRY_VAN
    fuel_share: float = 0.18
    terminal_hours: float = 0.0
    hours_per_day: float = 11.0
    co2_kg_per_truck_km: float = _CO2_KG_PER_LOADED_KM

    def price(self, load: Load, km: FloatArray) -> FloatArray:
        """The fixed part is the minimum charge, and makes a short haul dear by the km."""
        return np.asarray(self._trucks(load) * (self.per_truck + self.per_truck_km * km))

    def suits(self, load: Load) -> BoolArray:
        """Any shipment can have a truck to itself."""
        return np.ones(np.broadcast(*load).shape, dtype=bool)

    def co2_kg(self, load: Load, km: FloatArray) -> FloatArray:
        """All of each truck's CO2, with its empty run to the next load."""
        return np.asarray(self._trucks(load) * (self.co2_kg_per_truck_km * km))

    def transit_days(self, km: FloatArray, drive_hours: FloatArray) -> FloatArray:
        """Whole days for one driver."""
        return _road_days(km, drive_hours, self.terminal_hours, self.hours_per_day)

    def _trucks(self, load: Load) -> FloatArray:
        return whole(self.vehicle.share(load))


@dataclass(frozen=True, kw_only=True)
class Overseas:
    """Door to door where no road leads: by sea, or as air parcels where those are cheaper.

    `km` is the great circle. Every default is an assumption.
    """

    # Money
    per_container: float = 3_000.0
    per_container_km: float = 1.0
    sea_minimum_charge: float = 250.0
    air_per_parcel: float = 20.0
    air_per_kg: float = 3.0
    air_per_kg_km: float = 0.0008
    # Shape
    container: Vehicle = _FORTY_FOOT_CONTAINER
    shared_container_factor: float = 2.0  # what room costs in a shared container, against one's own
    parcel_kg: float = 32.0
    kg_per_m3: float = 167.0  # the least weight billed for a cubic metre, by air
    kg_per_pallet: float = 250.0
    fuel_share: float = 0.2
    air_days: float = 3.0
    port_days: float = 6.0
    sea_km_per_day: float = 700.0
    air_co2_kg_per_tonne_km: float = 0.75
    co2_kg_per_container_km: float = 0.45  # of the ship, and of the trucks to and from it

    def price(self, load: Load, km: FloatArray) -> FloatArray:
        """The cheaper of sea and air."""
        return np.asarray(np.minimum(self._sea_price(load, km), self._air_price(load, km)))

    def suits(self, load: Load) -> BoolArray:
        """One of the two takes any shipment."""
        return np.ones(np.broadcast(*load).shape, dtype=bool)

    def flies(self, load: Load, km: FloatArray) -> BoolArray:
        """Whether air is the cheaper."""
        return np.asarray(self._air_price(load, km) < self._sea_price(load, km))

    def co2_kg(self, load: Load, km: FloatArray) -> FloatArray:
        """A share of the aircraft, or of the containers."""
        by_air = self._air_kg(load) / KG_PER_TONNE * self.air_co2_kg_per_tonne_km
        full, rest_paid = self._containers(load)
        # A container of one's own is counted whole, and a shared one by the room taken.
        containers = np.where(rest_paid < 1, self.container.share(load), full + 1)
        by_sea = containers * self.co2_kg_per_container_km
        return np.asarray(np.where(self.flies(load, km), by_air, by_sea) * km)

    def transit_days(self, load: Load, km: FloatArray) -> FloatArray:
        """Whole days from door to door. They depend on the load, since a small one flies."""
        by_sea = self.port_days + km / self.sea_km_per_day
        return whole(np.where(self.flies(load, km), self.air_days, by_sea))

    def _containers(self, load: Load) -> tuple[FloatArray, FloatArray]:
        """The full containers, and the share of another's price that the rest pays."""
        full, rest = full_and_rest(self.container.share(load))
        return full, np.minimum(rest * self.shared_container_factor, 1.0)

    def _sea_price(self, load: Load, km: FloatArray) -> FloatArray:
        full, rest_paid = self._containers(load)
        price = (full + rest_paid) * (self.per_container + self.per_container_km * km)
        return np.asarray(np.maximum(price, self.sea_minimum_charge))

    def _air_price(self, load: Load, km: FloatArray) -> FloatArray:
        kg = self._air_kg(load)
        start = whole(kg / self.parcel_kg) * self.air_per_parcel + kg * self.air_per_kg
        return _line(km, slope=kg * self.air_per_kg_km, start=start)

    def _air_kg(self, load: Load) -> FloatArray:
        return load.billed_kg(self.kg_per_m3, self.kg_per_pallet)


def _line(km: FloatArray, *, slope: FloatArray, start: FloatArray) -> FloatArray:
    """`start + slope km`, with no array of the full shape but the result."""
    result = np.asarray(slope * km)
    result += start
    return result


def _road_days(
    km: FloatArray, drive_hours: FloatArray, terminal_hours: float, hours_per_day: float
) -> FloatArray:
    hours = np.where(np.isnan(drive_hours), km / _CRUISING_KPH, drive_hours)
    return whole((hours + terminal_hours) / hours_per_day)
