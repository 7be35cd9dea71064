"""The planning page, and what it alone fetches. None of this is part of the API."""

import contextlib
import tempfile
from functools import cache
from importlib.resources import files
from pathlib import Path, PurePath

from fastapi import APIRouter
from starlette.responses import Response

from geonet.reports.pages.render import asset, leaflet
from geonet.service.context import Service
from geonet.service.refusal import not_found
from geonet.service.store import ROUTES, VIEW
from geonet.study.starter.folder import write_starter

router = APIRouter(include_in_schema=False)
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


@cache
def _page_files() -> dict[str, bytes | str]:
    with tempfile.TemporaryDirectory() as folder:
        write_starter(Path(folder))
        workbook = Path(folder, "study.xlsx").read_bytes()
    return {
        **{file.name: file.read_bytes() for file in (files("geonet.service") / "page").iterdir()},
        **{f"leaflet.{extension}": leaflet(extension) for extension in ("js", "css")},
        **{name: asset(name) for name in ("map.js", "map.css", "page.css")},
        "study.xlsx": workbook,
    }


@router.get("/")
def index() -> Response:
    """The page itself."""
    return page_file("index.html")


@router.get("/page/{name}")
def page_file(name: str) -> Response:
    """A script, a style sheet, or the workbook to fill in."""
    if name not in _page_files():
        raise not_found("file", name)
    return Response(_page_files()[name], media_type=_MEDIA_TYPES.get(PurePath(name).suffix))


@router.get("/page/views/{run}")
def view(service: Service, run: str) -> Response:
    """A solve's map and figures, which are there as soon as its summary is."""
    try:
        content = (service.store.run_folder(service.store.run(run).id) / VIEW).read_bytes()
    except OSError:
        raise not_found("map for the run", run) from None
    return Response(content, media_type="application/json")


@router.get("/page/routes/{run}")
def routes(service: Service, run: str) -> Response:
    """The map's route lines, or null until they are traced."""
    content = b"null"
    with contextlib.suppress(OSError):
        content = (service.store.run_folder(service.store.run(run).id) / ROUTES).read_bytes()
    return Response(content, media_type="application/json")
