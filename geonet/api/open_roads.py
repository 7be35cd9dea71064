"""Roads that are opened once, and measured on for many requests."""

import threading
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from geonet.core.errors import InputError
from geonet.roads.cells import Points
from geonet.roads.matrix import DistanceMatrix
from geonet.roads.measuring import Measurer
from geonet.roads.source import SHIPPED, Roads, open_roads
from geonet.study.settings.roads import RoadSettings
from geonet.study.settings.sources import TableSource
from geonet.study.tables.assemble import read_places


class OpenRoads:
    """Each vehicle's network is prepared when it is first asked for."""

    def __init__(self, source: str) -> None:
        if source in ("auto", "osm"):
            raise InputError(
                f"--roads {source} chooses roads by the places, which the service does not have "
                "yet. Give highways, a file, or osm:PLACE."
            )
        self._source = source
        self._opened: dict[RoadSettings, Roads] = {}
        self._lock = threading.Lock()
        if source not in SHIPPED:  # A bad source should stop the start, not the first request.
            self._roads("truck", "fastest", [])

    def measurer(self, profile: str, route: str, origins: Points, destinations: Points) -> Measurer:
        """What measures between some points."""
        roads = self._roads(profile, route, [origins, destinations])
        measurer = Measurer(roads, origins, destinations)
        measurer.engine = "hierarchy"  # It is loaded already, and so quickest at any size.
        return measurer

    def _roads(self, profile: str, route: str, points: list[Points]) -> Roads:
        settings = RoadSettings.model_validate({"profile": profile, "route": route})
        if self._source in SHIPPED:  # The places choose the region; the latest few stay open.
            with self._lock:
                return self._prepared(settings, points)
        if settings not in self._opened:
            with self._lock:
                self._opened[settings] = self._opened.get(settings) or self._prepared(settings, [])
        return self._opened[settings]

    def _prepared(self, settings: RoadSettings, points: list[Points]) -> Roads:
        nowhere = Points(np.empty(0, object), np.empty(0), np.empty(0))
        roads = open_roads(self._source, settings, points or [nowhere])
        if roads.router is not None:
            _ = roads.router.layers[-1].is_symmetric, roads.router.hierarchy
        return roads

    def matrix(self, request: Mapping[str, Any]) -> dict[str, Any]:
        """The service's `Matrix` for its `MatrixRequest`, both as plain values."""
        source, warnings = TableSource(trust_coordinates=request["trust_coordinates"]), list[str]()
        start = end = _points(request["origins"], "origins", source, warnings)
        if request.get("destinations"):
            end = _points(request["destinations"], "destinations", source, warnings)
        measurer = self.measurer(request["profile"], request["route"], start, end)
        matrix = DistanceMatrix(measurer.block(0, len(start)), measurer.roads)
        audit = matrix.audit()
        return {
            "origins": matrix.origins,
            "destinations": matrix.destinations,
            "distance_km": cell_rows(matrix.distance_km, 4),
            "duration_h": cell_rows(matrix.duration_h, 6),
            "audit": audit | {"warnings": warnings + audit["warnings"]},
        }


def _points(
    places: Sequence[Mapping[str, Any]], side: str, source: TableSource, warnings: list[str]
) -> Points:
    """Places without an id take their position, from 0."""
    rows = [{"id": str(position), **place} for position, place in enumerate(places)]
    table = pd.DataFrame(rows)
    if len(repeated := table["id"][table["id"].duplicated()]):
        raise InputError(f"Two of the {side} have the id '{repeated.iloc[0]}'.")
    located, findings = read_places(table, side, source)
    warnings += findings.cautions
    return Points.of(located)


def cell_rows(values: np.ndarray, decimals: int) -> list[list[float | None]]:
    """A matrix for JSON, with null where there is no route."""
    return list(np.where(np.isnan(values), np.array(None), values.round(decimals)).tolist())
