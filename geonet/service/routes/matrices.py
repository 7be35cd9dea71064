"""`/v1/matrices`."""

import pandas as pd
from fastapi import APIRouter
from starlette.responses import Response

from geonet.core.errors import InputError
from geonet.roads.cells import Points
from geonet.roads.matrix import DistanceMatrix
from geonet.service.context import REFUSALS, Service
from geonet.service.refusal import json_response
from geonet.service.road_access import cell_rows
from geonet.service.schemas import Matrix, MatrixRequest, Place
from geonet.study.settings.sources import TableSource
from geonet.study.tables.assemble import read_places

router = APIRouter(tags=["matrices"], responses=REFUSALS)


@router.post("/v1/matrices", response_model=Matrix)
async def compute_matrix(service: Service, request: MatrixRequest) -> Response:
    """The distance and the time of the same route between each origin and each destination."""
    origins, destinations = request.origins, request.destinations
    service.roads.require_within_limit(len(origins), len(destinations or origins))

    def measure() -> Response:
        source, warnings = TableSource(trust_coordinates=request.trust_coordinates), list[str]()
        start = _points(origins, "origins", source, warnings)
        end = _points(destinations, "destinations", source, warnings) if destinations else start
        measurer = service.roads.measurer(request.profile, request.route, start, end)
        matrix = DistanceMatrix(measurer.block(0, len(start)), measurer.roads)
        audit = matrix.audit()
        return json_response(
            {
                "origins": matrix.origins,
                "destinations": matrix.destinations,
                "distance_km": cell_rows(matrix.distance_km, 4),
                "duration_h": cell_rows(matrix.duration_h, 6),
                "audit": audit | {"warnings": warnings + audit["warnings"]},
            }
        )

    return await service.roads.in_turn(measure)


def _points(places: list[Place], side: str, source: TableSource, warnings: list[str]) -> Points:
    """Places without an id take their position, from 0."""
    rows = [
        {"id": str(position)} | place.model_dump(exclude_none=True)
        for position, place in enumerate(places)
    ]
    table = pd.DataFrame(rows)
    if len(repeated := table["id"][table["id"].duplicated()]):
        raise InputError(f"Two of the {side} have the id '{repeated.iloc[0]}'.")
    located, findings = read_places(table, side, source)
    warnings += findings.cautions
    return Points.of(located)
