"""Warehouse rent, wages and grid CO2 in each US county."""

from collections.abc import Sequence
from functools import cache
from typing import Literal

import numpy as np
import pandas as pd

from geonet.core.errors import InputError
from geonet.reference import store
from geonet.reference.candidates import logistics_clusters

Vintage = Literal["current", "2017"]

# Yardi Matrix's national in-place industrial rent for March 2025, USD per sq ft a year.
NATIONAL_RENT = 8.44

PRICE_SOURCES = {
    "rent": (
        "Cardona and Rivera's 2017 survey in their 25 counties; elsewhere estimated from HUD's "
        "FY2026 housing rents (typical error 15%). Current rents are scaled so that the 25 "
        f"average ${NATIONAL_RENT}, the national rent in March 2025 (Yardi Matrix)"
    ),
    "wage": (
        "BLS OEWS May 2025, mean pay of lift truck operators in the metro area or else the state. "
        "At 2017 prices: Cardona and Rivera's survey, and BLS scaled to its level elsewhere"
    ),
    "grid_co2": "EPA eGRID2023, the state's total output rate of CO2e",
}


def local_prices(fips: Sequence[str], vintage: Vintage = "current") -> pd.DataFrame:
    """A row for each county code, in order. Retired codes take their successor's prices.

    Columns: rent (USD per sq ft a year), rent_basis (surveyed or estimated), wage (USD per
    operator a year) and grid_co2 (kg per kWh). An unknown code has NaN, and "" as its basis.
    """
    if vintage not in ("current", "2017"):
        raise InputError(f"There are no prices of vintage {vintage!r}. Use 'current' or '2017'.")
    prices = _county_prices(vintage).reindex(list(fips)).reset_index(drop=True)
    return prices.fillna({"rent_basis": ""})


@cache
def _county_prices(vintage: Vintage) -> pd.DataFrame:
    published = store.table("prices").set_index("fips")
    survey = logistics_clusters().set_index("fips")
    # No open table has industrial rents by county, but housing rents predict the surveyed ones.
    log_housing = np.log(published["housing_rent"])
    line = np.polyfit(log_housing[survey.index], np.log(survey["rent_2017"]), deg=1)
    surveyed = survey.reindex(published.index)
    rent = surveyed["rent_2017"].fillna(np.exp(line[0] * log_housing + line[1]))
    wage = published["wage"]
    if vintage == "current":
        rent *= NATIONAL_RENT / survey["rent_2017"].mean()
    else:
        level = survey["wage_2017"].mean() / wage[survey.index].mean()
        wage = surveyed["wage_2017"].fillna(wage * level)
    prices = pd.DataFrame(
        {
            "rent": rent.round(2),
            "rent_basis": np.where(surveyed["rent_2017"].notna(), "surveyed", "estimated"),
            "wage": wage.round(),
            "grid_co2": published["grid_co2"],
        }
    )
    former = store.table("former_counties")
    return pd.concat([prices, prices.loc[former["current_fips"]].set_axis(former["fips"])])
