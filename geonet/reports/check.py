"""A study's problems and how it was read, as text and as a page with its places on a map."""

from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import pandas as pd

from geonet.analysis.checkup import Checkup
from geonet.core.result_folder import result_folder
from geonet.reports.maps.scene import Scene
from geonet.reports.pages.blocks import (
    Block,
    Doubts,
    Headline,
    LiveMap,
    Notes,
    Page,
    Section,
    Table,
    Text,
)
from geonet.reports.pages.render import write_page
from geonet.reports.pages.wording import Wording, counted, number
from geonet.study.as_read import study_as_read
from geonet.study.demand_only import by_customer
from geonet.study.study import StudyFacts

PAGE, STUDY = "check.html", "study_as_read.yaml"
_NOUNS = {"demand": "customer", "sites": "site", "plants": "plant"}


def files_of(checkup: Checkup) -> tuple[str, ...]:
    """The reading can be kept only for a study that came from files, one of which opened."""
    return (PAGE, STUDY) if checkup.findings.columns and checkup.findings.document else (PAGE,)


def save_checkup(checkup: Checkup, folder: Path) -> None:
    """Write the page and, where it can be kept, the reading as a study file."""
    with result_folder(folder, "check") as draft:
        write_page(check_page(checkup), draft / PAGE)
        if STUDY in files_of(checkup):
            document, start = checkup.findings.document
            text = study_as_read(document, checkup.findings, start, folder)
            (draft / STUDY).write_text(text, encoding="utf-8", errors="replace")


def verdict(checkup: Checkup) -> str:
    """Whether the study can be solved, and what could not be checked yet."""
    findings = checkup.findings
    if findings.faults:
        found = f"{counted(len(findings.faults), 'problem')} to fix."
        if findings.read_so_far is None:
            return f"{found} The tables will be checked once the study says where they are."
        return f"{found} Then check again, as one problem can hide another."
    if checkup.conflicts:
        conflicts = counted(len(checkup.conflicts), "conflict")
        return f"The input is sound, but no plan is possible: it has {conflicts}."
    counts = {"doubt": len(findings.doubts), "warning": len(findings.warnings)}
    found = " and ".join(counted(count, kind) for kind, count in counts.items() if count)
    ready = f"Ready to solve, with {found}." if found else "Ready to solve."
    return f"{ready} Only solving shows whether all rules can be met together."


def check_text(checkup: Checkup) -> str:
    """A line for each finding. The gravest come last, where a terminal leaves them in view."""
    parts = [
        "\n".join([f"{title}:", *(f"- {message}" for message in messages)])
        for title, messages, _ in reversed(_groups(checkup))
    ]
    sizes = ", ".join(counted(count, noun) for noun, count in _sizes(checkup))
    return "\n\n".join([*parts, f"Read {sizes}. " * bool(sizes) + verdict(checkup)])


def check_table(checkup: Checkup) -> pd.DataFrame:
    """`kind, message, fix`, gravest first."""
    findings = checkup.findings
    rows = [("fault", text, "") for text in findings.faults]
    rows += [("conflict", text, "") for text in checkup.conflicts]
    rows += [("doubt", doubt.message, doubt.fix) for doubt in findings.doubts]
    rows += [("warning", text, "") for text in findings.warnings]
    rows += [("note", text, "") for text in findings.notes]
    return pd.DataFrame(rows, columns=["kind", "message", "fix"])


def check_page(checkup: Checkup) -> Page:
    """The findings, gravest first, then the map and the headers."""
    figures: list[tuple[str, ...]] = [
        (number(count), f"{noun.capitalize()}s") for noun, count in _sizes(checkup)
    ]
    if checkup.study is not None:
        total = number(checkup.study.demand["demand"].sum())
        figures.append((total, "Demand, as read", checkup.study.flow_unit or "no unit stated"))
    blocks: list[Block] = [Headline(figures)] if figures else []
    blocks += [
        Doubts(checkup.findings.doubts) if tone == "doubt" else Section(title, [Notes(items, tone)])
        for title, items, tone in _groups(checkup)
    ]
    if drawn := _map(checkup):
        blocks.append(Section("Where the inputs are", drawn))
    columns = [
        (table, header, column)
        for table, mapping in checkup.findings.columns.items()
        for column, header in mapping.items()
    ]
    if columns:
        taken = Table(("Table", "Your header", "Read as"), columns, text_columns=3)
        blocks.append(Section("Columns", [taken]))
    return Page(title=checkup.label, kind="Input check", lead=verdict(checkup), blocks=blocks)


def _groups(checkup: Checkup) -> list[tuple[str, list[str], str]]:
    findings = checkup.findings
    groups = [
        ("Problems", findings.faults, "fault"),
        ("Conflicts", checkup.conflicts, "fault"),
        ("Doubts", list(map(str, findings.doubts)), "doubt"),
        ("Warnings", findings.warnings, "warning"),
        ("How the input was read", findings.notes, "plain"),
    ]
    return [group for group in groups if group[1]]


def _sizes(checkup: Checkup) -> Iterator[tuple[str, int]]:
    for name, noun in _NOUNS.items():
        if (table := getattr(checkup.tables, name)) is not None:
            yield noun, table["id"].nunique()
    if checkup.tables.lanes is not None:
        yield "lane", len(checkup.tables.lanes)


def _map(checkup: Checkup) -> list[Block]:
    """The places that can be drawn, and a count of the others."""
    drawn, left_out = {}, []
    for name, noun in _NOUNS.items():
        table = getattr(checkup.tables, name)
        if table is None:
            table = gpd.GeoDataFrame(columns=["id", "name", "lat", "lon", "demand"], geometry=[])
        is_placed = table["lat"].between(-90, 90) & table["lon"].between(-180, 180)
        drawn[name] = table[is_placed]
        if missing := table["id"].nunique() - drawn[name]["id"].nunique():
            left_out.append(counted(missing, noun))
    if all(table.empty for table in drawn.values()):
        return []
    unit = StudyFacts(checkup.study).shown_distance if checkup.study else "km"
    wording = Wording(distance_unit=unit, flow=checkup.tables.flow_unit or "units")
    scene = Scene(by_customer(drawn["demand"]), drawn["sites"], drawn["plants"], wording)
    key = "Customers are blue, sites are rings and plants are diamonds."
    if left_out:
        key += f" Not drawn, for want of a usable location: {', '.join(left_out)}."
    return [LiveMap(scene.data), Text(key, small=True)]
