"""What the tables of places share: ids, roles and their GeoDataFrame."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geonet.core.sphere import great_circle_km
from geonet.core.units import KM_PER_MILE
from geonet.reference.states import country_and_state_at
from geonet.study.cells.fields import Fields
from geonet.study.cells.text import for_each
from geonet.study.places.plausibility import Points
from geonet.study.vocabulary.words import meaning, words_of

_ROLES = {
    **dict.fromkeys(("demand", "customer", "shipto"), "demand"),
    **dict.fromkeys(("supply", "plant", "origin"), "plants"),
    **dict.fromkeys(("site", "warehouse"), "sites"),
}
_SAME_PLACE_KM = 1.0


def listed(text: str) -> list[str]:
    """The ids in a cell such as `a; b`."""
    return [part.strip() for part in text.replace("|", ";").split(";") if part.strip()]


def km_and_miles(km: float) -> str:
    """A distance in both units, as the study's own is not known until its tables are read."""
    digits = 1 if km < 100 else 0
    return f"{km:,.{digits}f} km ({km / KM_PER_MILE:,.{digits}f} mi)"


def members_of(table: pd.DataFrame) -> pd.DataFrame:
    """`label, id` for each group that a place is in. Labels are in lower case."""
    rows = table.loc[table["group"] != "", ["id", "group"]].drop_duplicates()
    pairs = [(label.lower(), name) for name, cell in rows.to_numpy() for label in listed(cell)]
    return pd.DataFrame(pairs, columns=["label", "id"], dtype="str").drop_duplicates()


def with_areas(table: pd.DataFrame) -> pd.DataFrame:
    """The places with a `country` and a `state`, from their points where the table gave none."""
    rows = ((table["country"] == "") | (table["state"] == "")) & table["lat"].notna()
    if not rows.any():
        return table
    found = country_and_state_at(table["lat"][rows], table["lon"][rows]).set_axis(table.index[rows])
    found = found.reindex(table.index, fill_value="")
    country = table["country"].mask(table["country"] == "", found["country"])
    is_known = (table["state"] == "") & (country == found["country"])
    return table.assign(country=country, state=table["state"].mask(is_known, found["state"]))


def roles(fields: Fields) -> pd.Series | None:
    """The table that each row belongs to, where one file mixes customers, sites and plants."""
    if "type" not in fields:
        return None
    role = for_each(fields.text("type"), lambda text: _ROLES.get(meaning("".join(words_of(text)))))
    return role if role.notna().all() and (role == fields.table).any() else None


def keep_own_rows(fields: Fields) -> set[str]:
    """Leave out the rows whose type puts them in other tables, and name those tables."""
    if (role := roles(fields)) is None:
        fields.headers.pop("type", None)
        return set()
    fields.keep(role == fields.table, f"rows that are not {fields.table}")
    return set(role.unique()) - {fields.table}


def identified(fields: Fields, places: pd.DataFrame, *, may_split: bool = False) -> pd.DataFrame:
    """`places` with `id` and `name`. Without ids, a row goes by its name, place or number.

    If it `may_split`, an id that stands at several places becomes one for each of them.
    """
    name = fields.text("name")
    if "id" in fields:
        ids = fields.text("id")
        fields.fault(ids == "", "id", "Give every row an id.")
        if not fields.is_unique("id"):
            ids = _one_for_each_place(fields, ids, places, may_split)
    else:
        is_coded = places["place"].str.fullmatch(r"\d+") & ("zip" not in fields)
        ids = name.mask((name == "") | is_coded, places["place"])
        ids = ids.mask(ids == "", fields.text("city"))
        ids = ids.mask(ids == "", fields.text("region"))
        spot = places.groupby(["lat", "lon"], sort=False, dropna=False).ngroup()
        first_row = places.index.to_series().groupby(spot).transform("first")
        ids = _numbered(ids.mask(ids == "", "row " + first_row.astype("str")), spot)
    return places.assign(id=ids, name=name.mask(name == "", ids))


def _numbered(ids: pd.Series, spot: pd.Series) -> pd.Series:
    namesake = spot.groupby(ids).rank(method="dense").astype(int)
    return ids.mask(namesake > 1, ids + " (" + namesake.astype("str") + ")")


def _one_for_each_place(
    fields: Fields, ids: pd.Series, places: pd.DataFrame, may_split: bool
) -> pd.Series:
    first = places.groupby(ids, sort=False)[["lat", "lon"]].transform("first")
    apart = great_circle_km(first["lat"], first["lon"], places["lat"], places["lon"])
    is_apart = (apart > _SAME_PLACE_KM) & (ids != "")
    if not may_split or not is_apart.any():
        advice = "An earlier row has this id, {} away. Give each place an id of its own."
        fields.fault(is_apart, "id", lambda at: advice.format(km_and_miles(apart[at])))
        return ids
    is_split = ids.isin(ids[is_apart])
    spot = places.groupby(["lat", "lon"], sort=False, dropna=False).ngroup()
    place = places["place"].groupby([ids, spot]).transform("first")
    named = ids.mask(is_split & (place != ""), ids + " (" + place + ")")
    split = ids.mask(is_split, _numbered(named, spot))
    fields.findings.notes.append(
        f"{fields.sheet.label}: {ids[is_split].nunique():,} customers have several addresses, and "
        f"each address is a customer of its own, such as '{split[is_apart].iloc[0]}'."
    )
    return split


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
