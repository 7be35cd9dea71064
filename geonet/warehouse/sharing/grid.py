"""The shared floor as whole numbers: each tenant takes one of its shapes, and a position.

    minimise  sum_i inside(shape_i) + slope_i y_i,   no two blocks overlapping

y is a block's distance from the dock wall. A place along that wall costs nothing.
"""

from typing import NamedTuple

import numpy as np

from geonet.core.arrays import FloatArray, IntArray


class Grid(NamedTuple):
    """Lengths are in steps. A tenant's shapes are consecutive, from narrow to wide."""

    width: int
    depth: int
    first: IntArray  # (tenants + 1,) where each tenant's shapes start
    widths: IntArray  # (shapes,)
    depths: IntArray
    inside: FloatArray  # travel within the block
    slope: FloatArray  # (tenants,) travel for each step back from the docks

    @property
    def owner(self) -> IntArray:
        """The tenant of each shape."""
        return np.repeat(np.arange(len(self.slope)), np.diff(self.first))

    @property
    def most_travel(self) -> float:
        """More than any layout has."""
        dearest = np.maximum.reduceat(self.inside, self.first[:-1])
        return float(dearest.sum() + self.slope.sum() * self.depth + 1)

    def travel(self, layout: "Layout") -> float:
        """The objective."""
        return float(self.inside[layout.shape].sum() + self.slope @ layout.y)


class Layout(NamedTuple):
    """Each tenant's shape and corner."""

    shape: IntArray
    x: IntArray
    y: IntArray

    @classmethod
    def blank(cls, tenants: int) -> "Layout":
        """Arrays for a kernel to fill."""
        return cls(*(np.zeros(tenants, dtype=np.int64) for _ in cls._fields))
