"""The floor that a building needs for its stock and throughput, before rounding to whole racks."""

from dataclasses import dataclass

import numpy as np

from geonet.study.settings.warehouse import WarehouseSettings
from geonet.warehouse.prices import Amount

DOOR_PITCH_FT = 14.0


@dataclass(frozen=True, kw_only=True)
class Programme:
    """A space programme. Every figure is a smooth function of stock and throughput."""

    positions: Amount  # with the spare ones that whole rows bring, on average
    doors: Amount
    dock_sqft: Amount
    support_sqft: Amount
    area_sqft: Amount
    width_ft: Amount  # along the dock wall

    @property
    def dock_share(self) -> Amount:
        """The share of a dock wall that has doors; support rooms take the rest."""
        return self.dock_sqft / (self.dock_sqft + self.support_sqft)

    @property
    def travel_ft(self) -> Amount:
        """Mean distance between staging and a pallet position."""
        return mean_travel_ft(self.width_ft, self.area_sqft / self.width_ft, self.dock_share)


def aisle_pitch_ft(settings: WarehouseSettings) -> float:
    """Width of an aisle with the racks on both sides."""
    return settings.aisle_width_ft + 2 * settings.bay_depth_ft


def positions_per_bay(settings: WarehouseSettings) -> int:
    """Pallets that one bay holds, on all its levels."""
    return settings.rack_levels * settings.pallets_per_beam


def mean_travel_ft(width_ft: Amount, depth_ft: Amount, dock_share: Amount) -> Amount:
    """Mean right-angled distance from a random door's staging lane to a random position.

        W (1/4 + f^2/12) + D/2

    The doors take the middle share f of a wall of length W. With f = 0 this is the distance of
    Bassan, Roll and Rosenblatt, as Sahin-Arslan and Ertem use it.
    """
    return width_ft * (1 / 4 + dock_share**2 / 12) + depth_ft / 2


def space_programme(pallets: Amount, positions: Amount, settings: WarehouseSettings) -> Programme:
    """Size a building that ships `pallets` a year and has `positions` in its racks."""
    pitch = aisle_pitch_ft(settings)
    doors = 1 + pallets / settings.pallets_per_door
    dock = doors * settings.dock_sqft_per_door
    racks = positions / positions_per_bay(settings) * settings.bay_length_ft * pitch / 2
    block_ft = settings.bays_per_block * settings.bay_length_ft

    def support_for(floor: Amount) -> Amount:
        share = settings.support_share
        return (settings.base_support_sqft + share * floor) / (1 - share)

    # The shape comes from a first estimate, since the end aisles depend on the shape.
    floor = racks * (1 + settings.aisle_width_ft / block_ft) + dock
    support = support_for(floor)
    dock_share = dock / (dock + support)
    least_travel = np.sqrt((floor + support) * 2 / (1 + dock_share**2 / 3))
    width = np.maximum(least_travel, doors * DOOR_PITCH_FT / (2 * dock_share))

    # A smooth max(1, blocks): however short the rows, there is a cross aisle at each end.
    blocks = (1 + (racks / width / block_ft) ** 4) ** 0.25
    rounding_ft = settings.bay_length_ft / 2
    floor = racks + width * ((blocks + 1) * settings.aisle_width_ft + rounding_ft) + dock
    support = support_for(floor)
    return Programme(
        positions=positions + width / pitch * positions_per_bay(settings),
        doors=doors,
        dock_sqft=dock,
        support_sqft=support,
        area_sqft=floor + support,
        width_ft=width,
    )
