"""`/v1/studies`."""

import shutil
from collections.abc import Sequence
from typing import Annotated, BinaryIO

from fastapi import APIRouter, File, UploadFile

from geonet.service.context import REFUSALS, Context, Service
from geonet.service.schemas import Reading, StoredStudy, StudyChange, StudyEntry
from geonet.service.store import new_id, now
from geonet.service.uploads import EXAMPLE, STUDY_FILE, save_upload

router = APIRouter(prefix="/v1/studies", tags=["studies"], responses=REFUSALS)


@router.post("", status_code=201)
def upload_study(
    service: Service,
    files: Annotated[
        list[UploadFile], File(description="A workbook or tables, with or without a study file.")
    ],
) -> StoredStudy:
    """Store and read a study. One with faults is kept too, so that overrides can mend it."""
    return _add(service, [(file.filename or "", file.file) for file in files])


@router.post("/example", status_code=201)
def add_example(service: Service) -> StoredStudy:
    """Store a copy of the national US study."""
    with EXAMPLE.open("rb") as content:
        return _add(service, [(STUDY_FILE, content)])


@router.get("")
def list_studies(service: Service) -> list[StudyEntry]:
    """Newest first."""
    return service.store.studies()


@router.get("/{study}")
def get_study(service: Service, study: str) -> StoredStudy:
    """How a study was read, and its faults."""
    return service.store.study(study)


@router.patch("/{study}")
def change_study(service: Service, study: str, change: StudyChange) -> StoredStudy:
    """Read a study again with other overrides. Runs already submitted are not affected."""
    stored = service.store.study(study)
    reading = service.dispatcher.read(service.store.study_folder(stored.id), change.overrides)
    name = _name_in(reading) or stored.name
    stored = stored.model_copy(
        update={"name": name, "overrides": change.overrides, "reading": reading}
    )
    service.store.update_study(stored)
    return stored


@router.delete("/{study}", status_code=204)
def delete_study(service: Service, study: str) -> None:
    """Delete a study with its files and all its runs."""
    service.store.delete_study(study)


def _add(service: Context, uploads: Sequence[tuple[str, BinaryIO]]) -> StoredStudy:
    service.require_disk_space()
    study = new_id()
    folder = service.store.study_folder(study)
    try:
        files = save_upload(uploads, folder)
        reading = service.dispatcher.read(folder, {})
        name = _name_in(reading) or files[0]
        stored = StoredStudy(
            id=study, name=name, created=now(), files=files, overrides={}, reading=reading
        )
        service.store.add_study(stored)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return stored


def _name_in(reading: Reading) -> str:
    return str(reading.settings["name"]) if reading.settings else ""
