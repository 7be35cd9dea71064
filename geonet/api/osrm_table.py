"""The answer of OSRM's table service, on geonet's roads."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from geonet.api.open_roads import OpenRoads, cell_rows
from geonet.core.arrays import FloatArray, IntArray
from geonet.core.errors import InputError
from geonet.core.sphere import great_circle_km
from geonet.roads.cells import Points
from geonet.roads.measuring import Block, Measurer
from geonet.roads.network import latitude_of
from geonet.roads.sources.osrm import DOOR_TO_DOOR

__all__ = ["DOOR_TO_DOOR", "NoSegment", "Points", "TableQuery", "table_of"]


class NoSegment(InputError):
    """A point is further from the roads than its radius allows."""


@dataclass(frozen=True, eq=False)
class TableQuery:
    """`sources` and `destinations` are positions in `points`."""

    vehicle: str
    points: Points
    sources: IntArray
    destinations: IntArray
    radius_m: FloatArray
    annotations: list[str]
    fallback_speed: float | None  # in m/s
    is_fallback_snapped: bool
    scale_factor: float
    has_waypoints: bool


def table_of(query: TableQuery, roads: OpenRoads) -> dict[str, Any]:
    """As plain values."""
    origins = query.points[query.sources]
    is_square = np.array_equal(query.sources, query.destinations)
    destinations = origins if is_square else query.points[query.destinations]
    measurer = roads.measurer(query.vehicle, "fastest", origins, destinations)
    block = measurer.block(0, len(origins))
    ends = {
        "sources": (query.sources, block.origin_snap_km * 1000, _snapped(measurer, 0)),
        "destinations": (
            query.destinations,
            block.destination_snap_km * 1000,
            _snapped(measurer, 1),
        ),
    }
    answer: dict[str, Any] = {"code": "Ok"}
    for side, (positions, snap_m, places) in ends.items():
        if len(far := positions[snap_m > query.radius_m[positions]]):
            raise NoSegment(f"No road is within the radius of coordinate {far[0]}.")
        if query.has_waypoints:
            answer[side] = [
                {"name": "", "hint": "", "location": place, "distance": metres}
                for place, metres in zip(
                    places.round(6).tolist(), np.nan_to_num(snap_m).round(1).tolist(), strict=True
                )
            ]
    if query.fallback_speed is not None:
        given = (np.column_stack([p.lon, p.lat]) for p in (origins, destinations))
        start, end = (each[2] for each in ends.values()) if query.is_fallback_snapped else given
        _fall_back(block, start, end, query.fallback_speed)
    if query.fallback_speed is not None or block.cells.estimated.any():
        answer["fallback_speed_cells"] = np.argwhere(block.cells.estimated).tolist()
    if "duration" in query.annotations:
        answer["durations"] = cell_rows(block.cells.duration_h * 3600 * query.scale_factor, 1)
    if "distance" in query.annotations:
        answer["distances"] = cell_rows(block.cells.distance_km * 1000, 1)
    return answer


def _snapped(measurer: Measurer, side: int) -> FloatArray:
    """Longitude and latitude of where the origins (0) or the destinations (1) meet the roads."""
    if measurer.roads.router is None:
        points = (measurer.origins, measurer.destinations)[side]
        return np.column_stack([points.lon, points.lat])
    network, snaps = measurer.roads.router.network, measurer.snaps[side]
    first = np.searchsorted(snaps.point, np.arange(len(snaps.km)))
    arc, along = snaps.arc[first], snaps.along[first]
    feet = shapely.line_interpolate_point(
        network.lines(network.link[arc], mercator=True),
        np.where(network.is_reversed[arc], 1 - along, along),
        normalized=True,
    )
    lon, y = shapely.get_coordinates(feet).T
    return np.column_stack([lon, latitude_of(y)])


def _fall_back(block: Block, start: FloatArray, end: FloatArray, speed: float) -> None:
    """Fill the cells that have no route."""
    rows, columns = np.nonzero(np.isnan(block.cells.distance_km))
    km = great_circle_km(start[rows, 1], start[rows, 0], end[columns, 1], end[columns, 0])
    block.cells.distance_km[rows, columns] = km
    block.cells.duration_h[rows, columns] = km * 1000 / speed / 3600
    block.cells.estimated[rows, columns] = True
