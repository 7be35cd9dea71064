"""Reading all of a study's tables, each in the light of those before it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from geonet.core.errors import InputError, name_some
from geonet.core.files import file_sha256
from geonet.reference.counties import county_at
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import NAMES
from geonet.study.cells.mapping import recogniser
from geonet.study.cells.measures import Measures, stated_flow_unit
from geonet.study.files import workbook
from geonet.study.files.folder import Folder
from geonet.study.files.reading import (
    is_workbook,
    read_sheet,
    sheet_for,
    sheet_from_frame,
    sheets_for,
)
from geonet.study.files.sheet import Sheet
from geonet.study.findings import Findings
from geonet.study.places.locate import has_places, take_names_as_towns
from geonet.study.settings.periods import PERIODS_PER_YEAR
from geonet.study.settings.root import Settings
from geonet.study.settings.sources import TABLES, TableSource
from geonet.study.tables import facilities
from geonet.study.tables.common import points_of, roles
from geonet.study.tables.demand import is_history, read_demand
from geonet.study.tables.lanes import as_long_sheet, read_lanes
from geonet.study.tables.references import link_current_sites
from geonet.study.tables.shipped import shipped_table


@dataclass(eq=False)
class Tables:
    """A study's tables in their canonical columns. Any may be None if reading found faults."""

    demand: gpd.GeoDataFrame = None
    sites: gpd.GeoDataFrame = None
    plants: gpd.GeoDataFrame | None = None
    lanes: pd.DataFrame | None = None
    products: pd.DataFrame | None = None
    regions: gpd.GeoDataFrame | None = None
    flow_unit: str | None = None


