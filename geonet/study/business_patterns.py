"""The Census Bureau's County Business Patterns: jobs and establishments by county and industry."""

import json
import re
import zipfile
import zlib
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from geonet.core.errors import InputError, name_some
from geonet.reference.counties import counties, former_counties
from geonet.study.cells.accounting import describe
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import Names, column_of
from geonet.study.cells.mapping import recogniser
from geonet.study.cells.rows import keep_data_rows
from geonet.study.cells.text import for_each
from geonet.study.files.reading import read_sheet, sheet_from_frame
from geonet.study.files.sheet import Sheet
from geonet.study.files.text_file import decoded, read_bytes, read_delimited, require_file
from geonet.study.files.workbook import require_unpacked_within
from geonet.study.findings import Findings
from geonet.study.places import geocode
from geonet.study.settings.sources import TableSource

ALL_SECTORS = "00"
_TABLE = "cbp"  # as the user's settings call it
_NAMES = Names.of(
    {
        "fips": "fips geoid geoid2 countyfips geography id",
        "state": "fipstate state st statefp",
        "county": "fipscty county countyfp",
        "name": "name geographicareaname geottl",
        "naics": "naics naicscode naicsid",
        "jobs": "emp numberofemployees employees employment jobs",
        "establishments": "est estab numberofestablishments establishments",
        "withheld": "empflag empf",
        "size_class": "empszes empszeslabel employmentsizeofestablishmentscode "
        "meaningofemploymentsizeofestablishmentscode",
        "legal_form": "lfo lfolabel legalformoforganizationcode "
        "meaningoflegalformoforganizationcode",
        "year": "year",
    }
)
# Where a count would give a firm away, the Census Bureau gives a letter for its range.
_RANGE_STARTS = (0, 20, 100, 250, 500, 1000, 2500, 5000, 10_000, 25_000, 50_000, 100_000, 100_000)
_RANGE_MIDDLES = {
    letter: (_RANGE_STARTS[at] + _RANGE_STARTS[at + 1]) / 2
    for at, letter in enumerate("abcefghijklm")
}
_RANGE_IN_WORDS = r"(?i)^([\d,]+)(?: to ([\d,]+))? (?:or more )?employees"
_NOT_PUBLISHED = r"(?i)\(?[dnsx]\)?"
_WHOLE_CLASS = r"(?i)|-|0*1|all.*"
_FIRST_TERRITORY = "60"


def read_business_patterns(
    paths: Sequence[Path], industries: Collection[str], source: TableSource, findings: Findings
) -> pd.DataFrame:
    """`fips, naics, jobs, establishments` for these industries and `ALL_SECTORS`.

    The files are parts of one year. A retired county counts towards its successor.
    """
    parts = []
    for path in paths:
        with findings.collecting():
            fields = Fields(_sheet(path, source), _TABLE, _NAMES, source, findings)
            keep_data_rows(fields)
            describe(fields)
            parts.append(_rows(fields, industries))
    findings.raise_faults()
    rows = pd.concat(parts, ignore_index=True)
    if len(years := sorted(set(rows["year"].unique()) - {""})) > 1:
        raise InputError(
            f"The rows are for the years {name_some(years)}. Give one year's files, or choose one "
            f"with --set {_TABLE}.where.year={years[-1]}."
        )
    rows = rows.drop_duplicates(["fips", "naics", "jobs", "establishments"])
    if (is_repeat := rows.duplicated(["fips", "naics"])).any():
        repeat = rows[is_repeat].iloc[0]
        raise InputError(
            f"{repeat['file']}, row {repeat['row']}: county {repeat['fips']} already has other "
            f"figures for NAICS {repeat['naics']}. Give one year's data, with one row for each."
        )
    successors = former_counties().set_index("fips")["current_fips"].to_dict()
    by_county = rows.groupby([rows["fips"].replace(successors), "naics"])
    return by_county[["jobs", "establishments"]].sum().reset_index()


def _sheet(path: Path, source: TableSource) -> Sheet:
    """Beyond the usual formats: the Bureau's zip archives, and its API's JSON."""
    recognise = recogniser(_NAMES, source)
    if path.suffix.lower() == ".zip":
        name, content = _zipped_table(path)
        return read_delimited(content, f"{path} ({name})", recognise, source.encoding)
    if path.suffix.lower() != ".json":
        return read_sheet(path, _TABLE, source, recognise)
    try:
        header, *rows = json.loads(decoded(read_bytes(path), str(path), source.encoding)[0])
        table = pd.DataFrame(rows, columns=header, dtype=object)
    except InputError:
        raise
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(
            f"{path} is not an answer of the Census API: a list of rows, with the header first."
        ) from error
    return sheet_from_frame(table.loc[:, ~table.columns.duplicated()], str(path))


