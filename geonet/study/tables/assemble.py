"""Reading all of a study's tables, each in the light of those before it."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import geopandas as gpd
import pandas as pd

from geonet.core.errors import InputError, name_some
from geonet.study.cells.accounting import account_for, describe
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import NAMES
from geonet.study.cells.mapping import recogniser
from geonet.study.cells.measures import Measures
from geonet.study.cells.rows import keep_data_rows, read_sound_rows
from geonet.study.files.folder import Folder
from geonet.study.files.reading import read_sheet, sheet_from_frame
from geonet.study.findings import Findings
from geonet.study.places.detect import detect_places
from geonet.study.places.locate import has_places
from geonet.study.settings.periods import PERIODS_PER_YEAR
from geonet.study.settings.root import Settings
from geonet.study.settings.sources import TableSource
from geonet.study.tables import customers, duties, facilities, plants, timing
from geonet.study.tables.changes import changed
from geonet.study.tables.common import points_of
from geonet.study.tables.default_sites import default_source, sheet_near
from geonet.study.tables.demand import read_demand
from geonet.study.tables.lane_checks import Places
from geonet.study.tables.lane_groups import expand_groups
from geonet.study.tables.lane_matrix import as_long_sheet
from geonet.study.tables.lanes import read_lanes
from geonet.study.tables.opening import Opener
from geonet.study.tables.origins import link_current_sites, read_origins
from geonet.study.tables.quantity import flow_unit_of
from geonet.study.tables.rates import read_rate_card
from geonet.study.tables.repeated_places import fill_repeated_places
from geonet.study.tables.tables import Tables

Table = TypeVar("Table")


class TableReader:
    """Reads the tables that the settings name, or that were given as DataFrames."""

    def __init__(
        self, settings: Settings, frames: Mapping[str, Any], folder: Folder, findings: Findings
    ) -> None:
        self.settings, self.findings = settings, findings
        self.tables = Tables(flow_unit=settings.units.flow, period_length=settings.periods.length)
        self._opener = Opener(settings, frames, folder, findings)
        self._opened: dict[str, Fields | None] = {}
        self._origins: gpd.GeoDataFrame | None = None
        self._periods_a_year, self._is_demand_only = 1.0, False

    def read(self) -> Tables:
        """Every table that can be read. Faults go to the findings."""
        self._run(self._opener.find_sheets, self._read_regions, self._read_demand)
        self._run(self._read_products, self._read_sites, self._read_plants, self._read_lanes)
        self._run(self._read_rates, self._read_recipes, self._read_duties, self._opener.account)
        if self.findings.faults:
            return self.tables
        return changed(self.tables, self.settings, self.findings)

    def read_demand_only(self) -> Tables:
        """The demand, and the regions that may place it."""
        self._is_demand_only = True
        self._run(self._opener.find_sheets, self._read_regions, self._read_demand)
        return self.tables

    def _run(self, *steps: Callable[[], None]) -> None:
        for step in steps:
            with self.findings.collecting():
                step()

    @property
    def _measures(self) -> Measures:
        return Measures(self.settings, self.tables.flow_unit, self._periods_a_year)

    def _fields(self, table: str) -> Fields | None:
        if table == "sites" and self._opener.sources[table].shipped == "near_demand":
            return None  # They are proposed once the demand is read.
        if table not in self._opened:
            self._opened[table] = self._opener.fields(table)
        return self._opened[table]

    def _table(self, fields: Fields | None, read: Callable[[Fields], Table]) -> Table | None:
        if fields is None:
            return None
        account_for(fields)
        return read_sound_rows(fields, read)

    def _read_regions(self) -> None:
        self.tables.regions = self._table(self._fields("regions"), facilities.read_regions)

    def _read_products(self) -> None:
        self.tables.products = self._table(
            self._fields("products"),
            lambda fields: facilities.read_products(fields, self._measures),
        )

    def _read_demand(self) -> None:
        if (fields := self._fields("demand")) is None:
            raise InputError("The study has no demand. Give `demand: FILE`, or --demand FILE.")
        customers.find_ids(fields)
        customers.drop_whole_states(fields)
        timing.detect_times(fields)
        timing.take_year(fields)
        account_for(fields)
        fill_repeated_places(fields)
        periods, tables = self.settings.periods, self.tables
        tables.flow_unit = flow_unit_of(fields, self.settings.units)
        tables.period_length = timing.period_length(fields, periods)
        if "period" in fields or periods.count or timing.is_history(fields) or fields.series:
            self._periods_a_year = PERIODS_PER_YEAR[tables.period_length]
        has_lanes, needs_products = self._opener.is_given("lanes"), self._tells_products_apart()
        if self.settings.sites_from_origins and not self._is_demand_only:
            self._origins = read_origins(fields, self._measures)
        tables.demand, tables.history = read_sound_rows(
            fields,
            lambda rows: read_demand(
                rows,
                self._measures,
                tables.regions,
                has_lanes=has_lanes,
                needs_products=needs_products,
            ),
        )
        self._require_places(fields, tables.demand)

    def _tells_products_apart(self) -> bool:
        named = any(map(self._opener.is_given, ("products", "recipes", "duties", "lanes")))
        if named or self.settings.changes or self.settings.rules.source_per_product:
            return True
        others = () if self._is_demand_only else (("sites", "products"), ("plants", "product"))
        for table, column in others:
            with self.findings.collecting():
                if self._opener.is_given(table) and column in (self._fields(table) or ()):
                    return True
        return False

    def _require_places(self, fields: Fields, table: pd.DataFrame) -> None:
        is_placed = has_places(fields) or table["lat"].notna().any()
        if not self._opener.is_given("lanes") and not is_placed:
            found = name_some(filter(None, fields.sheet.headers), 15)
            raise InputError(
                f"{fields.sheet.label} does not say where its rows are: its columns are {found}. "
                "Give lat and lon, zip, fips, or city and state, mapping other headers as in "
                f"{fields.table}.columns.city=Location; or give a lanes table."
            )

    def _read_sites(self) -> None:
        demand, fields = self.tables.demand, self._fields("sites")
        has_own_sites = fields is not None and not fields.source.shipped
        if fields is None and demand is not None and self._has_plants_alone(demand):
            self.tables.sites = facilities.no_sites(self._measures)
            self.findings.notes.append("The study has no sites, so plants serve the customers.")
            return
        if fields is None and demand is not None and not self.findings.faults:
            fields = self._default_sites(demand)
        self.tables.sites = self._table(
            fields, lambda rows: facilities.read_sites(rows, self._measures, points_of(demand))
        )
        if fields is not None:
            self._require_places(fields, self.tables.sites)
        if fields is not None and demand is not None and (rows := self._opened["demand"]):
            link_current_sites(self.tables, rows, self._origins, has_own_sites=has_own_sites)

    def _has_plants_alone(self, demand: pd.DataFrame) -> bool:
        """Whether there are plants, and no places near which sites could be proposed."""
        is_listed = self._opener.is_given("plants") and self._opener.is_given("lanes")
        return is_listed and bool(demand["lat"].isna().all())

    def _default_sites(self, demand: pd.DataFrame) -> Fields | None:
        sources = self._opener.sources
        if sources["sites"].shipped != "near_demand":
            sources["sites"] = default_source(demand, sources["sites"], self.findings)
        if sources["sites"].shipped != "near_demand":
            return self._opener.fields("sites")
        return self._opener.fields("sites", sheet_near(demand, sources["sites"], self.findings))

    def _read_plants(self) -> None:
        others, fields = points_of(self.tables.demand), self._fields("plants")
        self.tables.plants = self._table(
            fields, lambda rows: plants.read_plants(rows, self._measures, others)
        )
        if fields is not None:
            self._require_places(fields, self.tables.plants)

    def _read_recipes(self) -> None:
        self.tables.recipes = self._table(
            self._fields("recipes"), lambda rows: plants.read_recipes(rows, self._measures)
        )
        tables, fields = self.tables, self._opened.get("plants")
        if fields is not None and tables.plants is not None and tables.recipes is not None:
            plants.question_runs(fields, tables.plants, tables.recipes)

    def _read_duties(self) -> None:
        self.tables.duties = self._table(self._fields("duties"), duties.read_duties)

    def _read_rates(self) -> None:
        self.tables.rates = read_rate_card(self._opener, self._measures)

    def _read_lanes(self) -> None:
        tables, opener = self.tables, self._opener
        plants_failed = tables.plants is None and opener.is_given("plants") and self.findings.faults
        if (
            not opener.is_given("lanes")
            or tables.demand is None
            or tables.sites is None
            or plants_failed
        ):
            return
        ends = {"plant": tables.plants, "site": tables.sites, "customer": tables.demand}
        places = Places(ends)
        sheet = as_long_sheet(opener.sheet("lanes"), opener.sources["lanes"], places.ids)
        if (fields := opener.fields("lanes", sheet)) is not None:
            expand_groups(fields, ends)
        tables.lanes = self._table(fields, lambda rows: read_lanes(rows, self._measures, places))


def read_places(
    given: Any, label: str, source: TableSource | None = None
) -> tuple[gpd.GeoDataFrame, Findings]:
    """The points in a file or a DataFrame, with their ids."""
    findings, source = Findings(), source or TableSource()
    if isinstance(given, str | Path):
        sheet = read_sheet(Path(given), label, source, recogniser(NAMES["places"], source))
    else:
        sheet = sheet_from_frame(given, f"The {label}")
    fields = Fields(sheet, label, NAMES["places"], source, findings)
    detect_places(fields, is_needed=True)
    keep_data_rows(fields)
    describe(fields)
    places = facilities.read_points(fields)
    findings.raise_faults()
    return places, findings
