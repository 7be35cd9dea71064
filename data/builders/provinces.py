"""States and provinces outside the US: their outlines, and the names that they go by.

An area is one of Natural Earth's divisions. In most countries that is a state. In a few it is
finer, as a French department is, and its state is the region that holds it.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from data.builders.land import natural_earth
from data.builders.packages import Packages
from geonet.core.arrays import IntArray
from geonet.reference.spelling import area_key, without_umlauts

_OWN_NAMES = Path(__file__).parent.parent / "state_names.csv"
_GROUPED_BY = {"FR": "region", "IT": "region", "ES": "region", "GB": "geonunit"}
_GO_BY_CODE = ("AU", "BR", "CA", "CH", "DE", "IN", "MX")
_RENAMED = {
    "MX": {"DIF": "CMX", "Distrito Federal": "Ciudad de México"},
    "IT": {"Apulia": "Puglia", "Sicily": "Sicilia"},
    "ES": {"Canary Is.": "Canarias", "Foral de Navarra": "Navarra"},
}
_UNCODED = {"Somaliland": "SO", "Northern Cyprus": "CY"}
_LANGUAGES = "en de es fr it nl pl pt sv tr hu id vi ru uk el ja ko zh zht ar hi"
_SIMPLER_DEGREES = 0.03
_GRID_DEGREES = 1 / 1024  # A power of two leaves most bytes of each coordinate zero.
_OFFSHORE_DEGREES, _BORDER_DEGREES = 0.5, 0.1
_MOST = 0.75


def read_areas(packages: Packages) -> gpd.GeoDataFrame:
    """Natural Earth's divisions in full detail, each with its `country`, `state`, `state_name`."""
    areas = natural_earth(packages, "admin_1_states_provinces_lakes")
    areas["country"] = areas["admin"].map(_UNCODED).fillna(areas["iso_a2"])
    areas = areas[~areas["country"].isin(["US", "AQ", "-1"]) & areas["name"].notna()]
    areas = areas.sort_values(["country", "adm1_code"], ignore_index=True)
    # Goiás has a ring that touches itself around the Federal District, where a hole should be.
    areas["geometry"] = areas.make_valid()
    areas["code"] = areas["iso_3166_2"].str.extract(r"-(\w+)$")[0]
    areas["state_name"] = areas["name"]
    for country, column in _GROUPED_BY.items():
        areas.loc[areas["country"] == country, "state_name"] = areas[column]
    code = areas["code"].where(areas["country"].isin(_GO_BY_CODE))
    areas["state"] = code.fillna(areas["state_name"])
    for country, names in _RENAMED.items():
        rows, columns = areas["country"] == country, ["state", "state_name"]
        areas.loc[rows, columns] = areas.loc[rows, columns].replace(names)
    return areas


def outlines(areas: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """country, state, name, geometry. Neighbours are simplified together, so no gaps open."""
    states = areas.dissolve(["country", "state"], as_index=False)
    simple = shapely.coverage_simplify(states.geometry.to_numpy(), _SIMPLER_DEGREES)
    valid = shapely.make_valid(simple, method="structure", keep_collapsed=False)
    columns = states[["country", "state"]].assign(name=states["state_name"])
    table = gpd.GeoDataFrame(columns, geometry=shapely.set_precision(valid, _GRID_DEGREES))
    return table[~table.is_empty]


def area_of(places: pd.DataFrame, areas: gpd.GeoDataFrame, division: str) -> IntArray:
    """The area of each place in its own country, or -1.

    Outlines are rough at borders, so there a place goes with most of its publisher's `division`.
    """
    found = np.full(len(places), -1)
    points = shapely.points(places["lon"], places["lat"])
    labels = places[division].to_numpy()
    for country, rows in places.groupby("country").indices.items():
        own = areas[areas["country"] == country]
        found[rows] = _nearest(points[rows], own, _OFFSHORE_DEGREES)
        states = own["state"].reindex(found[rows]).set_axis(rows)
        for label, members in states.groupby(labels[rows]):
            shares = members.value_counts(normalize=True)
            if label and len(shares) > 1 and shares.iloc[0] >= _MOST:
                strays = members.index[members != shares.index[0]].to_numpy()
                home = own[own["state"] == shares.index[0]]
                moved = _nearest(points[strays], home, _BORDER_DEGREES)
                found[strays] = np.where(moved >= 0, moved, found[strays])
    return found


def _nearest(points: np.ndarray, areas: gpd.GeoDataFrame, reach_degrees: float) -> IntArray:
    found, shapes = np.full(len(points), -1), areas.geometry.to_numpy()
    area, point = shapely.STRtree(points).query(shapes, predicate="intersects")
    found[point] = areas.index[area]
    outside = np.flatnonzero(found < 0)
    point, area = shapely.STRtree(shapes).query_nearest(
        points[outside], max_distance=reach_degrees, all_matches=False
    )
    found[outside[point]] = areas.index[area]
    return found


def area_names(areas: gpd.GeoDataFrame, addresses: pd.DataFrame) -> pd.DataFrame:
    """country, key, area. A key keeps only its surest meaning, which may cover several areas."""
    own = pd.read_csv(_OWN_NAMES).set_index(["country", "area"])["names"].to_dict()
    rows = [
        (area.country, area_key(spelling), area.Index, rank)
        for area in areas.itertuples()
        for rank, names in enumerate(_names_of(area, own))
        for name in names
        if isinstance(name, str)
        for part in re.split(r"[|;]", name)
        for spelling in (part, without_umlauts(part), re.sub(r"\(.*", "", part))
    ]
    # The post's names cover divisions that are newer than the outlines.
    counts = addresses[addresses["area"] >= 0].groupby(["country", "state", "area"]).size()
    is_held = counts > 0.3 * counts.groupby(["country", "area"]).transform("sum")
    is_held |= counts > 0.3 * counts.groupby(["country", "state"]).transform("sum")
    rows += [(country, area_key(name), area, 3) for country, name, area in counts[is_held].index]
    table = pd.DataFrame(rows, columns=["country", "key", "area", "rank"]).query("key != ''")
    table = table[table["rank"] == table.groupby(["country", "key"])["rank"].transform("min")]
    table = table.drop(columns="rank").drop_duplicates()
    return table.sort_values(["country", "key", "area"], ignore_index=True)


def _names_of(area: Any, own: dict[tuple[str, str], str]) -> Iterator[list[Any]]:
    """From the surest: official names and codes, translations, and then other abbreviations."""
    added = [own.get((area.country, each)) for each in (area.iso_3166_2, area.region)]
    yield [area.name, area.code, area.iso_3166_2, area.state, area.state_name, *added]
    translated = [getattr(area, f"name_{language}") for language in _LANGUAGES.split()]
    yield [area.name_local, area.gn_name, area.region, *translated]
    region_code = area.region_cod if area.country in ("FR", "ES") else None
    yield [area.name_alt, area.postal, area.abbrev, region_code and str(region_code)[3:]]
