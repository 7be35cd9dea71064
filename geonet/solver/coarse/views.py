"""Choosing which customers to merge, and which of their lanes to keep."""

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray
from geonet.solver.coarse.first_order import Effort
from geonet.solver.coarse.merging import Merged, clusters_of
from geonet.solver.coarse.relaxation import Estimate, Relaxation
from geonet.solver.folding import Folding, Prices
from geonet.solver.pricing.regions import Region
from geonet.solver.problem import Problem

_CLUSTERS, _MORE_A_STAGE = 200, 100
_FIRST_LANES, _FEWEST_LANES = 10, 8  # for each cluster
_ROUGH = Effort(300, 0.01)
_PRICING_ROUNDS = 4
_OPEN_LANES = 3  # to the sites that stay open, around a plan


def whole_view(problem: Problem, effort: Effort) -> tuple[Relaxation, Estimate]:
    """All the choices. Each cluster keeps the lanes that would pay at its price, and some more."""
    region, count = Region.whole(problem), _CLUSTERS + _MORE_A_STAGE * problem.stages
    cost = _priced(problem, region, Prices.none(problem))
    merged = Merged(problem, clusters_of(_up_to(cost, 2 * _FIRST_LANES), problem.stage, count))
    usable = _cheapest(_priced(merged.problem, region, Prices.none(problem)), _FIRST_LANES)
    for _ in range(_PRICING_ROUNDS):
        view = Relaxation(merged, usable, region)
        rough = view.solve(region, _ROUGH)
        cost = _priced(merged.problem, region, view.prices(rough))
        pays = cost < view.serving_prices(rough)
        if (pays & ~usable).sum() <= 0.02 * len(merged.problem.load) and _ >= 1:
            break
        usable = _cheapest(cost, np.maximum(1.3 * pays.sum(axis=0) + 3, _FEWEST_LANES).astype(int))
        usable |= problem.must_open.all(axis=0)[:, None]
    return view, view.solve(region, effort, rough)


def local_view(problem: Problem, region: Region, prices: Prices, used: BoolArray) -> Relaxation:
    """Around a plan, whose lanes are `used`. Only customers near a choice are told apart."""
    cost = _priced(problem, region, prices)
    is_open = region.must_open.reshape(-1, problem.sites)[problem.stage].T
    limit = _kth(np.where(is_open, cost, np.inf), _OPEN_LANES)
    limit = np.minimum(limit, _kth(cost, _FIRST_LANES))
    count = _CLUSTERS + _MORE_A_STAGE * problem.stages
    merged = Merged(problem, clusters_of(np.where(np.isfinite(cost), np.minimum(cost, limit), cost), problem.stage, count))
    site, group = np.nonzero(used)
    cost = _priced(merged.problem, region, prices)
    is_open = region.must_open.reshape(-1, problem.sites)[merged.problem.stage].T
    usable = cost <= np.minimum(_kth(np.where(is_open, cost, np.inf), _OPEN_LANES), _kth(cost, _FIRST_LANES))
    usable |= _cheapest(np.where(is_open, cost, np.inf), 1)
    usable[site, merged.cluster[group]] = True
    return Relaxation(merged, usable, region)


def _priced(problem: Problem, region: Region, prices: Prices) -> FloatArray:
    """(sites, groups): each lane's whole cost, with its goods and its site's throughput."""
    folding = Folding(region.of(problem), prices, all_rates=True)
    options, unit = folding.options, np.full(problem.must_open.shape, np.inf)
    kept = options.high >= 0
    np.minimum.at(unit, (options.stage[kept], options.site[kept]), options.unit[kept])
    return np.asarray(folding.lane_cost + unit[problem.stage].T * problem.load)


def _kth(cost: FloatArray, count: int) -> FloatArray:
    at = min(count, len(cost)) - 1
    return np.asarray(np.partition(cost, at, axis=0)[at])


def _up_to(cost: FloatArray, count: int) -> FloatArray:
    return np.where(np.isfinite(cost), np.minimum(cost, _kth(cost, count)), cost)


def _cheapest(cost: FloatArray, count: np.ndarray | int) -> BoolArray:
    at = np.minimum(count, len(cost)) - 1
    limit = np.sort(cost, axis=0)[at, np.arange(cost.shape[1])]
    return np.asarray((cost <= limit) & np.isfinite(cost))
