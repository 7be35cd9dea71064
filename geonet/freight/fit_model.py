"""The fitted model: price = the mode's surface at (kg, km) x the lane's factor."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.freight.fit_bills import Bills
from geonet.freight.fit_effects import Effects, EffectsFit
from geonet.freight.fit_grid import Grid, SurfaceFit
from geonet.freight.fit_scatter import Scatter
from geonet.freight.fit_surface import Surface

USUAL = 0  # The number of the mode "", whose surface is fitted to the bills of all modes.
_MOST_BILLS = 100_000  # Beyond this many, more bills only set the level.
_PLAIN_ROUNDS, _FORGIVING_ROUNDS, _STRICT_ROUNDS = 3, 6, 6
_FEWEST_OF_MODE, _MOST_MODES = 3, 20
# Bills of one lane share a contract, so a hundred of them are not a hundred witnesses.
_LANE_CORRELATION = 0.2


@dataclass(frozen=True, kw_only=True)
class Model:
    """Modes are numbered as in `Bills`, and ends are given as `place_labels`."""

    surfaces: Mapping[int, Surface]
    effects: Effects
    scatter: Scatter

    def price(self, bills: Bills, origins: pd.DataFrame, destinations: pd.DataFrame) -> FloatArray:
        """The price of each bill's shipment. A mode without a surface pays the usual price."""
        prices = self.effects.between(origins, destinations).of(bills.origin, bills.destination)
        surface_of_bill = self.surface_modes(bills)
        for mode, surface in self.surfaces.items():
            at = surface_of_bill == mode
            prices[at] *= surface.price(bills.kg[at], bills.km[at])
        return prices

    def usual_price(
        self, bills: Bills, origins: pd.DataFrame, destinations: pd.DataFrame
    ) -> FloatArray:
        """The same, as if no bill named its mode."""
        return self.price(replace(bills, mode=np.full(len(bills), USUAL)), origins, destinations)

    def surface_modes(self, bills: Bills) -> IntArray:
        """The mode whose surface prices each bill."""
        return np.where(np.isin(bills.mode, list(self.surfaces)), bills.mode, USUAL)


def fit_model(
    bills: Bills, origins: pd.DataFrame, destinations: pd.DataFrame
) -> tuple[Model, BoolArray]:
    """Fit usable bills, and say which of them are outliers."""
    sample = bills.sample(_MOST_BILLS)
    grid = Grid(sample.kg, sample.km)
    fit = _Backfit(grid, sample.take(grid.spans(sample.kg, sample.km)), origins, destinations)
    # Until the modes and places have had their say, an odd bill may be merely one of theirs.
    for drops_outliers in [False] * _FORGIVING_ROUNDS + [True] * _STRICT_ROUNDS:
        fit.improve(drops_outliers=drops_outliers)
    model = fit.mean_model()
    fitted = model.price(bills, origins, destinations)
    is_outlier = model.scatter.is_outlier(np.log(bills.paid), np.log(fitted))
    return _matched_to_total(model, bills.take(~is_outlier), origins, destinations), is_outlier


