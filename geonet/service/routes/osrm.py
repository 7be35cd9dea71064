"""`/table/v1`: OSRM's table service, on the service's roads."""

from typing import Annotated, Any

import numpy as np
import shapely
from fastapi import APIRouter, Path, Request
from starlette.responses import Response

from geonet.core.arrays import FloatArray
from geonet.core.sphere import great_circle_km
from geonet.roads.measuring import Block, Measurer
from geonet.roads.network import latitude_of
from geonet.roads.sources.osrm import DOOR_TO_DOOR
from geonet.service.context import REFUSALS, Service
from geonet.service.osrm_query import TableQuery, osrm_error, parse_query, split_target
from geonet.service.refusal import Refusal, json_response
from geonet.service.road_access import RoadAccess, cell_rows

router = APIRouter(tags=["matrices"], responses=REFUSALS)
_OPTIONS = {
    "sources": "`all`, or positions such as `0;1`.",
    "destinations": "`all`, or positions such as `2;3`.",
    "annotations": "`duration` (the default), `distance` or `duration,distance`.",
    "radiuses": "For each coordinate, the most metres that it may lie from a road.",
    "fallback_speed": "Metres a second along the great circle, for pairs with no route.",
    "fallback_coordinate": "`input` or `snapped`.",
    "scale_factor": "A factor on the durations.",
    "skip_waypoints": "`true` leaves out `sources` and `destinations`.",
}
# Read by hand, so that faults get OSRM's answers and not FastAPI's.
_PARAMETERS = [
    {"name": name, "in": "query", "description": meaning, "schema": {"type": "string"}}
    for name, meaning in _OPTIONS.items()
]


@router.get("/table/v1/{profile}/{coordinates}", openapi_extra={"parameters": _PARAMETERS})
async def osrm_table(
    service: Service,
    request: Request,
    profile: Annotated[str, Path(examples=["driving", "truck"])],
    coordinates: Annotated[str, Path(examples=["-87.63,41.88;-96.80,32.78"])],
) -> Response:
    """Seconds and metres between coordinates, as OSRM's table service gives them."""
    query = parse_query(profile, *split_target(coordinates, request.scope["query_string"]))
    try:
        service.roads.require_within_limit(len(query.sources), len(query.destinations))
    except Refusal as refusal:
        raise osrm_error("TooBig", str(refusal)) from None
    response = await service.roads.in_turn(lambda: json_response(_table(query, service.roads)))
    response.headers[DOOR_TO_DOOR] = "true"
    return response


def _table(query: TableQuery, roads: RoadAccess) -> dict[str, Any]:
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
            raise osrm_error("NoSegment", f"No road is within the radius of coordinate {far[0]}.")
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
