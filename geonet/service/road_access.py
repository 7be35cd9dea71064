"""The service's own roads, which matrices are measured on: opened once, and shared fairly."""

import threading
from collections.abc import Callable
from typing import TypeVar

import anyio.to_thread
import numpy as np

from geonet.core.errors import InputError
from geonet.core.threads import core_count
from geonet.roads.cells import Points
from geonet.roads.measuring import Measurer
from geonet.roads.source import SHIPPED, Roads, open_roads
from geonet.service.refusal import Refusal, busy
from geonet.study.settings.roads import RoadSettings

Result = TypeVar("Result")
_MOST_WAITING = 200
_MOST_PLACES = 50_000  # Snapping one takes as long as routing many cells.


class RoadAccess:
    """Each vehicle's network is prepared when it is first asked for."""

    def __init__(self, source: str, most_cells: int) -> None:
        if source in ("auto", "osm"):
            raise InputError(
                f"--roads {source} chooses roads by the places, which the service does not have "
                "yet. Give highways, a file, or osm:PLACE."
            )
        self._source, self._most_cells = source, most_cells
        self._opened: dict[RoadSettings, Roads] = {}
        self._lock = threading.Lock()
        self._turns = anyio.CapacityLimiter(core_count())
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

    def require_within_limit(self, origins: int, destinations: int) -> None:
        """Refuse a matrix that is too large."""
        if origins * destinations > self._most_cells or max(origins, destinations) > _MOST_PLACES:
            raise Refusal(
                413,
                "too_large",
                f"{origins:,} x {destinations:,} is too large: this service's limit is "
                f"{self._most_cells:,} cells, and {_MOST_PLACES:,} places a side. Ask in parts.",
            )

    async def in_turn(self, measure: Callable[[], Result]) -> Result:
        """Run on threads of their own, so that matrices never hold up other requests."""
        if self._turns.statistics().tasks_waiting >= _MOST_WAITING:
            raise busy("Too many matrices are waiting.")
        return await anyio.to_thread.run_sync(measure, limiter=self._turns)


def cell_rows(values: np.ndarray, decimals: int) -> list[list[float | None]]:
    """A matrix for JSON, with null where there is no route."""
    return list(np.where(np.isnan(values), np.array(None), values.round(decimals)).tolist())
