"""Keeping a table's figures within the range in which they can be added and multiplied."""

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.study.cells.fields import Fields

# The columns in which an infinite figure means no limit.
UPPER_LIMITS = (
    *("capacity", "storage_capacity", "max_flow", "max_distance_km", "max_duration_h"),
    *("to_kg", "to_km"),
)
_NO_ROUTE = ("distance_km", "duration_h")  # if infinite, in lanes
_LARGEST = 1e100  # Room for a modeller's 1e99, and for the product of any three figures.


class BoundedFields(Fields):
    """Fields in which a figure that would overflow is infinite, and a vanishing one is 0."""

    def number(
        self, column: str, least: float = 0.0, most: float = np.inf, *, required: bool = False
    ) -> FloatArray:
        """The column as numbers. An infinite one is a fault, unless it has a meaning there."""
        values = super().number(column, least, most, required=required)
        size = np.abs(values)
        is_endless = size >= _LARGEST
        values[size < 1 / _LARGEST] = 0.0
        if column in UPPER_LIMITS or (self.table == "lanes" and column in _NO_ROUTE):
            values[is_endless] = np.inf
        else:
            self.fault(is_endless, column, "Enter a finite amount.")
            values[is_endless] = np.nan
        return values
