"""A plain problem in the form that the compiled kernels read."""

from typing import NamedTuple

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.solver.problem import Problem


class Instance(NamedTuple):
    """Sites, their options and customers. Each site's least unit cost is part of its lanes."""

    demand: FloatArray  # (customers,)
    cost: FloatArray  # (sites, customers); inf where forbidden
    first_option: IntArray  # (sites + 1,)
    site: IntArray  # (options,), as are the next four
    fixed: FloatArray
    unit: FloatArray  # 0 or more
    low: FloatArray
    high: FloatArray  # at most the total demand
    counted: BoolArray  # (sites,)
    fewest: int
    most: int
    total_demand: float
    single_source: bool
    dearest: float  # more than any plan costs
    spread: float  # more than any two plans differ by


def instance_of(problem: Problem) -> Instance:
    """Arrange a plain problem for the kernels."""
    options, demand = problem.options, np.array(problem.load, dtype=float)
    least_unit = np.full(problem.sites, np.inf)
    np.minimum.at(least_unit, options.site, options.unit)
    cost = np.ascontiguousarray(np.outer(least_unit, demand))
    cost += problem.lane_cost[0]
    total = float(demand.sum())
    high = np.minimum(options.high, total)
    unit = options.unit - least_unit[options.site]

    exists = np.isfinite(cost)
    dearest_lanes = np.max(cost, axis=0, where=exists, initial=0).sum()
    cheapest_lanes = np.min(cost, axis=0, where=exists, initial=0).sum()
    dearest = dearest_lanes + np.abs(options.fixed).sum() + unit.max(initial=0) * total
    dearest = float(1.01 * dearest) or 1.0
    return Instance(
        demand=demand,
        cost=cost,
        first_option=np.searchsorted(options.site, np.arange(problem.sites + 1)),
        site=np.array(options.site, dtype=np.int64),
        fixed=np.array(options.fixed, dtype=float),
        unit=unit,
        low=np.array(options.low, dtype=float),
        high=high,
        counted=np.array(problem.counted),
        fewest=max(int(problem.site_count[0]), _fewest_that_hold(problem, high, total)),
        most=int(problem.site_count[1]),
        total_demand=total,
        single_source=bool(problem.single_source),
        dearest=dearest,
        spread=float(dearest - cheapest_lanes - np.minimum(options.fixed, 0).sum()),
    )


def cost_step(instance: Instance) -> float:
    """1 if some best plan has a whole-number cost, so that bounds round up; else 0."""
    is_unlimited = np.all(instance.high >= instance.total_demand) and not instance.low.any()
    if instance.unit.any() or not (instance.single_source or is_unlimited):
        return 0.0
    parts = (instance.fixed, *instance.cost)
    return float(all(np.array_equal(part, np.round(part)) for part in parts))


def _fewest_that_hold(problem: Problem, high: FloatArray, total: float) -> int:
    largest = np.zeros(problem.sites)
    np.maximum.at(largest, problem.options.site, high)
    held = np.cumsum([largest[~problem.counted].sum(), *np.sort(largest[problem.counted])[::-1]])
    return int(np.searchsorted(held, total * (1 - 1e-9)))
