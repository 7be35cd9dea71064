"""Several tenants under one roof: each one's aisles and position (Roodbergen, Vis and Boter).

Travel is picking and replenishment within each area, and the way to the docks and back.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from geonet.core.errors import InfeasibleError, InputError, NoPlanError
from geonet.study.settings.site_brief import PickArea
from geonet.study.settings.site_cases import ShareCase, Tenant
from geonet.warehouse.pick_tours import mean_picks, replenishment_m, tour_m

_GRID = 10  # steps in a metre
_BANDS = 12
_COST_STEPS = 1e7  # in the least travel that could be


@dataclass(frozen=True, kw_only=True)
class Area:
    """One tenant's block. `y_m` is its distance from the dock wall; travel is for one day."""

    name: str
    routing: str
    aisles: int
    x_m: float = 0.0
    y_m: float = 0.0
    width_m: float
    depth_m: float
    cross_aisle_m: float
    tour_m: float
    inside_m: float  # picking and replenishment within the block
    trips: float  # to the docks

    @property
    def travel_m(self) -> float:
        """All its travel in a day."""
        return self.inside_m + 2 * self.y_m * self.trips


@dataclass(frozen=True)
class SharedFloor:
    """Every tenant's block, and how far their travel can be from the least."""

    areas: list[Area]
    gap: float


def area_with(tenant: PickArea, aisles: int, tours: float) -> Area:
    """A tenant's block of so many aisles, at the docks."""
    refills, tour = tours * mean_picks(tenant) / tenant.picks_per_pallet, tour_m(tenant, aisles)
    return Area(
        name=tenant.name,
        routing=tenant.routing,
        aisles=aisles,
        width_m=aisles * tenant.aisle_pitch_m,
        depth_m=tenant.aisle_length_m / aisles + 2 * tenant.cross_aisle_m,
        cross_aisle_m=tenant.cross_aisle_m,
        tour_m=tour,
        inside_m=tours * tour + refills * replenishment_m(tenant, aisles),
        trips=tours + refills,
    )


def side_by_side(tenants: Sequence[PickArea]) -> list[Area]:
    """Blocks of about one depth along a dock wall, in a wing twice as wide as deep. One tour each."""
    depth = math.sqrt(sum(tenant.aisle_length_m * tenant.aisle_pitch_m for tenant in tenants) / 2)
    areas: list[Area] = []
    for tenant in tenants:
        area = area_with(tenant, math.ceil(tenant.aisle_length_m / depth), tours=1.0)
        areas.append(replace(area, x_m=sum(each.width_m for each in areas)))
    return areas


def share_floor(case: ShareCase) -> SharedFloor:
    """The aisle counts and positions of least travel, by CP-SAT on a 10 cm grid."""
    from ortools.sat.python import cp_model

    shapes = [_shapes(tenant, case) for tenant in case.tenants]
    needed = sum(min(area.width_m * area.depth_m for area in each) for each in shapes)
    if needed > case.width_m * case.depth_m:
        raise InputError(
            f"The tenants need at least {needed:,.0f} m² with their cross aisles, but the floor has "
            f"{case.width_m * case.depth_m:,.0f} m². Enlarge it, or take a tenant out."
        )
    scale = _COST_STEPS / sum(min(area.inside_m for area in each) for each in shapes)
    model, choices = _model(cp_model.CpModel(), shapes, case, scale)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = case.time_limit
    solver.parameters.relative_gap_limit = case.gap
    solver.parameters.num_workers = 1  # One worker always gives the same answer.
    solver.parameters.linearization_level = 2
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        raise InfeasibleError(
            f"The tenants' blocks need {needed:,.0f} m², but no arrangement of them fits a floor of "
            f"{case.width_m:g} x {case.depth_m:g} m. Enlarge it, or take a tenant out."
        )
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise NoPlanError("Time ran out before any arrangement was found. Raise time_limit.")
    areas = [
        replace(
            next(
                area for area, is_taken in zip(each, taken, strict=True) if solver.value(is_taken)
            ),
            x_m=solver.value(x) / _GRID,
            y_m=solver.value(y) / _GRID,
        )
        for each, (taken, x, y) in zip(shapes, choices, strict=True)
    ]
    return SharedFloor(areas, max(0.0, 1 - solver.best_objective_bound / solver.objective_value))