class TableReader:
    """Reads the tables that the settings name, or that were given as DataFrames."""

    def __init__(
        self, settings: Settings, frames: Mapping[str, Any], folder: Folder, findings: Findings
    ) -> None:
        self.settings, self.frames, self.folder, self.findings = settings, frames, folder, findings
        self.sources: dict[str, TableSource] = {
            table: getattr(settings, table) or TableSource() for table in TABLES
        }
        self.tables = Tables(flow_unit=settings.units.flow)
        self._periods_a_year = 1.0

    def read(self) -> Tables:
        """Every table that can be read. Faults go to the findings."""
        with self.findings.collecting():
            self._find_sheets()
        for table in TABLES:
            with self.findings.collecting():
                getattr(self, f"_read_{table}")()
        if not self.findings.faults:
            link_current_sites(self.tables)
        return self.tables

    def read_demand_only(self) -> Tables:
        """The demand, and the regions that may place it."""
        with self.findings.collecting():
            self._find_sheets()
            self._read_regions()
            self._read_demand()
        return self.tables

    @property
    def _measures(self) -> Measures:
        return Measures(self.settings, self.tables.flow_unit, self._periods_a_year)

    def _is_given(self, table: str) -> bool:
        source = self.sources[table]
        return table in self.frames or bool(source.file or source.shipped or source.rows)

    def _find_sheets(self) -> None:
        """Take the tables that are not given from the study's workbook, or from the demand's."""
        book = self.settings.workbook or self.sources["demand"].file
        if book is None or not (self.settings.workbook or is_workbook(self.folder.file(book))):
            return
        if not is_workbook(self.folder.file(book)):
            raise InputError(f"{book} is not a workbook.")
        names = workbook.sheet_names(self.folder.file(book))
        for table in TABLES:
            sheet = self.sources[table].sheet or sheet_for(table, names)
            if not self._is_given(table) and (
                sheet or sheets_for(table, names) or table == "demand"
            ):
                change = {"file": book, "sheet": sheet}
                self.sources[table] = self.sources[table].model_copy(update=change)
        used = {source.sheet or sheet_for(table, names) for table, source in self.sources.items()}
        if len(names) > 1 and (unused := [name for name in names if name not in used]):
            self.findings.notes.append(f"{book}: did not use the sheets {name_some(unused, 10)}.")

    def _sheet(self, table: str) -> Sheet:
        source = self.sources[table]
        if table in self.frames:
            return sheet_from_frame(self.frames[table], f"The {table} table")
        if source.shipped:
            return sheet_from_frame(shipped_table(source), f"The shipped {source.shipped}")
        if source.file is None:
            return sheet_from_frame(pd.DataFrame(source.rows, dtype=object), f"{table}.rows")
        path = self.folder.file(source.file)
        sheet = read_sheet(path, table, source, recogniser(NAMES[table], source))
        self.findings.inputs[source.file] = file_sha256(path)
        return sheet

    def _fields(self, table: str, sheet: Sheet | None = None) -> Fields | None:
        if not self._is_given(table):
            return None
        sheet = sheet or self._sheet(table)
        fields = Fields(sheet, table, NAMES[table], self.sources[table], self.findings)
        if table in ("demand", "sites", "plants") and not self._is_given("lanes"):
            take_names_as_towns(fields)
        is_unfilled_sheet = not len(fields) and self.sources[table].sheet and table != "demand"
        return None if is_unfilled_sheet else fields

    def _read_regions(self) -> None:
        if (fields := self._fields("regions")) is not None:
            self.tables.regions = facilities.read_regions(fields)

    def _read_products(self) -> None:
        if (fields := self._fields("products")) is not None:
            self.tables.products = facilities.read_products(fields, self._measures)

    def _read_demand(self) -> None:
        if (fields := self._fields("demand")) is None:
            raise InputError("The study has no demand. Give `demand: FILE`, or --demand FILE.")
        self.tables.flow_unit = self.tables.flow_unit or stated_flow_unit(fields, "demand")
        if is_history(fields):
            self.findings.columns["demand"].pop("period", None)
        if "period" in fields or self.settings.periods.count or is_history(fields):
            self._periods_a_year = PERIODS_PER_YEAR[period_length(self.settings, self.findings)]
        if (role := roles(fields)) is not None:
            for table in set(role) - {"demand"}:
                if not self._is_given(table) and self.sources["demand"].file:
                    source = self.sources["demand"]
                    self.sources[table] = TableSource(file=source.file, sheet=source.sheet)
        self.tables.demand = read_demand(fields, self._measures, self.tables.regions)
        self._require_places(fields, self.tables.demand)

    def _require_places(self, fields: Fields, table: pd.DataFrame) -> None:
        if not self._is_given("lanes") and not has_places(fields) and table["lat"].isna().all():
            found = name_some(filter(None, fields.sheet.cells.columns), 15)
            raise InputError(
                f"{fields.sheet.label} does not say where its rows are: its columns are {found}. "
                "Give lat and lon, zip, fips, or city and state, mapping other headers as in "
                f"{fields.table}.columns.city=Location; or give a lanes table."
            )

    def _read_sites(self) -> None:
        demand = self.tables.demand
        fields = self._fields("sites")
        if fields is None and demand is not None and not self.findings.faults:
            sample = demand.iloc[:: max(1, len(demand) // 500)]
            if (county_at(sample["lat"], sample["lon"]) != "").mean() < 0.5:
                raise InputError(
                    "The study has no sites, and geonet's own candidates are for US demand. Give "
                    "`sites: FILE` or --sites FILE; `geonet greenfield` can suggest some."
                )
            change = {"shipped": "clusters", "file": None, "sheet": None}
            self.sources["sites"] = self.sources["sites"].model_copy(update=change)
            self.findings.notes.append("The candidates are the 25 largest US logistics clusters.")
            fields = self._fields("sites")
        if fields is not None:
            self.tables.sites = facilities.read_sites(fields, self._measures, points_of(demand))
            self._require_places(fields, self.tables.sites)

    def _read_plants(self) -> None:
        if (fields := self._fields("plants")) is not None:
            others = points_of(self.tables.demand)
            self.tables.plants = facilities.read_plants(fields, self._measures, others)

    def _read_lanes(self) -> None:
        tables = self.tables
        plants_failed = tables.plants is None and self._is_given("plants") and self.findings.faults
        if (
            not self._is_given("lanes")
            or tables.demand is None
            or tables.sites is None
            or plants_failed
        ):
            return
        places = {"plant": tables.plants, "site": tables.sites, "customer": tables.demand}
        known = {
            kind: pd.Series([] if table is None else table["id"].unique(), dtype="str")
            for kind, table in places.items()
        }
        sheet = as_long_sheet(self._sheet("lanes"), self.sources["lanes"], known)
        if (fields := self._fields("lanes", sheet)) is not None:
            tables.lanes = read_lanes(fields, self._measures, known)


def period_length(settings: Settings, findings: Findings) -> str:
    """The length that the study states, or else that the period column's header does."""
    header = findings.columns.get("demand", {}).get("period", "").lower()
    if "length" not in settings.periods.model_fields_set and header in PERIODS_PER_YEAR:
        return header
    return settings.periods.length


def read_places(
    given: Any, label: str, source: TableSource | None = None
) -> tuple[gpd.GeoDataFrame, Findings]:
    """The points in a file or a DataFrame, with their ids."""
    findings, source = Findings(), source or TableSource()
    if isinstance(given, str | Path):
        sheet = read_sheet(Path(given), label, source, recogniser(NAMES["places"], source))
    else:
        sheet = sheet_from_frame(given, f"The {label}")
    places = facilities.read_points(Fields(sheet, label, NAMES["places"], source, findings))
    findings.raise_faults()
    return places, findings
