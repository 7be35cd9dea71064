"""Turning uploaded files into a study's folder."""

import re
import shutil
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path, PurePath
from typing import BinaryIO

import yaml

from geonet.core.errors import InputError, name_some
from geonet.study.files.folder import SHAPEFILE_PARTS
from geonet.study.files.reading import TABLE_FILES
from geonet.study.files.sheet_names import named_as
from geonet.study.settings.sources import TABLES

STUDY_FILE = "study.yaml"
EXAMPLE = Path(str(files("geonet.service") / "national.yaml"))
_STUDIES = (".yaml", ".yml")
_TABLES = (*TABLE_FILES, ".npz")
_OTHERS = (*SHAPEFILE_PARTS, ".pbf", ".osm", ".bz2", ".graphml")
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
    for name, content in uploads:
        with (folder / (STUDY_FILE if _suffix(name) in _STUDIES else name)).open("xb") as stream:
            shutil.copyfileobj(content, stream)
    if not (folder / STUDY_FILE).exists():
        (folder / STUDY_FILE).write_text(yaml.safe_dump(_study_of(names)), encoding="utf-8")
    return names


def table_files(folder: Path) -> list[str]:
    """The names of the files that could hold a table."""
    return sorted(path.name for path in folder.iterdir() if _suffix(path.name) in _TABLES)


def _suffix(name: str) -> str:
    return PurePath(name).suffix.lower()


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
        elif _suffix(name) not in (*_STUDIES, *_TABLES, *_OTHERS):
            faults.append(
                f"'{name}' is not a kind of file that geonet reads. Upload a workbook, CSV, "
                "Parquet, GeoPackage, GeoJSON or a shapefile, and a study.yaml if you have one."
            )
    if len(studies := [name for name in names if _suffix(name) in _STUDIES]) > 1:
        faults.append(f"Upload one study file at a time, not {name_some(studies)}.")
    if len({name.casefold() for name in names}) < len(names):
        faults.append("Two of the files have the same name.")
    if faults:
        raise InputError(faults)


def _study_of(names: list[str]) -> dict[str, str]:
    """Each table from the file that is named like it; demand, failing that, from the first."""
    unused = [name for name in names if _suffix(name) in _TABLES]
    if not unused:
        raise InputError(f"There is no table of demand among {name_some(names)}.")
    study: dict[str, str] = {}
    # A whole name says more than its last word, and that more than an earlier one.
    for pattern in (r"^([^.]*)", r"([a-z]+)[^a-z]*?\.", r"[a-z]+"):
        for table in sorted(TABLES, key=lambda table: table in ("customers", "places")):
            fits = [name for name in unused if named_as(table, re.findall(pattern, name.lower()))]
            if fits and table not in study and len(study) + len(unused) > 1:
                study[table] = (named_as(table, [*fits]) or fits)[0]
                unused.remove(study[table])
    if "demand" not in study and unused:
        study["demand"] = unused[0]
    return {"name": PurePath(study.get("demand", names[0])).stem, **study}
