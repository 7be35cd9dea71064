"""Rough warehouse rent, wages, freight prices and grid CO2 for every country."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd

from geonet.reference import counties, store
from geonet.reference.prices import NATIONAL_RENT, local_prices
from geonet.reference.world import ADDRESSED_AS

# Assumed shares of a truck's cost. The rest, fuel and the vehicle, costs the same everywhere.
_DRIVER_SHARE, _LOCAL_SHARE = 0.4, 0.2
# Assumed too: a building is about half land and labour, and half traded steel and equipment.
_RENT_ELASTICITY = 0.5


def country_prices(countries: Sequence[str]) -> pd.DataFrame:
    """A row for each ISO alpha-2 code, in order. Every figure is an estimate.

    Columns: rent (USD per sq ft a year), wage (USD per operator a year), freight_level (1 in the
    US) and grid_co2 (kg per kWh). `basis` says whose figures lie behind the first three, and
    `grid_co2_basis` the last. An unknown code, or "" for the open sea, takes the world's median.
    """
    table = _prices()
    codes = pd.Index(list(countries), dtype="str")
    return table.loc[codes.where(codes.isin(table.index), "")].reset_index(drop=True)


@cache
def _prices() -> pd.DataFrame:
    facts = store.table("economies").set_index("country")
    facts.loc[""] = pd.Series({"continent": ""})
    economy = ["gdp", "gdp_ppp", "workers", "year"]
    parents = facts.loc[list(ADDRESSED_AS.values()), economy]
    facts.loc[list(ADDRESSED_AS), economy] = parents.to_numpy()
    workers = facts["workers"].fillna(facts["population"] / 2)
    level, output = facts["gdp"] / facts["gdp_ppp"], facts["gdp"] / workers
    level, output = level / level["US"], output / output["US"]
    # Oil and booked profits swell some countries' output, but not what an operator's pay buys.
    pay = np.minimum(output, level)
    is_own, has_grid = pay.notna(), facts["grid_co2"].notna()
    level, pay, grid = (
        own.fillna(own.groupby(facts["continent"]).transform("median")).fillna(own.median())
        for own in (level.where(is_own), pay, facts["grid_co2"])
    )
    is_near = is_own.groupby(facts["continent"]).transform("any")
    borrowed = np.where(is_near, "the median of its continent", "the median of all countries")
    year, grid_year = (facts[c].fillna(0).astype(int).astype("str") for c in ("year", "grid_year"))
    freight = 1 + _DRIVER_SHARE * (pay - 1) + _LOCAL_SHARE * (level - 1)
    return pd.DataFrame(
        {
            "rent": (NATIONAL_RENT * level**_RENT_ELASTICITY).round(2),
            "wage": (_us_wage() * pay).round(-1),
            "freight_level": freight.round(2),
            "grid_co2": grid.round(4),
            "basis": ("its economy in " + year).where(is_own, borrowed),
            "grid_co2_basis": ("its grid in " + grid_year).where(has_grid, borrowed),
        }
    )


def _us_wage() -> float:
    table = counties.counties()
    wages = local_prices(table["fips"].tolist())["wage"]
    return float(np.average(wages, weights=table["population"]))
