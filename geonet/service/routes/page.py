"""The planning page, and what it alone fetches. None of this is part of the API."""

import contextlib
from functools import cache
from importlib.resources import files
from pathlib import PurePath
from typing import Annotated, Any

from fastapi import APIRouter, Body, Query
from starlette.responses import Response

from geonet.api.desk.files import shared_assets
from geonet.api.desk.layout import COMPARISON, ROUTES, view_name
from geonet.api.desk.towns import towns_named
from geonet.api.desk.words import plain
from geonet.service.context import Context, Service
from geonet.service.refusal import not_found
from geonet.service.schemas.common import Latitude, Longitude

router = APIRouter(include_in_schema=False)
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


@cache
def _page_files() -> dict[str, bytes | str]:
    own = {file.name: file.read_bytes() for file in (files("geonet.service") / "page").iterdir()}
    return {**own, **shared_assets()}


@router.get("/")
def index() -> Response:
    """The page itself."""
    return page_file("index.html")


@router.get("/page/towns")
def towns(
    name: Annotated[str, Query(max_length=100)],
    lat: Latitude | None = None,
    lon: Longitude | None = None,
) -> list[dict[str, Any]]:
    """Towns by the start of their name, those near a point first."""
    return towns_named(name, None if lat is None or lon is None else (lat, lon))


@router.post("/page/words")
def words(message: Annotated[str, Body(embed=True, max_length=2000)]) -> str:
    """A refusal in the page's words."""
    return plain(message)


@router.get("/page/{name}")
def page_file(name: str) -> Response:
    """A script, a style sheet, or the workbook to fill in."""
    if name not in _page_files():
        raise not_found("file", name)
    return Response(_page_files()[name], media_type=_MEDIA_TYPES.get(PurePath(name).suffix))


@router.get("/page/views/{run}")
def view(service: Service, run: str, against: str | None = None) -> Response:
    """A plan's map and figures, which are there as soon as its summary is.

    They are set `against` another run, or none if that is blank; by default its `based_on`.
    """
    found = service.store.run(run)
    if found.summary is None:
        raise not_found("map for the run", run)
    reference = getattr(found.request, "based_on", None)
    if against is not None:
        reference = service.store.run(against).id if against else None
    if not (service.store.run_folder(found.id) / view_name(reference)).exists():
        service.dispatcher.draw(found, reference)
    return _written(service, run, view_name(reference))


@router.get("/page/routes/{run}")
def routes(service: Service, run: str) -> Response:
    """The map's route lines, or null until they are traced."""
    return _written(service, run, ROUTES)


@router.get("/page/comparisons/{run}")
def comparison(service: Service, run: str) -> Response:
    """The table and the bridges of a comparison of runs, or null."""
    return _written(service, run, COMPARISON)


def _written(service: Context, run: str, name: str) -> Response:
    content = b"null"
    with contextlib.suppress(OSError):
        content = (service.store.run_folder(service.store.run(run).id) / name).read_bytes()
    return Response(content, media_type="application/json")
