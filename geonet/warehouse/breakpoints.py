"""Fitting a few straight pieces to smooth cost functions, with the least relative error."""

import numpy as np

from geonet.core.arrays import FloatArray, IntArray

MOST_PIECES = 24
_SAMPLES_PER_DOUBLING = 6
# Of a chord. The fitted line misses by about half as much, which leaves room under 1% for the
# rounding of an exact design.
_TOLERANCE = 0.009
# No real building ships more pallets a year, so accuracy beyond this yields to accuracy below it.
_LARGEST_REAL_SITE = 3e6
# A least-squares line misses a parabola by twice as much at its ends as in the middle. Moving
# this share of the way from the chord to that line makes the two misses equal.
_BALANCING_SHARE = 0.75


def sample_points(most: float) -> FloatArray:
    """Throughputs from 0 to `most`, evenly spaced in ratio.

    All but the last come from one fixed ladder, so that similar studies get the same pieces.
    """
    top = int(np.floor(np.log2(most) * _SAMPLES_PER_DOUBLING - 0.5))
    bottom = min(0, top - 4 * _SAMPLES_PER_DOUBLING)
    ladder = 2.0 ** (np.arange(bottom, top + 1) / _SAMPLES_PER_DOUBLING)
    return np.concatenate([[0.0], ladder, [most]])


def choose_breaks(points: FloatArray, costs: FloatArray) -> IntArray:
    """Indices of the points at which pieces meet, to suit every row of `costs` at once."""
    tolerance = _TOLERANCE
    errors: dict[int, FloatArray] = {}
    while True:
        breaks = [0]
        while breaks[-1] < len(points) - 1 and len(breaks) <= MOST_PIECES:
            start = breaks[-1]
            if start not in errors:
                errors[start] = _chord_errors(points[start:], costs[:, start:])
            breaks.append(start + 1 + int(np.flatnonzero(errors[start] <= tolerance)[-1]))
        if breaks[-1] == len(points) - 1:
            return np.array(breaks)
        tolerance *= 1.1


def _chord_errors(points: FloatArray, costs: FloatArray) -> FloatArray:
    """For the chord from the first point to each later one, its worst relative error."""
    run = points[1:] - points[0]
    rise = costs[:, 1:] - costs[:, :1]
    miss = np.abs((rise / run)[:, :, None] * run - rise[:, None, :])
    relative = miss / np.maximum(costs[:, None, 1:], np.finfo(float).tiny ** 0.5)
    relative /= np.maximum(1, points[1:] / _LARGEST_REAL_SITE) ** 3
    return np.asarray(np.tril(relative.max(axis=0), -1).max(axis=1))


def fitting_matrix(points: FloatArray, breaks: IntArray, scale: FloatArray) -> FloatArray:
    """The (points, breaks) matrix that turns samples into the values at the breaks.

    The first value is kept exactly. Errors count relative to `scale`.
    """
    hats = np.array([np.interp(points, points[breaks], unit) for unit in np.eye(len(breaks))])
    at_breaks = np.eye(len(points))[:, breaks]
    above_chords = np.eye(len(points)) - at_breaks @ hats
    # Weighing by spacing makes each piece count evenly along its length.
    spacing = np.gradient(points) / np.interp(points, points[breaks], np.gradient(points[breaks]))
    weight = np.sqrt(spacing) / np.maximum(scale / (scale.max() or 1.0), 1e-9)
    weight /= np.maximum(1, points / _LARGEST_REAL_SITE) ** 3
    lift = above_chords * weight @ np.linalg.pinv(hats[1:] * weight)
    at_breaks[:, 1:] += _BALANCING_SHARE * lift
    return at_breaks
