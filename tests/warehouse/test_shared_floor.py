"""Shared floors: layouts are real, and bounds are never above the true least travel."""

import math
from itertools import combinations

import numpy as np
import pytest

from benchmarks.site_design import random_floor
from geonet.core.errors import InputError
from geonet.study.settings.site_cases import ShareCase
from geonet.warehouse.sharing.depth_search import stackings_below
from geonet.warehouse.sharing.floor import area_with, share_floor
from geonet.warehouse.sharing.floor_prices import floor_prices
from geonet.warehouse.sharing.grid import Grid
from geonet.warehouse.sharing.model import best_layout
from geonet.warehouse.sharing.search import FloorSearch


def assert_is_real(floor, case):
    for area, tenant in zip(floor.areas, case.tenants, strict=True):
        shelved = area.aisles * (area.depth_m - 2 * tenant.cross_aisle_m)
        assert (area.name, shelved) == (tenant.name, pytest.approx(tenant.aisle_length_m))
        assert 0 <= area.x_m <= case.width_m - area.width_m + 1e-6
        assert 0 <= area.y_m <= case.depth_m - area.depth_m + 1e-6
    for a, b in combinations(floor.areas, 2):
        across = min(a.x_m + a.width_m, b.x_m + b.width_m) - max(a.x_m, b.x_m)
        back = min(a.y_m + a.depth_m, b.y_m + b.depth_m) - max(a.y_m, b.y_m)
        assert min(across, back) < 1e-6


def tiny_grid(seed):
    random = np.random.default_rng(seed)
    widths = np.sort([random.choice(range(1, 7), 2, replace=False) for _ in range(4)]).ravel()
    depths = np.minimum(-(-np.repeat(random.integers(5, 13, 4), 2) // widths), 6)
    inside, slope = random.uniform(20, 30, 8), random.uniform(1, 4, 4)
    return Grid(7, 6, np.arange(0, 9, 2), widths, depths, inside, slope)


def least_by_enumeration(grid):
    """Try every shape at every corner, with the floor's cells as the bits of a number."""
    least = math.inf

    def place(tenant, taken, travel):
        nonlocal least
        if tenant == len(grid.slope):
            least = min(least, travel)
            return
        for shape in range(grid.first[tenant], grid.first[tenant + 1]):
            width, depth = int(grid.widths[shape]), int(grid.depths[shape])
            block = sum((2**width - 1) << (row * grid.width) for row in range(depth))
            for y in range(grid.depth - depth + 1):
                more = travel + grid.inside[shape] + grid.slope[tenant] * y
                for x in range(grid.width - width + 1):
                    if more < least and not taken & (cells := block << (y * grid.width + x)):
                        place(tenant + 1, taken | cells, more)

    place(0, 0, 0.0)
    return least


@pytest.mark.parametrize("seed", range(25))
def test_each_bound_agrees_with_enumeration(seed):
    grid = tiny_grid(seed)
    least = least_by_enumeration(grid)

    prices = floor_prices(grid, math.inf)
    stackings = stackings_below(grid, prices, grid.most_travel, math.inf)
    shapes = np.split(np.arange(8), 4)
    layout, bound = best_layout(grid, shapes, None, seconds=math.inf)

    assert prices.bound <= least + 1e-9
    # Four blocks are too few for a stacking that cannot be spread out.
    assert min(map(grid.travel, stackings), default=math.inf) == pytest.approx(least)
    assert bound == pytest.approx(least) == (grid.travel(layout) if layout else math.inf)


@pytest.mark.parametrize("seed", range(6))
def test_a_gap_of_zero_gives_the_optimum(seed):
    search = FloorSearch(tiny_grid(seed), gap=0, seconds=60)
    search.run()
    assert search.travel == pytest.approx(least_by_enumeration(search.grid))
    assert search.bound == pytest.approx(search.travel)


@pytest.mark.parametrize(("fill", "seed"), [(0.7, 0), (0.85, 3), (0.95, 0), (0.97, 21)])
@pytest.mark.slow
def test_ten_tenants_are_proven_within_1_percent(fill, seed):
    case = random_floor(10, fill, seed, time_limit=120)
    floor = share_floor(case)
    assert_is_real(floor, case)
    assert floor.lower_bound_m <= floor.travel_m * (1 + 1e-12)
    assert floor.gap <= 0.01 + 1e-9


def test_with_room_to_spare_each_tenant_has_its_best_shape_at_the_docks():
    case = random_floor(3, 0.8, seed=0).model_copy(
        update={"width_m": 600, "depth_m": 900, "gap": 0}
    )
    best = [
        min(area_with(tenant, aisles, tenant.tours_per_day).travel_m for aisles in range(1, 99))
        for tenant in case.tenants
    ]
    floor = share_floor(case)
    assert_is_real(floor, case)
    assert [area.travel_m for area in floor.areas] == pytest.approx(best)


def test_the_order_of_tenants_changes_nothing():
    case = random_floor(5, 0.8, seed=1, time_limit=120)
    backwards = case.model_copy(update={"tenants": case.tenants[::-1]})
    assert share_floor(case).areas == share_floor(backwards).areas[::-1]


def test_running_out_of_time_leaves_a_real_layout_and_a_wide_gap():
    case = random_floor(10, 0.6, seed=0, time_limit=1e-6)
    floor = share_floor(case)
    assert_is_real(floor, case)
    assert floor.gap > case.gap


@pytest.mark.parametrize(
    ("lengths", "reason"),
    [
        ([500], "'0' needs 500 m of aisle, but the whole floor has room for 42 m"),
        ([40, 40], "need at least 348 m² with their cross aisles, but the floor has 220 m²"),
        ([20, 20], "no arrangement of them fits a floor of 11 x 20 m"),
    ],
)
def test_tenants_that_cannot_fit_are_told_why(lengths, reason):
    tenants = [
        {"name": str(number), "aisle_length_m": length, "picks_per_tour": 5, "tours_per_day": 9}
        for number, length in enumerate(lengths)
    ]
    with pytest.raises(InputError, match=reason):
        share_floor(ShareCase(width_m=11, depth_m=20, tenants=tenants))
