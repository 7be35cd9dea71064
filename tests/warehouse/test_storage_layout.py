"""Rack halls and container yards, against trying every grid."""

from itertools import product

import numpy as np
import pytest

from geonet.core.errors import InputError
from geonet.study.settings.site_cases import RackShape, YardCosts
from geonet.warehouse.storage.layout import container_yard, rack_hall

PAPER_YARD = {"handling_per_m": 0.00064, "area_per_m2": 0.0665, "perimeter_per_m": 0.0143}


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("kind", ["racks", "yard"])
def test_no_grid_that_holds_the_capacity_is_cheaper(kind, seed):
    random = np.random.default_rng(seed)
    handling, area, wall = random.uniform(0, [0.003, 0.2, 0.5])
    longest, widest = random.uniform(20, 90, 2)
    terms = {"handling_per_m": handling, "area_per_m2": area, "perimeter_per_m": wall}
    terms |= {"max_length_m": longest, "max_width_m": widest}
    if kind == "racks":
        solve, shape, per_place, steps, ends = rack_hall, RackShape(**terms), 6, (1.35, 4.8), (6, 0)
    else:
        solve, shape, per_place = container_yard, YardCosts(**terms), 75
        steps, ends = (12.03, 2.35), (6, 10)
    capacity = int(random.integers(1, 4000))
    costs = []
    for along, rows in product(range(1, 70), range(1, 40)):
        length, width = along * steps[0] + ends[0], rows * steps[1] + ends[1]
        if along * rows * per_place >= capacity and length <= longest and width <= widest:
            ground = length * width * area + 2 * (length + width) * wall
            costs.append(1000 * (2 * length + width) * handling + ground)

    if not costs:
        with pytest.raises(InputError, match="fits the plot"):
            solve(shape, capacity, 1000)
        return
    layout = solve(shape, capacity, 1000)
    assert layout.total_cost == pytest.approx(min(costs))
    assert layout.capacity_pallets == layout.along * layout.rows * per_place >= capacity


def test_the_papers_printed_yard_is_too_small_and_its_figures_belong_to_3_by_6():
    three_long = YardCosts(**PAPER_YARD, max_length_m=43, max_width_m=25)
    printed = container_yard(three_long, 1125, 1000)
    assert (printed.along, printed.rows, printed.capacity_pallets) == (3, 5, 1125)
    yard = container_yard(three_long, 1350, 1000)
    assert (yard.along, yard.rows) == (3, 6)
    assert (yard.length_m, yard.width_m) == pytest.approx((42.09, 24.1))
    assert yard.area_m2 == pytest.approx(1014.4, abs=0.05)
    assert yard.total_cost == pytest.approx(138.65, abs=0.005)


def test_a_limit_on_the_cranes_span_gives_the_second_best_yard():
    yard = container_yard(YardCosts(**PAPER_YARD, max_crane_span_m=30), 1200, 1000)
    assert (yard.along, yard.rows) == (2, 8)
    assert yard.total_cost == pytest.approx(116.16, abs=0.005)
