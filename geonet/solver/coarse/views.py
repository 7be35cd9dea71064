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
_PRICING_ROUNDS, _FEW_MISSING = 4, 0.02  # lanes, for each cluster
_OPEN_LANES = 3  # to the sites that stay open, around a plan


def whole_view(problem: Problem, effort: Effort) -> tuple[Relaxation, Estimate]:
    """All the choices. Each cluster keeps the lanes that would pay at its price, and some more."""
    region, free = Region.whole(problem), Prices.none(problem)
    cost = _priced(problem, region, free)
    merged = _merged(problem, cost, _kth(cost, 2 * _FIRST_LANES))
    usable = _cheapest(_priced(merged.problem, region, free), _FIRST_LANES)
    if any(limits.lanes is not None for limits in problem.limits):
        # Only at its price does a rule such as a service level tell customers apart.
        view = Relaxation(merged, usable, region)
        prices = view.prices(view.solve(region, _ROUGH))
        cost = _priced(problem, region, prices)
        merged = _merged(problem, cost, _kth(cost, 2 * _FIRST_LANES))
        usable = _cheapest(_priced(merged.problem, region, prices), _FIRST_LANES)
    for done in range(_PRICING_ROUNDS):
        view = Relaxation(merged, usable, region)
        rough = view.solve(region, _ROUGH)
        cost = _priced(merged.problem, region, view.prices(rough))
        pays = cost < view.serving_prices(rough)
        if done and (pays & ~usable).sum() <= _FEW_MISSING * merged.problem.groups:
            break
        usable = _cheapest(cost, np.maximum(1.3 * pays.sum(axis=0) + 3, _FEWEST_LANES).astype(int))
        usable |= np.all(problem.must_open.T, axis=1, keepdims=True)
    return view, view.solve(region, effort, rough)


def local_view(problem: Problem, region: Region, prices: Prices, used: BoolArray) -> Relaxation:
    """Around a plan, whose lanes are `used`. Only customers near a choice are told apart."""

    def priced(part: Problem) -> tuple[FloatArray, FloatArray, FloatArray]:
        cost = _priced(part, region, prices)
        of_open = np.where(region.must_open.reshape(-1, part.sites)[part.stage].T, cost, np.inf)
        return cost, np.minimum(_kth(of_open, _OPEN_LANES), _kth(cost, _FIRST_LANES)), of_open

    merged = _merged(problem, *priced(problem)[:2])
    cost, limit, of_open = priced(merged.problem)
    usable = (cost <= limit) | _cheapest(of_open, 1)
    site, group = np.nonzero(used)
    usable[site, merged.cluster[group]] = True
    return Relaxation(merged, usable, region)


def _merged(problem: Problem, cost: FloatArray, limit: FloatArray) -> Merged:
    """Lanes dearer than a group's `limit` will not be used, so they tell no groups apart."""
    seen = np.where(np.isfinite(cost), np.minimum(cost, limit), cost)
    count = _CLUSTERS + _MORE_A_STAGE * problem.stages
    return Merged(problem, clusters_of(seen, problem.stage, count))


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


def _cheapest(cost: FloatArray, count: np.ndarray | int) -> BoolArray:
    at = np.minimum(count, len(cost)) - 1
    limit = np.sort(cost, axis=0)[at, np.arange(cost.shape[1])]
    return np.asarray((cost <= limit) & np.isfinite(cost))
