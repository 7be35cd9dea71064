"""Fitting a surface: penalised least squares on the logarithms of its prices at the knots."""

from itertools import combinations_with_replacement

import numpy as np
from scipy import linalg, optimize, sparse

from geonet.core.arrays import BoolArray, FloatArray
from geonet.freight.fit_support import usual_range
from geonet.freight.fit_surface import TYPICAL_ELASTICITY, Surface, locate

_KNOT_RATIO, _MOST_CELLS = 1.6, 20
_HEAVIEST_ROAD_LOAD_KG, _LONGEST_LANE_KM = 40_000.0, 20_000.0
# Priors, as standard deviations: of the change in elasticity over a factor of e in weight or
# distance, of the elasticity itself, and of a mode's price and elasticity around the usual ones.
_BEND, _SLOPE, _MODE_LEVEL, _MODE_SLOPE = 0.2, 3.0, 0.5, 0.5
_LONGEST_STEP = 1.0


class Grid:
    """Knots that span the bills, and what is expected of the log prices there."""

    def __init__(self, kg: FloatArray, km: FloatArray) -> None:
        self.kg, self.km = _knots(kg, _HEAVIEST_ROAD_LOAD_KG), _knots(km, _LONGEST_LANE_KM)
        self.shape = (len(self.kg), len(self.km))
        log_kg, log_km = _log_knots(self.kg), _log_knots(self.km)
        self.typical = TYPICAL_ELASTICITY * np.add.outer(log_kg, log_km).ravel()
        step_kg, step_km = log_kg[1] - log_kg[0], log_km[1] - log_km[0]

        def roughness(by_kg: int, by_km: int) -> FloatArray:
            """The quadratic form of this derivative's square, summed over the grid's area."""
            derivative = self._differences(by_kg, by_km) / (step_kg**by_kg * step_km**by_km)
            return np.asarray((derivative.T @ derivative).toarray() * step_kg * step_km)

        bend = (roughness(2, 0) + 2 * roughness(1, 1) + roughness(0, 2)) / _BEND**2
        slope, size = roughness(1, 0) + roughness(0, 1), len(self.typical)
        self.usual_penalty = bend + slope / _SLOPE**2 + 1e-9 * np.eye(size)
        self.mode_penalty = bend + slope / _MODE_SLOPE**2 + np.eye(size) / size / _MODE_LEVEL**2
        self._rises = sparse.vstack([self._differences(1, 0), self._differences(0, 1)]).tocsr()

    def spans(self, kg: FloatArray, km: FloatArray) -> BoolArray:
        """Which shipments lie within the knots."""
        is_within = (kg >= self.kg[0]) & (kg <= self.kg[-1])
        return np.asarray(is_within & (km >= self.km[0]) & (km <= self.km[-1]))

    def surface(self, log_prices: FloatArray) -> Surface:
        """The surface through these, for any weight and distance."""
        return Surface(self.kg, self.km, np.exp(log_prices).reshape(self.shape)).extended()

    def plain_rates(self, kg: FloatArray, km: FloatArray, paid: FloatArray) -> FloatArray | None:
        """Log prices of the best a + b kg + c km + d kg km; None if the bills cannot tell it."""
        if any(values.max() <= 2 * values.min() for values in (kg, km)):
            return None

        def terms(kg: FloatArray, km: FloatArray) -> FloatArray:
            kg, km = np.broadcast_arrays(kg / self.kg[-1], km / self.km[-1])
            return np.stack([np.ones_like(kg), kg, km, kg * km], axis=-1)

        charges, _ = optimize.nnls(terms(kg, km) / paid[:, None], np.ones(len(paid)))
        prices = terms(self.kg[:, None], self.km) @ charges
        return np.log(prices).ravel() if prices.min() > 0 else None

    def solve_rising(self, matrix: FloatArray, target: FloatArray) -> FloatArray:
        """Solve `matrix x = target`, tying together neighbours between which the price falls."""
        stiffness = 100 * matrix.diagonal().max()
        is_tied = np.zeros(self._rises.shape[0], dtype=bool)
        for _ in range(8):
            ties = self._rises[is_tied]
            factor = linalg.cho_factor(matrix + stiffness * (ties.T @ ties).toarray())
            solution: FloatArray = linalg.cho_solve(factor, target)
            falls = self._rises @ solution < 0
            if (falls == is_tied).all():
                break
            is_tied = falls
        return solution

    def _differences(self, by_kg: int, by_km: int) -> sparse.csr_array:
        down, across = (np.eye(size) for size in self.shape)
        return sparse.csr_array(
            sparse.kron(np.diff(down, by_kg, axis=0), np.diff(across, by_km, axis=0), "csr")
        )


class SurfaceFit:
    """The surface of some bills, all within the grid, improved a step at a time."""

    def __init__(self, grid: Grid, kg: FloatArray, km: FloatArray, start: FloatArray) -> None:
        self.log_prices, self._grid = start, grid
        (row, heavier), (column, farther) = locate(grid.kg, kg), locate(grid.km, km)
        width = grid.shape[1]
        self._corners = row * width + column + np.array([[0], [1], [width], [width + 1]])
        self._shares = np.array(
            [down * across for down in (1 - heavier, heavier) for across in (1 - farther, farther)]
        )

    def fitted(self) -> FloatArray:
        """The log price of each bill."""
        return np.asarray(np.log(self._parts().sum(axis=0)))

    def improve(
        self, residual: FloatArray, weight: FloatArray, prior: FloatArray, penalty: FloatArray
    ) -> None:
        """Take a Gauss-Newton step on sum(weight residual^2) + (x - prior)' penalty (x - prior)."""
        size, gradient = len(prior), self._parts()
        gradient /= gradient.sum(axis=0)
        weighted, curvature = gradient * weight, np.zeros((size, size))
        for first, second in combinations_with_replacement(range(4), 2):
            pairs = self._corners[first] * size + self._corners[second]
            sums = np.bincount(pairs, weighted[first] * gradient[second], size * size)
            curvature += sums.reshape(size, size)
        curvature += np.triu(curvature, 1).T
        pull = np.bincount(self._corners.ravel(), (weighted * residual).ravel(), size)
        target = pull + curvature @ self.log_prices + penalty @ prior
        step = self._grid.solve_rising(curvature + penalty, target) - self.log_prices
        self.log_prices = self.log_prices + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)

    def _parts(self) -> FloatArray:
        return np.asarray(self._shares * np.exp(self.log_prices)[self._corners])


def _knots(values: FloatArray, plausible: float) -> FloatArray:
    """Evenly spaced in logarithm over all but stray values, and from zero if some are zero."""
    positive = values[values > 0] if values.any() else np.ones(1)
    positive = positive[positive <= max(plausible, 1.25 * np.quantile(positive, 0.95))]
    low, high = usual_range(positive)
    # Bills of one size still need cells, in which the prior sets the slope.
    low = min(low, high / 4)
    cells = min(int(np.ceil(np.log(high / low) / np.log(_KNOT_RATIO))), _MOST_CELLS)
    knots = np.geomspace(low, high, cells + 1)
    return knots if values.all() else np.append(0.0, knots)


def _log_knots(knots: FloatArray) -> FloatArray:
    """Zero counts as one more even step down."""
    return np.asarray(np.log(knots[-1] / knots[-2]) * np.arange(len(knots)))
