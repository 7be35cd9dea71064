"""Names for the NumPy array types that pass between packages, and helpers for ragged arrays."""

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
IndexArray = NDArray[np.int32]
BoolArray = NDArray[np.bool_]


def spans(starts: IntArray, counts: IntArray) -> IntArray:
    """The runs `start, start + 1, ...` of these lengths, one after another."""
    return np.asarray(
        np.arange(counts.sum()) + np.repeat(starts - (np.cumsum(counts) - counts), counts)
    )


def offsets_of(counts: IntArray) -> IntArray:
    """Where each of consecutive runs of these lengths starts, and where the last ends."""
    return np.asarray(np.concatenate([[0], np.cumsum(counts)]).astype(np.int64))


def sums_from_here(values: FloatArray, group: IntArray) -> FloatArray:
    """Each value plus those after it in its group. `group` is sorted."""
    rest = np.append(np.cumsum(values[::-1])[::-1], 0)
    return np.asarray(rest[:-1] - rest[np.searchsorted(group, group, side="right")])


def equal_pairs(left: np.ndarray, right: np.ndarray) -> tuple[IntArray, IntArray]:
    """The positions of every two equal values, one from each side."""
    order = np.argsort(right, kind="stable")
    first, last = (np.searchsorted(right[order], left, side) for side in ("left", "right"))
    return np.repeat(np.arange(len(left)), last - first), order[spans(first, last - first)]
