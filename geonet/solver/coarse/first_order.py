"""Approximate solutions of a linear program, which can be resumed after its bounds change.

This is the primal-dual hybrid gradient method, with Halpern's anchor, reflection and restarts (Lu
and Yang 2024). An iteration costs two passes over the matrix. Nothing here is a proof: its prices
go to a Lagrangian bound, and its plans to the checker.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from geonet.core.arrays import FloatArray, IndexArray
from geonet.core.jit import inner, kernel

_BETWEEN_LOOKS = 20  # iterations
_ENOUGH_FALL, _SOME_FALL, _LONGEST_SHARE = 0.2, 0.8, 0.36  # when to restart, as in PDLP
_FIRST_WEIGHT, _WEIGHT_RANGE = 0.3, 30.0
_LEAST_FINE = 0.1  # on a broken row, as a share of its worth


class Bounds(NamedTuple):
    """Of the columns, which start at 0, and of the rows."""

    upper: FloatArray
    row_lower: FloatArray
    row_upper: FloatArray


class Effort(NamedTuple):
    """Stop after so many iterations, at this relative gap, or once the value is past the cutoff."""

    iterations: int
    gap: float
    cutoff: float = np.inf


@dataclass(frozen=True, eq=False)
class Point:
    """Where the method stands. `value` estimates the optimum, to within about `doubt`."""

    values: FloatArray
    duals: FloatArray
    weight: float = _FIRST_WEIGHT  # of a step in the duals against one in the values
    value: float = -np.inf
    doubt: float = np.inf


class _Side(NamedTuple):
    """The columns or the rows, scaled, each with its entries in the matrix."""

    first: IndexArray
    other: IndexArray
    entry: FloatArray
    typical: FloatArray
    lower: FloatArray
    upper: FloatArray


class _Iterate(NamedTuple):
    """The values or the duals, at each point that an iteration needs."""

    current: FloatArray
    anchor: FloatArray
    stepped: FloatArray
    reflected: FloatArray


class FirstOrder:
    """Minimises `cost @ x`. `size` is a typical value of each column, and `worth` of each dual.

    The steps follow Pock and Chambolle (2011), weighted by these. That takes a tenth of the
    iterations that equilibrating the matrix does.
    """

    def __init__(
        self, matrix: sparse.csr_array, cost: FloatArray, size: FloatArray, worth: FloatArray
    ) -> None:
        pull, push = worth @ abs(matrix), abs(matrix) @ size
        self._across = np.sqrt(size / np.where(pull > 0, pull, 1e-9))
        self._down = np.sqrt(worth / np.where(push > 0, push, 1e-9))
        matrix = sparse.diags_array(self._down) @ matrix @ sparse.diags_array(self._across)
        self._cost = cost * self._across
        self._columns = _side(matrix.tocsc(), size / self._across)
        self._rows = _side(matrix.tocsr(), worth / self._down)
        self.start = Point(np.zeros(len(size)), np.zeros(len(worth)))

    def run(self, point: Point, bounds: Bounds, effort: Effort) -> Point:
        """Go on from a point."""
        columns = self._columns._replace(upper=bounds.upper / self._across)
        rows = self._rows._replace(
            lower=bounds.row_lower * self._down, upper=bounds.row_upper * self._down
        )
        x = _Iterate(*np.tile(point.values / self._across, (4, 1)))
        y = _Iterate(*np.tile(point.duals / self._down, (4, 1)))
        effort = Effort(effort.iterations, float(effort.gap), float(effort.cutoff))
        figures = _iterate(columns, rows, self._cost, x, y, point.weight, effort)
        return Point(x.stepped * self._across, y.stepped * self._down, *figures)


def _side(matrix: sparse.csr_array, typical: FloatArray) -> _Side:
    first, index = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
    return _Side(first, index, matrix.data, typical, 0 * typical, 0 * typical)


@kernel
def _iterate(
    columns: _Side,
    rows: _Side,
    cost: FloatArray,
    x: _Iterate,
    y: _Iterate,
    weight: float,
    effort: Effort,
) -> tuple[float, float, float]:
    """Returns a `Point`'s weight, value and doubt."""
    since = done = effort.iterations * 0  # iterations since the last restart, and in all
    at_restart = before = np.inf  # the error then, and at the last look
    while True:
        kept = (since + 1) / (since + 2)
        moved = _primal_step(columns, cost, x, y.current, 1 / weight, kept)
        error = np.sqrt(weight * moved + _dual_step(rows, x.reflected, y, weight, kept) / weight)
        since, done = since + 1, done + 1
        at_restart = error if since == 1 else at_restart
        if since % _BETWEEN_LOOKS:
            continue
        value, below, above = _estimates(columns, rows, cost, x.stepped, y.stepped)
        is_close = above - below <= effort.gap * abs(value)
        if is_close or below > effort.cutoff or done >= effort.iterations:
            return weight, value, above - below
        has_turned = before < error <= _SOME_FALL * at_restart
        if error <= _ENOUGH_FALL * at_restart or has_turned or since >= _LONGEST_SHARE * done:
            far, wide = _restart(x), _restart(y)
            if far > 1e-10 and wide > 1e-10:
                weight = min(
                    max(np.sqrt(weight * wide / far), _FIRST_WEIGHT / _WEIGHT_RANGE),
                    _FIRST_WEIGHT * _WEIGHT_RANGE,
                )
            since, error = 0, np.inf
        before = error


