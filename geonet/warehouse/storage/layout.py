"""The cheapest rack hall and container yard in whole numbers (Sahin-Arslan and Ertem).

cost = pallets a year x (2 length + width) x handling + area x its cost + perimeter x its cost
"""

import math
from dataclasses import dataclass

import numpy as np

from geonet.core.arrays import FloatArray, IntArray
from geonet.core.errors import InputError
from geonet.study.settings.site_cases import LayoutCosts, RackShape, YardCosts


@dataclass(frozen=True, kw_only=True)
class StorageLayout:
    """`rows` double racks of `along` slots, or `rows` rows of `along` stacks."""

    along: int
    rows: int
    capacity_pallets: int
    length_m: float
    width_m: float
    area_m2: float
    cube_use: float
    costs: dict[str, float]
    total_cost: float


def rack_hall(shape: RackShape, capacity: int, pallets_a_year: float) -> StorageLayout:
    """The cheapest hall whose racks hold `capacity` pallets."""
    per_place = 2 * shape.levels
    along, rows = _grids(math.ceil(capacity / per_place))
    length = along * shape.slot_length_m + 2 * shape.aisle_m
    width = rows * (shape.double_rack_width_m + shape.aisle_m)
    footprint = capacity * shape.pallet_footprint_m2 / shape.levels
    sizes = np.array([along, rows, along * rows * per_place, length, width])
    return _cheapest("rack hall", sizes, shape, shape.max_width_m, pallets_a_year, footprint)


def ideal_rack_counts(
    shape: RackShape, capacity: int, pallets_a_year: float
) -> tuple[float, float]:
    """The best slots along a rack and double racks, were fractions allowed (Bassan and others)."""
    pitch = shape.double_rack_width_m + shape.aisle_m
    handling = pallets_a_year * shape.handling_per_m
    area = capacity * pitch * shape.slot_length_m / (2 * shape.levels)
    across = handling + 2 * shape.aisle_m * shape.area_per_m2 + 2 * shape.perimeter_per_m
    ratio = (across or 1.0) / (2 * (handling + shape.perimeter_per_m) or 1e-12)
    return math.sqrt(ratio * area) / shape.slot_length_m, math.sqrt(area / ratio) / pitch


def container_yard(shape: YardCosts, capacity: float, pallets_a_year: float) -> StorageLayout:
    """The cheapest yard whose containers hold `capacity` pallets, within the crane's span."""
    containers = max(1, math.ceil(capacity / shape.pallets_per_container - 1e-9))
    along, rows = _grids(math.ceil(containers / shape.levels))
    widest = min(shape.max_width_m or math.inf, shape.max_crane_span_m or math.inf)
    footprint = containers * shape.container_length_m * shape.container_width_m / shape.levels
    return _cheapest(
        "container yard", _yard_sizes(shape, along, rows), shape, widest, pallets_a_year, footprint
    )


def _yard_sizes(shape: YardCosts, along: IntArray, rows: IntArray) -> FloatArray:
    length = along * shape.container_length_m + 2 * shape.gate_aisle_m
    width = rows * shape.container_width_m + shape.truck_lane_m
    return np.array(
        [along, rows, along * rows * shape.levels * shape.pallets_per_container, length, width]
    )


def _grids(places: int) -> tuple[IntArray, IntArray]:
    """Every grid of at least so many places from which no row or column can be spared."""
    short = np.arange(1, math.isqrt(places) + 2)
    long = -(-places // short)
    return np.append(short, long), np.append(long, short)


def _cheapest(
    what: str,
    sizes: FloatArray,
    prices: LayoutCosts,
    widest: float | None,
    pallets: float,
    footprint: float,
) -> StorageLayout:
    along, rows, capacity, length, width = sizes
    costs = {
        "handling": pallets * (2 * length + width) * prices.handling_per_m,
        "area": length * width * prices.area_per_m2,
        "perimeter": 2 * (length + width) * prices.perimeter_per_m,
    }
    is_narrow = width <= (widest or math.inf) + 1e-9
    fits = is_narrow & (length <= (prices.max_length_m or math.inf) + 1e-9)
    if not fits.any():
        need = (
            f"a length of {length[is_narrow].min():.2f} m at that width"
            if is_narrow.any()
            else f"a width of {width.min():.2f} m"
        )
        limits = "the plot and the crane's span" if isinstance(prices, YardCosts) else "the plot"
        raise InputError(f"No {what} of this capacity fits {limits}: it needs {need}.")
    total = np.sum(list(costs.values()), axis=0)
    best = int(np.lexsort((length * width, np.where(fits, total, np.inf)))[0])
    return StorageLayout(
        along=int(along[best]),
        rows=int(rows[best]),
        capacity_pallets=int(capacity[best]),
        length_m=float(length[best]),
        width_m=float(width[best]),
        area_m2=float(length[best] * width[best]),
        cube_use=footprint / float(length[best] * width[best]),
        costs={name: float(cost[best]) for name, cost in costs.items()},
        total_cost=float(total[best]),
    )
