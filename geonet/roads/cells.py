"""The points that go into a matrix, and the cells that come out."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class Points:
    """Places in degrees, with their ids."""

    ids: np.ndarray
    lat: FloatArray
    lon: FloatArray

    @classmethod
    def of(cls, table: Any) -> Self:
        """The rows of a table with `id`, `lat` and `lon`."""
        lat, lon = (np.array(table[axis], dtype=float) for axis in ("lat", "lon"))
        return cls(np.array(table["id"], dtype=object), lat, lon)

    def __len__(self) -> int:
        return len(self.lat)

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(self.ids[rows], self.lat[rows], self.lon[rows])


class Cells(NamedTuple):
    """A row for each origin. NaN where there is no route."""

    distance_km: FloatArray
    duration_h: FloatArray
    estimated: BoolArray  # taken from the great circle, not from roads
    overseas: BoolArray  # no land or ferry route joins the two, so the cell is an estimate

    @classmethod
    def unknown(cls, rows: int, columns: int) -> "Cells":
        """A matrix without a single route."""
        cells = cls.empty(rows, columns)
        cells.distance_km[:] = cells.duration_h[:] = np.nan
        return cells

    @classmethod
    def empty(cls, rows: int, columns: int) -> "Cells":
        """Room for a matrix."""
        shape = (rows, columns)
        return cls(np.empty(shape), np.empty(shape), *np.zeros((2, *shape), dtype=bool))
