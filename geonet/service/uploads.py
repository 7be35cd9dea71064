"""Turning uploaded files into a study's folder."""

import re
import shutil
from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any, BinaryIO

import yaml

from geonet.api.desk.files import (
    OTHER_SUFFIXES,
    TABLE_SUFFIXES,
    study_of,
    suffix_of,
    with_newer_files,
)
from geonet.core.errors import InputError, name_some
from geonet.service.schemas.studies import StoredStudy

STUDY_FILE = "study.yaml"
EXAMPLE = Path(str(files("geonet.service") / "national.yaml"))
_STUDIES = (".yaml", ".yml")
_MOST_FILES = 50
# Besides what file systems refuse: GDAL reads `NAME:` as a driver, and `!` as a path in an archive.
_UNSAFE = re.compile(
    r'[\x00-\x1f\x7f\ud800-\udfff/\\:*?"<>|!]|^[. ]|^(con|prn|aux|nul|com\d|lpt\d)\.', re.IGNORECASE
)


def save_upload(uploads: Sequence[tuple[str, BinaryIO]], folder: Path) -> list[str]:
    """Fill a new folder, in which the study is always `STUDY_FILE`. Gives the files' names."""
    names = [name for name, _ in uploads]
    _require_usable(names)
    folder.mkdir(parents=True)
    _write(uploads, folder)
    if not (folder / STUDY_FILE).exists():
        _write_study(study_of(names), folder)
    return names


def save_revision(
    uploads: Sequence[tuple[str, BinaryIO]],
    replaces: str | None,
    study: StoredStudy,
    folders: tuple[Path, Path],
) -> StoredStudy:
    """Fill the second folder with a study's files from the first, and newer ones among them."""
    (earlier, folder), names = folders, [name for name, _ in uploads]
    _require_usable(names)
    if replaces is not None:
        _require_replaceable(replaces, names, study.files)
    folder.mkdir(parents=True)
    # Names that differ only in their case are one file on some systems.
    coming = {name.casefold(): name for name in names}
    for path in earlier.iterdir():
        if path.is_file() and path.name.casefold() not in coming:
            shutil.copyfile(path, folder / path.name)
    _write(uploads, folder)
    files, overrides = list(study.files), study.overrides
    if any(suffix_of(name) in _STUDIES for name in names):  # It names its own tables.
        files = [name for name in files if suffix_of(name) not in _STUDIES]
    elif new := [name for name in names if name not in files]:
        same = {old: coming[old.casefold()] for old in files if old.casefold() in coming}
        named = {old: name for old, name in same.items() if old != name}
        named |= {replaces: new[0]} if replaces else {}
        document, overrides, renamed = with_newer_files(
            folder / STUDY_FILE, overrides, new, named, updated=same
        )
        _write_study(document, folder)
        files = [name for name in files if name not in renamed]
        for name in set(study.files) - {*files, *same}:
            (folder / name).unlink(missing_ok=True)
    files = list(dict.fromkeys([*files, *names]))
    _require_usable(files)
    return study.model_copy(update={"files": files, "overrides": overrides})


def _require_replaceable(old: str, names: Sequence[str], files: Sequence[str]) -> None:
    if old not in files or len(names) > 1:
        raise InputError("Name one of the study's files, and give one file in its place.")
    (name,) = names
    if (suffix_of(old) in _STUDIES) != (suffix_of(name) in _STUDIES):
        raise InputError(f"'{name}' cannot replace '{old}', as only one of them is a study file.")
    if name.casefold() in {each.casefold() for each in files if each != old}:
        raise InputError(f"The study has another '{name}'. Rename the file that replaces '{old}'.")


def _write(uploads: Sequence[tuple[str, BinaryIO]], folder: Path) -> None:
    for name, content in uploads:
        with (folder / (STUDY_FILE if suffix_of(name) in _STUDIES else name)).open("wb") as stream:
            shutil.copyfileobj(content, stream)


def _write_study(document: Mapping[str, Any], folder: Path) -> None:
    (folder / STUDY_FILE).write_text(yaml.safe_dump(document, sort_keys=False), encoding="utf-8")


def _require_usable(names: list[str]) -> None:
    if len(names) > _MOST_FILES:
        raise InputError(f"A study may have {_MOST_FILES} files, and this has {len(names)}.")
    faults = []
    for name in names:
        if _UNSAFE.search(name) or len(name.encode()) > 200:
            faults.append(
                f"{name[:80]!r} cannot be a file's name. Give it a short one, without a folder "
                'or any of \\ / : * ? " < > | !'
            )
        elif suffix_of(name) not in (*_STUDIES, *TABLE_SUFFIXES, *OTHER_SUFFIXES):
            faults.append(
                f"'{name}' is not a kind of file that geonet reads. Upload a workbook, CSV, "
                "Parquet, GeoPackage, GeoJSON or a shapefile, and a study.yaml if you have one."
            )
    if len(studies := [name for name in names if suffix_of(name) in _STUDIES]) > 1:
        faults.append(f"Upload one study file at a time, not {name_some(studies)}.")
    if len({name.casefold() for name in names}) < len(names):
        faults.append("Two of the files have the same name.")
    if faults:
        raise InputError(faults)
