"""Speed and quality of the site models: `python -m benchmarks.site_design`."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import fields
from functools import partial
from typing import TypeVar, get_args

import numpy as np
from scipy.optimize import minimize
from scipy.stats import norm

from geonet.core.arrays import FloatArray
from geonet.study.settings.site_brief import Routing
from geonet.study.settings.site_cases import ShareCase, Tenant
from geonet.warehouse.sharing.floor import share_floor
from geonet.warehouse.stock.inventory import Products, size_warehouse

Result = TypeVar("Result")
Row = tuple[str, str, float, str]
RENTED_PRICE, OWNED_PRICE = 20.0, 13.0


def random_products(count: int, seed: int) -> Products:
    """Products at Geraldes, Carvalho and Pereira's costs, with demand from 1 to 50."""
    random = np.random.default_rng(seed)
    demand = random.uniform(1, 50, count)
    return Products(
        demand=demand,
        lead_time_demand=0.1 * demand,
        lead_time_sd=0.1 * demand * random.uniform(0.1, 0.4, count),
        service_level=random.uniform(0.95, 0.99, count),
        carrying=3.0,
        shortage=50.0,
        order=5.0,
    )


def general_optimum(products: Products, limit: float) -> float:
    """The least cost by SLSQP over all the variables at once. It shares no code with geonet's."""
    count = len(products.demand)
    each = {field.name: getattr(products, field.name) for field in fields(products)}

    def parts(point: FloatArray) -> tuple[FloatArray, FloatArray, float, float]:
        return point[:count], point[count:-2], point[-2], point[-1]

    def cost(point: FloatArray) -> float:
        quantity, factor, owned, rented = parts(point)
        short = each["lead_time_sd"] * (norm.pdf(factor) - factor * norm.sf(factor))
        holding = each["carrying"] * (quantity / 2 + factor * each["lead_time_sd"])
        cycles = (each["order"] + each["shortage"] * short) * each["demand"] / quantity
        return float(np.sum(holding + cycles) + OWNED_PRICE * owned + RENTED_PRICE * rented)

    def spare_room(point: FloatArray) -> float:
        quantity, factor, owned, rented = parts(point)
        used = each["space"] * (quantity + factor * each["lead_time_sd"])
        return float(owned + rented - used.sum())

    floors = norm.ppf(each["service_level"])
    found = minimize(
        cost,
        np.concatenate([np.ones(count), floors + 0.5, [0, 10 * count]]),
        method="SLSQP",
        bounds=[(1e-3, None)] * count + [(floor, 8) for floor in floors] + [(0, limit), (0, None)],
        constraints={"type": "ineq", "fun": spare_room},
        options={"maxiter": 1000, "ftol": 1e-9},
    )
    return float(found.fun)


def random_floor(tenants: int, fill: float, seed: int, time_limit: float = 10.0) -> ShareCase:
    """Web stores of mixed size and pace, on a floor that square blocks would fill to `fill`."""
    random = np.random.default_rng(seed)
    stores = [
        Tenant(
            name=f"Store {number + 1}",
            aisle_length_m=round(random.uniform(100, 600)),
            tours_per_day=round(math.exp(random.uniform(math.log(30), math.log(500)))),
            picks_per_tour=int(random.integers(3, 25)),
            routing=get_args(Routing)[random.integers(4)],
            aisle_pitch_m=random.choice([2.5, 3.0, 3.5]),
        )
        for number in range(tenants)
    ]
    shelving = np.array([store.aisle_length_m * store.aisle_pitch_m for store in stores])
    cross_aisles = 2 * stores[0].cross_aisle_m * np.sqrt(shelving)
    area = float(np.sum(shelving + cross_aisles)) / fill
    width = round(math.sqrt(area * random.uniform(1.2, 2.5)))
    return ShareCase(
        width_m=width, depth_m=round(area / width), tenants=tuple(stores), time_limit=time_limit
    )


def _timed(work: Callable[[], Result]) -> tuple[Result, float]:
    started = time.perf_counter()
    return work(), time.perf_counter() - started


def _sizing_rows() -> Iterator[Row]:
    for count in (20, 5_000, 100_000):
        products = random_products(count, seed=0)
        size = partial(size_warehouse, products, RENTED_PRICE, OWNED_PRICE)
        # A limit between the all-rented and all-owned sizes is the hard case: it needs the search.
        limit = (size(0).rented + size(None).owned) / 2
        sizing, seconds = _timed(partial(size, limit))
        cost = sum(sizing.costs.values())
        yield "size", f"{count:,} products", seconds, f"cost {cost:,.4f}"
        if count == 20:
            cost, seconds = _timed(partial(general_optimum, products, limit))
            yield "size", f"{count} products, by SciPy's SLSQP", seconds, f"cost {cost:,.4f}"


def _sharing_rows() -> Iterator[Row]:
    share_floor(random_floor(5, 0.9, seed=0).model_copy(update={"gap": 0.001}))  # Compiles.
    for fill in (0.7, 0.85, 0.95):
        for seed in range(3):
            floor, seconds = _timed(partial(share_floor, random_floor(10, fill, seed)))
            case = f"10 tenants, floor {fill:.0%} full, seed {seed}"
            yield "share", case, seconds, f"proven gap {floor.gap:.2%}"


def main() -> None:
    """Print a Markdown table."""
    print("| Model | Case | Seconds | Result |\n|---|---|--:|---|")
    for rows in (_sizing_rows(), _sharing_rows()):
        for model, case, seconds, result in rows:
            print(f"| {model} | {case} | {seconds:.3f} | {result} |")
            sys.stdout.flush()


if __name__ == "__main__":
    main()
