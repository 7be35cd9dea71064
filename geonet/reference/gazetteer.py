"""Points for ZIP codes, US towns and the world's cities."""

import pandas as pd

from geonet.reference import store


def zips() -> pd.DataFrame:
    """zip, lat, lon, fips, city, state, population, quality.

    `quality` says what the point marks: the `zip` area itself or, for post boxes and the like,
    its `city` or its `county`. Outside the states `fips` is "" and `population` is 0.
    """
    return store.table("zips")


def us_places() -> pd.DataFrame:
    """name, state, lat, lon, population (0 where unknown). A state may repeat a name."""
    return store.table("us_places")


def world_cities() -> pd.DataFrame:
    """name, country (ISO 3166 alpha-2), admin, lat, lon, population, alternate_names.

    `admin` is GeoNames' code for the state or province. Cities of 100,000 people or more have
    `alternate_names`, joined by ";".
    """
    return store.table("world_cities")


def country_names() -> dict[str, str]:
    """The two-letter code for each name and ISO code of a country, as usually capitalised."""
    names = store.table("country_names")
    return dict(zip(names["name"], names["country"], strict=True))
