"""The US tables that a study can name in place of a file."""

import pandas as pd

from geonet.reference import candidates, counties, gazetteer
from geonet.study.settings.sources import TableSource


def shipped_table(source: TableSource) -> pd.DataFrame:
    """The rows of `source.shipped`. As demand, counties and ZIP codes weigh by their people."""
    if source.shipped == "clusters":
        return candidates.logistics_clusters()[["id", "name", "fips"]]
    if source.shipped == "populous_counties":
        return candidates.populous_counties(source.count, source.apart_km)[["id", "name", "fips"]]
    if source.shipped == "ports":
        return candidates.ports()
    lower48 = counties.counties().query("lower48")
    if source.shipped == "counties":
        table, code, name = lower48, "fips", "name"
    else:
        table, code, name = gazetteer.zips(), "zip", "city"
        table = table[table["fips"].isin(lower48["fips"]) & (table["quality"] == "zip")]
    columns = {
        "id": table[code],
        "name": table[name] + ", " + table["state"],
        code: table[code],
        "state": table["state"],
        "demand": table["population"],
    }
    return pd.DataFrame(columns)
