"""Deciding which of a sheet's columns is which, and saying so."""

import re
from collections.abc import Mapping

from geonet.core.errors import InputError, name_some
from geonet.study.cells.headers import Header, column_of, units_in, unknown_units
from geonet.study.files.sheet import Recognise, Sheet
from geonet.study.findings import Findings
from geonet.study.settings.sources import TableSource
from geonet.study.validation import did_you_mean

Names = Mapping[str, list[str]]
# Where two headers fit one of these, the choice cannot change a result.
_HARMLESS = ("id", "name", "state", "county", "city", "origin")
_ROWS_SHOWN = 3
_TELLING_WORDS = {
    "sites": {
        "rent": r"\b(rent|rental|lease rate)\b",
        "wage": r"\b(wages?|labou?r rate)\b",
        "fixed_cost": "cost",
        "capacity": "capacity",
    },
    "demand": {"current_site": r"\bship(ped)?\W?from\b|\b(origin|source|serving) (dc|warehouse)\b"},
}


def recogniser(names: Names, source: TableSource) -> Recognise:
    """A test of whether a header names one of the table's columns."""
    mapped = {header.lower() for header in source.columns.values() if header}
    return lambda header: header.lower() in mapped or column_of(header, names) is not None


def map_columns(
    sheet: Sheet, table: str, names: Names, source: TableSource, findings: Findings
) -> dict[str, Header]:
    """The header for each of the table's columns that the sheet has."""
    texts = [str(text) for text in sheet.cells.columns]
    findings.first_rows[table] = sheet.cells.take(range(min(len(sheet.cells), _ROWS_SHOWN)))
    for column in source.fill:
        if column not in names:
            raise InputError(
                f"{table}.fill: unknown column '{column}'.{did_you_mean(column, names)}"
            )
    given = _given(texts, table, names, source, sheet.label)
    taken = {header.position for header in given.values() if header}
    fits: dict[str, list[tuple[float, Header]]] = {}
    for position, text in enumerate(texts):
        if position not in taken and (fit := column_of(text, names)) and fit[0] not in given:
            header = Header(position, text, fit[2], unknown_units(text))
            fits.setdefault(fit[0], []).append((fit[1], header))
    headers = {column: header for column, header in given.items() if header}
    for column, rivals in fits.items():
        headers[column] = _best(rivals, column, table, sheet, findings)
    if "id" in fits and "name" in names and "name" not in {*headers, *given}:
        # Beside "Customer ID", "Customer" is the name.
        for _, header in fits["id"][1:]:
            if header.text.lower() + "name" in names["name"]:
                headers["name"] = header
    _report(headers, texts, table, names, sheet.label, findings)
    return headers


def _given(
    texts: list[str], table: str, names: Names, source: TableSource, label: str
) -> dict[str, Header | None]:
    """The study's own mapping. Its keys may state units, as in `distance_m`."""
    given: dict[str, Header | None] = {}
    lowered = [text.lower() for text in texts]
    for key, text in source.columns.items():
        fit = column_of(key, names)
        if fit is None and key not in names:
            raise InputError(f"{table}.columns: unknown column '{key}'.{did_you_mean(key, names)}")
        column = key if fit is None or key in names else fit[0]
        if text is None:
            given[column] = None
            continue
        if text.strip().lower() not in lowered:
            raise InputError(
                f"{label} has no column '{text}', which {table}.columns.{key} names."
                f"{did_you_mean(text, texts) or ' Its columns are ' + name_some(texts, 15) + '.'}"
            )
        position = texts.index(text) if text in texts else lowered.index(text.strip().lower())
        # The km of the plain name `distance_km` yields to a header that says miles.
        says_length = {"km", "m"} & set(units_in(text))
        key_units = fit[2] if fit and not (key in names and says_length) else {}
        units = {**units_in(text), **key_units}
        given[column] = Header(position, texts[position], units)
    return given


def _best(
    rivals: list[tuple[float, Header]], column: str, table: str, sheet: Sheet, findings: Findings
) -> Header:
    # Of "Demand 2023" and "Demand 2024", take the later.
    rivals.sort(key=lambda rival: (rival[0], -_year_in(rival[1].text)))
    rank, best = rivals[0]
    others = [header for _, header in rivals[1:]]
    cells = sheet.cells
    twins = [other for other in others if other.text.lower() == best.text.lower()]
    if any(not cells.iloc[:, t.position].equals(cells.iloc[:, best.position]) for t in twins):
        raise InputError(
            f"{sheet.label} has two columns named '{best.text}'. Rename or remove one."
        )
    if others and (rank > 0 or rivals[1][0] == 0) and column not in _HARMLESS:
        findings.warnings.append(
            f"{sheet.label}: took '{best.text}' as {column}, not "
            f"{name_some(other.text for other in others)}. To choose, set {table}.columns.{column}."
        )
    return best


def _year_in(header: str) -> int:
    return max(map(int, re.findall(r"(?:19|20)\d\d", header)), default=0)


def _report(
    headers: dict[str, Header],
    texts: list[str],
    table: str,
    names: Names,
    label: str,
    findings: Findings,
) -> None:
    findings.columns[table] = {column: header.text for column, header in headers.items()}
    renamed = [f"'{h.text}' as {column}" for column, h in headers.items() if h.text != column]
    if renamed:
        findings.notes.append(f"{label}: read {', '.join(renamed)}.")
    used = {header.position for header in headers.values()}
    unused = [text for position, text in enumerate(texts) if text and position not in used]
    if unused and headers:
        findings.notes.append(f"{label}: did not use {name_some(unused, 8)}.")
    missing = [column for column in names if column not in headers and len(column) > 5]
    for text in unused[:100]:
        if column_of(text, names):  # It is a known name, and another column took its place.
            continue
        if hint := did_you_mean(text, missing, cutoff=0.82):
            findings.warnings.append(f"{label}: the column '{text}' is not used.{hint}")
        elif wanted := _wanted_for(text, table, headers):
            findings.warnings.append(
                f"{label}: the column '{text}' is not used. If it should be, map it with "
                f"{table}.columns.{wanted}."
            )


def _wanted_for(text: str, table: str, headers: dict[str, Header]) -> str:
    """The absent column that an unused one may have been meant as, where that changes a plan."""
    for column, pattern in _TELLING_WORDS.get(table, {}).items():
        if re.search(pattern, text.lower().replace("_", " ")) and column not in headers:
            return column
    return ""
