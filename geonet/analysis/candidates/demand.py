"""A study of which only the demand is read, as it may have no sites yet."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd

from geonet.core.errors import InputError, name_some
from geonet.study.files.reading import WORKBOOKS
from geonet.study.findings import Findings
from geonet.study.settings.root import Settings
from geonet.study.study import scenario_overrides
from geonet.study.tables.assemble import Folder, TableReader, Tables
from geonet.study.validation import overridden, validated
from geonet.study.yaml_file import read_yaml


@dataclass(frozen=True, eq=False)
class DemandStudy:
    """`customers` has a row for each, with a location and its demand for everything."""

    settings: Settings
    customers: gpd.GeoDataFrame
    flow_unit: str | None
    findings: Findings


class _DemandReader(TableReader):
    def read(self) -> Tables:
        with self.findings.collecting():
            self._find_sheets()
            self._read_regions()
            self._read_demand()
        return self.tables


def load_demand(
    path: Path | None, scenario: str | None, overrides: Mapping[str, Any]
) -> DemandStudy:
    """The demand of a study file or workbook, or of the overrides alone."""
    if path is not None and path.is_dir():
        path = path / "study.yaml"
    document, label = _document(path), str(path or "The study")
    if scenario is not None:
        scenarios = validated(Settings, document, label).scenarios
        document = overridden(document, scenario_overrides(scenarios, scenario))
    settings, findings = validated(Settings, overridden(document, overrides), label), Findings()
    tables = _DemandReader(settings, {}, Folder(path.parent if path else Path()), findings).read()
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
    return DemandStudy(settings, customers, tables.flow_unit, findings)


def by_customer(demand: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A row for each customer, with its demand summed over products and periods."""
    totals = demand.groupby("id", sort=False)["demand"].sum().to_numpy()
    return demand.drop_duplicates("id", ignore_index=True).assign(demand=totals)


def _document(path: Path | None) -> dict[str, Any]:
    if path is None:
        return {}
    if path.suffix.lower() in WORKBOOKS:
        return {"workbook": path.name, "name": path.stem}
    if path.suffix.lower() in (".csv", ".tsv", ".parquet", ".gpkg"):
        raise InputError(f"{path} is a table, not a study. Give it as --demand {path}.")
    return read_yaml(path)
