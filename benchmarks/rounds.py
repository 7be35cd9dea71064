"""The price of delivery rounds against tours that PyVRP routes through the same stops.

    pip install pyvrp
    python -m benchmarks.rounds [--fit]

`--fit` searches for two of the model's constants, on other seeds than those of the table.
"""

import argparse
import itertools
from collections.abc import Sequence
from importlib import import_module
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray
from geonet.core.sphere import EARTH_RADIUS_KM, great_circle_km
from geonet.freight import rounds
from geonet.freight.load import Load

FLEET = rounds.Rounds()
ROAD_PER_STRAIGHT_KM = 1.25
DRIVE_OUT_KPH = 70.0
STOPS_A_DAY = 120
ITERATIONS = 2_000
REPORTED_SEEDS, FITTED_SEEDS = (1, 2, 3), (101, 102)

SIDE_KM = {"dense": 25.0, "sparse": 160.0}
SITE_OFFSET_KM = {"near": 0.0, "far": 100.0}
MEAN_KG = {"light": 80.0, "medium": 350.0, "heavy": 1_000.0}  # time binds, either, room binds
VISITS_A_DAY = (0.02, 1.0, 0.2)  # The seed picks one.


class Case(NamedTuple):
    area: str
    layout: str
    site: str
    loads: str


CASES = [
    Case(*each)
    for each in itertools.product(SIDE_KM, ("uniform", "towns"), SITE_OFFSET_KM, MEAN_KG)
]


class Day(NamedTuple):
    """A site's customers, and those of them that it visits on one day."""

    site_lon: float  # on the equator
    lat: FloatArray
    lon: FloatArray
    kg: FloatArray
    stops_per_day: FloatArray
    is_visited: BoolArray

    def drive_out_km(self) -> FloatArray:
        straight_km = great_circle_km(0.0, self.site_lon, self.lat, self.lon)
        return ROAD_PER_STRAIGHT_KM * straight_km[self.is_visited]


def draw(case: Case, seed: int) -> Day:
    random = np.random.default_rng([seed, CASES.index(case)])
    visits = VISITS_A_DAY[seed % len(VISITS_A_DAY)]
    count, side_km = round(STOPS_A_DAY / visits), SIDE_KM[case.area]
    places_km = random.uniform(-side_km / 2, side_km / 2, (count, 2))
    if case.layout == "towns":
        sizes = 1 / np.arange(1, 13)  # Zipf's law
        town = random.choice(len(sizes), count, p=sizes / sizes.sum())
        places_km = places_km[town] + random.normal(0, side_km / 50, (count, 2))
    lat, lon = np.degrees(places_km.T / EARTH_RADIUS_KM)
    spread = 0.8
    kg = MEAN_KG[case.loads] * random.lognormal(-(spread**2) / 2, spread, count)
    return Day(
        site_lon=float(np.degrees(SITE_OFFSET_KM[case.site] / EARTH_RADIUS_KM)),
        lat=lat,
        lon=lon,
        kg=np.minimum(np.ceil(kg), FLEET.vehicle.payload_kg),
        stops_per_day=np.full(count, visits),
        is_visited=random.random(count) < visits,
    )


class Totals(NamedTuple):
    cost: float
    km: float


def routed(day: Day) -> Totals:
    """The cheapest tours that PyVRP finds, in whole metres, seconds and kg."""
    pyvrp, stop = import_module("pyvrp"), import_module("pyvrp.stop")
    lat = np.append(0.0, day.lat[day.is_visited])
    lon = np.append(day.site_lon, day.lon[day.is_visited])
    km = ROAD_PER_STRAIGHT_KM * great_circle_km(lat[:, None], lon[:, None], lat, lon)
    kph = np.full(km.shape, FLEET.local_speed_kph)
    kph[0] = kph[:, 0] = DRIVE_OUT_KPH
    ticks_per_dollar = 20_000  # makes both rates whole numbers
    vehicles = pyvrp.VehicleType(
        num_available=len(lat),
        capacity=[int(FLEET.vehicle.payload_kg)],
        shift_duration=round(FLEET.hours_per_day * 3600),
        unit_distance_cost=round(FLEET.cost_per_km / 1000 * ticks_per_dollar),
        unit_duration_cost=round(FLEET.cost_per_hour / 3600 * ticks_per_dollar),
    )
    stop_s = round(FLEET.minutes_per_stop * 60)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in zip(lon, lat, strict=True)],
        clients=[
            pyvrp.Client(at, delivery=[int(kg)], service_duration=stop_s)
            for at, kg in enumerate(day.kg[day.is_visited], start=1)
        ],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[vehicles],
        distance_matrices=[np.rint(km * 1000).astype(int)],
        duration_matrices=[np.rint(km / kph * 3600).astype(int)],
    )
    result = pyvrp.solve(data, stop.MaxIterations(ITERATIONS), seed=0, collect_stats=False)
    if not result.is_feasible():
        raise RuntimeError("PyVRP found no tours within the vehicle's room and the driver's day.")
    return Totals(result.cost() / ticks_per_dollar, result.best.distance() / 1000)


def modelled(day: Day) -> Totals:
    """The same stops, priced knowing only how often each customer is visited."""
    none, visited = np.zeros(1), day.is_visited
    share = FLEET.vehicle.share(Load(day.kg, none, none))
    spacing_km, usual_share = rounds.surroundings(day.lat, day.lon, day.stops_per_day, share)
    km = day.drive_out_km()
    load = Load(day.kg[visited], none, none)
    stops = (load, km, km / DRIVE_OUT_KPH, spacing_km[visited], usual_share[visited])
    return Totals(float(FLEET.price(*stops).sum()), float(FLEET.vehicle_km(*stops).sum()))


def errors(days: Sequence[Day], tours: Sequence[Totals]) -> FloatArray:
    """Modelled over routed, less 1: a row for each day, with its cost and its km."""
    return np.asarray(np.array([modelled(day) for day in days]) / np.array(tours) - 1)


def print_table() -> None:
    print("| Area | Layout | Site | Loads | Routed, $ a day | Cost error | Km error |")
    print("|---|---|---|---|---|---|---|")
    found = []
    for case in CASES:
        days = [draw(case, seed) for seed in REPORTED_SEEDS]
        tours = [routed(day) for day in days]
        found.append(errors(days, tours))
        ranges = [f"{each.min():+.1%} to {each.max():+.1%}" for each in found[-1].T]
        cost = f"{np.mean([tour.cost for tour in tours]):,.0f}"
        print("|", " | ".join([*case, cost, *ranges]), "|", flush=True)
    for name, error in zip(Totals._fields, np.concatenate(found).T, strict=True):
        size = np.abs(error)
        print(
            f"{name}: bias {error.mean():+.1%}, mean {size.mean():.1%}, worst {size.max():.1%}, "
            f"{(size <= 0.1).sum()} of {len(size)} within 10%"
        )


def print_fit() -> None:
    days = [draw(case, seed) for case in CASES for seed in FITTED_SEEDS]
    tours = [routed(day) for day in days]
    misfit = {}
    for hop, usable in itertools.product(range(50, 101, 5), range(88, 101, 2)):
        with patch.multiple(rounds, HOP_PER_SPACING=hop / 100, USABLE_SHARE=usable / 100):
            misfit[hop / 100, usable / 100] = float(np.mean(errors(days, tours) ** 2))
    print("HOP_PER_SPACING, USABLE_SHARE =", min(misfit, key=misfit.__getitem__))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fit", action="store_true", help="search for the model's constants")
    if parser.parse_args().fit:
        print_fit()
    else:
        print_table()


if __name__ == "__main__":
    main()
