"""What the routes work with."""

import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Annotated, Any

from fastapi import Depends, Request

from geonet.service.dispatcher import Dispatcher
from geonet.service.refusal import Refusal, busy
from geonet.service.road_access import RoadAccess
from geonet.service.schemas.common import Problem
from geonet.service.settings import MEGABYTE, ServiceSettings
from geonet.service.store import Store

_LEAST_FREE_MB = 500
# As a route's `responses`, it documents every refusal.
REFUSALS: dict[int | str, dict[str, Any]] = {"4XX": {"model": Problem, "description": "Refused"}}


@dataclass(frozen=True)
class Context:
    """One for each running service."""

    settings: ServiceSettings
    store: Store
    dispatcher: Dispatcher
    roads: RoadAccess
    _changing: set[str] = field(default_factory=set)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @contextmanager
    def changing(self, study: str) -> Iterator[None]:
        """One change to a study at a time, as a second would undo the first."""
        with self._lock:
            if study in self._changing:
                raise busy("The study is being read.")
            self._changing.add(study)
        try:
            yield
        finally:
            self._changing.discard(study)

    def require_disk_space(self) -> None:
        """Refuse new work while there is still room to record what was accepted."""
        if shutil.disk_usage(self.store.folder).free < _LEAST_FREE_MB * MEGABYTE:
            message = f"The server has under {_LEAST_FREE_MB} MB of disk left. Delete some runs."
            raise Refusal(507, "disk_full", message)


async def _context_of(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


Service = Annotated[Context, Depends(_context_of)]
