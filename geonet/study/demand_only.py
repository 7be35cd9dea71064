"""A study of which only the demand is read, as it may have no sites yet."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd

from geonet.core.errors import InputError, name_some
from geonet.study.files.folder import Folder
from geonet.study.findings import Findings
from geonet.study.load import study_document
from geonet.study.settings.root import Settings
from geonet.study.study import Study
from geonet.study.tables.assemble import TableReader
from geonet.study.validation import validated


@dataclass(frozen=True, eq=False)
class DemandStudy:
    """`customers` has a row for each, with a location and its demand for everything."""

    settings: Settings
    customers: gpd.GeoDataFrame
    flow_unit: str | None
    findings: Findings
    scenario: str | None = None


def load_demand(
    given: Study | Path | None, scenario: str | None, overrides: Mapping[str, Any]
) -> DemandStudy:
    """The demand of a study, of its file or workbook, or of the overrides alone."""
    if isinstance(given, Study):
        study = (given.with_scenario(scenario) if scenario else given).with_overrides(overrides)
        settings, findings, tables = study.settings, study._findings, study._tables
        scenario = study.scenario
    else:
        document, folder, label = study_document(given, scenario, overrides)
        settings, findings = validated(Settings, document, label), Findings()
        tables = TableReader(settings, {}, Folder(folder), findings).read_demand_only()
        findings.raise_faults()
    customers = by_customer(tables.demand)
    customers["demand"] *= settings.scale.demand
    if (is_unplaced := customers["lat"].isna()).any():
        raise InputError(
            f"The customers {name_some(customers['id'][is_unplaced])} have no location. Give "
            "each lat and lon, a zip, or a city with its state or country."
        )
    if not customers["demand"].any():
        raise InputError("Every demand is 0, so there is nothing to place sites near.")
    return DemandStudy(settings, customers, tables.flow_unit, findings, scenario)


def by_customer(demand: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A row for each customer, with its demand summed over products and periods."""
    totals = demand.groupby("id", sort=False)["demand"].sum().to_numpy()
    return demand.drop_duplicates("id", ignore_index=True).assign(demand=totals)
