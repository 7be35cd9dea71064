"""How far bills scatter around their fitted prices, and so how much each is believed."""

from dataclasses import dataclass

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray

_MOST_BANDS, _FEWEST_IN_BAND, _MOST_MEASURED = 6, 200, 20_000
_DEVIATION_PER_MEDIAN = 1.4826  # Of a normal distribution.
_LEAST_SCATTER = 0.01
_HUBER = 1.345  # Deviations beyond which a bill's pull stops growing: the usual choice.
_OUTLIER_DEVIATIONS, _LEAST_OUTLIER_FACTOR = 5.0, 3.0


@dataclass(frozen=True)
class Scatter:
    """A robust standard deviation of log prices, by price: small bills vary more."""

    log_price: FloatArray  # (bands,) rising
    deviation: FloatArray  # (bands,)

    @classmethod
    def around(cls, log_paid: FloatArray, log_fitted: FloatArray) -> "Scatter":
        """Measure it in bands that hold equally many bills."""
        stride = len(log_paid) // _MOST_MEASURED + 1
        fitted, miss = log_fitted[::stride], np.abs(log_paid - log_fitted)[::stride]
        count = min(max(len(fitted) // _FEWEST_IN_BAND, 1), _MOST_BANDS)
        bands = np.array_split(np.argsort(fitted), count)
        deviation = _DEVIATION_PER_MEDIAN * np.array([np.median(miss[band]) for band in bands])
        middles = np.array([fitted[band[len(band) // 2]] for band in bands])
        return cls(middles, np.maximum(deviation, _LEAST_SCATTER))

    def at(self, log_fitted: FloatArray) -> FloatArray:
        """The deviation of bills with these prices."""
        return np.asarray(np.interp(log_fitted, self.log_price, self.deviation))

    def weights(self, log_paid: FloatArray, log_fitted: FloatArray) -> FloatArray:
        """Huber's weights, over the variance."""
        deviation = self.at(log_fitted)
        miss = np.abs(log_paid - log_fitted)
        return np.asarray(1 / (deviation * np.maximum(miss / _HUBER, deviation)))

    def is_outlier(self, log_paid: FloatArray, log_fitted: FloatArray) -> BoolArray:
        """Which bills are too far from their price to be believed."""
        limit = np.maximum(_OUTLIER_DEVIATIONS * self.at(log_fitted), np.log(_LEAST_OUTLIER_FACTOR))
        return np.asarray(np.abs(log_paid - log_fitted) > limit)
