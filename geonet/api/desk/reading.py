"""Reading and pricing an uploaded study, to show how it was taken and what is wrong with it."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geonet.analysis.checkup import Checkup, check_study
from geonet.api.desk.choices import Choice, added_to, choices_in
from geonet.api.desk.files import table_files
from geonet.api.desk.marks import looks_like_a_step
from geonet.api.desk.questions import open_upload
from geonet.api.desk.sites import EDITABLE, local_prices, takes_new_sites
from geonet.api.desk.words import column_words, plain
from geonet.core.doubts import Doubt
from geonet.core.errors import InputError, name_some
from geonet.planning.baseline import has_baseline, todays_sites
from geonet.reports.pages.wording import Wording
from geonet.study.cells.headers import NAMES
from geonet.study.files.sheet import cell_text
from geonet.study.findings import Findings
from geonet.study.study import Study, StudyFacts
from geonet.study.tables.common import listed, with_areas

_MOST_HEADERS = 200  # A wide matrix has one for every place.
_MOST_SITES = 2000
_MOST_VALUES = 300
_LABELS = ["id", "name", "size", "product", "group", "region", "current_site"]
_SUBSETS = {
    "demand": ("state", "country", "region", "product", "current_site"),
    "sites": ("id", "state", "country", "region", "group"),
    "duties": ("origin_country", "destination_country", "product"),
}


def reading_of(path: Path, stored: Mapping[str, Any]) -> dict[str, Any]:
    """The service's `Reading`, as plain values."""
    findings, study, settings = Findings(), None, None
    with findings.collecting():
        study = open_upload(path, stored, findings)
        facts = StudyFacts(study)
        findings, settings = facts.findings, facts.resolved_settings()
        used = {*findings.inputs, str(facts.road_source)}
        if unused := [name for name in table_files(path.parent) if name not in used]:
            findings.warnings.append(f"No table is read from {name_some(unused)}.")
    findings.drop_repeats()
    is_read = study is not None and not findings.faults
    checkup = check_study(study, None, {}) if is_read else Checkup("", findings)
    return {
        "faults": findings.faults,
        "doubts": [{"message": each.message, "fix": each.fix} for each in findings.doubts],
        "warnings": findings.cautions,
        "notes": findings.notes,
        "tables": {table: _table(table, findings) for table in findings.first_rows},
        "settings": settings,
        "issues": list(_issues(checkup, _own_texts(checkup, path.parent))),
        "outline": None if study is None else _outline(study),
    }


def _table(name: str, findings: Findings) -> dict[str, Any]:
    table, first = getattr(findings.read_so_far, name, None), findings.first_rows[name]
    sample = {
        str(header): [cell_text(cell).removesuffix(" 00:00:00")[:60] for cell in cells.tolist()]
        for header, cells in first.iloc[:, :_MOST_HEADERS].items()
        if str(header)
    }
    return {
        "rows": None if table is None else len(table),
        "headers": list(sample),
        "columns": findings.columns.get(name, {}),
        "known_columns": list(NAMES[name]),
        "column_words": {column: column_words(column) for column in NAMES[name]},
        "sample": sample,
    }


def _own_texts(checkup: Checkup, folder: Path) -> set[str]:
    """What of the user's a step may name, and what could be taken for a step."""
    findings = checkup.findings
    texts = set(table_files(folder))
    for rows in findings.first_rows.values():
        texts.update(map(str, rows), map(cell_text, rows.to_numpy(object).flat))
    for cell in findings.faulty_cells:
        texts.update(cell.cells.values())
    for table in (checkup.tables.demand, checkup.tables.sites, checkup.tables.plants):
        if table is not None:
            labels = map(str, pd.unique(table.filter(_LABELS).to_numpy(object).ravel()))
            texts.update(label for label in labels if looks_like_a_step(label))
    return texts


