"""Rows that are the sum of their neighbours, though nothing says so."""

import numpy as np
from scipy.special import pdtrc

from geonet.core.arrays import BoolArray, FloatArray

_BY_CHANCE = 0.005
_MOST_ROWS = 50_000  # Among more, chance matches drown any real ones.


def sums_of_neighbours(values: FloatArray) -> BoolArray:
    """The rows that add up all the others, or a run beside them more often than chance would."""
    cents = np.round(np.nan_to_num(values, posinf=0, neginf=0).clip(0, 1e12) * 100).astype(np.int64)
    is_sum = np.zeros(len(cents), dtype=bool)
    filled = np.flatnonzero(cents)
    if len(filled) < 4:
        return is_sum
    cents = cents[filled]
    # In round figures, such as 100, 200, 300 and 600, the other rows must be many.
    chance = np.gcd.reduce(cents) / np.median(cents)
    is_sum[filled] = (2 * cents == cents.sum()) & (len(cents) > 5 or chance < 0.1)
    for order in (slice(None), slice(None, None, -1)) if len(cents) <= _MOST_ROWS else ():
        found = _ends_a_run(cents[order])[order]
        if found.any() and pdtrc(found.sum() - 1, chance * len(cents)) < _BY_CHANCE:
            is_sum[filled] |= found
    return is_sum


def _ends_a_run(cents: np.ndarray) -> BoolArray:
    """The rows that equal the sum of two or more just above them."""
    before = np.cumsum(cents) - cents
    start = np.searchsorted(before, before - cents)
    return np.asarray((before[start] == before - cents) & (np.arange(len(cents)) - start > 1))
