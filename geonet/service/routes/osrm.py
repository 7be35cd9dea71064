"""`/table/v1`: OSRM's table service, on the service's roads."""

from typing import Annotated

from fastapi import APIRouter, Path, Request
from starlette.responses import Response

from geonet.api.osrm_table import DOOR_TO_DOOR, NoSegment, table_of
from geonet.service.context import REFUSALS, Service
from geonet.service.osrm_query import osrm_error, parse_query, split_target
from geonet.service.refusal import Refusal, json_response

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
    try:
        response = await service.roads.in_turn(
            lambda: json_response(table_of(query, service.roads))
        )
    except NoSegment as error:
        raise osrm_error("NoSegment", str(error)) from None
    response.headers[DOOR_TO_DOOR] = "true"
    return response
