"""A plan cut down to what comparing and mapping need, from a solve or from a result folder."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from geonet.analysis.summary import FORMAT_VERSION, summary_of, title_of
from geonet.core.errors import InputError
from geonet.core.result_folder import reading_results
from geonet.core.units import KM_PER_MILE
from geonet.planning.plan.result import PlanData

_REACH = {"within_km": "distance_km", "within_h": "duration_h", "within_days": "transit_days"}
_OF_DELIVERIES = ("quantity", *_REACH.values())


class Target(NamedTuple):
    """The share of demand that must lie within a limit on one column of the flows."""

    limit: float
    column: str
    share: float | None  # None where the limit is only one to show service at


@dataclass(frozen=True, eq=False)
class Footprint:
    """`summary` is as in summary.json, and the tables are as in `PlanData`."""

    name: str
    summary: dict[str, Any]
    sites: gpd.GeoDataFrame
    customers: gpd.GeoDataFrame
    ledger: pd.DataFrame | None = None  # kept only straight from a solve, as are the plants
    plants: gpd.GeoDataFrame | None = None
    deliveries: pd.DataFrame | None = None  # the quantity, distance and time of each

    @classmethod
    def of(cls, plan: PlanData, name: str = "") -> "Footprint":
        """The footprint of a solved plan."""
        summary = summary_of(plan)
        tables = plan.sites, plan.customers, plan.ledger, plan.plants, _deliveries(plan.flows)
        return cls(name or title_of(summary), summary, *tables)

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

    def share_within(self, limit: float, column: str = "distance_km") -> float:
        """The share of demand that is delivered within a distance, or a time, of its origin."""
        served = self.deliveries
        if served is None:
            served = self.customers.assign(
                quantity=self.customers["demand"] - self.customers["unserved"]
            )
        if column not in served or served[column].isna().all():
            return np.nan
        near = served["quantity"][served[column] <= limit * (1 + 1e-9)].sum()
        return float(near / self.summary["demand"])

    def service_targets(self) -> list[Target]:
        """The study's own; or else a round distance that tells plans apart, if there is one."""
        summary, rules = self.summary, self.summary["settings"]["rules"]
        own = [
            Target(float(level[key]), column, level["share"])
            for level in rules["service"]
            for key, column in _REACH.items()
            if level.get(key) is not None
        ]
        if own or not summary["mean_distance_km"]:
            return own
        unit = summary.get("distance_unit", summary["settings"]["units"]["distance"])
        km = KM_PER_MILE if unit == "mi" else 1.0
        rounded = float(f"{2 * summary['mean_distance_km'] / km:.1g}") * km
        return [Target(rules["cover_km"] or rounded, "distance_km", None)]


def _deliveries(flows: pd.DataFrame) -> pd.DataFrame:
    return flows[flows["destination_type"] == "customer"].filter(_OF_DELIVERIES)


def _read_deliveries(folder: Path) -> pd.DataFrame | None:
    """A folder can be compared without its flows.csv, or with one that was edited."""
    wanted = {"destination_type", *_OF_DELIVERIES}
    try:
        flows = pd.read_csv(folder / "flows.csv", usecols=wanted.__contains__)
        return _deliveries(flows).astype(float).dropna(subset="quantity")
    except (OSError, ValueError, KeyError):
        return None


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
        name = name or folder.resolve().name
        footprint = Footprint(name, summary, sites, customers, deliveries=_read_deliveries(folder))
        footprint.service_targets()
        footprint.share_within(footprint.doubt + footprint.total_cost)  # It has what pages need.
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, RuntimeError) as error:
        raise InputError(
            f"{folder} is not a whole result folder of `geonet solve`: it needs summary.json "
            f"and plan.gpkg as they were written ({type(error).__name__}: {error})."
        ) from error
    return footprint
