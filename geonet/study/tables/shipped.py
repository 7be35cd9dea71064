"""The tables that a study can name in place of a file."""

import pandas as pd

from geonet.core.errors import InputError, name_some
from geonet.reference import candidates, counties, gazetteer
from geonet.reference.population import population
from geonet.study.places.address import country_named
from geonet.study.settings.sources import TableSource


def shipped_table(source: TableSource) -> pd.DataFrame:
    """The rows of `source.shipped`. As demand, places weigh by their people."""
    if source.shipped == "near_demand":
        raise InputError("The shipped near_demand is only for the sites of a study with demand.")
    if source.shipped == "population":
        return _population(source)
    if source.shipped == "clusters":
        return candidates.logistics_clusters()[["id", "name", "fips"]]
    if source.shipped == "populous_counties":
        apart_km = candidates.COUNTIES_APART_KM if source.apart_km is None else source.apart_km
        return candidates.populous_counties(source.count or 400, apart_km)[["id", "name", "fips"]]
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


def _population(source: TableSource) -> pd.DataFrame:
    if not source.countries:
        raise InputError("The shipped population needs its countries, as in `countries: [DE, FR]`.")
    if unknown := [name for name in source.countries if not country_named(name)]:
        raise InputError(
            f"`countries` has {name_some(unknown)}. Give a country's name or ISO code."
        )
    apart_km = 20 if source.apart_km is None else source.apart_km
    table = population(list(map(country_named, source.countries)), source.count or 1000, apart_km)
    return table.rename(columns={"population": "demand"})
