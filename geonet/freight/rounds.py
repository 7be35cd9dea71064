"""Delivery rounds of a private fleet, priced a stop at a time without routing them.

This is Daganzo's continuous approximation: a stop pays for one hop from the stop before it, and
for its share of the drive out and back.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from geonet.core.arrays import FloatArray, IntArray
from geonet.core.sphere import EARTH_RADIUS_KM, unit_vectors
from geonet.freight.load import Load, Vehicle, full_and_rest

# Fitted to routed tours by `python -m benchmarks.rounds --fit`.
HOP_PER_SPACING = 0.70  # road km between two stops, for each straight km of spacing
USABLE_SHARE = 0.94  # of a vehicle's room and a driver's day: stops never add up exactly

_NEAREST_STOPS = 16  # how many of a day's other stops make a customer's surroundings
_PARTS_OF_A_STOP = 4  # how finely rare visits are sampled
_WIDEST_PLACE_KM = 10.0  # radius of a town or a postal area that is given as one point

_BOX_TRUCK = Vehicle(payload_kg=5_000.0, pallets=12.0, m3=45.0)


class _Trip(NamedTuple):
    km: FloatArray
    hours: FloatArray


@dataclass(frozen=True, kw_only=True)
class Rounds:
    """A fleet whose vehicles leave a site, make several stops and return the same day.

    Every method is for one stop. `km` and `hours` are the drive from the site, one way.
    `spacing_km` and `usual_share` come from `surroundings`. Without `usual_share`, the other stops
    of a round are taken to be the size of this one. The result is inf where the stop cannot be
    reached and left within the day, and NaN where the drive is NaN.
    """

    # Money
    cost_per_km: float = 0.65
    cost_per_hour: float = 45.0
    # Shape
    vehicle: Vehicle = _BOX_TRUCK
    minutes_per_stop: float = 20.0
    hours_per_day: float = 10.0
    local_speed_kph: float = 45.0
    days_per_year: float = 250.0
    co2_kg_per_km: float = 0.70
    fuel_share: float = 0.13

    def price(
        self,
        load: Load,
        km: FloatArray,
        hours: FloatArray,
        spacing_km: FloatArray,
        usual_share: FloatArray | None = None,
    ) -> FloatArray:
        """What the stop costs in distance and in paid time."""
        trip = self._trip(load, km, hours, spacing_km, usual_share)
        return self._within_day(self.cost_per_km * trip.km + self.cost_per_hour * trip.hours, hours)

    def vehicle_km(
        self,
        load: Load,
        km: FloatArray,
        hours: FloatArray,
        spacing_km: FloatArray,
        usual_share: FloatArray | None = None,
    ) -> FloatArray:
        """The stop's part of the distance that the fleet drives."""
        return self._within_day(self._trip(load, km, hours, spacing_km, usual_share).km, hours)

    def co2_kg(
        self,
        load: Load,
        km: FloatArray,
        hours: FloatArray,
        spacing_km: FloatArray,
        usual_share: FloatArray | None = None,
    ) -> FloatArray:
        """The CO2 of that distance."""
        driven_km = self._trip(load, km, hours, spacing_km, usual_share).km
        return self._within_day(self.co2_kg_per_km * driven_km, hours)

    @property
    def _stop_hours(self) -> float:
        return self.minutes_per_stop / 60

    def _within_day(self, figure: FloatArray, hours: FloatArray) -> FloatArray:
        return np.where(2 * hours + self._stop_hours > self.hours_per_day, np.inf, figure)

    def _trip(
        self,
        load: Load,
        km: FloatArray,
        hours: FloatArray,
        spacing_km: FloatArray,
        usual_share: FloatArray | None,
    ) -> _Trip:
        """Full vehicles go there and back, and the rest of the load joins a round.

            km = 2 d (full + s) + hop (1 - s)

        d: the drive out; s: the stop's share of a round. A round of n stops has n - 1 hops.
        """
        full, rest = full_and_rest(self.vehicle.share(load))
        # No hop is worse than a trip of the stop's own.
        hop_km = np.minimum(HOP_PER_SPACING * spacing_km, 2 * km)
        hop_hours = np.minimum(HOP_PER_SPACING * spacing_km / self.local_speed_kph, 2 * hours)
        share = _share_of_round(
            by_room=rest / USABLE_SHARE,
            by_usual_room=(rest if usual_share is None else usual_share) / USABLE_SHARE,
            by_time=self._share_of_day(hours, hop_hours),
        )
        drives, hops = 2 * (full + share), 1 - share
        return _Trip(
            km=drives * km + hops * hop_km,
            hours=drives * hours + hops * hop_hours + (full + 1) * self._stop_hours,
        )

    def _share_of_day(self, hours: FloatArray, hop_hours: FloatArray) -> FloatArray:
        """One over the stops that fit in the day: the first, and as many more as time allows."""
        spare_hours = np.maximum(self.hours_per_day - 2 * hours - self._stop_hours, 0.0)
        each_hours = np.maximum(hop_hours + self._stop_hours, 1e-9)  # A stop may take no time.
        return np.asarray(each_hours / (each_hours + USABLE_SHARE * spare_hours))


def _share_of_round(
    by_room: FloatArray, by_usual_room: FloatArray, by_time: FloatArray
) -> FloatArray:
    """A stop's share of a round that ends when the vehicle is empty or the day is over.

    Large and small stops ride together, so it is the usual stop that decides which limit binds.
    Each stop pays for its room, and the time that the usual stop needs beyond its room is added.
    The mean share is then the larger of the two limits, and no stop pays less than its room.
    """
    return np.asarray(np.minimum(by_room + np.maximum(by_time - by_usual_room, 0.0), 1.0))


