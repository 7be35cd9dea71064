"""`/v1/matrices`."""

from fastapi import APIRouter
from starlette.responses import Response

from geonet.service.context import REFUSALS, Service
from geonet.service.refusal import json_response
from geonet.service.schemas.matrices import Matrix, MatrixRequest

router = APIRouter(tags=["matrices"], responses=REFUSALS)


@router.post("/v1/matrices", response_model=Matrix)
async def compute_matrix(service: Service, request: MatrixRequest) -> Response:
    """The distance and the time of the same route between each origin and each destination."""
    origins, destinations = request.origins, request.destinations
    service.roads.require_within_limit(len(origins), len(destinations or origins))

    given = request.model_dump(exclude_none=True)
    return await service.roads.in_turn(lambda: json_response(service.roads.matrix(given)))
