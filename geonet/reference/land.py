"""Countries as routes see them, and a coarse grid of the land."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geonet.core.arrays import FloatArray, IntArray
from geonet.reference import store

CELLS_PER_DEGREE = 10
ROWS, COLUMNS = 180 * CELLS_PER_DEGREE, 360 * CELLS_PER_DEGREE
# The cells around a point, nearest first, as far as a coarse coast can be out.
_AROUND = sorted(np.ndindex(5, 5), key=lambda step: np.hypot(step[0] - 2, step[1] - 2))
# No freight crosses these, whatever roads the map shows.
_CLOSED_BORDERS = (
    *("KP-KR", "MA-DZ", "AM-TR", "AM-AZ", "IL-LB", "IL-SY", "CN-IN", "IN-PK", "CN-BT", "AF-CN"),
    *("RU-UA", "BY-UA", "ER-ET", "DJ-ER", "CO-PA"),
)


@dataclass(frozen=True, eq=False)
class Land:
    """Countries are numbered by their row in `countries`, and 0 is water."""

    # country (ISO 3166 alpha-2), region, pace (of traffic, with the US at 1), and zone: the
    # number that countries with open borders share.
    countries: pd.DataFrame
    country: NDArray[np.uint8]  # (ROWS, COLUMNS), from the south-west
    landmass: NDArray[np.int16]

    def country_near(self, lat: FloatArray, lon: FloatArray) -> IntArray:
        """The country at each point, or just beside it."""
        return _near(self.country, lat, lon)

    def landmass_near(self, lat: FloatArray, lon: FloatArray) -> IntArray:
        """The continent or island at each point, or just beside it."""
        return _near(self.landmass, lat, lon)

    def country_at(self, lat: FloatArray, lon: FloatArray) -> NDArray[np.uint8]:
        """The country of each point's own cell."""
        return np.asarray(self.country[_cell(lat, lon)])

    def is_closed(self, first: IntArray, second: IntArray) -> NDArray[np.bool_]:
        """Whether each two countries have shut their border."""
        codes = self.countries["country"].tolist()
        closed = np.zeros((len(codes),) * 2, dtype=bool)
        for border in _CLOSED_BORDERS:
            one, other = map(codes.index, border.split("-"))
            closed[one, other] = closed[other, one] = True
        return np.asarray(closed[first, second])


@cache
def land(folder: Path = store.FOLDER) -> Land:
    """The shipped grid."""
    runs = store.read_table("land_runs", folder)
    country, landmass = (
        np.repeat(runs[name].to_numpy(kind), runs["cells"]).reshape(ROWS, COLUMNS)
        for name, kind in (("country", np.uint8), ("landmass", np.int16))
    )
    return Land(store.read_table("road_countries", folder), country, landmass)


def _cell(lat: FloatArray, lon: FloatArray) -> tuple[IntArray, IntArray]:
    row, column = (np.floor(x * CELLS_PER_DEGREE).astype(np.int64) for x in (lat + 90, lon + 180))
    return row.clip(0, ROWS - 1), column % COLUMNS


def _near(grid: np.ndarray, lat: FloatArray, lon: FloatArray) -> IntArray:
    row, column = _cell(lat, lon)
    found, wet = np.zeros(len(row), np.int64), np.arange(len(row))
    for north, east in _AROUND:
        beside = (row[wet] + north - 2).clip(0, ROWS - 1), (column[wet] + east - 2) % COLUMNS
        found[wet] = grid[beside]
        if not len(wet := wet[found[wet] == 0]):
            break
    return found
