"""A study: validated settings, and tables as GeoDataFrames."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any

import geopandas as gpd
import pandas as pd

from geonet.core.cache import content_key
from geonet.core.doubts import Doubt
from geonet.core.errors import InputError, name_some
from geonet.reference.counties import county_at
from geonet.study.files.folder import Folder
from geonet.study.findings import Findings
from geonet.study.settings.periods import PERIODS_PER_YEAR
from geonet.study.settings.root import Settings
from geonet.study.settings.sources import ORIGINS, TABLES
from geonet.study.tables.assemble import TableReader
from geonet.study.tables.references import check_references
from geonet.study.tables.tables import Tables
from geonet.study.tables.timing import period_order
from geonet.study.validation import did_you_mean, overridden, usable_settings

_SHAPE_THE_TABLES = (
    *(*TABLES, "workbook", "ignore_sheets", "units", "periods"),
    *("changes", "sites_from_origins", "format_version"),
)
_ALSO_SHAPE_THEM = {"rules": "source_per_product", "warehouse": "paid_hours"}
_DOLLARS = ("USD", "CAD", "AUD", "NZD", "MXN", "SGD", "HKD")
# A change to the tables that no setting holds. It must survive pickling.
Amendment = Callable[[Tables, Findings], Tables]


class Study:
    """Everything that a plan is made from. It never changes: `with_overrides` makes another.

    Parameters
    ----------
    demand, sites, plants, lanes, products, regions, customers, places, rates, recipes, duties
        Each a DataFrame, a GeoDataFrame in any CRS, a path, or a mapping as in a study file.
    roads
        A road source as in a study file, or an OSMnx or NetworkX graph.
    **settings
        Any other keys of a study file, such as ``rules={"site_count": 5}``.
    """

    _scenario: str | None = None
    _amendments: tuple[Amendment, ...] = ()  # made again whenever the tables are read again

    def __init__(
        self,
        demand: Any = None,
        sites: Any = None,
        plants: Any = None,
        lanes: Any = None,
        *,
        products: Any = None,
        regions: Any = None,
        roads: Any = None,
        **settings: Any,
    ) -> None:
        tables = {"demand": demand, "sites": sites, "plants": plants, "lanes": lanes}
        given = {**settings, **tables, "products": products, "regions": regions, "roads": roads}
        objects = {
            key: value.copy() if key != "roads" else value
            for key, value in given.items()
            if isinstance(value, pd.DataFrame) or (key == "roads" and hasattr(value, "edges"))
        }
        document = {
            key: str(value) if isinstance(value, PurePath) else value
            for key, value in given.items()
            if value is not None and key not in objects
        }
        self._build(document, objects, Folder(), "The study", Findings())

    @classmethod
    def _from_document(
        cls, document: Mapping[str, Any], folder: Folder, label: str, findings: Findings
    ) -> Study:
        study = cls.__new__(cls)
        study._build(document, {}, folder, label, findings)
        return study

    def _build(
        self,
        document: Mapping[str, Any],
        objects: Mapping[str, Any],
        folder: Folder,
        label: str,
        findings: Findings,
        tables: Tables | None = None,
    ) -> None:
        self._document, self._objects, self._folder, self._label = document, objects, folder, label
        self._findings = findings
        settings = usable_settings(Settings, document, label, findings.faults)
        self._tables = tables or TableReader(settings, objects, folder, findings).read()
        for amend in () if tables or findings.faults else self._amendments:
            self._tables = amend(self._tables, findings)
        findings.read_so_far = self._tables
        if self._tables.demand is not None and self._tables.sites is not None:
            check_references(self._tables, settings, findings)
        self._settings = _in_the_tables_currency(settings, findings)
        findings.raise_faults()

    def __repr__(self) -> str:
        customers, sites = self.demand["id"].nunique(), self.sites["id"].nunique()
        return f"<Study '{self.settings.name}': {customers:,} customers, {sites:,} sites>"

    @property
    def settings(self) -> Settings:
        """Every setting, with the defaults filled in."""
        return self._settings

    @property
    def scenario(self) -> str | None:
        """The name of the scenario that was applied, if one was."""
        return self._scenario

    @property
    def title(self) -> str:
        """Its name, and its scenario's if it has one."""
        return study_title(self.settings.name, self._scenario)

    @property
    def demand(self) -> gpd.GeoDataFrame:
        """A row for each customer, product and period."""
        return self._tables.demand.copy(deep=False)

    @property
    def sites(self) -> gpd.GeoDataFrame:
        """A row for each candidate site and size."""
        return self._tables.sites.copy(deep=False)

    @property
    def plants(self) -> gpd.GeoDataFrame | None:
        """A row for each plant and product."""
        return None if self._tables.plants is None else self._tables.plants.copy(deep=False)

    @property
    def lanes(self) -> pd.DataFrame | None:
        """The listed lanes."""
        return None if self._tables.lanes is None else self._tables.lanes.copy(deep=False)

    @property
    def products(self) -> pd.DataFrame | None:
        """Weight, volume and value of a unit of each product."""
        return None if self._tables.products is None else self._tables.products.copy(deep=False)

    @property
    def rates(self) -> pd.DataFrame | None:
        """The rate card."""
        return None if self._tables.rates is None else self._tables.rates.copy(deep=False)

    @property
    def recipes(self) -> pd.DataFrame | None:
        """What one run of each recipe uses up and makes."""
        return None if self._tables.recipes is None else self._tables.recipes.copy(deep=False)

    @property
    def duties(self) -> pd.DataFrame | None:
        """The duties on goods that cross a border."""
        return None if self._tables.duties is None else self._tables.duties.copy(deep=False)

    @property
    def flow_unit(self) -> str | None:
        """The unit of demand and capacity; None if nothing states it."""
        return self._tables.flow_unit

    @property
    def notes(self) -> tuple[str, ...]:
        """How the input was read."""
        return tuple(dict.fromkeys(self._findings.notes))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What in the input needs a look, starting with the doubts."""
        return tuple(self._findings.cautions)

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """What may have been misread. Each has a `message`, and a `fix` that settles it."""
        return tuple(dict.fromkeys(self._findings.doubts))

    def with_overrides(self, overrides: Mapping[str, Any]) -> Study:
        """The study with some settings changed, by dotted key: ``{"rules.site_count": 5}``.

        A table's key may also take a DataFrame.
        """
        frames = {k: v.copy() for k, v in overrides.items() if isinstance(v, pd.DataFrame)}
        changes = {key: None if key in frames else value for key, value in overrides.items()}
        document, changed = overridden(self._document, changes), overridden({}, changes)
        objects = {
            key: value
            for key, value in self._objects.items()
            if key not in changed or not _names_a_source(changed[key])
        }
        rereads = _reshapes_the_tables(changed)
        findings = Findings() if rereads else self._findings.branched()
        findings.document = findings.document and (document, findings.document[1])
        study = Study.__new__(Study)
        study._amendments = self._amendments
        tables = None if rereads else self._tables
        study._build(document, objects | frames, self._folder, self._label, findings, tables)
        study._scenario = self._scenario
        return study

    def with_scenario(self, name: str, overrides: Mapping[str, Any] | None = None) -> Study:
        """The study with one of its named scenarios applied, or with these under that name."""
        if overrides is None:
            overrides = scenario_overrides(self.settings.scenarios, name)
        study = self.with_overrides(overrides)
        study._scenario = name
        return study


def _names_a_source(change: Any) -> bool:
    """Whether a change to a table or to the roads replaces them, and is not just an option."""
    return not isinstance(change, Mapping) or bool({*ORIGINS, "source"} & set(change))


def _reshapes_the_tables(changed: Mapping[str, Any]) -> bool:
    """Whether the tables must be read again under some changed settings."""
    return any(key in changed for key in _SHAPE_THE_TABLES) or any(
        not isinstance(changed[section], Mapping) or key in changed[section]
        for section, key in _ALSO_SHAPE_THEM.items()
        if section in changed
    )


def shown_distance(settings: Settings, demand: pd.DataFrame) -> str:
    """Unless the study names a unit, miles in the US alone."""
    if _shows_own_unit(settings, "distance"):
        return settings.units.distance
    return "mi" if _share_in_the_us(demand) > 0.9 else "km"


def _shows_own_unit(settings: Settings, key: str) -> bool:
    # The migration cannot set format 1's units: that would vouch for figures that state none.
    return key in settings.units.model_fields_set or settings.format_version == 1


def _share_in_the_us(demand: pd.DataFrame) -> float:
    """Of the customers with a place; NaN if none has one."""
    sample = demand.iloc[:: max(1, len(demand) // 200)].dropna(subset="lat")
    return (
        float((county_at(sample["lat"], sample["lon"]) != "").mean()) if len(sample) else math.nan
    )


def study_title(name: str, scenario: str | None) -> str:
    """As pages, workbooks and decks are headed."""
    return f"{name}: {scenario}" if scenario else name


def scenario_overrides(scenarios: Mapping[str, Any], name: str) -> Mapping[str, Any]:
    """A named scenario's overrides."""
    if name not in scenarios:
        known = f" It has {name_some(scenarios, 20)}." if scenarios else ""
        raise InputError(
            f"The study has no scenario '{name}'.{did_you_mean(name, scenarios) or known}"
        )
    return dict(scenarios[name])


