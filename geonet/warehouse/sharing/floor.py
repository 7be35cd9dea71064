"""Several tenants under one roof: each one's aisles and position (Roodbergen, Vis and Boter).

Travel is picking and replenishment within each area, and the way to the docks and back.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geonet.core.arrays import offsets_of
from geonet.core.errors import InputError, NoPlanError
from geonet.study.settings.site_brief import PickArea
from geonet.study.settings.site_cases import ShareCase, Tenant
from geonet.warehouse.sharing.grid import Grid
from geonet.warehouse.storage.pick_tours import mean_picks, replenishment_m, tour_m

_STEP_M = 0.1
_MOST_DEPTH_STEPS = 4000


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
    """Every tenant's block, and a day's travel that no layout on the same grid can beat."""

    areas: list[Area]
    lower_bound_m: float

    @property
    def travel_m(self) -> float:
        """All travel in a day."""
        return sum(area.travel_m for area in self.areas)

    @property
    def gap(self) -> float:
        """The most by which the travel can be above the least, as a share of it."""
        return max(0.0, 1 - self.lower_bound_m / self.travel_m)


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
    """Blocks of about one depth in a wing twice as wide as deep, with one tour each."""
    depth = math.sqrt(sum(tenant.aisle_length_m * tenant.aisle_pitch_m for tenant in tenants) / 2)
    areas: list[Area] = []
    for tenant in tenants:
        area = area_with(tenant, math.ceil(tenant.aisle_length_m / depth), tours=1.0)
        areas.append(replace(area, x_m=sum(each.width_m for each in areas)))
    return areas


def share_floor(case: ShareCase) -> SharedFloor:
    """The aisle counts and positions of least travel, with corners on a 10 cm grid."""
    # Sites in a network need only this module's other parts, which compile nothing.
    from geonet.warehouse.sharing.search import FloorSearch

    row_m = _STEP_M * math.ceil(case.depth_m / _STEP_M / _MOST_DEPTH_STEPS)
    width, depth = (int(side + 1e-6) for side in (case.width_m / _STEP_M, case.depth_m / row_m))
    # A tenant's order decides only how soon the search meets it: the busiest come first.
    tenants = sorted(case.tenants, key=lambda tenant: (-tenant.tours_per_day, tenant.name))
    shapes = [_shapes(tenant, width * _STEP_M, depth * row_m) for tenant in tenants]
    needed = sum(min(area.width_m * area.depth_m for area in each) for each in shapes)
    if needed > case.width_m * case.depth_m * (1 + 1e-9):
        raise InputError(
            f"The tenants need at least {needed:,.0f} m² with their cross aisles, but the floor "
            f"has {case.width_m * case.depth_m:,.0f} m². Enlarge it, or take a tenant out."
        )
    areas = [area for each in shapes for area in each]
    grid = Grid(
        width=width,
        depth=depth,
        first=offsets_of(np.array([len(each) for each in shapes])),
        widths=np.array([_steps(area.width_m, _STEP_M) for area in areas]),
        depths=np.array([_steps(area.depth_m, row_m) for area in areas]),
        inside=np.array([area.inside_m for area in areas]),
        slope=np.array([2 * each[0].trips * row_m for each in shapes]),
    )
    search = FloorSearch(grid, case.gap, case.time_limit)
    search.run()
    if search.layout is None and search.bound == math.inf:
        raise InputError(
            f"The tenants' blocks need {needed:,.0f} m², but no arrangement of them fits a floor "
            f"of {case.width_m:g} x {case.depth_m:g} m. Enlarge it, or take a tenant out."
        )
    if search.layout is None:
        raise NoPlanError(
            "Time ran out before any arrangement was found. The tenants fill at least "
            f"{needed / case.width_m / case.depth_m:.0%} of the floor: enlarge it, or raise "
            "time_limit."
        )
    placed = {
        areas[shape].name: replace(
            areas[shape], x_m=round(int(x) * _STEP_M, 1), y_m=round(int(y) * row_m, 1)
        )
        for shape, x, y in zip(*search.layout, strict=True)
    }
    bound = min(search.bound, search.travel)
    return SharedFloor([placed[tenant.name] for tenant in case.tenants], bound)


def _steps(metres: float, step_m: float) -> int:
    return math.ceil(metres / step_m - 1e-6)


def _shapes(tenant: Tenant, width_m: float, depth_m: float) -> list[Area]:
    """The blocks that fit the floor at all, with aisles at least a metre long."""
    most = int(min(width_m / tenant.aisle_pitch_m + 1e-9, tenant.aisle_length_m))
    room = depth_m - 2 * tenant.cross_aisle_m
    shapes = [
        area_with(tenant, aisles, tenant.tours_per_day)
        for aisles in range(1, most + 1)
        if tenant.aisle_length_m / aisles <= room + 1e-9
    ]
    if not shapes:
        raise InputError(
            f"'{tenant.name}' needs {tenant.aisle_length_m:g} m of aisle, but the whole floor has "
            f"room for {max(room, 0) * most:,.0f} m."
        )
    return shapes
