"""The reading that was made of some files, as a study file to edit and keep."""

import os
import re
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from geonet.study.findings import Findings
from geonet.study.settings.sources import TABLES
from geonet.study.validation import overridden

_HEAD = """\
# How geonet read the input. Copy this file, edit it, and give it to `geonet solve`.
# Under `columns`, each of geonet's names is followed by your header.
"""


class _Dumper(yaml.SafeDumper):
    """Quotes any text that starts like a number, which YAML versions read differently."""

    def represent_text(self, text: str) -> yaml.ScalarNode:
        style = "'" if re.match(r"[-+.\d]", text) else None
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)


_Dumper.add_representer(str, _Dumper.represent_text)


def study_as_read(document: Mapping[str, Any], findings: Findings, folder: Path, to: Path) -> str:
    """The study with its sheets and columns spelt out, for a file in the folder `to`.

    A doubted choice is left out, since writing it down would settle it unseen.
    """
    spelt: dict[str, Any] = {}
    for table in TABLES:
        if table in findings.sheets:
            spelt[f"{table}.sheet"] = findings.sheets[table]
        is_own = table in document or table in findings.sheets
        for column, header in findings.columns.get(table, {}).items() if is_own else ():
            source = document.get(table)
            given = source.get("columns") or {} if isinstance(source, dict) else {}
            is_open = (table, column) in findings.doubted or header in given.values()
            if not is_open and header in findings.first_rows[table] and column != "year":
                spelt[f"{table}.columns.{column}"] = header
    study = _with_paths_from(overridden(document, spelt), folder, to)
    doubts = [
        textwrap.fill(f"Doubt: {doubt}", 98, initial_indent="# ", subsequent_indent="#   ")
        for doubt in findings.doubts
    ]
    comments = "".join(re.sub(r"[^\n -~\xa0-\u2027]", " ", doubt) + "\n" for doubt in doubts)
    return _HEAD + comments + yaml.dump(study, Dumper=_Dumper, sort_keys=False, allow_unicode=True)


def _with_paths_from(value: Any, folder: Path, to: Path, key: str = "") -> Any:
    """Every path in a study, its scenarios' too, made to start from another folder."""
    if isinstance(value, Mapping):
        return {name: _with_paths_from(each, folder, to, str(name)) for name, each in value.items()}
    is_path = key.rpartition(".")[2] in (*TABLES, "file", "workbook", "roads", "source")
    if not (is_path and isinstance(value, str) and os.path.isfile(folder / value)):  # noqa: PTH113
        return list(value) if isinstance(value, tuple) else value
    try:
        return Path(os.path.relpath((folder / value).resolve(), to.resolve())).as_posix()
    except ValueError:  # They are on different drives.
        return (folder / value).resolve().as_posix()
