"""A rate card's ranges of weight and distance: closing their cracks, and looking values up."""

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray, IntArray, spans

# A limit converted from pounds or miles must still hold the shipment that sits on it.
_ROUND_OFF = 1e-9


def covered_range(
    start: FloatArray, end: FloatArray, widest_crack: float, families: list[IntArray]
) -> tuple[FloatArray, FloatArray]:
    """What each band covers, as `low <= value < high`. `start` and `end` are 0 to inf.

    A band holds both its limits. Carriers round a shipment up, so it also takes a crack between
    itself and the band below, or zero. That band is sought in each of `families` in turn: these
    number the rows, alike for those that belong together.
    """
    low, high = start * (1 - _ROUND_OFF), _just_above(end)
    is_settled = np.zeros(len(start), dtype=bool)
    for family in families:
        below = _end_below(start, end, family)
        is_near = ~is_settled & (start - below <= widest_crack * (1 + 1e-6))
        low[is_near] = np.minimum(low, _just_above(below))[is_near]
        is_settled |= is_near
    low[~is_settled & (start <= widest_crack * (1 + 1e-6))] = 0.0
    return low, high


def _just_above(limit: FloatArray) -> FloatArray:
    return np.nextafter(limit * (1 + _ROUND_OFF), np.inf)


def _end_below(start: FloatArray, end: FloatArray, family: IntArray) -> FloatArray:
    """The highest end in each band's family that is not above its start; NaN if none."""
    # A band of one value, such as 2 to 2, is not its own neighbour.
    reach = start * np.where(start == end, 1 - _ROUND_OFF, 1 + _ROUND_OFF)
    starts = pd.DataFrame({"family": family, "reach": reach}).sort_values("reach")
    ends = pd.DataFrame({"family": family, "end": end}).sort_values("end")
    nearest = pd.merge_asof(starts, ends, left_on="reach", right_on="end", by="family")
    below = np.empty(len(start))
    below[starts.index] = nearest["end"]
    return below


class Pieces:
    """The number line of each family of ranges, cut wherever one of them starts or ends.

    Every value in a piece is covered by the same ranges. `piece` and `covered_by` list those
    pairs, so a value's ranges are found by bisection, however many there are.
    """

    def __init__(self, family: IntArray, low: FloatArray, high: FloatArray) -> None:
        self._edges = np.unique(np.concatenate([low, high]))
        low_key, high_key = self._key(family, low), self._key(family, high)
        self._cuts = np.unique(np.concatenate([low_key, high_key]))
        first = self._piece_of(low_key)
        counts = np.maximum(self._piece_of(high_key) - first, 0)
        self.count = len(self._cuts) + 1
        self.piece = spans(first, counts)
        self.covered_by = np.repeat(np.arange(len(family)), counts)

    def find(self, family: IntArray, value: FloatArray) -> IntArray:
        """Each value's piece. One outside its family's ranges gets a piece that none covers."""
        return self._piece_of(self._key(family, value))

    def _key(self, family: IntArray, value: FloatArray) -> IntArray:
        return family * (len(self._edges) + 1) + np.searchsorted(self._edges, value, side="right")

    def _piece_of(self, key: IntArray) -> IntArray:
        return np.searchsorted(self._cuts, key, side="right")
