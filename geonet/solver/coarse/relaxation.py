"""The linear relaxation of a problem with its customers merged, in any region of the choices."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.solver.coarse.first_order import Bounds, Effort, FirstOrder, Point
from geonet.solver.coarse.merging import Merged
from geonet.solver.folding import Prices
from geonet.solver.milp.columns import Scope
from geonet.solver.milp.model import Model
from geonet.solver.pricing.regions import Region
from geonet.solver.problem import Problem

_USUAL_SITES = 20  # that are open, to guess a site's throughput
_USUAL_SHARE = 0.3  # of a lane or an option


@dataclass(frozen=True, eq=False)
class Estimate:
    """The relaxation's answer in a region. `taking` is how far each option is taken."""

    region: Region
    point: Point
    value: float
    taking: FloatArray


class Relaxation:
    """Over the pairs of sites and clusters that are `usable`, within a region."""

    def __init__(self, merged: Merged, usable: BoolArray, region: Region) -> None:
        self.merged, self.region = merged, region
        problem = replace(
            merged.problem, must_open=region.must_open.reshape(-1, merged.problem.sites)
        )
        lanes = np.flatnonzero(np.isfinite(problem.lane_cost) & usable)
        self.problem = problem
        self._model = Model(problem, Scope(lanes, np.flatnonzero(region.allowed)))
        arrays = self._model.program.arrays()
        shape = (len(arrays["row_lower"]), len(arrays["cost"]))
        matrix = sparse.csr_array((arrays["value"], (arrays["row"], arrays["column"])), shape)
        self._bounds = Bounds(arrays["upper"], arrays["row_lower"], arrays["row_upper"])
        self._method = FirstOrder(matrix, arrays["cost"], *_magnitudes(self._model, matrix))

    def solve(self, region: Region, effort: Effort, start: Estimate | None = None) -> Estimate:
        """Within a part of its own region."""
        columns, program = self._model.columns, self._model.program
        upper, lower = self._bounds.upper.copy(), self._bounds.row_lower.copy()
        upper[columns.taken] = region.allowed[columns.option_ids]
        may_open = np.bincount(columns.option_facility, upper[columns.taken], columns.facilities)
        upper[columns.share] = may_open[columns.lane_facility] > 0
        lower[program.span("one_option")] = region.must_open
        bounds = self._bounds._replace(upper=upper, row_lower=lower)
        effort = effort._replace(cutoff=effort.cutoff - program.offset)
        point = self._method.run(start.point if start else self._method.start, bounds, effort)
        taking = np.zeros(len(region.allowed))
        taking[columns.option_ids] = point.values[columns.taken]
        return Estimate(region, point, point.value + program.offset, taking)

    def flow(self, estimate: Estimate) -> FloatArray:
        """On each supply arc."""
        return estimate.point.values[self._model.columns.flow]

    def lanes(self, estimate: Estimate) -> IntArray:
        """The merged problem's lanes that are in use."""
        columns = self._model.columns
        return columns.lane_ids[estimate.point.values[columns.share] > 1e-3]

    def serving_prices(self, estimate: Estimate) -> FloatArray:
        """What serving each cluster is worth."""
        return estimate.point.duals[self._model.program.span("demand_served")]

    def prices(self, estimate: Estimate) -> Prices:
        """On the joint rules, on throughput and on goods."""
        model, duals, problem = self._model, estimate.point.duals, self.problem
        columns, span = model.columns, model.program.span
        ends = np.cumsum([rows.count for rows in model.limit_rows], dtype=int)
        limits = (
            np.split(np.maximum(-duals[len(duals) - ends[-1] :], 0), ends[:-1]) if len(ends) else []
        )
        at_facility = -duals[span("site_capacity")]
        if len(least := duals[span("min_throughput")]):
            at_facility = at_facility - least
        rates = at_facility[problem.option_facility]
        rates[columns.option_ids[columns.is_curved]] -= duals[span("curve_piece")]
        starts_late = columns.is_curved & (columns.options.low > 0)
        rates[columns.option_ids[starts_late]] -= duals[span("curve_start")]
        goods = None if problem.supply is None else duals[span("stock_balance")]
        return Prices(limits, rates, goods)


def _magnitudes(model: Model, matrix: sparse.csr_array) -> tuple[FloatArray, FloatArray]:
    """A typical value of each column and of each row's dual, from the goods that they stand for."""
    columns, problem = model.columns, model.columns.problem
    throughput = problem.load.sum() / problem.stages / min(_USUAL_SITES, problem.sites / 2)
    size, goods = np.full(matrix.shape[1], _USUAL_SHARE), np.ones(matrix.shape[1])
    goods[columns.share] = problem.load[columns.lane_group]
    goods[columns.taken] = np.where(columns.high > 0, columns.high, np.inf).clip(max=throughput)
    goods[columns.opens[columns.option_facility]] = goods[columns.taken]
    size[columns.volume] = _USUAL_SHARE * columns.bands.most[columns.volume_band].clip(
        1e-9 * throughput, throughput
    )
    is_whole, of_one = problem.extras.is_whole, throughput
    if problem.supply is not None and model.balance is not None:
        of_one *= problem.stages / problem.supply.commodities
        size[columns.flow] = problem.supply.most.clip(1e-6 * of_one, of_one)
        goods[model.balance.drawn] = model.balance.goods
        size[model.balance.drawn] = of_one / model.balance.goods
    size[columns.extra] = np.where(
        is_whole, _USUAL_SHARE, problem.extras.most.clip(1e-6 * of_one, of_one)
    )
    goods[columns.extra] = np.where(is_whole, of_one, 1)
    # A row that has goods in it is worth what they are; the options in it only gate them.
    counts = size.copy()
    gates = np.concatenate([columns.taken, columns.opens[columns.varied], columns.extra[is_whole]])
    counts[gates] *= 1e-6
    in_goods = (matrix != 0) @ (counts * goods) / (abs(matrix) @ counts + 1e-300)
    return size, _price_of_goods(problem) * np.where(in_goods > 0, in_goods, 1)


def _price_of_goods(problem: Problem) -> float:
    """About what the choice of site changes a unit's cost by."""
    ranked = np.sort(problem.lane_cost.min(axis=0), axis=0)[:5]
    dearest = np.max(ranked, axis=0, where=np.isfinite(ranked), initial=0)
    lanes = (dearest - ranked[0].clip(max=1e300)).clip(min=0)
    open_sites = min(_USUAL_SITES, problem.sites / 2)
    fixed = np.abs(problem.options.fixed).mean() * problem.stages * open_sites
    return float((lanes.sum() + fixed) / 2 / problem.load.sum()) or 1.0
