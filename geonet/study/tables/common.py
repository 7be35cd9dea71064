"""What the tables of places share: ids, roles and their GeoDataFrame."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geonet.core.sphere import great_circle_km
from geonet.study.cells.fields import Fields
from geonet.study.places.plausibility import Points

_ROLES = {
    **dict.fromkeys(("demand", "customer", "destination"), "demand"),
    **dict.fromkeys(("supply", "plant", "factory", "supplier", "port", "source"), "plants"),
    **dict.fromkeys(("site", "warehouse", "dc", "depot", "candidate", "facility"), "sites"),
}
_SAME_PLACE_KM = 1.0


def roles(fields: Fields) -> pd.Series | None:
    """The table that each row belongs to, where one file mixes customers, sites and plants."""
    if "type" not in fields:
        return None
    role = fields.text("type").str.lower().map(_ROLES)
    return role if role.notna().all() and (role == fields.table).any() else None


def keep_own_rows(fields: Fields) -> None:
    """Leave out the rows whose type puts them in another table."""
    if (role := roles(fields)) is not None:
        fields.keep(role == fields.table, f"rows that are not {fields.table}")


def identified(fields: Fields, places: pd.DataFrame) -> pd.DataFrame:
    """`places` with `id` and `name`. Without ids, a row goes by its name, place or number."""
    name = fields.text("name")
    if "id" in fields:
        ids = fields.text("id")
        fields.fault(ids == "", "id", "Give every row an id.")
        if not ids.is_unique:
            _require_one_place_each(fields, ids, places)
    else:
        is_coded = places["place"].str.fullmatch(r"\d+") & ("zip" not in fields)
        ids = name.mask((name == "") | is_coded, places["place"])
        ids = ids.mask(ids == "", fields.text("city"))
        ids = ids.mask(ids == "", fields.text("region"))
        spot = places.groupby(["lat", "lon"], sort=False, dropna=False).ngroup()
        first_row = places.index.to_series().groupby(spot).transform("first")
        ids = ids.mask(ids == "", "row " + first_row.astype("str"))
        namesake = spot.groupby(ids).rank(method="dense").astype(int)
        ids = ids.mask(namesake > 1, ids + " (" + namesake.astype("str") + ")")
    return places.assign(id=ids, name=name.mask(name == "", ids))


def _require_one_place_each(fields: Fields, ids: pd.Series, places: pd.DataFrame) -> None:
    first = places.groupby(ids, sort=False)[["lat", "lon"]].transform("first")
    apart = great_circle_km(first["lat"], first["lon"], places["lat"], places["lon"])
    advice = "An earlier row has this id, {:,.0f} km away. Give each place an id of its own."
    fields.fault((apart > _SAME_PLACE_KM) & (ids != ""), "id", lambda at: advice.format(apart[at]))


def as_geodataframe(table: pd.DataFrame) -> gpd.GeoDataFrame:
    """Each row with its polygon if it has one, else its point, else no geometry."""
    points = shapely.points(table["lon"].to_numpy(float), table["lat"].to_numpy(float))
    points[table["lat"].isna().to_numpy()] = None
    shapes = np.where(table["shape"].isna(), points, table["shape"].to_numpy())
    first = ["id", "name"]
    rest = table.columns.drop([*first, "shape", "place", "zip"], errors="ignore")
    return gpd.GeoDataFrame(
        table[[*first, *rest]].reset_index(drop=True), geometry=shapes, crs=4326
    )


def points_of(table: pd.DataFrame | None) -> Points | None:
    """The coordinates of the rows that have any."""
    if table is None or table["lat"].isna().all():
        return None
    lat, lon = table[["lat", "lon"]].dropna().to_numpy().T
    return lat, lon
