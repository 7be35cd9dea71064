"""Tour estimates against tours walked one by one."""

import random
from itertools import pairwise
from statistics import fmean

import pytest

from geonet.study.settings.site_brief import PickArea
from geonet.warehouse.storage.pick_tours import replenishment_m, tour_m

# Each policy takes, for each aisle with picks, their distances from the middle of the front cross
# aisle, and the distance `through` to the middle of the back one.


def s_shape(aisles, through):
    if len(aisles) % 2 == 0:
        return len(aisles) * through
    return (len(aisles) - 1) * through + 2 * max(aisles[-1])


def largest_gap(aisles, through):
    if len(aisles) == 1:
        return 2 * max(aisles[0])
    walked = 2 * through
    for picks in aisles[1:-1]:
        stops = [0, *sorted(picks), through]
        walked += 2 * (through - max(b - a for a, b in pairwise(stops)))
    return walked


def each_aisle_once(aisles, through):
    front, back = 0.0, float("inf")
    for picks in aisles:
        front, back = (
            min(front + 2 * max(picks), back + through),
            min(back + 2 * (through - min(picks)), front + through),
        )
    return front


POLICIES = {
    "s_shape": s_shape,
    "largest_gap": largest_gap,
    "combined": each_aisle_once,
    "aisle_by_aisle": each_aisle_once,
}


def walk(area, aisles, picks, draw):
    length, by_aisle = area.aisle_length_m / aisles, {}
    for _ in range(picks):
        spot = area.cross_aisle_m / 2 + draw.random() * length
        by_aisle.setdefault(draw.randrange(aisles), []).append(spot)
    in_order = [by_aisle[aisle] for aisle in sorted(by_aisle)]
    along = POLICIES[area.routing](in_order, length + area.cross_aisle_m)
    return along + 2 * max(by_aisle) * area.aisle_pitch_m


@pytest.mark.parametrize("routing", POLICIES)
@pytest.mark.parametrize(
    ("aisles", "picks"), [(1, 3), (2, 1), (3, 8), (7, 5), (12, 22), (40, 10), (15, 45)]
)
def test_estimate_is_within_2_percent_of_simulation(routing, aisles, picks):
    area = PickArea(name="a", aisle_length_m=300, picks_per_tour=picks, routing=routing)
    draw, tours = random.Random(0), 20_000 // picks + 500
    simulated = fmean(walk(area, aisles, picks, draw) for _ in range(tours))
    assert tour_m(area, aisles) == pytest.approx(simulated, rel=0.02)


def test_a_mix_of_order_sizes_is_weighed_by_how_often_each_comes():
    def tour(picks):
        return tour_m(PickArea(name="a", aisle_length_m=200, picks_per_tour=picks), 6)

    assert tour({2: 3, 12: 1}) == pytest.approx(0.75 * tour(2) + 0.25 * tour(12))


@pytest.mark.parametrize("routing", POLICIES)
def test_replenishment_is_a_tour_of_one_pick(routing):
    area = PickArea(name="a", aisle_length_m=200, picks_per_tour=1, routing=routing)
    assert tour_m(area, 8) == pytest.approx(replenishment_m(area, 8), rel=1e-3)
