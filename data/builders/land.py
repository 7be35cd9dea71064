"""Countries as routes see them, and a grid of which country and landmass lies where."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import ndimage

from data.builders.packages import NATURAL_EARTH, Packages
from geonet.reference.land import CELLS_PER_DEGREE, COLUMNS, ROWS

_CULTURAL = "share/cartopy/shapefiles/natural_earth/cultural"
_REGIONS = Path(__file__).parent.parent / "road_regions.csv"
_OPEN_BORDERS = (
    # The Schengen area, and the small states within it.
    "DE AD AT AX BE BG CH CZ DK EE ES FI FR GI GR HR HU IS IT LI LT LU LV MC MT NL NO PL PT RO SE "
    "SI SK SM VA",
    "GB IE IM JE GG",
    "RU BY",
    "MA EH",
)
_UNCODED = {"SOL": "SO", "CYN": "CY", "CNM": "CY", "ESB": "CY", "WSB": "CY", "KAB": "KZ"}


def natural_earth(packages: Packages, name: str) -> gpd.GeoDataFrame:
    """One of Natural Earth's 1:10m layers."""
    return gpd.read_file(packages.path(NATURAL_EARTH, f"{_CULTURAL}/ne_10m_{name}.shp"))


def outlines(packages: Packages) -> gpd.GeoDataFrame:
    """country, subregion, geometry. Large lakes are not land."""
    shapes = natural_earth(packages, "admin_0_countries_lakes")
    shapes["country"] = shapes["ADM0_A3"].map(_UNCODED).fillna(shapes["ISO_A2_EH"])
    shapes = shapes[~shapes["country"].isin(["-99", "AQ"])].sort_values("POP_EST", ascending=False)
    return shapes.rename(columns={"SUBREGION": "subregion"})[["country", "subregion", "geometry"]]


def road_countries(shapes: gpd.GeoDataFrame) -> pd.DataFrame:
    """country, region, pace, zone. The first row is the open sea."""
    listed = pd.read_csv(_REGIONS, keep_default_na=False)
    listed = listed.assign(place=listed["places"].str.split(";")).explode("place")
    facts = listed.set_index("place")[["region", "pace"]]
    table = shapes.drop_duplicates("country").sort_values("country")
    place = table["country"].where(table["country"].isin(facts.index), table["subregion"])
    countries = facts.loc[place].assign(country=table["country"].to_numpy())
    sea = pd.DataFrame({"country": [""], "region": [""], "pace": [1.0]})
    countries = pd.concat([sea, countries], ignore_index=True)
    number = {code: at for at, code in enumerate(countries["country"])}
    leader = {code: area[:2] for area in _OPEN_BORDERS for code in area.split()}
    return countries.assign(zone=[number[leader.get(code, code)] for code in number])


def land_runs(shapes: gpd.GeoDataFrame, countries: pd.DataFrame) -> pd.DataFrame:
    """The grid, row after row, as runs of equal cells: cells, country, landmass."""
    number = {code: at for at, code in enumerate(countries["country"])}
    grid = np.zeros((ROWS, COLUMNS), np.int16)
    parts, owner = shapely.get_parts(shapes.geometry.to_numpy(), return_index=True)
    for part, code in zip(parts, shapes["country"].to_numpy()[owner], strict=True):
        west, south, east, north = (np.add(part.bounds, (180, 90) * 2) * CELLS_PER_DEGREE).astype(
            int
        )
        rows, columns = np.mgrid[south : min(north + 1, ROWS), west : min(east + 1, COLUMNS)]
        lon, lat = (columns + 0.5) / CELLS_PER_DEGREE - 180, (rows + 0.5) / CELLS_PER_DEGREE - 90
        shapely.prepare(part)
        inside = shapely.contains_xy(part, lon, lat)
        if not inside.any() and inside.size:  # An island smaller than a cell still has one.
            inside[len(rows) // 2, rows.shape[1] // 2] = True
        grid[rows[inside], columns[inside]] = number[code]
    landmass = ndimage.label(grid > 0, np.ones((3, 3)))[0]
    for west_end, east_end in np.unique(landmass[:, [0, -1]], axis=0):
        if west_end and east_end:  # cut by the 180th meridian
            landmass[landmass == west_end] = east_end
    cells = np.column_stack([grid.ravel(), landmass.ravel()])
    starts = np.flatnonzero(np.diff(cells, axis=0, prepend=-1).any(axis=1))
    runs = pd.DataFrame(cells[starts].astype(np.int16), columns=["country", "landmass"])
    return runs.assign(cells=np.diff(starts, append=len(cells)).astype(np.int32))
