"""How well a fit prices lanes that it has not seen."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray, IntArray
from geonet.freight.fit_bills import FEWEST_BILLS, bill_arrays, reasons_unusable, require_enough
from geonet.freight.fit_effects import place_labels
from geonet.freight.fit_model import fit_model


@dataclass(frozen=True)
class Validation:
    """Each bill as priced by a fit without its lane. Outliers count in both errors."""

    predicted: FloatArray  # (bills,); NaN if unusable, or if too few are left without its lane
    lane_error: float  # sum over lanes of |fitted - paid|, over the total paid; NaN if untested
    total_error: float  # fitted over paid, less one


def validate(
    bills: pd.DataFrame,
    origins: pd.DataFrame,
    destinations: pd.DataFrame,
    *,
    folds: int = 5,
    seed: int = 0,
) -> Validation:
    """Deal the lanes into folds, and price each fold by a fit to the others."""
    every_bill, _ = bill_arrays(bills)
    reasons = reasons_unusable(every_bill, origins, destinations)
    require_enough(reasons)
    positions = np.flatnonzero(reasons == "")
    usable, ends = every_bill.take(positions), (place_labels(origins), place_labels(destinations))
    lane, predicted = usable.lanes(), np.full(len(bills), np.nan)
    fold = lane_folds(lane, folds, seed)
    for is_left_out in (fold == number for number in np.unique(fold)):
        if (~is_left_out).sum() >= FEWEST_BILLS:
            model, _ = fit_model(usable.take(~is_left_out), *ends)
            predicted[positions[is_left_out]] = model.price(usable.take(is_left_out), *ends)
    return Validation(predicted, *errors(predicted[positions], usable.paid, lane))


def lane_folds(lane: IntArray, folds: int, seed: int) -> IntArray:
    """A fold for each bill, the same for all of a lane's."""
    return np.asarray(np.random.default_rng(seed).permutation(int(lane.max()) + 1)[lane] % folds)


def errors(predicted: FloatArray, paid: FloatArray, lane: IntArray) -> tuple[float, float]:
    """The error by lane and in total, as shares of what was paid for the bills predicted."""
    at = np.isfinite(predicted)
    if not at.any():
        return np.nan, np.nan
    excess = np.bincount(lane[at], predicted[at] - paid[at]) / paid[at].sum()
    return float(np.abs(excess).sum()), float(excess.sum())
