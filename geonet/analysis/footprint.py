"""A plan cut down to what comparing and mapping need, from a solve or from a result folder."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geonet.analysis.summary import FORMAT_VERSION, summary_of
from geonet.core.errors import InputError
from geonet.core.result_folder import reading_results
from geonet.planning.plan.result import PlanData


@dataclass(frozen=True, eq=False)
class Footprint:
    """`summary` is as in summary.json, and the tables are as in `PlanData`."""

    name: str
    summary: dict[str, Any]
    sites: gpd.GeoDataFrame
    customers: gpd.GeoDataFrame
    ledger: pd.DataFrame | None = None  # kept only straight from a solve, as are the plants
    plants: gpd.GeoDataFrame | None = None

    @classmethod
    def of(cls, plan: PlanData, name: str = "") -> "Footprint":
        """The footprint of a solved plan."""
        name = name or plan.study.settings.name
        return cls(name, summary_of(plan), plan.sites, plan.customers, plan.ledger, plan.plants)

    def named(self, name: str) -> "Footprint":
        """The same footprint under another name."""
        return replace(self, name=name)

    @property
    def total_cost(self) -> float:
        """At full cost, whatever the objective was."""
        return float(self.summary["total_cost"])

    @property
    def cash_cost(self) -> float:
        """The total without the carbon charge and penalties."""
        return float(self.summary["cash_cost"])

    @property
    def co2_tonnes(self) -> float:
        """Of all lanes and buildings."""
        return float(self.summary["co2_tonnes"])

    @property
    def open_sites(self) -> list[str]:
        """Their ids."""
        return list(self.summary["open_sites"])

    @property
    def facilities(self) -> pd.DataFrame:
        """`id, name, open, rent, type` of the sites, and of the plants with an id of their own."""
        tables = {"site": self.sites, "plant": self.plants}
        columns = ["id", "name", "open", "rent"]
        both = [
            pd.DataFrame(each).reindex(columns=columns).assign(type=kind)
            for kind, each in tables.items()
            if each is not None and len(each)
        ]
        return pd.concat(both, ignore_index=True).drop_duplicates("id")

    @property
    def doubt(self) -> float:
        """How much cheaper a plan under the same rules might be, where that is known."""
        is_costed = self.summary["objective"] in ("cost", "transport")
        return self.summary["objective_value"] - self.summary["lower_bound"] if is_costed else 0.0

    def share_within(self, km: float) -> float:
        """The share of demand whose deliveries average this distance or less."""
        served = self.customers["demand"] - self.customers["unserved"]
        near = served[self.customers["distance_km"] <= km].sum()
        has_distances = self.customers["distance_km"].notna().any()
        return float(near / self.summary["demand"]) if has_distances else np.nan


def read_footprint(folder: Path, name: str = "") -> Footprint:
    """The plan that `geonet solve` saved in a folder."""
    with reading_results(folder):
        return _read_footprint(folder, name)


def _read_footprint(folder: Path, name: str) -> Footprint:
    try:
        summary = json.loads((folder / "summary.json").read_bytes())
        version = summary["format_version"]
        if version > FORMAT_VERSION:
            raise InputError(f"{folder} is in format {version}, from a newer geonet. Upgrade.")
        sites, customers = (
            gpd.read_file(folder / "plan.gpkg", layer=layer) for layer in ("sites", "customers")
        )
        footprint = Footprint(name or folder.resolve().name, summary, sites, customers)
        footprint.share_within(footprint.doubt + footprint.total_cost)  # It has what pages need.
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, RuntimeError) as error:
        raise InputError(
            f"{folder} is not a whole result folder of `geonet solve`: it needs summary.json "
            f"and plan.gpkg as they were written ({type(error).__name__}: {error})."
        ) from error
    return footprint
