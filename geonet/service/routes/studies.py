"""`/v1/studies`."""

import shutil
from collections.abc import Sequence
from typing import Annotated, BinaryIO

from fastapi import APIRouter, File, Form, UploadFile

from geonet.service.context import REFUSALS, Context, Service
from geonet.service.schemas.studies import Reading, StoredStudy, StudyChange, StudyEntry
from geonet.service.store import new_id, now
from geonet.service.uploads import EXAMPLE, STUDY_FILE, save_revision, save_upload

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
    """Read a study again with other overrides or sites. Runs already submitted are not affected."""
    given = change.model_dump(exclude_unset=True)
    if "reference" in given:
        service.store.pin(study, given.pop("reference"))
        if not given:
            return service.store.study(study)
    with service.changing(study):
        return _read_again(service, service.store.study(study).model_copy(update=given))


@router.post("/{study}/files")
def add_files(
    service: Service,
    study: str,
    files: Annotated[list[UploadFile], File(description="Corrected, newer or further files.")],
    replaces: Annotated[
        str | None, Form(description="By default, the file of the same name or the same table.")
    ] = None,
) -> StoredStudy:
    """Read a study from newer files. It keeps its overrides, sites, scenarios and runs."""
    service.require_disk_space()
    uploads = [(file.filename or "", file.file) for file in files]
    with service.changing(study):
        stored = service.store.study(study)
        revision = stored.revision + 1
        earlier, folder = (
            service.store.study_folder(stored.id, n) for n in (revision - 1, revision)
        )
        shutil.rmtree(folder, ignore_errors=True)  # A killed service may have left half of one.
        try:
            stored = save_revision(uploads, replaces, stored, (earlier, folder))
            return _read_again(service, stored.model_copy(update={"revision": revision}))
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise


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
        stored = StoredStudy(
            id=study, name=files[0], created=now(), files=files, overrides={}, reading=Reading()
        )
        service.store.add_study(_as_read(service, stored))
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return service.store.study(study)


def _read_again(service: Context, study: StoredStudy) -> StoredStudy:
    service.store.update_study(_as_read(service, study))
    return service.store.study(study.id)


def _as_read(service: Context, study: StoredStudy) -> StoredStudy:
    reading = service.dispatcher.read(study)
    name = str(reading.settings["name"]) if reading.settings else study.name
    return study.model_copy(update={"name": name, "reading": reading})