def _issues(checkup: Checkup, names: set[str]) -> Iterator[dict[str, Any]]:
    findings = checkup.findings
    document = findings.document[0] if findings.document else {}
    kinds: dict[str, Sequence[Doubt | str]] = {
        "fault": findings.faults,
        "conflict": checkup.conflicts,
        "doubt": findings.doubts,
        "warning": findings.warnings,
        "note": findings.notes,
    }
    for kind, messages in kinds.items():
        for message in messages:
            choices = choices_in(message, names, document)
            choices += _without_bills(message, findings, document)
            if words := plain(str(message), names):
                issue = {"kind": kind, "message": words, "choices": list(map(asdict, choices))}
                yield issue | {"cell": _faulty_cell(str(message), findings)}


def _faulty_cell(message: str, findings: Findings) -> dict[str, Any] | None:
    """With those of its row's cells that are read."""
    for cell in findings.faulty_cells:
        if message.startswith(cell.fault):
            used = {cell.header, *findings.columns.get(cell.table, {}).values()}
            cells = {header: text for header, text in cell.cells.items() if header in used}
            return cell._asdict() | {"cells": cells}
    return None


def _without_bills(
    message: Doubt | str, findings: Findings, document: Mapping[str, Any]
) -> list[Choice]:
    """The one fix that cannot name its column, as pricing does not know the headers."""
    header = findings.columns.get("demand", {}).get("freight_paid")
    if header and isinstance(message, Doubt) and message.fix.endswith("under demand.ignore."):
        return [added_to("demand.ignore", [header], document)]
    return []


def _outline(study: Study) -> dict[str, Any]:
    """What the page's forms offer."""
    facts, settings, demand = StudyFacts(study), study.settings, study.demand
    units = settings.units
    wording = Wording(units.currency, facts.shown_distance, units.area, study.flow_unit or "units")
    placed, source = demand.dropna(subset="lat"), settings.sites
    return {
        "customers": demand["id"].nunique(),
        "demand": float(demand["demand"].sum()),
        "years": facts.years,
        "centre": [float(placed[axis].median()) for axis in ("lat", "lon")]
        if len(placed)
        else None,
        "todays_sites": todays_sites(study) if has_baseline(study) else [],
        "takes_new_sites": takes_new_sites(study),
        "has_shipped_sites": bool(source and source.shipped)
        or any(note.startswith("The candidates are") for note in facts.findings.notes),
        "site_count": study.sites["id"].nunique(),
        "sites": _sites(study),
        "subsets": {
            table: _subsets(rows, columns)
            for table, columns in _SUBSETS.items()
            if (rows := getattr(study, table)) is not None
        },
        "units": {
            "flow": wording.flow,
            "one": wording.one_unit,
            "money": wording.symbol,
            "distance": wording.distance_unit,
            "per_km": wording.per_km,
            "area": wording.area_label,
            "per_sqft": wording.per_sqft,
        },
    }


def _sites(study: Study) -> list[dict[str, Any]]:
    sites = pd.DataFrame(study.sites[["id", "size", *EDITABLE]])
    # Those that were added come last, and must not be cut off.
    sites = pd.concat([sites.head(_MOST_SITES), sites.tail(200)]).drop_duplicates(["id", "size"])
    try:
        sites = sites.join(local_prices(study).add_prefix("local_"), "id")
    except InputError:  # Pricing the study says why.
        sites = sites.assign(local_rent=np.nan, local_wage=np.nan)
    return list(json.loads(sites.to_json(orient="records")))


def _subsets(table: pd.DataFrame, columns: tuple[str, ...]) -> dict[str, list[str]]:
    """The values of each column that picks out a part of the table."""
    table = with_areas(table) if "state" in columns else table
    found = {}
    for column in columns:
        cells = set(table[column].unique()) if column in table else set()
        values = {label for cell in cells for label in listed(cell)} if column == "group" else cells
        if len(cells) > 1 and len(values) <= _MOST_VALUES:
            found[column] = sorted(values - {""})
    return found
