"""The ASGI application: its routes, its guards, and how errors become answers."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from http import HTTPStatus
from typing import Any

from fastapi import Depends, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.security import HTTPBearer
from starlette.exceptions import HTTPException
from starlette.responses import Response

from geonet.core.errors import GeonetError, InputError
from geonet.core.version import __version__
from geonet.service.context import Context, Service
from geonet.service.dispatcher import Dispatcher
from geonet.service.guards import Guards
from geonet.service.refusal import Refusal
from geonet.service.road_access import RoadAccess
from geonet.service.routes import matrices, osrm, page, results, runs, scenarios, studies
from geonet.service.schemas.common import Health
from geonet.service.settings import ServiceSettings
from geonet.service.store import Store

_CODES = {400: "bad_input", 404: "not_found", 413: "too_large"}
# It puts the token in the OpenAPI document. The guards are what check it.
_TOKEN = HTTPBearer(auto_error=False, description="Needed if the service has a GEONET_TOKEN.")


def create_app(settings: ServiceSettings) -> FastAPI:
    """Opens the roads and takes hold of the data folder. Workers start when the app does."""
    roads = RoadAccess(settings.roads, settings.limits.matrix_cells)
    store = Store(settings.data_dir)
    dispatcher = Dispatcher(store, settings)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        dispatcher.start()
        try:
            yield
        finally:
            dispatcher.stop()
            store.close()

    app = FastAPI(
        title="geonet",
        version=__version__,
        summary="Distribution network design: studies, runs and road matrices.",
        lifespan=lifespan,
        openapi_url="/v1/openapi.json",
        docs_url=None,  # Both of FastAPI's viewers load scripts from elsewhere.
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.context = Context(settings, store, dispatcher, roads)
    app.get("/health")(health)
    for module in (studies, scenarios, runs, results, matrices, osrm, page):
        app.include_router(module.router, dependencies=[Depends(_TOKEN)])
    for kind in (GeonetError, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, _refuse)
    app.add_middleware(Guards, settings=settings)
    return app


def health(service: Service) -> Health:
    """Needs no token."""
    queued, running = service.store.count("queued"), service.store.count("running")
    return Health(status="ok", version=__version__, queued=queued, running=running)


async def _refuse(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        code = _CODES.get(error.status_code, HTTPStatus(error.status_code).name.lower())
        error = Refusal(error.status_code, code, error.detail, error.headers)
    elif isinstance(error, RequestValidationError):
        error = InputError([_fault(detail) for detail in error.errors()[:25]])
    if not isinstance(error, Refusal):
        error = Refusal(422, "bad_input", str(error))
    return error.response()


def _fault(detail: dict[str, Any]) -> str:
    place = ".".join(map(str, detail["loc"]))
    return f"{place[:200]}: {detail['msg'].removeprefix('Value error, ')[:300]}."
