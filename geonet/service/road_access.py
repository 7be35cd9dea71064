"""The service's own roads, which matrices are measured on, shared fairly between requests."""

from collections.abc import Callable
from typing import TypeVar

import anyio.to_thread

from geonet.api.open_roads import OpenRoads
from geonet.core.threads import core_count
from geonet.service.refusal import Refusal, busy

Result = TypeVar("Result")
_MOST_WAITING = 200
_MOST_PLACES = 50_000  # Snapping one takes as long as routing many cells.


class RoadAccess(OpenRoads):
    """With a limit on each request's size, and on how many are measured at once."""

    def __init__(self, source: str, most_cells: int) -> None:
        super().__init__(source)
        self._most_cells, self._turns = most_cells, anyio.CapacityLimiter(core_count())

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
