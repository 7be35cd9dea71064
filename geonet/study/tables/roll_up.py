"""Merging the customers of each area into one, at their centre of demand."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geonet.core.errors import InputError
from geonet.core.sphere import great_circle_km, unit_vectors
from geonet.reference import counties, gazetteer, outlines
from geonet.reference.states import country_and_state_at, provinces_by_id
from geonet.study.findings import Findings
from geonet.study.tables.common import km_and_miles


def rolled_up(
    table: pd.DataFrame, level: str, regions: gpd.GeoDataFrame | None, findings: Findings
) -> tuple[pd.DataFrame, pd.Series]:
    """One customer for each ZIP3, county, state or region, and the new id of each old one.

    Those outside any area stay as they are.
    """
    table = table.dropna(subset=["lat", "lon", "demand"]).reset_index(drop=True)
    if table.empty:
        raise InputError("demand.roll_up needs the customers' places.")
    area, names, shapes = _areas(table, level, regions)
    ids = area.mask(area == "", table["id"])
    new_ids, weight = ids.groupby(table["id"]).first(), table["demand"] + 1e-12
    centre = _centres(table, ids, weight)
    moved = great_circle_km(table["lat"], table["lon"], centre["lat"], centre["lon"])
    findings.warnings.append(
        f"Demand is rolled up by {level}, from {table['id'].nunique():,} customers to "
        f"{ids.nunique():,}. That moves a unit of demand "
        f"{km_and_miles(np.average(moved, weights=weight))} on average and "
        f"{km_and_miles(moved.max())} at most; no delivery distance is off by more in a straight "
        "line."
    )
    table = table.assign(
        id=ids,
        name=area.map(names).astype("str").fillna(ids).mask(area == "", table["name"]),
        shape=shapes.reindex(area).to_numpy(),
        located_by=f"centre of {level}",
        fips=area if level == "county" else "",
        postal_code=table["postal_code"].where(area == "", area if level == "zip3" else ""),
        **centre,
    )
    if level == "state":
        is_abroad = area.str[2:3] == "-"
        table["country"] = table["country"].where(area == "", area.str[:2].where(is_abroad, "US"))
        table["state"] = table["state"].where(area == "", area.mask(is_abroad, area.str[3:]))
    keys = ["id", "product", "period"]
    table = table.sort_values("demand", ascending=False, kind="stable")
    merged = table.drop_duplicates(keys).set_index(keys)
    groups = table.groupby(keys)
    merged["demand"] = groups["demand"].sum()
    limits = ["max_distance_km", "max_duration_h"]
    merged[limits] = groups[limits].min()
    return merged.sort_index().reset_index(), new_ids


def _centres(table: pd.DataFrame, ids: pd.Series, weight: pd.Series) -> pd.DataFrame:
    """The weighted mean point of each row's area, which may lie across the date line."""
    lon = table["lon"]
    turns = ((lon - lon.groupby(ids).transform("first")) / 360).round()
    points = table[["lat"]].assign(lon=lon - 360 * turns)
    centre = points.mul(weight, axis=0).groupby(ids).transform("sum")
    centre = centre.div(weight.groupby(ids).transform("sum"), axis=0)
    return centre.assign(lon=centre["lon"] - 360 * (centre["lon"] / 360).round())


def _areas(
    table: pd.DataFrame, level: str, regions: gpd.GeoDataFrame | None
) -> tuple[pd.Series, pd.Series, pd.Series]:
    """Each row's area, and the areas' names and outlines."""
    nothing = pd.Series(dtype=object)
    if level == "region":
        if regions is None:
            return table["region"], nothing, nothing
        return table["region"], regions.set_index("id")["name"], regions.set_index("id").geometry
    fips = table["fips"].copy()
    fips[fips == ""] = counties.county_at(*table.loc[fips == "", ["lat", "lon"]].to_numpy().T)
    if level == "county":
        known = counties.counties().set_index("fips")
        shapes = counties.county_shapes().set_index("fips").geometry
        return fips, known["name"] + ", " + known["state"], shapes
    if level == "state":
        states = outlines.states()
        code = fips.str[:2].map(states.set_index("fips")["state"]).fillna("")
        return _states(table, code, states.set_index("state"))
    from scipy.spatial import KDTree

    zips = gazetteer.zips()
    tree = KDTree(unit_vectors(zips["lat"], zips["lon"]))
    nearest = zips["zip"].to_numpy()[tree.query(unit_vectors(table["lat"], table["lon"]))[1]]
    code = table["zip"].mask((table["zip"] == "") & (fips != ""), nearest)
    return code.str[:3], nothing, nothing


def _states(
    table: pd.DataFrame, us_state: pd.Series, known: gpd.GeoDataFrame
) -> tuple[pd.Series, pd.Series, pd.Series]:
    """A row's own state counts before the outline that holds it, which is rough at borders."""
    is_us = table["country"].isin(["US", ""])
    code = us_state.where(is_us, "").astype("str")
    if (is_abroad := code == "").any():
        provinces = provinces_by_id()
        own = table["country"] + "-" + table["state"]
        rest = table[is_abroad & ~own.isin(provinces.index)]
        found = country_and_state_at(rest["lat"], rest["lon"]).set_axis(rest.index)
        own[rest.index] = found["country"] + "-" + found["state"]
        code = code.mask(is_abroad & own.isin(provinces.index), own)
        known = pd.concat([known, provinces])
    return code, known["name"], known.geometry