@inner
def _primal_step(
    columns: _Side, cost: FloatArray, x: _Iterate, y: FloatArray, step: float, kept: float
) -> float:
    moved = 0.0
    for at, old in enumerate(x.current):
        trial = old - step * (cost[at] - _times(columns, at, y))
        moved += _move(x, at, old, min(max(trial, 0.0), columns.upper[at]), kept)
    return moved


@inner
def _dual_step(rows: _Side, x: FloatArray, y: _Iterate, step: float, kept: float) -> float:
    moved = 0.0
    for at, old in enumerate(y.current):
        trial = old - step * _times(rows, at, x)
        new = max(trial + step * rows.lower[at], 0.0) + min(trial + step * rows.upper[at], 0.0)
        moved += _move(y, at, old, new, kept)
    return moved


@inner
def _move(point: _Iterate, at: int, old: float, new: float, kept: float) -> float:
    """Reflect through the step, then lean back towards the anchor."""
    point.stepped[at], point.reflected[at] = new, 2 * new - old
    point.current[at] = kept * (2 * new - old) + (1 - kept) * point.anchor[at]
    return (new - old) ** 2


@inner
def _times(side: _Side, at: int, vector: FloatArray) -> float:
    total = 0.0
    for entry in range(np.uint32(side.first[at]), np.uint32(side.first[at + 1])):
        total += side.entry[entry] * vector[np.uint32(side.other[entry])]
    return total


@inner
def _restart(point: _Iterate) -> float:
    """Make the last step the anchor. Returns how far it is from the one before."""
    distance = 0.0
    for at, value in enumerate(point.stepped):
        distance += (value - point.anchor[at]) ** 2
        point.current[at] = point.anchor[at] = value
    return float(np.sqrt(distance))


@inner
def _estimates(
    columns: _Side, rows: _Side, cost: FloatArray, x: FloatArray, y: FloatArray
) -> tuple[float, float, float]:
    """The Lagrangian; less what the values could gain nearby; and their cost with fines."""
    spent, gain, priced, fines = 0.0, 0.0, 0.0, 0.0
    for at, value in enumerate(x):
        slope = cost[at] - _times(columns, at, y)
        spent += cost[at] * value
        gain += (
            slope * value
            if slope > 0
            else -slope * min(columns.upper[at] - value, columns.typical[at])
        )
    for at, price in enumerate(y):
        used = _times(rows, at, x)
        if price:
            priced += price * ((rows.lower[at] if price > 0 else rows.upper[at]) - used)
        excess = max(rows.lower[at] - used, used - rows.upper[at], 0.0)
        fines += excess * (abs(price) + _LEAST_FINE * rows.typical[at])
    return spent + priced, spent + priced - gain, spent + fines