class Surroundings(NamedTuple):
    """The other stops near each customer, on a day when it is visited."""

    spacing_km: FloatArray  # 1 / sqrt(stops a square km); inf without a place or neighbours
    usual_share: FloatArray  # of a vehicle, that one of those stops fills


def surroundings(
    lat: FloatArray, lon: FloatArray, stops_per_day: FloatArray, share: FloatArray
) -> Surroundings:
    """How close and how large the stops around each customer are, from those of all customers.

    `stops_per_day` is a customer's mean over working days, and `share` is `Vehicle.share` of its
    usual load. Among stops spread evenly, the m-th nearest is `spacing sqrt(m / pi)` away. The
    mean of that estimate over the nearest few sees both a village and the gap to the next.
    """
    rest = full_and_rest(share)[1]
    joining = np.where(rest < USABLE_SHARE, stops_per_day, 0.0)  # A full vehicle goes alone.
    spacing_km, usual_share = np.full(len(lat), np.inf), rest.copy()
    placed = np.isfinite(lat + lon)
    if joining[placed].any():
        found = _among_placed(lat[placed], lon[placed], joining[placed], rest[placed])
        spacing_km[placed], usual_share[placed] = found
    return Surroundings(spacing_km, usual_share)


def _among_placed(
    lat: FloatArray, lon: FloatArray, joining: FloatArray, rest: FloatArray
) -> Surroundings:
    """The surroundings of customers who add `joining` stops a day, of size `rest`, to rounds."""
    # Sorted, so that the order of the rows cannot matter.
    places, place_of = np.unique(lat + 1j * lon, return_inverse=True)
    stops = np.asarray(np.bincount(place_of, joining), dtype=float)
    # The stop being priced is not its own neighbour.
    own_stop = _mean_by(place_of, np.minimum(joining, 1.0), weights=joining)
    tree = KDTree(EARTH_RADIUS_KM * unit_vectors(places.real, places.imag))
    near = _nearest_places(tree, stops, stops_at_home=stops - own_stop)

    spacing_km = _spacing_km(near, _radius_km(tree))
    nearest_few = np.diff(np.minimum(near.running_stops, _NEAREST_STOPS), prepend=0.0)
    nearest_few[:, 0] += own_stop
    place_share = _mean_by(place_of, rest, weights=joining)
    rows = np.repeat(np.arange(len(places)), near.place.shape[1])
    usual_share = _mean_by(rows, place_share[near.place].ravel(), weights=nearest_few.ravel())
    return Surroundings(spacing_km[place_of], usual_share[place_of])


class _Nearest(NamedTuple):
    """A row for each place: the place itself, and then others, nearest first."""

    place: IntArray
    km: FloatArray
    running_stops: FloatArray  # other stops a day, there and at the places before


def _nearest_places(tree: KDTree, stops: FloatArray, stops_at_home: FloatArray) -> _Nearest:
    """Enough places around each to hold its nearest stops, however rarely each is visited."""
    sampled_stops = _sample(stops, order=tree.indices)
    sample = np.flatnonzero(sampled_stops)
    count = min(_NEAREST_STOPS * _PARTS_OF_A_STOP + 1, len(sample))
    km, found = KDTree(tree.data[sample]).query(tree.data, k=range(1, count + 1))
    home, place = np.arange(tree.n), sample[found]
    stops_away = np.where(place == home[:, None], 0.0, sampled_stops[place])
    return _Nearest(
        place=np.column_stack([home, place]),
        km=np.column_stack([np.zeros(tree.n), km]),
        running_stops=np.column_stack([stops_at_home, stops_away]).cumsum(axis=1),
    )


def _sample(stops: FloatArray, order: IntArray) -> FloatArray:
    """Gather stops into whole parts, so that one place stands for its rarely visited neighbours.

    `order` keeps neighbours together. The total is rounded up, so the sample is never empty.
    """
    running_parts = np.ceil(np.cumsum(stops[order]) * _PARTS_OF_A_STOP)
    sampled = np.empty(len(stops))
    sampled[order] = np.diff(running_parts, prepend=0.0) / _PARTS_OF_A_STOP
    return sampled


def _radius_km(tree: KDTree) -> FloatArray:
    """How far the stops given at one point are taken to spread: halfway to the next point."""
    next_km = tree.query(tree.data, k=2)[0][:, 1]
    return np.asarray(np.minimum(next_km / 2, _WIDEST_PLACE_KM))


def _spacing_km(near: _Nearest, radius_km: FloatArray) -> FloatArray:
    """The mean of the spacings that the first, second, ... nearest stops imply."""
    rows = np.arange(len(radius_km))
    stops_at_home = np.maximum(near.running_stops[:, 0], 1.0)
    total_km, estimates = np.zeros(len(rows)), np.zeros(len(rows))
    for rank in range(1, _NEAREST_STOPS + 1):
        is_reached = near.running_stops >= rank
        at_home_km = radius_km * np.sqrt(np.minimum(rank / stops_at_home, 1.0))
        km = np.maximum(near.km[rows, is_reached.argmax(axis=1)], at_home_km)
        total_km += is_reached[:, -1] * km / np.sqrt(rank / np.pi)
        estimates += is_reached[:, -1]
    return np.where(estimates > 0, total_km / np.maximum(estimates, 1.0), np.inf)


def _mean_by(group: IntArray, values: FloatArray, weights: FloatArray) -> FloatArray:
    """The weighted mean of each group; 0 where it has no weight."""
    total = np.bincount(group, weights)
    return np.asarray(np.bincount(group, weights * values) / np.where(total > 0, total, 1.0))
