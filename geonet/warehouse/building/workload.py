"""The operators that a throughput needs, given how far each pallet travels."""

from functools import cache

from geonet.core.units import M_PER_FOOT
from geonet.study.settings.warehouse import TYPICAL, WarehouseSettings
from geonet.warehouse.building.programme import space_programme
from geonet.warehouse.prices import Amount


def operators(pallets: Amount, travel_ft: Amount, settings: WarehouseSettings) -> dict[str, Amount]:
    """Full-time equivalents by activity."""
    per_minute = pallets / 60 / settings.paid_hours * time_allowance() / settings.productivity
    minutes = _minutes_per_pallet(travel_ft, settings)
    working = {activity: per_minute * each for activity, each in minutes.items()}
    return {**working, "Base crew": settings.base_crew}


@cache
def time_allowance() -> float:
    """Paid minutes for each minute of work: the model's calibration.

    Cardona and Rivera-Cadavid give their typical warehouse 20 operators but no throughput. This
    factor makes 12 turns at 85% occupancy need those 20. It is taken at the default settings, so
    that a study's own speeds and times do change the answer.
    """
    defaults = WarehouseSettings()
    travel_ft = space_programme(TYPICAL.PALLETS, TYPICAL.POSITIONS, defaults).travel_ft
    worked = TYPICAL.PALLETS * sum(_minutes_per_pallet(travel_ft, defaults).values()) / 60
    return float((TYPICAL.OPERATORS - defaults.base_crew) * defaults.paid_hours / worked)


def _minutes_per_pallet(travel_ft: Amount, settings: WarehouseSettings) -> dict[str, Amount]:
    round_trip = 2 * travel_ft * M_PER_FOOT / (settings.truck_speed_kph * 1000 / 60)
    return {
        "Receiving": settings.dock_minutes,
        "Put-away": settings.rack_minutes + round_trip,
        "Retrieval": settings.rack_minutes + round_trip,
        "Shipping": settings.dock_minutes,
    }