class _Backfit:
    """A robust fit of log prices, which improves each part of the model in turn."""

    def __init__(
        self, grid: Grid, bills: Bills, origins: pd.DataFrame, destinations: pd.DataFrame
    ) -> None:
        self._grid, self._log_paid, lane = grid, np.log(bills.paid), bills.lanes()
        credit = 1 / (1 + _LANE_CORRELATION * (np.bincount(lane)[lane] - 1))
        # A lane's bills repeat what they say of its ends, but each tells anew how weight is priced.
        self._credit, self._credit_for_effects = credit / credit.mean(), credit.mean()
        self._effects = EffectsFit(bills, origins, destinations)
        self._usual = SurfaceFit(grid, bills.kg, bills.km, grid.typical)
        self._prior = grid.typical + np.median(self._log_paid - self._usual.fitted())
        self._usual.log_prices = self._prior
        for _ in range(_PLAIN_ROUNDS):
            self._improve_usual(self._credit)
        self._try_plain_rates(bills)
        self._of_mode = {mode: np.flatnonzero(bills.mode == mode) for mode in _modes_to_fit(bills)}
        self._modes = {
            mode: SurfaceFit(grid, bills.kg[at], bills.km[at], self._usual.log_prices)
            for mode, at in self._of_mode.items()
        }

    def improve(self, *, drops_outliers: bool) -> None:
        """One step for each mode's surface, the effects and the usual surface."""
        credit, fitted = self._credit, self._fitted()
        if drops_outliers:
            scatter = Scatter.around(self._log_paid, fitted)
            credit = credit * ~scatter.is_outlier(self._log_paid, fitted)
        residual, weight = self._weighed(fitted, credit)
        usual, penalty = self._usual.log_prices, self._grid.mode_penalty
        for mode, at in self._of_mode.items():
            self._modes[mode].improve(residual[at], weight[at], usual, penalty)
        self._effects.improve(*self._weighed(self._fitted(), credit * self._credit_for_effects))
        self._improve_usual(credit)

    def mean_model(self) -> Model:
        """Finish, by lifting the surfaces from the typical bill to the mean one.

        The two differ most for small, short shipments, whose prices scatter widest. One factor
        for all would leave those too cheap, and so overstate what a nearer warehouse saves.
        """
        fitted = self._fitted()
        scatter = Scatter.around(self._log_paid, fitted)
        is_kept = ~scatter.is_outlier(self._log_paid, fitted)
        weight = self._credit * is_kept / scatter.at(fitted) ** 2
        net_of_effects = self._log_paid - self._effects.fitted()
        fits, surfaces = {USUAL: self._usual, **self._modes}, {}
        for mode, fit in fits.items():
            at = self._of_mode.get(mode, slice(None))
            excess = np.expm1(np.where(is_kept[at], net_of_effects[at] - fit.fitted(), 0.0))
            # Ratios have long tails, so they may bend the surface only gently.
            trust = min(weight[at].size / max(weight[at] @ excess**2, 1.0), 1.0)
            fit.improve(excess, trust * weight[at], fit.log_prices, self._grid.mode_penalty)
            surfaces[mode] = self._grid.surface(fit.log_prices)
        return Model(surfaces=surfaces, effects=self._effects.effects(), scatter=scatter)

    def _try_plain_rates(self, bills: Bills) -> None:
        """Expect the shape of a single rate row, if that fits better than the smooth surface.

        Many contracts have that shape, and a few bills cannot teach it knot by knot.
        """
        if (log_prices := self._grid.plain_rates(bills.kg, bills.km, bills.paid)) is None:
            return
        rivals = self._usual, SurfaceFit(self._grid, bills.kg, bills.km, log_prices)
        smooth, plain = (np.abs(self._log_paid - fit.fitted()).mean() for fit in rivals)
        if plain < smooth:
            self._prior = self._usual.log_prices = log_prices

    def _fitted(self) -> FloatArray:
        fitted = self._usual.fitted()
        for mode, at in self._of_mode.items():
            fitted[at] = self._modes[mode].fitted()
        return fitted + self._effects.fitted()

    def _weighed(self, fitted: FloatArray, credit: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each bill's residual and weight."""
        weight = Scatter.around(self._log_paid, fitted).weights(self._log_paid, fitted)
        return self._log_paid - fitted, credit * weight

    def _improve_usual(self, credit: FloatArray) -> None:
        residual, weight = self._weighed(self._usual.fitted() + self._effects.fitted(), credit)
        self._usual.improve(residual, weight, self._prior, self._grid.usual_penalty)


def _modes_to_fit(bills: Bills) -> list[int]:
    """The commonest named modes, unless every bill has the same one."""
    counts = np.bincount(bills.mode)
    commonest = np.argsort(-counts, kind="stable")[:_MOST_MODES].tolist()
    return [m for m in commonest if m != USUAL and _FEWEST_OF_MODE <= counts[m] < len(bills)]


def _matched_to_total(
    model: Model, bills: Bills, origins: pd.DataFrame, destinations: pd.DataFrame
) -> Model:
    """Scale the usual surface to the total of all bills, then the modes' to match as well."""
    usual = model.usual_price(bills, origins, destinations)
    scales = {USUAL: bills.paid.sum() / usual.sum()}
    fitted = model.price(bills, origins, destinations)
    for mode in model.surfaces.keys() - {USUAL}:
        if (at := bills.mode == mode).any():
            scales[mode] = bills.paid[at].sum() / fitted[at].sum()
    surfaces = {
        mode: replace(surface, prices=surface.prices * scales[mode])
        for mode, surface in model.surfaces.items()
        if mode in scales
    }
    return replace(model, surfaces=surfaces)
