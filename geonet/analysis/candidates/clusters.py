"""US logistics clusters, found and ranked as by Cardona and Rivera-Cadavid (2024, section 3.1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from geonet.analysis.candidates.towns import best_known
from geonet.core.errors import InputError, name_some
from geonet.core.sphere import great_circle_km
from geonet.core.units import KM_PER_MILE
from geonet.reference.counties import counties, county_at
from geonet.reference.gazetteer import world_cities
from geonet.reference.prices import local_prices
from geonet.study.business_patterns import ALL_SECTORS, read_business_patterns
from geonet.study.findings import Findings
from geonet.study.settings.section import Section, choice
from geonet.study.settings.site_cases import Equipment, Labour, Operation
from geonet.study.settings.sources import TableSource
from geonet.study.settings.warehouse import TYPICAL, WarehouseSettings
from geonet.warehouse.finance.operating_cost import operating_costs
from geonet.warehouse.prices import LocalPrices

# The logistics industries of Rivera, Sheffi and Welsch (2014).
LOGISTICS_NAICS = (
    *("481112", "481212", "481219", "483111", "483113", "483211"),  # air and water freight
    *("484110", "484121", "484122", "484220", "484230"),  # trucking
    *("488119", "488190", "488210", "488310", "488320", "488330", "488390"),  # support
    *("488410", "488490", "488510", "488991", "488999"),
    *("492110", "492210", "493110", "493190"),  # couriers and warehouses
)
COST_PARTS = ("space", "labour", "equipment")


class ClusterSettings(Section):
    """What `geonet clusters --set` takes."""

    radius_km: float = choice(35 * KM_PER_MILE, "Reach of a cluster from its centre.", ge=0)
    local_prices: Literal["current", "2017"] = choice("current", "Which rents and wages.")
    cbp: TableSource = choice(TableSource(), "How to read the files.")


@dataclass(frozen=True, eq=False)
class Clusters:
    """The largest clusters, from the cheapest to run a warehouse in.

    Attributes
    ----------
    table
        `rank, id, name, county, fips, lat, lon, size_rank, counties, jobs, establishments,
        excess_jobs, establishment_share, rent, rent_basis, wage, space, labour, equipment,
        operating_cost`. `excess_jobs` is NaN without the counties' totals for all sectors.
    members
        Their counties: `fips, name, state, lat, lon, jobs, cluster, distance_km`.
    job_share
        Their share of all the logistics jobs in the files.
    """

    table: pd.DataFrame
    members: pd.DataFrame
    job_share: float
    settings: ClusterSettings
    findings: Findings


def find_clusters(paths: Sequence[Path], count: int, settings: ClusterSettings) -> Clusters:
    """The `count` clusters with the most logistics jobs in County Business Patterns files."""
    findings = Findings()
    rows = read_business_patterns(paths, LOGISTICS_NAICS, settings.cbp, findings)
    members = _grown(_measured(rows, findings), settings.radius_km)
    measures = ["jobs", "establishments", "excess_jobs", "establishment_share"]
    by_cluster = members.groupby("cluster")
    table = by_cluster[measures].sum(min_count=1).assign(counties=by_cluster.size())
    table = table[table["jobs"] > 0].nlargest(count, "jobs")
    if len(table) < count:
        findings.warnings.append(f"The files give only {len(table):,} of {count:,} clusters.")
    centres = members.set_index("fips").loc[table.index].reset_index(drop=True)
    places = {
        "id": table.index,
        "name": _market_names(centres),
        "county": centres["name"] + ", " + centres["state"],
        "fips": table.index,
        "lat": centres["lat"],
        "lon": centres["lon"],
        "size_rank": np.arange(1, len(table) + 1),
    }
    table = pd.DataFrame(places).join(table[["counties", *measures]], on="id")
    table = _costed(table, settings).sort_values("operating_cost", kind="stable", ignore_index=True)
    table.insert(0, "rank", table["operating_cost"].rank(method="min").astype(int))
    job_share = table["jobs"].sum() / members["jobs"].sum()
    members = members[members["cluster"].isin(table["id"])]
    return Clusters(table, members, float(job_share), settings, findings)


def _measured(rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Each county of the files, with the two measures of Rivera, Sheffi and Welsch.

    HCLQ (`excess_jobs`)         = logistics jobs - all its jobs x logistics' share of all jobs
    LEP (`establishment_share`)  = its logistics establishments / all logistics establishments
    """
    is_total = rows["naics"] == ALL_SECTORS
    table = counties().set_index("fips")
    absent = sorted(set(table["state"]) - set(table.loc[rows["fips"], "state"]))
    table = table.loc[rows["fips"].unique(), ["name", "state", "lat", "lon"]]
    table = table.join(rows[~is_total].groupby("fips")[["jobs", "establishments"]].sum()).fillna(0)
    if not table["jobs"].any():
        raise InputError(
            "The files have no jobs in the logistics industries. They need rows for six-digit "
            "NAICS codes, such as 484121 and 493110."
        )
    if absent:
        findings.warnings.append(
            f"The files have no rows for {name_some(absent, 13)}. Clusters there are missed, and "
            "shares are of the rest."
        )
    all_jobs = rows[is_total].set_index("fips")["jobs"].reindex(table.index)
    all_jobs = all_jobs.where(all_jobs > 0)
    usual_share = table["jobs"][all_jobs.notna()].sum() / (all_jobs.sum() or np.nan)
    if all_jobs.isna().all():
        findings.notes.append("Excess jobs are left blank: no row has the total for all sectors.")
    table["excess_jobs"] = table["jobs"] - usual_share * all_jobs
    table["establishment_share"] = table["establishments"] / table["establishments"].sum()
    return table.rename_axis("fips").reset_index()


