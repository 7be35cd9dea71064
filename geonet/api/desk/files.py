"""Which uploaded file holds which table, and the files that the page itself is made with."""

import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any

from geonet.core.errors import InputError, name_some
from geonet.core.files import safe_file_stems
from geonet.study.files.folder import SHAPEFILE_PARTS
from geonet.study.files.reading import TABLE_FILES
from geonet.study.files.sheet_names import named_as
from geonet.study.settings.sources import TABLES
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
    path: Path, overrides: Mapping[str, Any], names: Sequence[str], renamed: Mapping[str, str]
) -> tuple[dict[str, Any], dict[str, Any], dict[str, str]]:
    """A study file's content and its overrides once files of new `names` have come.

    Each takes the place of the file of the table that it is named like, or brings that table,
    unless `renamed` says whose place it takes. Also gives all that were replaced, old to new.
    """
    document, renamed = read_yaml(path), dict(renamed)
    unplaced = [n for n in names if suffix_of(n) in TABLE_SUFFIXES and n not in renamed.values()]
    for table, name in _tables_in(unplaced).items():
        source = overrides.get(f"{table}.file") or document.get(table)
        source = source or (document.get("workbook") if table == "demand" else None)
        if isinstance(old := source.get("file") if isinstance(source, dict) else source, str):
            renamed.setdefault(old, name)
        else:
            document[table] = name
    return _repointed(document, renamed), _repointed(overrides, renamed), renamed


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