def _zipped_table(path: Path) -> tuple[str, bytes]:
    """The table in a download, whose other files are notes."""
    require_file(path)
    try:
        require_unpacked_within(path)
        with zipfile.ZipFile(path) as archive:
            tables = [
                member
                for member in archive.infolist()
                if member.filename.lower().endswith((".txt", ".csv", ".dat"))
                and not re.search(r"(?i)metadata|notes|readme|fields|__macosx", member.filename)
            ]
            if len(tables) != 1:
                raise InputError(
                    f"{path} holds {len(tables)} text tables. Unzip it, and name the ones to read."
                )
            return tables[0].filename, archive.read(tables[0])
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"{path} cannot be unpacked ({error}).") from error


def _rows(fields: Fields, industries: Collection[str]) -> pd.DataFrame:
    label = fields.sheet.label
    if "sic" in map(str.lower, fields.sheet.cells.columns):
        raise InputError(f"{label} has SIC codes. Use a year from 1998 on, which has NAICS codes.")
    fields.require("naics", "jobs", "establishments")
    if not any(column in fields for column in ("fips", "county", "name")):
        raise InputError(f"{label} names no counties. Use a county file, such as cbp22co.zip.")
    naics = for_each(fields.text("naics"), _industry)
    fields.fault(naics == "", "naics", "Enter a NAICS code, such as 493110.")
    is_wanted = naics.isin([*industries, ALL_SECTORS])
    for breakdown in ("size_class", "legal_form"):
        is_wanted &= fields.text(breakdown).str.fullmatch(_WHOLE_CLASS)
    fields.keep(is_wanted)
    if not len(fields):
        raise InputError(f"{label} has no rows for logistics industries with six-digit codes.")
    fips = _counties(fields)
    rows = pd.DataFrame({"fips": fips, "naics": naics[fips.index], "year": fields.text("year")})
    rows["establishments"] = fields.number("establishments", required=True)
    rows["jobs"] = _jobs(fields, rows["establishments"])
    return rows.assign(file=label, row=rows.index)


def _industry(text: str) -> str:
    """A row's code; "" if it has none. Under the header, some downloads have a row of labels."""
    if re.fullmatch(r"(?i)-+|0+|total.*", text):
        return ALL_SECTORS
    is_usable = re.match(r"\d", text) or column_of(text, _NAMES)
    return re.sub(r"\.0+$", "", text) if is_usable else ""


def _counties(fields: Fields) -> pd.Series:
    """Each row's county. The rows that are for no county are left out of `fields`."""
    fips = geocode.county_codes(*map(fields.text, ("fips", "state", "county")))
    is_wider = fields.text("fips").str.match(r"(?!0500000)\w{7}US")
    column = next(column for column in ("fips", "county", "name") if column in fields)
    if column == "name":
        fips = for_each(fields.text("name"), _county_named)
        is_wider = ~fields.text("name").str.contains(",") & (fields.text("name") != "")
    is_wider |= fips.str.endswith(("000", "999")) | (fips.str[:2] >= _FIRST_TERRITORY)
    fields.fault((fips == "") & ~is_wider, column, "Give the county's FIPS code, such as 47157.")
    is_known = fips.isin([*counties()["fips"], *former_counties()["fips"]])
    label, findings = fields.sheet.label, fields.findings
    if (is_unknown := ~is_known & ~is_wider & (fips != "")).any():
        findings.warnings.append(
            f"{label}: left out {name_some(fips[is_unknown].unique())}, as no county that geonet "
            f"knows has such a code (row {fips.index[is_unknown][0]} is the first)."
        )
    is_kept = is_known & ~is_wider
    if is_wider.all():
        raise InputError(f"{label} has no county's rows. Use a county file, such as cbp22co.zip.")
    if is_wider.any():
        findings.notes.append(
            f"{label}: left out {is_wider.sum():,} rows for whole states, territories and the like."
        )
    fields.keep(is_kept)
    return fips[is_kept]


def _county_named(name: str) -> str:
    """The code of `Shelby County, Tennessee`."""
    county, _, state = name.rpartition(",")
    if state.strip() == "Puerto Rico":
        return "72000"
    return geocode.by_county_name(county.strip(), state.strip()).fips


def _jobs(fields: Fields, establishments: pd.Series) -> pd.Series:
    """A withheld count is the middle of its range, or 0 where no range is published."""
    text = fields.text("jobs")
    ends = text.str.extract(_RANGE_IN_WORDS).replace(",", "", regex=True).astype(float)
    middles = (
        text.str.lower()
        .map(_RANGE_MIDDLES)
        .fillna(((ends[0] + ends[1] + 1) / 2).fillna(ends[0]))
        .fillna(fields.text("withheld").str.lower().map(_RANGE_MIDDLES))
    )
    is_number = middles.isna() & ~text.str.fullmatch(_NOT_PUBLISHED)
    fields.keep(is_number)
    jobs = middles.fillna(0.0)
    jobs[is_number] = fields.number("jobs", required=True)
    label, findings = fields.sheet.label, fields.findings
    if withheld := int(middles.notna().sum()):
        findings.notes.append(
            f"{label}: {withheld:,} withheld job counts are taken as the middle of their range."
        )
    if missing := np.count_nonzero((jobs == 0) & (establishments > 0)):
        findings.warnings.append(
            f"{label}: {missing:,} of the {len(jobs):,} rows used have establishments but no job "
            "count. Their jobs are not counted."
        )
    return jobs
