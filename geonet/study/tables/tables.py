"""A study's tables, once they are read."""

from dataclasses import dataclass

import geopandas as gpd
import pandas as pd


@dataclass(eq=False)
class Tables:
    """In their canonical columns. Any may be None if reading found faults."""

    demand: gpd.GeoDataFrame = None
    sites: gpd.GeoDataFrame = None
    plants: gpd.GeoDataFrame | None = None
    lanes: pd.DataFrame | None = None
    products: pd.DataFrame | None = None
    rates: pd.DataFrame | None = None
    recipes: pd.DataFrame | None = None
    duties: pd.DataFrame | None = None
    history: pd.DataFrame | None = None  # see history.py
    regions: gpd.GeoDataFrame | None = None
    flow_unit: str | None = None
    period_length: str = "year"
