"""A price by weight and distance: bilinear between knots, so that rate rows can state it."""

from dataclasses import dataclass

import numpy as np

from geonet.core.arrays import FloatArray, IntArray

_FULL_TRUCK_KG = 20_000.0
# Between parcels and full trucks, real prices grow about as the square root of weight.
TYPICAL_ELASTICITY = 0.5
_LEAST_DISTANCE_ELASTICITY = 0.1


@dataclass(frozen=True)
class Surface:
    """Prices at the knots. The last cell in each direction goes on without end."""

    kg: FloatArray  # (weights,) rising
    km: FloatArray  # (distances,) rising
    prices: FloatArray  # (weights, distances)

    def price(self, kg: FloatArray, km: FloatArray) -> FloatArray:
        """The price of each shipment. The arguments broadcast."""
        (row, heavier), (column, farther) = locate(self.kg, kg), locate(self.km, km)
        near = self.prices[row, column] * (1 - heavier) + self.prices[row + 1, column] * heavier
        column = column + 1
        far = self.prices[row, column] * (1 - heavier) + self.prices[row + 1, column] * heavier
        return np.asarray(near + (far - near) * farther)

    def extended(self) -> "Surface":
        """Carried down to zero and up without end, never falling with weight or distance."""
        kg, prices = _down_to_zero(self.kg, _rising(self.prices))
        km, prices = _down_to_zero(self.km, prices.T)
        kg, prices = _up_to_whole_trucks(kg, _rising(prices.T))
        km, prices = _ever_farther(km, _rising(prices))
        return Surface(kg, km, prices)


def locate(knots: FloatArray, values: FloatArray) -> tuple[IntArray, FloatArray]:
    """Each value's cell, and how far across it the value lies."""
    cell = np.searchsorted(knots[1:-1], values, side="right")
    return cell, (values - knots[cell]) / np.diff(knots)[cell]


def _rising(prices: FloatArray) -> FloatArray:
    return np.maximum.accumulate(np.maximum.accumulate(prices, axis=0), axis=1)


def _last_slope(knots: FloatArray, prices: FloatArray) -> FloatArray:
    """Along the first axis, over two cells as the last has few bills; at most proportional."""
    slope = (prices[-1] - prices[-3]) / (knots[-1] - knots[-3])
    return np.asarray(np.minimum(slope, prices[-1] / knots[-1]))


def _down_to_zero(knots: FloatArray, prices: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Continue the first cell along the first axis, but keep a charge for the smallest shipment."""
    if knots[0] == 0:
        return knots, prices
    at_zero = prices[0] - knots[0] * (prices[1] - prices[0]) / (knots[1] - knots[0])
    return np.append(0.0, knots), np.vstack([np.maximum(at_zero, prices[0] / 4), prices])


def _up_to_whole_trucks(kg: FloatArray, prices: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Follow the bills' slope to a full truck. Past that, the price is in proportion to weight."""
    heaviest, slope = kg[-1], _last_slope(kg, prices)
    steps = int(np.ceil(np.log(max(_FULL_TRUCK_KG / heaviest, 1.0)) / np.log(3)))
    more_kg = np.geomspace(heaviest, _FULL_TRUCK_KG, steps + 1)[1:, None]
    # A slope seen among parcels says little of pallets, so it is trusted for one doubling.
    typical = prices[-1] * (more_kg / (2 * heaviest)) ** TYPICAL_ELASTICITY
    prices = np.vstack([prices, np.maximum(prices[-1] + slope * (more_kg - heaviest), typical)])
    kg = np.append(kg, more_kg)
    return np.append(kg, 2 * kg[-1]), np.vstack([prices, 2 * prices[-1]])


def _ever_farther(km: FloatArray, prices: FloatArray) -> tuple[FloatArray, FloatArray]:
    slope = _last_slope(km, prices.T)
    slope = np.maximum(slope, _LEAST_DISTANCE_ELASTICITY * prices[:, -1] / km[-1])
    # If a lighter load's price rose faster, it would overtake a heavier one's somewhere.
    slope = np.maximum.accumulate(slope)
    slope[-1] = 2 * slope[-2]  # Two trucks.
    return np.append(km, 2 * km[-1]), np.column_stack([prices, prices[:, -1] + slope * km[-1]])
