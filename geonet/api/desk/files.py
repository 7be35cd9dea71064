"""Which uploaded file holds which table, and the files that the page itself is made with."""

import re
import tempfile
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any

from geonet.core.errors import InputError, name_some
from geonet.core.files import safe_file_stems
from geonet.study.files.folder import SHAPEFILE_PARTS
from geonet.study.files.reading import TABLE_FILES, WORKBOOKS
from geonet.study.files.sheet_names import named_as
from geonet.study.settings.sources import TABLES
from geonet.study.validation import overridden
from geonet.study.yaml_file import read_yaml

TABLE_SUFFIXES = (*TABLE_FILES, ".npz")
OTHER_SUFFIXES = (*SHAPEFILE_PARTS, ".pbf", ".osm", ".bz2", ".graphml")


def suffix_of(name: str) -> str:
    """In lower case."""
    return PurePath(name).suffix.lower()


def file_stem(name: str) -> str:
    """A name that any file system takes."""
    joined = "-".join(name.split())
    return safe_file_stems([joined])[joined]


def table_files(folder: Path) -> list[str]:
    """The names of the files that could hold a table."""
    return sorted(path.name for path in folder.iterdir() if suffix_of(path.name) in TABLE_SUFFIXES)


def study_of(names: Sequence[str]) -> dict[str, str]:
    """Each table from the file that is named like it; demand, failing that, from the first."""
    tables = [name for name in names if suffix_of(name) in TABLE_SUFFIXES]
    if not tables:
        raise InputError(f"There is no table of demand among {name_some(names)}.")
    study = {"demand": tables[0]} if len(tables) == 1 else _tables_in(tables)
    return {"name": PurePath(study.get("demand", names[0])).stem, **study}


def _tables_in(names: Sequence[str]) -> dict[str, str]:
    unused, study = list(names), dict[str, str]()
    # A whole name says more than its last word, and that more than an earlier one.
    for pattern in (r"^([^.]*)", r"([a-z]+)[^a-z]*?\.", r"[a-z]+"):
        for table in sorted(TABLES, key=lambda table: table in ("customers", "places")):
            fits = [name for name in unused if named_as(table, re.findall(pattern, name.lower()))]
            if fits and table not in study:
                study[table] = (named_as(table, [*fits]) or fits)[0]
                unused.remove(study[table])
    if "demand" not in study and unused:
        study["demand"] = unused[0]
    return study


def with_newer_files(
    path: Path,
    overrides: Mapping[str, Any],
    names: Sequence[str],
    renamed: Mapping[str, str],
    updated: Collection[str],
) -> tuple[dict[str, Any], dict[str, Any], dict[str, str]]:
    """A study file's content and its overrides once files of new `names` have come.

    Each takes the place of the file of the table that it is named like, or brings that table,
    unless `renamed` says whose place it takes. None takes the place of a file that was `updated`
    along with it. Also gives all that were replaced, old to new.
    """
    document, overrides, renamed = read_yaml(path), dict(overrides), dict(renamed)
    unplaced = [n for n in names if suffix_of(n) in TABLE_SUFFIXES and n not in renamed.values()]
    files = _files_by_table(overridden(document, overrides))
    for table, name in _tables_in(unplaced).items():
        old = files.get(table) or (files.get("workbook") if table == "demand" else None)
        is_shared = any(file == old for other, file in files.items() if other != table)
        is_newer_workbook = table == "demand" and suffix_of(name) in WORKBOOKS
        if old in updated:
            continue
        if old is None or (is_shared and not is_newer_workbook):
            _point_one_table(table, name, document, overrides)
        else:
            renamed.setdefault(old, name)
    return _repointed(document, renamed), _repointed(overrides, renamed), renamed


def _files_by_table(document: Mapping[str, Any]) -> dict[str, str]:
    """The file that each table names, and the study's `workbook`."""
    sources = {key: document.get(key) for key in (*TABLES, "workbook")}
    files = {key: s.get("file") if isinstance(s, dict) else s for key, s in sources.items()}
    return {key: file for key, file in files.items() if isinstance(file, str)}


def _point_one_table(
    table: str, name: str, document: dict[str, Any], overrides: dict[str, Any]
) -> None:
    """A table that leaves a workbook keeps how its columns are read, but not its sheet."""
    source = document.get(table)
    options = {}
    if isinstance(source, dict) and not {"rows", "shipped"} & set(source):
        options = {key: value for key, value in source.items() if key != "sheet"}
    document[table] = options | {"file": name} if options else name
    overrides.pop(f"{table}.sheet", None)
    if f"{table}.file" in overrides:
        overrides[f"{table}.file"] = name


def _repointed(value: Any, renamed: Mapping[str, str]) -> Any:
    if isinstance(value, Mapping):
        return {key: _repointed(each, renamed) for key, each in value.items()}
    return renamed.get(value, value) if isinstance(value, str) else value


def shared_assets() -> dict[str, bytes | str]:
    """What the page shares with the reports, and the workbook to fill in."""
    from geonet.reports.pages.render import asset, leaflet
    from geonet.study.starter.folder import write_starter

    with tempfile.TemporaryDirectory() as folder:
        write_starter(Path(folder))
        workbook = Path(folder, "study.xlsx").read_bytes()
    return {
        **{f"leaflet.{extension}": leaflet(extension) for extension in ("js", "css")},
        **{name: asset(name) for name in ("map.js", "map.css", "page.css")},
        "study.xlsx": workbook,
    }
