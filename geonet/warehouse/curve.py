"""A site's yearly cost as a piecewise-linear function of its throughput."""

from dataclasses import dataclass

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.study.settings.warehouse import SiteBrief, WarehouseSettings
from geonet.warehouse.annexes import smooth_yard
from geonet.warehouse.breakpoints import choose_breaks, fitting_matrix, sample_points
from geonet.warehouse.finance.cost_sheet import COMPONENTS, totals
from geonet.warehouse.prices import LocalPrices
from geonet.warehouse.site_model import SiteModel


@dataclass(frozen=True, kw_only=True, eq=False)
class CostCurves:
    """Floor area and yearly costs at each breakpoint. Between them, interpolate."""

    pallets: FloatArray  # (points,) a year, rising from 0
    area_sqft: FloatArray  # (sites, points)
    costs: dict[str, FloatArray]  # (sites, points) for each component


def cost_curves(
    prices: LocalPrices,
    settings: WarehouseSettings,
    max_pallets: float,
    brief: SiteBrief | None = None,
) -> CostCurves:
    """The cost curve of every site, from the smallest building up to `max_pallets` a year."""
    table = prices.table(settings.cost_of_capital)
    points = sample_points(max(max_pallets, 1.0))
    samples = _sample(points, table, settings, brief or SiteBrief())
    probed = samples  # A brief's own prices can reshape the curve, so its site is its probe.
    if brief is None:
        probed = _sample(points, _probe_prices(table, settings), settings, SiteBrief())
    probe_costs = probed[1:].sum(axis=0)
    breaks = choose_breaks(points, probe_costs)
    area, *costs = samples @ fitting_matrix(points, breaks, probe_costs.mean(axis=0))
    return CostCurves(
        pallets=points[breaks], area_sqft=area, costs=dict(zip(COMPONENTS, costs, strict=True))
    )


def _sample(
    pallets: FloatArray, table: FloatArray, settings: WarehouseSettings, brief: SiteBrief
) -> FloatArray:
    """(1 + components, sites, throughputs): the floor area, and then each cost."""
    model = SiteModel(pallets, LocalPrices(*table[:, :, None]), settings, brief)
    yard = smooth_yard(model.in_yard, brief.container_yard) if brief.container_yard else None
    costs = totals(model.lines(model.programme, yard))
    return np.array(np.broadcast_arrays(model.floor_sqft(model.programme), *costs.values()))


def _probe_prices(table: FloatArray, settings: WarehouseSettings) -> FloatArray:
    """A cheap-floor and a dear-floor place, on which the breakpoints are chosen.

    Only the wages' order of magnitude is taken from the real sites. Adding a candidate or
    changing a price then leaves the pieces alone, and scenarios differ by their inputs only.
    """
    usual_wage = float(np.median(table[1])) if table.size else 0.0
    wage = 4.5 * 10 ** np.floor(np.log10(usual_wage or 1e4))
    rents = wage / np.array([10_000, 3_000])
    return LocalPrices(rents, wage).table(settings.cost_of_capital)
