"""Local prices for places that give none: by county in the US, and estimated by country abroad."""

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.reference.counties import county_at
from geonet.reference.country_prices import country_prices
from geonet.reference.prices import local_prices
from geonet.reference.states import country_of
from geonet.study.settings.root import Settings

PRICES = ["rent", "wage", "grid_co2"]


def freight_levels(origins: pd.DataFrame, settings: Settings) -> FloatArray:
    """The factor on US freight prices at each origin."""
    levels = np.full(len(origins), settings.transport.price_level or 1.0)
    if settings.transport.price_level is None and len(abroad := countries_abroad(origins)):
        levels[origins.index.get_indexer(abroad.index)] = country_prices(abroad)["freight_level"]
    return levels


def countries_abroad(places: pd.DataFrame) -> pd.Series:
    """The country of each place that is known to lie outside the US."""
    places = places[(places["fips"] == "") & (places["country"] != "US")]
    country, is_placed = places["country"].copy(), places["lat"].notna()
    if (rows := is_placed & (country == "")).any():
        country[rows] = country_of(places["lat"][rows], places["lon"][rows])
    return country[~country.isin(["", "US"])]


def prices_at(sites: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """`rent, wage, grid_co2, rent_basis` at each site, in dollars; NaN where they are not known."""
    fips = sites["fips"].copy()
    if (unplaced := (fips == "") & sites["lat"].notna()).any():
        fips[unplaced] = county_at(sites["lat"][unplaced], sites["lon"][unplaced])
    local = local_prices(list(fips), settings.local_prices).set_axis(sites.index)
    if settings.estimate_abroad and len(abroad := countries_abroad(sites[local["rent"].isna()])):
        estimates = country_prices(abroad).set_axis(abroad.index)
        local.loc[abroad.index, PRICES] = estimates[PRICES]
        local.loc[abroad.index, "rent_basis"] = "estimated for the country"
    return local
