"""`/v1/matrices`."""

import pandas as pd
from fastapi import APIRouter
from starlette.responses import Response

from geonet.core.errors import InputError
from geonet.roads.matrix import distance_matrix
from geonet.service.context import REFUSALS, Service
from geonet.service.refusal import json_response
from geonet.service.road_access import cell_rows
from geonet.service.schemas import Matrix, MatrixRequest, Place

router = APIRouter(tags=["matrices"], responses=REFUSALS)


@router.post("/v1/matrices", response_model=Matrix)
async def compute_matrix(service: Service, request: MatrixRequest) -> Response:
    """The distance and the time of the same route between each origin and each destination."""
    origins, destinations = request.origins, request.destinations
    service.roads.require_within_limit(len(origins), len(destinations or origins))

    def measure() -> Response:
        matrix = distance_matrix(
            _table(origins, "origins"),
            _table(destinations, "destinations") if destinations else None,
            roads=service.roads.roads(request.profile, request.route),
            trust_coordinates=request.trust_coordinates,
        )
        return json_response(
            {
                "origins": matrix.origins,
                "destinations": matrix.destinations,
                "distance_km": cell_rows(matrix.distance_km, 4),
                "duration_h": cell_rows(matrix.duration_h, 6),
                "audit": matrix.audit(),
            }
        )

    return await service.roads.in_turn(measure)


def _table(places: list[Place], side: str) -> pd.DataFrame:
    """Places without an id take their position, from 0."""
    rows = [
        {"id": str(position)} | place.model_dump(exclude_none=True)
        for position, place in enumerate(places)
    ]
    table = pd.DataFrame(rows)
    if len(repeated := table["id"][table["id"].duplicated()]):
        raise InputError(f"Two of the {side} have the id '{repeated.iloc[0]}'.")
    return table
