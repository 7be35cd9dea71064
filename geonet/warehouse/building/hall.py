"""Laying out a space programme in whole aisles, bays and doors."""

import math
from dataclasses import dataclass

from geonet.study.settings.warehouse import WarehouseSettings
from geonet.warehouse.building.programme import (
    DOOR_PITCH_FT,
    Programme,
    aisle_pitch_ft,
    mean_travel_ft,
    positions_per_bay,
)

TIGHTEST_DOOR_PITCH_FT = 12.0
# Rounding to whole bays may take this much from staging and support before the building grows.
LEAST_APRON_SHARE = 0.9
DEEPEST_APRON_FT = 110.0


@dataclass(frozen=True, kw_only=True)
class Hall:
    """A rectangular building. Aisles run from the front dock wall to the back wall.

    Along each dock wall lies an apron: staging in the middle, support rooms at both ends.
    """

    width_ft: float
    depth_ft: float
    aisles: int
    blocks: tuple[int, ...]  # bays in a row between each pair of cross aisles, front first
    positions: int
    doors: int
    dock_walls: int  # 2 when goods come in at the back and leave at the front
    apron_ft: float  # depth of each apron
    staging_width_ft: float

    @property
    def area_sqft(self) -> float:
        """The whole floor."""
        return self.width_ft * self.depth_ft

    @property
    def bays(self) -> int:
        """Rack bays: there is a row on each side of every aisle."""
        return 2 * self.aisles * sum(self.blocks)

    @property
    def staging_sqft(self) -> float:
        """Floor behind the dock doors."""
        return self.dock_walls * self.apron_ft * self.staging_width_ft

    @property
    def support_sqft(self) -> float:
        """Offices, charging, maintenance and returns."""
        return self.dock_walls * self.apron_ft * self.width_ft - self.staging_sqft

    @property
    def storage_sqft(self) -> float:
        """Racks with their aisles and cross aisles."""
        return self.area_sqft - self.staging_sqft - self.support_sqft

    @property
    def travel_ft(self) -> float:
        """Mean distance between staging and a pallet position."""
        share = self.staging_width_ft / self.width_ft
        return float(mean_travel_ft(self.width_ft, self.depth_ft, share))


def lay_out_hall(programme: Programme, positions: float, settings: WarehouseSettings) -> Hall:
    """The hall nearest the programme's shape whose racks hold `positions` on its floor."""
    ideal = float(programme.width_ft) / aisle_pitch_ft(settings)
    doors = max(2, math.ceil(programme.doors - 1e-9))
    # Both long walls together must have room for the doors, and leave some for support rooms.
    wall_ft = math.ceil(doors / 2) * TIGHTEST_DOOR_PITCH_FT / math.sqrt(programme.dock_share)
    fewest = max(math.ceil(wall_ft / aisle_pitch_ft(settings)), round(ideal) - 3)
    halls = [
        _hall_with(aisles, doors, programme, positions, settings)
        for aisles in range(fewest, max(fewest, round(ideal) + 3) + 1)
    ]

    def misfit(hall: Hall) -> float:
        growth = hall.area_sqft / programme.area_sqft - 1
        apron = (hall.staging_sqft + hall.support_sqft) / (
            programme.dock_sqft + programme.support_sqft
        )
        return float(20 * growth + max(0, 1 - apron) + abs(math.log(hall.aisles / ideal)))

    return min(halls, key=misfit)


def _hall_with(
    aisles: int, doors: int, programme: Programme, positions: float, settings: WarehouseSettings
) -> Hall:
    width = aisles * aisle_pitch_ft(settings)
    per_row_bay = 2 * aisles * positions_per_bay(settings)
    bays = max(1, math.ceil(positions / per_row_bay - 1e-9))
    blocks = max(1, round(bays / settings.bays_per_block))
    storage_ft = bays * settings.bay_length_ft + (blocks + 1) * settings.aisle_width_ft
    least_aprons_ft = LEAST_APRON_SHARE * (programme.dock_sqft + programme.support_sqft) / width
    aprons_ft = float(max(programme.area_sqft / width - storage_ft, least_aprons_ft))

    staging_width = float(programme.dock_share) * width
    one_wall = doors * TIGHTEST_DOOR_PITCH_FT <= staging_width and (
        aprons_ft <= DEEPEST_APRON_FT or doors * DOOR_PITCH_FT <= staging_width / 2
    )
    walls = 1 if one_wall else 2
    return Hall(
        width_ft=width,
        depth_ft=storage_ft + aprons_ft,
        aisles=aisles,
        blocks=tuple((bays + block) // blocks for block in range(blocks)),
        positions=bays * per_row_bay,
        doors=doors,
        dock_walls=walls,
        apron_ft=aprons_ft / walls,
        staging_width_ft=max(staging_width, math.ceil(doors / walls) * TIGHTEST_DOOR_PITCH_FT),
    )
