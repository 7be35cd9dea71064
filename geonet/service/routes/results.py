"""`/v1/runs/{run}/…`: a finished run's files."""

import os
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from fastapi import APIRouter
from starlette.responses import FileResponse, Response, StreamingResponse

from geonet.api.desk.files import file_stem
from geonet.api.desk.layout import RESULTS
from geonet.service.context import REFUSALS, Context, Service
from geonet.service.refusal import Refusal, not_found

router = APIRouter(prefix="/v1/runs/{run}", tags=["results"], responses=REFUSALS)
# Pages hold users' text and inline scripts. Sandboxed, they have no way to use the API.
_PAGE_POLICY = (
    "sandbox allow-scripts allow-downloads allow-popups allow-modals; default-src 'none'; "
    "script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
    "img-src data: https://tile.openstreetmap.org"
)


def _binary(media_type: str) -> dict[int | str, dict[str, Any]]:
    return {200: {"content": {media_type: {}}}}


@router.get("/files")
def list_files(service: Service, run: str) -> list[str]:
    """The files that the command of the same name would have written."""
    return list(_files_of(service, run))


@router.get("/files/{name:path}", response_class=Response, responses=_binary("*/*"))
def get_file(service: Service, run: str, name: str) -> Response:
    """One file, such as `summary.json` or `sites/atlanta.html`."""
    if (path := _files_of(service, run).get(name)) is None:
        raise not_found("result file", name)
    return FileResponse(path, headers={"Content-Security-Policy": _PAGE_POLICY})


@router.get("/archive", response_class=Response, responses=_binary("application/zip"))
def get_archive(service: Service, run: str) -> Response:
    """All the files, as a ZIP archive."""
    files, name = _files_of(service, run), service.store.run(run).name or f"geonet-{run[:6]}"
    content = tempfile.TemporaryFile(dir=service.store.folder)  # noqa: SIM115 (`_chunks` closes it)
    try:
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for inside, path in files.items():
                archive.write(path, inside)
    except FileNotFoundError:
        content.close()
        raise not_found("run", run) from None
    headers = {
        "Content-Disposition": f'attachment; filename="{file_stem(name)}.zip"',
        "Content-Length": str(content.tell()),
    }
    return StreamingResponse(_chunks(content), headers=headers, media_type="application/zip")


def _chunks(content: IO[bytes]) -> Iterator[bytes]:
    with content:
        content.seek(0)
        while chunk := content.read(1 << 20):
            yield chunk


def _files_of(service: Context, run: str) -> dict[str, Path]:
    """By name. A request can only choose among these, so it never becomes part of a path."""
    found = service.store.run(run)
    if found.state != "done":
        reason = f" {found.error.message}" if found.error else ""
        raise Refusal(409, "conflict", f"The run has no files: it is {found.state}.{reason}")
    folder = service.store.run_folder(found.id) / RESULTS
    paths = (Path(parent, name) for parent, _, names in os.walk(folder) for name in names)
    shown = sorted(path for path in paths if not path.name.startswith("."))
    return {path.relative_to(folder).as_posix(): path for path in shown}