def _steps(metres: float) -> int:
    return math.ceil(metres * _GRID - 1e-6)


def _shapes(tenant: Tenant, case: ShareCase) -> list[Area]:
    """The blocks that fit the floor at all."""
    counts = range(1, int(case.width_m / tenant.aisle_pitch_m + 1e-9) + 1)
    room = math.floor(case.depth_m * _GRID + 1e-6) / _GRID - 2 * tenant.cross_aisle_m
    shapes = [
        area_with(tenant, k, tenant.tours_per_day)
        for k in counts
        if tenant.aisle_length_m / k <= room + 1e-9
    ]
    if not shapes:
        raise InputError(
            f"'{tenant.name}' needs {tenant.aisle_length_m:g} m of aisle, but the whole floor has "
            f"room for {max(room, 0) * len(counts):,.0f} m."
        )
    return shapes


def _model(
    model: Any, shapes: list[list[Area]], case: ShareCase, scale: float
) -> tuple[Any, list[Any]]:
    width, depth = (math.floor(side * _GRID + 1e-6) for side in (case.width_m, case.depth_m))
    across, back, widths, choices, cost = [], [], [], [], []
    for areas in shapes:
        taken = [model.new_bool_var("") for _ in areas]
        model.add_exactly_one(taken)
        starts = []
        for intervals, room, sizes in (
            (across, width, [_steps(area.width_m) for area in areas]),
            (back, depth, [_steps(area.depth_m) for area in areas]),
        ):
            start, end = model.new_int_var(0, room, ""), model.new_int_var(0, room, "")
            size = model.new_int_var(min(sizes), max(sizes), "")
            model.add(
                size == sum(each * is_taken for each, is_taken in zip(sizes, taken, strict=True))
            )
            intervals.append(model.new_interval_var(start, size, end, ""))
            starts.append(start)
        widths.append(across[-1].size_expr())
        choices.append((taken, *starts))
        cost += [
            round(area.inside_m * scale) * is_taken
            for area, is_taken in zip(areas, taken, strict=True)
        ]
        cost.append(round(2 * areas[0].trips / _GRID * scale) * starts[1])
    model.add_no_overlap_2d(across, back)
    model.add_cumulative(back, widths, width)
    _add_bands(model, shapes, choices, width, depth)
    model.minimize(sum(cost))
    return model, choices


def _add_bands(
    model: Any, shapes: list[list[Area]], choices: list[Any], width: int, depth: int
) -> None:
    """Rows that any layout keeps, and that lift the bound: blocks across a line fit the width."""
    edges = sorted({0, 1, *(depth * band // _BANDS for band in range(1, _BANDS + 1))})
    crossing: list[list[Any]] = [[] for _ in edges[1:]]
    for areas, (taken, _, y) in zip(shapes, choices, strict=True):
        lowest, highest = [], []
        for area, is_taken in zip(areas, taken, strict=True):
            starts = [
                (a, b)
                for a, b in zip(edges, edges[1:], strict=False)
                if a + _steps(area.depth_m) <= depth
            ]
            in_band = [model.new_bool_var("") for _ in starts]
            model.add(sum(in_band) == is_taken)
            for (start, end), is_in in zip(starts, in_band, strict=True):
                lowest.append(start * is_in)
                highest.append((end - 1) * is_in)
                for line, edge in zip(crossing, edges[1:], strict=True):
                    if end <= edge <= start + _steps(area.depth_m):
                        line.append(_steps(area.width_m) * is_in)
        model.add(y >= sum(lowest))
        model.add(y <= sum(highest))
    for line in crossing:
        model.add(sum(line) <= width)
