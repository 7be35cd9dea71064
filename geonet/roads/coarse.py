"""What a network of main routes cannot know: local roads, and which points lie overseas."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.core.jit import kernel
from geonet.core.sphere import EARTH_RADIUS_KM, great_circle_km, unit_vectors
from geonet.reference import networks
from geonet.reference.land import land
from geonet.roads.cells import Cells, Points
from geonet.roads.network import RoadNetwork, short_way
from geonet.roads.passes import in_passes
from geonet.roads.snapping import Snaps

# Points nearer each other than this many times their access legs are joined by local roads.
_LOCAL_TRIP = 1.5
_SHORT_TRIP_KM = 300.0  # Beyond it, the bound on detours rises to double.
# Where the network is dense it lacks fewer roads, and more of its detours are real.
_SPARSE_AND_DENSE = (60, 100)  # km of road in 1,000 square km
_FULLY_MAPPED = ("North America", "Europe")  # Here an empty map means empty land.
_SLACK = (1.0, 1.3)  # a factor on the bound
_NO_OBSTACLE_KM = (50.0, 8.0)  # of water or foreign land in a trip's way
_SAMPLES = 40  # along a short trip's straight line


class Ends(NamedTuple):
    """The origins and the destinations, as points in space, in km."""

    start: FloatArray
    end: FloatArray

    @classmethod
    def of(cls, origins: Points, destinations: Points) -> "Ends":
        """From degrees."""
        return cls(*(unit_vectors(p.lat, p.lon) * EARTH_RADIUS_KM for p in (origins, destinations)))


def local_trips(ends: Ends, leaving: FloatArray, arriving: FloatArray) -> tuple[IntArray, IntArray]:
    """The pairs that would not go out to a main route and back, given their access legs."""
    start, end = ends
    pairs = []
    for near, legs, far in ((start, leaving, end), (end, arriving, start)):
        found = KDTree(far).query_ball_point(near, 2 * _LOCAL_TRIP * legs, return_sorted=False)
        owners = np.repeat(np.arange(len(near)), [len(each) for each in found])
        pairs.append((owners, np.concatenate(found).astype(np.int64)))
    rows, columns = np.append(pairs[0][0], pairs[1][1]), np.append(pairs[0][1], pairs[1][0])
    apart = np.linalg.norm(start[rows] - end[columns], axis=1)
    is_local = apart < _LOCAL_TRIP * (leaving[rows] + arriving[columns])
    return rows[is_local], columns[is_local]


def bound_detours(origins: Points, destinations: Points, cells: Cells, longest: float) -> None:
    """No route is shorter than the great circle, and none over dry land far longer.

    Such a detour is more often a road that the network lacks than a real one. A trip keeps its
    route if there is a cause: water, a closed border, or foreign land between two towns at home.
    """
    km, hours = cells.distance_km, cells.duration_h
    ends, is_odd = Ends.of(origins, destinations), np.empty(km.shape, dtype=bool)
    # Each end has half of a pair's bound.
    first, last = (_by_density(each, _SLACK) * longest / 2 for each in (origins, destinations))

    def sift(rows: slice) -> None:
        _mark_odd(ends.start[rows], ends.end, km[rows], first[rows], last, is_odd[rows])

    in_passes(sift, len(km))
    rows, columns = np.divmod(np.flatnonzero(is_odd), km.shape[1])
    start, end, routed = origins[rows], destinations[columns], km[rows, columns]
    direct = great_circle_km(start.lat, start.lon, end.lat, end.lon)
    most = (first[rows] + last[columns]) * direct * np.clip(direct / _SHORT_TRIP_KM, 1, 2)
    is_long = (routed > most) & ~cells.estimated[rows, columns]
    is_long[is_long] = _is_overland(start[is_long], end[is_long], direct[is_long])
    bounded = np.where(is_long, most, np.maximum(routed, direct))
    hours[rows, columns] *= bounded / np.maximum(routed, 1e-9)
    km[rows, columns] = bounded
    cells.estimated[rows[is_long], columns[is_long]] = True


@kernel
def _mark_odd(
    start: FloatArray,
    end: FloatArray,
    km: FloatArray,
    first: FloatArray,
    last: FloatArray,
    is_odd: BoolArray,
) -> None:
    """Chords are far quicker to find than arcs, so they sift the pairs first."""
    for row in range(len(start)):
        x, y, z = start[row, 0], start[row, 1], start[row, 2]
        for column in range(len(end)):
            chord = np.sqrt(
                (x - end[column, 0]) ** 2 + (y - end[column, 1]) ** 2 + (z - end[column, 2]) ** 2
            )
            most_arc = chord * (1 + (chord / EARTH_RADIUS_KM) ** 2 / 7)
            most = (first[row] + last[column]) * chord * min(max(chord / _SHORT_TRIP_KM, 1.0), 2.0)
            is_odd[row, column] = (km[row, column] > most) | (km[row, column] < most_arc)


def _by_density(points: Points, values: tuple[float, float]) -> FloatArray:
    """From the first value where shipped roads are sparse, to the second where they are dense."""
    is_mapped = land().countries["region"].isin(_FULLY_MAPPED).to_numpy()
    graded = np.interp(networks.road_density(points.lat, points.lon), _SPARSE_AND_DENSE, values)
    return np.where(is_mapped[land().country_near(points.lat, points.lon)], values[1], graded)


def _is_overland(start: Points, end: Points, km: FloatArray) -> BoolArray:
    """Whether each straight line is free of any cause for a detour."""
    grid = land()
    zone = grid.countries["zone"].to_numpy()
    countries = [grid.country_near(each.lat, each.lon) for each in (start, end)]
    first, last = zone[countries[0]], zone[countries[1]]
    north, east, barred = end.lat - start.lat, short_way(end.lon - start.lon), np.zeros(len(km))
    for share in (np.arange(_SAMPLES) + 0.5) / _SAMPLES:
        passed = zone[grid.country_at(start.lat + share * north, start.lon + share * east)]
        barred += (passed == 0) | ((first == last) & (passed != first))
    most_km = np.minimum(_by_density(start, _NO_OBSTACLE_KM), _by_density(end, _NO_OBSTACLE_KM))
    return (barred / _SAMPLES * km <= most_km) & ~grid.is_closed(*countries)


def islands_of(points: Points, snaps: Snaps, network: RoadNetwork) -> tuple[IntArray, BoolArray]:
    """Each point's landmass, and whether open water lies between it and its road."""
    entry = np.searchsorted(snaps.point, np.arange(len(points)))
    road = network.first_point[network.link[snaps.arc[entry]]]
    own = land().landmass_near(points.lat, points.lon)
    is_apart = own != land().landmass_near(network.lat[road], network.lon[road])
    return own, is_apart & (snaps.km > networks.LOCAL_FERRY_KM)


def pace_at(points: Points) -> FloatArray:
    """How fast traffic moves in each point's country, with the US at 1."""
    grid = land()
    return np.asarray(grid.countries["pace"].to_numpy()[grid.country_near(points.lat, points.lon)])
