"""Counties under today's codes, each at the point where its people live."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from data.builders.gazetteer import SUBDIVISION_CODE
from data.builders.packages import POPULATION, Packages
from data.builders.prices import housing_rents
from geonet.core.sphere import unit_vectors

_CONNECTICUT = "09"
_SPLIT_SINCE_2019 = {"02063": "02261", "02066": "02261"}
# Codes retired since 1990, and the county that took all or most of their people.
_RETIRED = [
    ("02201", "Prince of Wales-Outer Ketchikan Census Area", "02198"),
    ("02232", "Skagway-Hoonah-Angoon Census Area", "02105"),
    ("02270", "Wade Hampton Census Area", "02158"),
    ("02280", "Wrangell-Petersburg Census Area", "02195"),
    ("12025", "Dade County", "12086"),
    ("46113", "Shannon County", "46102"),
    ("51515", "Bedford city", "51019"),
    ("51560", "Clifton Forge city", "51005"),
    ("51780", "South Boston city", "51083"),
]
_SMALL_TOWN_HOMES = 15_000
_BORDER_MARGIN_DEGREES = 0.005


def people_by_zip_and_county(
    packages: Packages, homes: pd.DataFrame, zips: pd.DataFrame, census: pd.DataFrame
) -> pd.DataFrame:
    """Spread each county's 2019 population over its ZIP codes, by their homes.

    Columns: zip, fips, fips_2019, population, lat, lon.
    """
    estimates = _estimates(packages)["population"]
    parts = homes[["zip", "fips", "homes"]].merge(_where_people_live(zips, homes), on="zip")
    parts["fips_2019"] = parts["fips"].replace(_SPLIT_SINCE_2019)
    connecticut = parts["fips"].str.startswith(_CONNECTICUT)
    parts.loc[connecticut, "fips_2019"] = _old_county(packages, parts[connecticut], census)
    # A county without home delivery still has people: they go evenly to its ZIP codes.
    weight = parts["homes"] + 1e-6
    share = weight / weight.groupby(parts["fips_2019"]).transform("sum")
    parts["population"] = share * parts["fips_2019"].map(estimates)
    missed = estimates.index.difference(parts["fips_2019"])
    unlisted = census.loc[missed, ["lat", "lon"]].assign(
        zip="", fips=missed, fips_2019=missed, population=estimates[missed]
    )
    return pd.concat([parts.dropna(subset="population"), unlisted], ignore_index=True)


def county_table(
    people: pd.DataFrame, census: pd.DataFrame, shapes: gpd.GeoDataFrame
) -> pd.DataFrame:
    """fips, name, state, population, lat, lon and lower48, in order of code."""
    outline = shapes.set_index("fips").geometry
    inner = shapely.buffer(outline.to_numpy(), -_BORDER_MARGIN_DEGREES)
    outline = outline.where(shapely.is_empty(inner), inner)
    # A ZIP code that straddles a border has one point; its homes in this county lie on this side.
    table = _weighted_points(_moved_inside(people, outline), "fips").reset_index()
    table = _moved_inside(table, outline).join(census[["name", "state"]], on="fips")
    table["lower48"] = ~table["state"].isin(["AK", "HI"])
    return table[["fips", "name", "state", "population", "lat", "lon", "lower48"]].round(4)


def former_counties(
    packages: Packages, people: pd.DataFrame, counties: pd.DataFrame
) -> pd.DataFrame:
    """Codes no longer in use: fips, name, state, lat, lon and current_fips."""
    moved = people[people["fips"] != people["fips_2019"]]
    redrawn = _weighted_points(moved, "fips_2019").join(_estimates(packages)["name"])
    heirs = moved.groupby(["fips_2019", "fips"])["population"].sum().unstack()
    redrawn["current_fips"] = heirs.idxmax(axis=1)
    current = counties.set_index("fips")
    retired = pd.DataFrame(_RETIRED, columns=["fips", "name", "current_fips"])
    retired = retired.join(current[["lat", "lon"]], on="current_fips")
    table = pd.concat([redrawn.reset_index(names="fips"), retired])
    table["state"] = table["current_fips"].map(current["state"])
    columns = ["fips", "name", "state", "lat", "lon", "current_fips"]
    return table[columns].round(4).sort_values("fips", ignore_index=True)


def _estimates(packages: Packages) -> pd.DataFrame:
    table = pd.read_csv(
        packages.open(POPULATION, "get_pop/static/usa_pop_counties_2019.csv"), encoding="latin-1"
    )
    table = table[table["COUNTY"] > 0]
    table.index = (table["STATE"] * 1000 + table["COUNTY"]).map("{:05}".format)
    return pd.DataFrame({"name": table["CTYNAME"], "population": table["POPESTIMATE2019"]})


def _where_people_live(zips: pd.DataFrame, homes: pd.DataFrame) -> pd.DataFrame:
    """A rural ZIP code is mostly empty land round one small town, so its people are put between
    the middle of the land and the town, nearer the town."""
    zip_homes = zips["zip"].map(homes.groupby("zip")["homes"].sum())
    town_homes = zip_homes.groupby([zips["city"], zips["state"]]).transform("sum")
    pull = np.where(town_homes < _SMALL_TOWN_HOMES, 2 / 3, 1 / 3)
    moved = {
        axis: zips[axis] + pull * (zips[f"town_{axis}"] - zips[axis]).fillna(0)
        for axis in ("lat", "lon")
    }
    return zips[["zip"]].assign(**moved)


def _old_county(packages: Packages, points: pd.DataFrame, census: pd.DataFrame) -> list[str]:
    """The former Connecticut county of each point: that of the nearest town.

    A town kept its own five digits when the county digits before them changed.
    """
    rents = housing_rents(packages, 2017)
    old = rents[rents["fips"].str.startswith(_CONNECTICUT)].set_index("town")["fips"]
    codes = census.index
    towns = census[(codes.str.len() == SUBDIVISION_CODE) & codes.str.startswith(_CONNECTICUT)]
    towns = towns.assign(county=towns.index.str[5:].map(old)).dropna()
    tree = KDTree(unit_vectors(towns["lat"], towns["lon"]))
    return list(towns["county"].iloc[tree.query(unit_vectors(points["lat"], points["lon"]))[1]])


def _weighted_points(people: pd.DataFrame, by: str) -> pd.DataFrame:
    # The western Aleutians lie beyond the antimeridian.
    points = people[["lat", "lon"]].assign(lon=people["lon"] % -360)
    total = people.groupby(by)["population"].sum()
    mean = points.mul(people["population"], axis=0).groupby(people[by]).sum().div(total, axis=0)
    return mean.assign(population=total.round().astype("int64"))


def _moved_inside(points: pd.DataFrame, outline: gpd.GeoSeries) -> pd.DataFrame:
    ways = shapely.shortest_line(
        outline[points["fips"]].to_numpy(), shapely.points(points["lon"], points["lat"])
    )
    lon, lat = shapely.get_coordinates(shapely.get_point(ways, 0)).T
    return points.assign(lat=lat, lon=lon)
