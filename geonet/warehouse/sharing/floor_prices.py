"""A lower bound on travel, from a price for floor that varies with distance from the docks.

Charge each block for the floor it covers, let blocks overlap, and refund the whole floor's worth:
at any prices of 0 or more, no real layout has less travel than that. The best prices are the duals
of a linear programme over bands of depth, whose columns are generated as they are needed.
"""

import math
import time
import warnings
from typing import NamedTuple

import numpy as np

from geonet.core.arrays import FloatArray, IntArray
from geonet.core.jit import kernel
from geonet.warehouse.sharing.grid import Grid

_BANDS = 80
_CLOSE_ENOUGH = 1e-4


class FloorPrices(NamedTuple):
    """Prices, and the bound that they prove."""

    up_to: FloatArray  # (depth + 1,) the price of a strip one step wide, from the docks to y
    least: FloatArray  # (shapes,) travel and floor charge of each shape at its best y
    bound: float


def floor_prices(grid: Grid, deadline: float) -> FloorPrices:
    """The prices with the highest bound, or the best found by the deadline."""
    # On Windows this import warns, and crashes the process if warnings are errors.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        from ortools.linear_solver import pywraplp

    tenants, owner = len(grid.slope), grid.owner
    edges = np.unique(np.linspace(0, grid.depth, _BANDS + 1).round())
    band_areas = np.diff(edges) * grid.width
    unit = float(np.minimum.reduceat(grid.inside, grid.first[:-1]).sum())
    master = pywraplp.Solver.CreateSolver("GLOP")
    # Neighbouring bands are nearly alike, which upsets presolve and scaling.
    master.SetSolverSpecificParametersAsString(
        "use_preprocessing: false use_scaling: false change_status_to_imprecise: false"
    )
    placed = [master.Constraint(1, 1) for _ in range(tenants)]
    fits = [master.Constraint(-math.inf, 1) for _ in band_areas]

    def add_column(travel: float, tenant: int, shares: FloatArray) -> None:
        column = master.NumVar(0, math.inf, "")
        master.Objective().SetCoefficient(column, travel / unit)
        placed[tenant].SetCoefficient(column, 1)
        for band in np.flatnonzero(shares):
            fits[band].SetCoefficient(column, shares[band])

    for tenant in range(tenants):  # Leaving a tenant out, at a price, keeps the programme feasible.
        add_column(10 * grid.most_travel, tenant, 0 * band_areas)
    up_to, ceiling = np.zeros(grid.depth + 1), math.inf
    best = FloorPrices(up_to, grid.inside, unit)
    while True:
        least, best_y = np.empty(len(owner)), np.empty(len(owner), dtype=np.int64)
        _best_positions(grid, up_to, least, best_y)
        cheapest = np.lexsort((least, owner))[grid.first[:-1]]
        bound = float(least[cheapest].sum() - grid.width * up_to[-1])
        if bound > best.bound:
            best = FloorPrices(up_to, least, bound)
        if best.bound >= ceiling * (1 - _CLOSE_ENOUGH) or time.monotonic() > deadline:
            return best
        for tenant, shape in enumerate(cheapest):
            y = best_y[shape]
            covered = np.diff(np.clip(edges, y, y + grid.depths[shape])) * grid.widths[shape]
            add_column(grid.inside[shape] + grid.slope[tenant] * y, tenant, covered / band_areas)
        if master.Solve() != master.OPTIMAL:
            return best
        ceiling = master.Objective().Value() * unit
        worth = np.maximum([-row.dual_value() * unit / grid.width for row in fits], 0)
        up_to = np.interp(np.arange(grid.depth + 1), edges, np.append(0, np.cumsum(worth)))


@kernel
def _best_positions(grid: Grid, up_to: FloatArray, least: FloatArray, best_y: IntArray) -> None:
    for tenant in range(len(grid.slope)):
        for shape in range(grid.first[tenant], grid.first[tenant + 1]):
            least[shape], depth = math.inf, grid.depths[shape]
            for y in range(grid.depth - depth + 1):
                charge = grid.widths[shape] * (up_to[y + depth] - up_to[y])
                cost = grid.inside[shape] + grid.slope[tenant] * y + charge
                if cost < least[shape]:
                    least[shape], best_y[shape] = cost, y
