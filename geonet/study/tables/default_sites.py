"""The candidates that geonet proposes from a study's demand."""

import pandas as pd

from geonet.core.errors import InputError
from geonet.reference.counties import county_at
from geonet.reference.near_demand import towns_near_demand
from geonet.study.files.reading import sheet_from_frame
from geonet.study.files.sheet import Sheet
from geonet.study.findings import Findings
from geonet.study.settings.sources import TableSource

_USUAL_COUNT = 25


def default_source(demand: pd.DataFrame, source: TableSource, findings: Findings) -> TableSource:
    """The shipped table for a study with no sites: by whether most customers are in the US."""
    sample = demand.iloc[:: max(1, len(demand) // 500)]
    is_american = (county_at(sample["lat"], sample["lon"]) != "").mean() >= 0.5
    if is_american:
        findings.notes.append("The candidates are the 25 largest US logistics clusters.")
    shipped = "clusters" if is_american else "near_demand"
    return source.model_copy(update={"shipped": shipped, "file": None, "sheet": None})


def sheet_near(demand: pd.DataFrame, source: TableSource, findings: Findings) -> Sheet:
    """The shipped table `near_demand`."""
    if demand["lat"].isna().all():
        raise InputError(
            "The study has no sites, and its demand has no places to propose some near. Give "
            "`sites: FILE` or --sites FILE."
        )
    lat, lon, weight = (demand[column] for column in ("lat", "lon", "demand"))
    # The town nearest a customer may be across a border.
    countries = set(demand["country"]) if (demand["country"] != "").all() else set()
    count = source.count or _USUAL_COUNT
    towns = towns_near_demand(lat, lon, weight, count, None, source.apart_km, countries)
    findings.notes.append(
        f"The candidates are well-spaced towns near the demand, {len(towns):,} in all. "
        "For another number, set sites.count."
    )
    return sheet_from_frame(towns, "The shipped near_demand")
