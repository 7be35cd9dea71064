"""Which sizes and distances the bills say something about."""

import numpy as np
from scipy import ndimage

from geonet.core.arrays import BoolArray, FloatArray, IntArray

_BINS_PER_DOUBLING = 4
_FEWEST_NEAR, _BILLS_PER_WITNESS = 3, 100
_MARGIN = 1.1
_TAIL = 0.002
# Under these, prices hardly differ, and zero has no logarithm.
_LEAST_KG, _LEAST_KM = 0.1, 10.0


def usual_range(values: FloatArray) -> tuple[float, float]:
    """The least and the greatest value, but for strays. Under 500 values, none is a stray."""
    low = np.quantile(values, _TAIL, method="lower")
    return float(low), float(np.quantile(values, 1 - _TAIL, method="higher"))


class Support:
    """The shipments within the bills' usual range that also have some bills near them.

    Near is within a factor of about two, in both weight and distance.
    """

    def __init__(self, kg: FloatArray, km: FloatArray) -> None:
        kg, km = np.maximum(kg, _LEAST_KG), np.maximum(km, _LEAST_KM)
        (least_kg, most_kg), (least_km, most_km) = usual_range(kg), usual_range(km)
        self._low = least_kg / _MARGIN, least_km / _MARGIN
        self._high = most_kg * _MARGIN, most_km * _MARGIN
        is_within = self._is_within(kg, km)
        kg, km = kg[is_within], km[is_within]
        counts = np.zeros([int(each) + 1 for each in self._bins(*map(np.array, self._high))])
        np.add.at(counts, self._bins(kg, km), 1)
        window = np.ones((2 * _BINS_PER_DOUBLING + 1,) * 2)
        near = ndimage.convolve(counts, window, mode="constant")
        self._is_supported = near >= min(1 + len(kg) // _BILLS_PER_WITNESS, _FEWEST_NEAR)

    def lacks(self, kg: FloatArray, km: FloatArray) -> BoolArray:
        """Which shipments are not supported, as none with a NaN is. The arguments broadcast."""
        kg, km = np.maximum(kg, _LEAST_KG), np.maximum(km, _LEAST_KM)
        is_within, (most_kg, most_km) = self._is_within(kg, km), self._high
        bins = self._bins(np.where(is_within, kg, most_kg), np.where(is_within, km, most_km))
        return np.asarray(~(is_within & self._is_supported[bins]))

    def _is_within(self, kg: FloatArray, km: FloatArray) -> BoolArray:
        (least_kg, least_km), (most_kg, most_km) = self._low, self._high
        return np.asarray((kg >= least_kg) & (kg <= most_kg) & (km >= least_km) & (km <= most_km))

    def _bins(self, kg: FloatArray, km: FloatArray) -> tuple[IntArray, ...]:
        return tuple(
            (_BINS_PER_DOUBLING * np.log2(values / low)).astype(np.int64)
            for values, low in zip((kg, km), self._low, strict=True)
        )
