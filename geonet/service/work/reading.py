"""Reading an uploaded study, to show how its columns were taken and what is wrong with it."""

from pathlib import Path
from typing import Any

from geonet.core.errors import name_some
from geonet.service.schemas import Doubt, Reading, TableReading
from geonet.service.uploads import STUDY_FILE, table_files
from geonet.study.cells.headers import NAMES
from geonet.study.files.sheet import cell_text
from geonet.study.findings import Findings
from geonet.study.load import open_study
from geonet.study.study import StudyFacts

_MOST_HEADERS = 200  # A wide matrix has one for every place.


def reading_of(overrides: dict[str, Any]) -> Reading:
    """Of the study in the working folder."""
    findings, settings = Findings(), None
    with findings.collecting():
        study = open_study(Path(STUDY_FILE), None, overrides, findings, confined=True)
        facts = StudyFacts(study)
        settings = facts.resolved_settings()
        used = {*findings.inputs, str(facts.road_source)}
        if unused := [name for name in table_files(Path()) if name not in used]:
            findings.warnings.append(f"No table is read from {name_some(unused)}.")
    findings.drop_repeats()
    return Reading(
        faults=findings.faults,
        doubts=[Doubt(**doubt._asdict()) for doubt in findings.doubts],
        warnings=findings.cautions,
        notes=findings.notes,
        tables={table: _table_reading(table, findings) for table in findings.first_rows},
        settings=settings,
    )


def _table_reading(name: str, findings: Findings) -> TableReading:
    table, first = getattr(findings.read_so_far, name, None), findings.first_rows[name]
    sample = {
        str(header): [cell_text(cell).removesuffix(" 00:00:00")[:60] for cell in cells.tolist()]
        for header, cells in first.iloc[:, :_MOST_HEADERS].items()
        if str(header)
    }
    return TableReading(
        rows=None if table is None else len(table),
        headers=list(sample),
        columns=findings.columns.get(name, {}),
        known_columns=list(NAMES[name]),
        sample=sample,
    )
