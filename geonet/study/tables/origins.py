"""Where a history's shipments left from, and which of the study's sites those are."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from geonet.core.doubts import Doubt
from geonet.core.errors import InputError, name_some
from geonet.core.sphere import great_circle_km
from geonet.study.cells.accounting import doubt_unused
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import NAMES
from geonet.study.cells.ids import positions_of
from geonet.study.cells.measures import Measures
from geonet.study.cells.text import groups_of
from geonet.study.files.reading import sheet_from_frame
from geonet.study.findings import Findings
from geonet.study.settings.sources import TableSource
from geonet.study.tables.facilities import read_sites
from geonet.study.tables.history import renamed
from geonet.study.tables.tables import Tables
from geonet.study.vocabulary.words import meanings_in

_PARTS = ("lat", "lon", "zip", "city", "state", "country")
_SAME_SITE_KM = 40.0
_MOST_ORIGINS = 500  # More are suppliers or customers, and no network's warehouses.


def read_origins(fields: Fields, measures: Measures) -> gpd.GeoDataFrame | None:
    """The origins that have a place, as existing sites. Rows that name no site get their ids."""
    parts = {part: f"origin_{part}" for part in _PARTS if f"origin_{part}" in fields.headers}
    if not parts and "current_site" not in fields.headers:
        return None
    columns = {"id": "current_site"} | parts
    owner, first = groups_of(*(fields.coded(column)[0] for column in columns.values()))
    rows = pd.DataFrame({name: fields.text(column).iloc[first] for name, column in columns.items()})
    if not set(parts) - {"state", "country"}:  # A name such as "Reno, NV" is a place.
        rows["city"] = rows["id"].where(rows["id"].str.contains(", "), "")
    rows["id"] = rows["id"].mask(rows["id"] == "", _named_by_place(rows))
    if rows["id"].nunique() > _MOST_ORIGINS:
        return None
    if parts:
        header = fields.headers.get("current_site") or fields.headers[next(iter(parts.values()))]
        fields.take_column("current_site", header, rows["id"].iloc[owner].set_axis(fields.rows))
    busiest = rows.iloc[np.argsort(-np.bincount(owner), kind="stable")].drop_duplicates("id")
    return _placed(busiest[busiest["id"] != ""].sort_index(), fields, measures)


def _named_by_place(rows: pd.DataFrame) -> pd.Series:
    text = rows.reindex(columns=list(_PARTS), fill_value="").astype("str")
    town = (text["city"].str.title() + ", " + text["state"]).str.strip(", ")
    point = (text["lat"] + ", " + text["lon"]).str.strip(", ")
    return town.where(text["city"] != "", text["zip"].where(text["zip"] != "", point))


def _placed(rows: pd.DataFrame, fields: Fields, measures: Measures) -> gpd.GeoDataFrame | None:
    rows = rows[(rows.drop(columns="id") != "").any(axis=1)]
    while len(rows):
        sheet = sheet_from_frame(rows.assign(status="existing"), f"{fields.sheet.label}, origins")
        sheet = replace(sheet, cells=sheet.cells.set_axis(rows.index))
        origins = Fields(sheet, "sites", NAMES["sites"], TableSource(), Findings())
        try:
            sites = read_sites(origins, measures, None)
        except InputError:
            return None
        if not origins.faulty_rows:
            return sites.dropna(subset="lat")
        rows = rows.drop(list(origins.faulty_rows))
    return None


def link_current_sites(
    tables: Tables, fields: Fields, origins: gpd.GeoDataFrame | None, *, has_own_sites: bool
) -> None:
    """Spell each current site as the sites table does. Origins that it lacks are added to it."""
    used = [
        each["current_site"].unique()
        for each in (tables.demand, tables.history)
        if each is not None
    ]
    names = pd.Series(sorted({name for each in used for name in each} - {""}), dtype="str")
    ids = _among_sites(names, tables.sites.drop_duplicates("id"), origins, has_own_sites)
    if origins is not None and len(new := origins[origins["id"].isin(names[ids.isna()])]):
        tables.sites = pd.concat([new, tables.sites], ignore_index=True)
        ids = ids.fillna(names.where(names.isin(new["id"])))
        _tell_of_new_sites(fields, new["id"], has_own_sites)
    if ids.isna().any() and not _is_surely_current(fields):
        header = fields.header("current_site")
        unknown = name_some(names[ids.isna()], 3)
        why = f"'{header}' is not used as today's sites, as the sites do not include {unknown}."
        doubt_unused(fields, fields.headers["current_site"], why, "Add them to the sites table.")
        fields.findings.columns["demand"].pop("current_site", None)
        ids = pd.Series("", names.index)
    spelling = ids.fillna(names).set_axis(names)
    demand = tables.demand
    demand["current_site"] = demand["current_site"].map(spelling).fillna("").astype("str")
    if tables.history is not None:
        tables.history["current_site"] = renamed(tables.history["current_site"], spelling)


def _among_sites(
    names: pd.Series, sites: pd.DataFrame, origins: pd.DataFrame | None, by_place: bool
) -> pd.Series:
    """The id of the site with each name, or else at its place."""
    position = positions_of(names, sites["id"])
    if sites["name"].is_unique:
        position = np.where(position < 0, positions_of(names, sites["name"]), position)
    if origins is not None and not by_place:  # An origin called Chicago is not our Chicago.
        position[names.isin(origins["id"]) & ~names.isin(sites["id"])] = -1
    elif origins is not None:
        lat, lon = origins.set_index("id").reindex(names)[["lat", "lon"]].to_numpy().T
        km = great_circle_km(lat[:, None], lon[:, None], *sites[["lat", "lon"]].to_numpy().T)
        km = np.where(km <= _SAME_SITE_KM, km + 1e3 * (sites["status"] != "existing").array, np.inf)
        position = np.where((position < 0) & np.isfinite(km).any(axis=1), km.argmin(1), position)
    return pd.Series(sites["id"].to_numpy()[position], dtype="str").where(position >= 0)


def _tell_of_new_sites(fields: Fields, ids: pd.Series, has_own_sites: bool) -> None:
    message = f"{fields.sheet.label}: the origins {name_some(ids)} are taken as existing sites"
    if has_own_sites:
        fix = "Add them to the sites table, or set sites_from_origins=false."
        fields.findings.doubts.append(Doubt(f"{message}, at estimated costs.", fix))
    else:
        fields.findings.notes.append(f"{message}.")


def _is_surely_current(fields: Fields) -> bool:
    """A column such as `Warehouse` may mean something else."""
    is_mapped = "current_site" in (*fields.source.columns, *fields.source.fill)
    return is_mapped or bool(meanings_in(fields.header("current_site")) & {"current", "served"})
