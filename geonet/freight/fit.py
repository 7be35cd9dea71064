"""A tariff fitted to freight bills. See docs/rates.md."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geonet.core.arrays import BoolArray, FloatArray
from geonet.freight import fit_bills
from geonet.freight.fit_bills import Bills
from geonet.freight.fit_effects import LaneFactors, place_labels
from geonet.freight.fit_model import USUAL, Model, fit_model
from geonet.freight.fit_rates import MOST_ROWS, rate_rows, rates_error
from geonet.freight.fit_support import Support
from geonet.freight.fit_surface import Surface


@dataclass(frozen=True)
class TariffPrices:
    """A tariff prepared for one mode and two tables of places."""

    surface: Surface
    factors: LaneFactors

    def price(
        self, kg: ArrayLike, km: ArrayLike, origin_index: ArrayLike, destination_index: ArrayLike
    ) -> FloatArray:
        """What each shipment pays; NaN without a weight or distance. The arguments broadcast."""
        lanes = (np.asarray(index, dtype=np.int64) for index in (origin_index, destination_index))
        return np.asarray(self.surface.price(_measure(kg), _measure(km)) * self.factors.of(*lanes))


@dataclass(frozen=True, kw_only=True)
class Tariff:
    """Prices for any shipment between any places, with the bills that they came from."""

    model: Model
    bills: Bills  # all of them, in the order given
    mode_names: list[str]  # what `bills.mode` counts in
    origins: pd.DataFrame
    destinations: pd.DataFrame
    left_out: pd.Series  # for each bill, why it was not used; "" if it was

    @property
    def modes(self) -> list[str]:
        """The modes with prices of their own, commonest first."""
        return [self.mode_names[mode] for mode in self.model.surfaces if mode != USUAL]

    @cached_property
    def used(self) -> Bills:
        """The bills that the tariff rests on."""
        return self.bills.take((self.left_out == "").to_numpy())

    def surface(self, mode: str = "") -> Surface:
        """Prices before the effects of places. Any mode but `modes` pays the usual price."""
        surfaces = self.model.surfaces.items()
        by_name = {self.mode_names[number].casefold(): each for number, each in surfaces}
        return by_name.get(mode.strip().casefold(), by_name[""])

    def between(self, mode: str, origins: pd.DataFrame, destinations: pd.DataFrame) -> TariffPrices:
        """Prepare to price between these places, which need not be in the bills."""
        factors = self.model.effects.between(place_labels(origins), place_labels(destinations))
        return TariffPrices(self.surface(mode), factors)

    def fitted(self) -> FloatArray:
        """The price of each bill's shipment; NaN for one without a weight or distance."""
        bills = replace(self.bills, kg=_measure(self.bills.kg), km=_measure(self.bills.km))
        return self.model.price(bills, place_labels(self.origins), place_labels(self.destinations))

    def extrapolates(self, kg: ArrayLike, km: ArrayLike) -> BoolArray:
        """Whether too few bills are like each shipment. The arguments broadcast."""
        return self._support.lacks(_measure(kg), _measure(km))

    def as_rates(self, most_rows: int = MOST_ROWS) -> pd.DataFrame:
        """The tariff as a `rates` table, with the effects that matter most if not all fit."""
        ends = self.origins, self.destinations
        return rate_rows(self.model, self.used, self.mode_names, *ends, most_rows)

    def rates_error(self, rates: pd.DataFrame) -> float:
        """How far a `rates` table is from the tariff: sum of |difference| by bill, over the sum."""
        ends = self.origins, self.destinations
        return rates_error(rates, self.model, self.used, self.mode_names, *ends)

    @cached_property
    def _support(self) -> Support:
        return Support(self.used.kg, self.used.km)


def fit_tariff(bills: pd.DataFrame, origins: pd.DataFrame, destinations: pd.DataFrame) -> Tariff:
    """Fit prices that never fall with weight or distance, and that add up to what was paid.

    Parameters
    ----------
    bills
        `origin` and `destination` as positions in the two tables of places; `kg`, `km`, `paid`,
        and perhaps `mode`.
    origins, destinations
        Any of `id`, `postal_code`, `state`, `country`, `lat` and `lon`.

    Raises
    ------
    InputError
        If too few bills can be used.
    """
    every_bill, mode_names = fit_bills.bill_arrays(bills)
    left_out = fit_bills.reasons_unusable(every_bill, origins, destinations)
    fit_bills.require_enough(left_out)
    usable = np.flatnonzero(left_out == "")
    ends = place_labels(origins), place_labels(destinations)
    model, is_outlier = fit_model(every_bill.take(usable), *ends)
    left_out.iloc[usable[is_outlier]] = fit_bills.OUTLIER
    return Tariff(
        model=model,
        bills=every_bill,
        mode_names=mode_names,
        origins=origins,
        destinations=destinations,
        left_out=left_out,
    )


def _measure(values: ArrayLike) -> FloatArray:
    """Weights or distances, with NaN for what cannot be one."""
    numbers = np.asarray(values, dtype=float)
    return np.where(np.isfinite(numbers) & (numbers >= 0), numbers, np.nan)
