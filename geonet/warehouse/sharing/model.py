"""The floor as a CP-SAT model: a shape and a corner for each tenant, with no overlaps.

Two blocks need only be apart along one axis. The paper's (10) and (11) ask for both.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from geonet.core.arrays import IntArray
from geonet.warehouse.sharing.grid import Grid, Layout

_COST_STEPS = 1e9  # in the most travel that could be


def best_layout(
    grid: Grid,
    shapes: Sequence[IntArray],
    hint: Layout | None,
    *,
    seconds: float,
    effort: float = math.inf,
    gap: float = 0.0,
) -> tuple[Layout | None, float]:
    """The best layout found with these shapes for each tenant, and a bound on all such layouts.

    The bound is infinite if there is none. `effort` is CP-SAT's own repeatable measure of time.
    """
    from ortools.sat.python import cp_model

    model: Any = cp_model.CpModel()
    scale = _COST_STEPS / grid.most_travel
    across, back, chosen, cost = [], [], [], []
    for tenant, own in enumerate(shapes):
        taken = [model.new_bool_var("") for _ in own]
        model.add_exactly_one(taken)
        chosen.append(cp_model.LinearExpr.weighted_sum(taken, own.tolist()))
        across.append(_extent(model, taken, grid.widths[own], grid.width))
        back.append(_extent(model, taken, grid.depths[own], grid.depth))
        # Costs round down, so that the model's bound holds for the true ones.
        inside = np.floor(grid.inside[own] * scale).astype(int).tolist()
        cost.append(cp_model.LinearExpr.weighted_sum(taken, inside))
        cost.append(math.floor(grid.slope[tenant] * scale) * back[-1].start_expr())
        if hint is not None:
            for shape, is_taken in zip(own, taken, strict=True):
                model.add_hint(is_taken, bool(shape == hint.shape[tenant]))
            model.add_hint(across[-1].start_expr(), int(hint.x[tenant]))
            model.add_hint(back[-1].start_expr(), int(hint.y[tenant]))
    model.add_no_overlap_2d(across, back)
    model.add_cumulative(back, [each.size_expr() for each in across], grid.width)
    model.minimize(sum(cost))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(seconds, 0.0)
    solver.parameters.max_deterministic_time = effort
    solver.parameters.relative_gap_limit = gap
    solver.parameters.num_workers = 1  # One worker always gives the same answer.
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, math.inf if status == cp_model.INFEASIBLE else 0.0
    values = (chosen, *([each.start_expr() for each in side] for side in (across, back)))
    layout = Layout(*(np.array([solver.value(each) for each in column]) for column in values))
    return layout, solver.best_objective_bound / scale


def spread_out(grid: Grid, stacking: Layout) -> Layout | None:
    """Places along the dock wall for blocks whose shapes and depths are settled, if any exist."""
    from ortools.sat.python import cp_model

    model: Any = cp_model.CpModel()
    widths, depths = grid.widths[stacking.shape].tolist(), grid.depths[stacking.shape].tolist()
    lefts = [model.new_int_var(0, grid.width - width, "") for width in widths]
    model.add_no_overlap_2d(
        *(
            [model.new_fixed_size_interval_var(*each, "") for each in zip(*side, strict=True)]
            for side in ((lefts, widths), (stacking.y.tolist(), depths))
        )
    )
    solver = cp_model.CpSolver()
    solver.parameters.max_deterministic_time = 0.05
    solver.parameters.num_workers = 1
    if solver.solve(model) != cp_model.OPTIMAL:
        return None
    return stacking._replace(x=np.array([solver.value(left) for left in lefts]))


def _extent(model: Any, taken: list[Any], sizes: IntArray, room: int) -> Any:
    """A block's interval along one axis."""
    size = model.new_int_var(int(sizes.min()), int(sizes.max()), "")
    model.add(size == sum(int(each) * flag for each, flag in zip(sizes, taken, strict=True)))
    start, end = model.new_int_var(0, room, ""), model.new_int_var(0, room, "")
    return model.new_interval_var(start, size, end, "")
