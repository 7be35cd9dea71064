"""Ready-made candidate sites and ports for US studies."""

import numpy as np
import pandas as pd

from geonet.core.sphere import great_circle_km
from geonet.core.units import KM_PER_MILE
from geonet.reference.counties import counties

COUNTIES_APART_KM = 35 * KM_PER_MILE

# Cardona and Rivera-Cadavid (2024), Table 4, in order of logistics jobs: the market, its central
# county, and from their 2017 survey the rent per sq ft and a lift truck operator's pay, a year.
_CLUSTERS = [
    ("Central New Jersey", "34023", 7.62, 30_418),
    ("Los Angeles", "06037", 8.35, 31_116),
    ("Chicago", "17031", 6.93, 31_484),
    ("Dallas", "48113", 3.81, 30_020),
    ("Houston", "48201", 6.50, 31_057),
    ("Atlanta", "13121", 4.19, 28_365),
    ("Inland Empire", "06071", 6.36, 28_940),
    ("Memphis", "47157", 3.16, 27_769),
    ("Phoenix", "04013", 5.79, 28_646),
    ("Indianapolis", "18097", 3.36, 29_633),
    ("Miami", "12086", 8.17, 31_229),
    ("Oakland", "06001", 8.53, 38_086),
    ("Detroit", "26163", 5.26, 31_261),
    ("Columbus", "39049", 4.07, 29_127),
    ("Seattle", "53033", 6.44, 34_263),
    ("Louisville", "21111", 3.84, 29_781),
    ("Boston", "25017", 9.56, 34_301),
    ("Minneapolis", "27053", 6.45, 32_385),
    ("Charlotte", "37119", 5.42, 27_343),
    ("Harrisburg", "42041", 3.87, 31_218),
    ("Cincinnati", "21015", 4.20, 28_600),
    ("Baltimore", "24510", 5.76, 32_153),
    ("St. Louis", "29189", 4.22, 29_363),
    ("Kansas City", "20091", 4.42, 31_736),
    ("Nashville", "47037", 4.77, 30_609),
]

# Each point is at the port's container terminals.
_PORTS = [
    ("port-los-angeles", "Ports of Los Angeles and Long Beach", 33.76, -118.24),
    ("port-new-york", "Port of New York and New Jersey", 40.68, -74.16),
    ("port-savannah", "Port of Savannah", 32.12, -81.15),
    ("port-houston", "Port of Houston", 29.68, -95.01),
    ("port-virginia", "Port of Virginia", 36.91, -76.32),
    ("port-seattle-tacoma", "Ports of Seattle and Tacoma", 47.26, -122.40),
]


def logistics_clusters() -> pd.DataFrame:
    """Cardona and Rivera's 25 clusters: id, name, fips, lat, lon, rent_2017, wage_2017."""
    table = pd.DataFrame(_CLUSTERS, columns=["name", "fips", "rent_2017", "wage_2017"])
    table["id"] = table["name"].str.lower().str.replace(r"\W+", "-", regex=True)
    table = table.merge(counties()[["fips", "lat", "lon"]], on="fips")
    return table[["id", "name", "fips", "lat", "lon", "rent_2017", "wage_2017"]]


def populous_counties(count: int, apart_km: float) -> pd.DataFrame:
    """The most populous counties of the lower 48, skipping any within `apart_km` of one already
    taken: id, name, fips, lat, lon. Fewer than `count` come back if no more fit."""
    table = counties().query("lower48").sort_values("population", ascending=False, kind="stable")
    lat, lon = table["lat"].to_numpy(), table["lon"].to_numpy()
    free = np.ones(len(table), dtype=bool)
    taken: list[int] = []
    while len(taken) < count and free.any():
        row = int(free.argmax())
        taken.append(row)
        free &= great_circle_km(lat[row], lon[row], lat, lon) >= apart_km
        free[row] = False
    table = table.iloc[taken].reset_index(drop=True)
    table = table.assign(id=table["fips"], name=table["name"] + ", " + table["state"])
    return table[["id", "name", "fips", "lat", "lon"]]


def ports() -> pd.DataFrame:
    """Six large US container ports: id, name, lat, lon."""
    return pd.DataFrame(_PORTS, columns=["id", "name", "lat", "lon"])