def _in_the_tables_currency(settings: Settings, findings: Findings) -> Settings:
    """Take the currency from the tables if the study states none, and refuse a mixture."""
    met = dict(findings.currencies)
    if "currency" in settings.units.model_fields_set:
        met[settings.units.currency] = "units.currency"
    if any(code in met for code in _DOLLARS):
        met.pop("$", None)
    if len(met) > 1:
        listing = "; ".join(f"{currency} in {where}" for currency, where in met.items())
        findings.faults.append(f"Amounts are in several currencies ({listing}). Use one.")
    elif met and (currency := next(iter(met))) != "$":
        units = settings.units.model_copy(update={"currency": currency})
        return settings.model_copy(update={"units": units})
    return settings


class StudyFacts:
    """What the rest of geonet needs of a study, beyond its public tables and settings."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self.findings = study._findings
        self.regions, self.history = study._tables.regions, study._tables.history
        self.pallets_per_unit = study.settings.units.pallets_in(study.flow_unit or "pallets")
        self.periods_a_year = PERIODS_PER_YEAR[study._tables.period_length]

    @cached_property
    def period_labels(self) -> list[str]:
        """The periods in order; one blank label if there are none."""
        if count := self._study.settings.periods.count:
            return [str(number + 1) for number in range(count)]
        return period_order(self._study.demand["period"]) or [""]

    @property
    def years(self) -> float:
        """The length of the horizon."""
        return len(self.period_labels) / self.periods_a_year if any(self.period_labels) else 1

    @cached_property
    def shown_distance(self) -> str:
        """The unit of distance on pages."""
        return shown_distance(self._study.settings, self._study.demand)

    @property
    def shown_area(self) -> str:
        """The unit of area on pages: unless the study names one, square metres abroad."""
        settings = self._study.settings
        if _shows_own_unit(settings, "area"):
            return settings.units.area
        return "m2" if _share_in_the_us(self._study.demand) < 0.5 else "sqft"

    @property
    def road_source(self) -> Any:
        """A graph, a path, or the name or address of a source."""
        study = self._study
        source = study.settings.roads.source
        if "roads" in study._objects:
            return study._objects["roads"]
        if source in ("auto", "highways", "rail", "sea", "great-circle"):
            return source
        if source == "osm" or source.startswith(("osm:", "http://", "https://")):
            if study._folder.is_confined:
                raise InputError("An uploaded study cannot download roads or use a road server.")
            return source
        return Path(study._folder.file(source))

    def content_hash(self) -> str:
        """A hash of everything that a plan depends on."""
        study, source = self._study, self.road_source
        tables = [study.demand, study.sites, study.plants, study.lanes, study.products]
        tables += [study.rates, study.recipes, study.duties, self.history]
        rows = [
            pd.util.hash_pandas_object(table.drop(columns="geometry", errors="ignore")).to_numpy()
            for table in tables
            if table is not None
        ]
        if isinstance(source, Path) and source.is_file():
            source = (source.resolve(), source.stat().st_size, source.stat().st_mtime_ns)
        # Whether a figure was given matters too: defaults are converted from dollars.
        given = study.settings.model_dump(exclude_unset=True)
        return content_key(given, study.flow_unit, self.periods_a_year, source, *rows)

    def resolved_settings(self) -> dict[str, Any]:
        """Every setting as plain values, which a study file could hold."""
        settings = self._study.settings
        resolved = settings.model_dump(mode="json")
        # Which of a mode's figures are given decides how it is priced.
        given = settings.transport.model_dump(mode="json", exclude_unset=True)
        resolved["transport"]["modes"] = given.get("modes", {})
        return resolved
