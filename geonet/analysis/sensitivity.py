"""How the best plan and its cost move when one input does."""

from dataclasses import dataclass
from typing import NamedTuple

from geonet.analysis.footprint import Footprint
from geonet.analysis.futures import Hedge, hedge_futures
from geonet.analysis.solves import by_total_cost, solve_each, solve_one
from geonet.core.errors import GeonetError, InputError
from geonet.study.study import Study

_FACTORS = {"demand": "Demand", "freight": "Freight rates", "wage": "Wages", "rent": "Rents"}
_SIZE_FACTORS = {0.5: "halved", 2.0: "doubled"}  # It is known far less well than the others.
_TRIAL_CARBON_PRICE = 100.0  # dollars a tonne, for a study that has none


class Swing(NamedTuple):
    """One input at one trial value."""

    factor: str
    key: str
    value: float
    setting: str  # the value in words
    result: Footprint | GeonetError


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """Every swing is a new optimum. `hedge` is there if the study has futures."""

    base: Footprint
    swings: list[Swing]
    hedge: Hedge | None


def vary_inputs(study: Study, change: float = 0.2, scheduler: str | None = None) -> Sensitivity:
    """Move each input down and up by the share `change`."""
    if not 0 < change < 1:
        raise InputError(f"--change is a share between 0 and 1, such as 0.2; got {change:g}.")
    study = by_total_cost(study)
    settings, base = study.settings, solve_one(study, "base", scheduler)
    trials = [
        (factor, f"scale.{name}", getattr(settings.scale, name) * (1 + step), f"{100 * step:+g}%")
        for name, factor in _FACTORS.items()
        for step in (-change, change)
    ]
    price = settings.emissions.price_per_tonne
    prices = [price * (1 - change), price * (1 + change)]
    for value in prices if price else [_TRIAL_CARBON_PRICE * (settings.per_dollar or 1)]:
        words = f"{value:,g} {settings.units.currency} a tonne"
        trials.append(("Carbon price", "emissions.price_per_tonne", value, words))
    if base.summary["is_priced_by_shipment"]:
        for step in (-change, change):
            trials.append(
                ("Fuel", "scale.fuel", settings.scale.fuel * (1 + step), f"{100 * step:+g}%")
            )
        for factor, words in _SIZE_FACTORS.items():
            size = settings.scale.shipment_size * factor
            trials.append(("Shipment size", "scale.shipment_size", size, words))
    studies = {
        f"{factor} {words}": study.with_overrides({key: value})
        for factor, key, value, words in trials
    }
    results = dict(solve_each(studies, scheduler)).values()
    swings = [Swing(*trial, result) for trial, result in zip(trials, results, strict=True)]
    hedge = hedge_futures(study, base, scheduler) if settings.futures else None
    return Sensitivity(base, swings, hedge)