def _grown(table: pd.DataFrame, radius_km: float) -> pd.DataFrame:
    """In order of logistics jobs, each free county takes the free ones within the radius."""
    table = table.sort_values(["jobs", "fips"], ascending=[False, True], ignore_index=True)
    lat, lon = table["lat"].to_numpy(), table["lon"].to_numpy()
    centre = np.full(len(table), -1)
    for county in range(len(table)):
        if centre[county] < 0:
            is_near = great_circle_km(lat[county], lon[county], lat, lon) <= radius_km
            centre[is_near & (centre < 0)] = county
    km = great_circle_km(lat[centre], lon[centre], lat, lon)
    return table.assign(cluster=table["fips"].to_numpy()[centre], distance_km=km)


def _market_names(centres: pd.DataFrame) -> pd.Series:
    """People know a market by its town. A county with no large one keeps its own name."""
    towns = world_cities().query("country == 'US' and population >= 20_000")
    within = towns.groupby(county_at(towns["lat"], towns["lon"])).indices
    names = [
        best_known(towns.iloc[within[fips]])["name"] if fips in within else county
        for fips, county in zip(centres["cluster"], centres["name"], strict=True)
    ]
    return names + (", " + centres["state"])


def _costed(table: pd.DataFrame, settings: ClusterSettings) -> pd.DataFrame:
    """With what the paper's typical warehouse costs a year in each central county."""
    figures = WarehouseSettings()
    warehouse = Operation(
        area_sqft=TYPICAL.AREA_SQFT,
        labour=(Labour(workers=TYPICAL.OPERATORS),),
        equipment=(
            Equipment(name="Racks", count=TYPICAL.POSITIONS, depreciation=figures.rack_cost),
            Equipment(name="Lift trucks", count=TYPICAL.TRUCKS, depreciation=figures.truck_cost),
        ),
    )
    local = local_prices(list(table["fips"]), settings.local_prices)
    costs = operating_costs(
        warehouse, LocalPrices(local["rent"].to_numpy(), local["wage"].to_numpy())
    )
    table = table.join(local[["rent", "rent_basis", "wage"]])
    table = table.assign(**{part: costs[part] for part in COST_PARTS})
    return table.assign(operating_cost=table[list(COST_PARTS)].sum(axis=1))
