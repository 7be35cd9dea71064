"""A plan's files for other programs: CSV tables, a GeoPackage and summary.json."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geonet.analysis.business_case import business_case
from geonet.core.csv_text import write_csv
from geonet.core.geopackage import write_layers
from geonet.planning.plan.result import PlanData
from geonet.planning.plan.routes import located_flows
from geonet.reports.phrases import wording_of
from geonet.reports.shown_units import with_shown_units


def plan_tables(plan: PlanData) -> dict[str, pd.DataFrame]:
    """The tables that are saved, by name."""
    tables = {
        "sites": pd.DataFrame(plan.sites.drop(columns="geometry")),
        "ledger": plan.ledger,
        "customers": pd.DataFrame(plan.customers.drop(columns="geometry")),
        "flows": plan.flows,
    }
    if len(plan.plants):
        tables["plants"] = pd.DataFrame(plan.plants.drop(columns="geometry"))
        tables["production"] = plan.production
    if (bills := (plan.today or plan).bills) is not None:
        tables["bills"] = bills
    if (case := business_case(plan)) is not None:
        tables["business_case"] = case.years
    if plan.activity["period"].nunique() > 1:
        tables |= {"activity": plan.activity, "stock": plan.stock}
    return tables


def write_data_files(plan: PlanData, summary: Mapping[str, Any], folder: Path) -> None:
    """Write them all into an empty folder."""
    for name, table in plan_tables(plan).items():
        write_csv(with_shown_units(table, wording_of(summary)), folder / f"{name}.csv")
    lanes = located_flows(plan)
    places = [f"{end}_{axis}" for end in ("origin", "destination") for axis in ("lon", "lat")]
    lines = shapely.linestrings(np.asarray(lanes[places], dtype=float).reshape(-1, 2, 2))
    layers = {
        "sites": plan.sites,
        "customers": plan.customers,
        "flows": gpd.GeoDataFrame(lanes.drop(columns=places), geometry=lines, crs=4326),
    }
    write_layers(layers, folder / "plan.gpkg")
    text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
    (folder / "summary.json").write_text(text + "\n", encoding="utf-8", errors="replace")
