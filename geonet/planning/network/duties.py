"""Duties on goods that cross a border."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.core.errors import InputError, name_some
from geonet.study.tables.common import with_areas


class Duties:
    """What one unit pays between two tables of places. The most specific row wins."""

    def __init__(
        self, table: pd.DataFrame, origins: pd.DataFrame, destinations: pd.DataFrame
    ) -> None:
        is_named = table[["product", "destination_country", "origin_country"]] != ""
        self._table = table.iloc[np.lexsort([*is_named.to_numpy().T[::-1], is_named.sum(axis=1)])]
        self._ends = origins, destinations

    @cached_property
    def _countries(self) -> tuple[np.ndarray, pd.Index]:
        """The country of each origin and then each destination, as a number; and their codes."""
        places = pd.concat([with_areas(end)[["id", "country"]] for end in self._ends])
        if len(lost := places["id"][places["country"] == ""].unique()):
            raise InputError(f"Duties need the country of {name_some(lost)}. Add a country column.")
        return pd.factorize(places["country"])  # type: ignore[no-any-return]

    def per_unit(self, product: str, value: float, at: Any) -> FloatArray:
        """On the lanes `at`."""
        number, codes = self._countries
        rate = np.zeros((len(codes), len(codes)))
        for row in self._table[self._table["product"].isin(["", product])].itertuples():
            named = row.origin_country, row.destination_country
            start, end = ((codes == each) | (each == "") for each in named)
            rate[np.ix_(start, end)] = row.rate
        np.fill_diagonal(rate, 0)
        if rate.any() and np.isnan(value):
            raise InputError(
                f"Duties are a share of value, and {repr(product) if product else 'demand'} has "
                "none. Give it a `value` in the products table"
                + ("." if product else ", and name that product with demand.fill.product.")
            )
        origin, destination = np.split(number, [len(self._ends[0])])
        return np.asarray((rate * np.nan_to_num(value))[np.ix_(origin, destination)][at])
