"""Miles and gallons in the tables of a study that is shown in miles."""

import re
from dataclasses import replace

import pandas as pd

from geonet.core.units import KM_PER_MILE
from geonet.planning.plan.result import Assumption, PlanData
from geonet.reports.pages.wording import Wording

_KEY_AND_KM = re.compile(r"(\w+)_km (\d[\d.e+-]*)")  # as in `share 0.9 within_km 804.672`


def with_shown_units(table: pd.DataFrame, wording: Wording) -> pd.DataFrame:
    """The added columns stand last, since programs may count those in km and litres."""
    if wording.distance_unit != "mi":
        return table
    units = {"_km": ("_mi", wording.per_km), "_litres": ("_gallons", wording.per_litre)}
    added = {
        name.removesuffix(metric) + shown: table[name].astype(float) * factor
        for name in table.columns
        for metric, (shown, factor) in units.items()
        if name.endswith(metric)
    }
    return table.assign(**added)


def shown_assumptions(plan: PlanData, wording: Wording) -> list[Assumption]:
    """In a study shown in miles, each `_km` setting under the `_mi` key that also sets it."""
    if wording.distance_unit != "mi":
        return list(plan.assumptions)
    return [_in_miles(each) for each in plan.assumptions]


def _in_miles(assumption: Assumption) -> Assumption:
    key, value = assumption.key, assumption.value
    if isinstance(value, str):
        # The text has six figures, of which the last is lost on the way back to miles.
        text = _KEY_AND_KM.sub(lambda m: f"{m[1]}_mi {_converted(m[1], float(m[2])):.5g}", value)
        return replace(assumption, value=text)
    if not key.endswith("_km"):
        return assumption
    return replace(
        assumption,
        key=key.removesuffix("_km") + "_mi",
        value=_converted(key.rpartition(".")[2], value),
        meaning=re.sub(r"\bkm\b", "mile", assumption.meaning),
    )


def _converted(name: str, value: float) -> float:
    """A rate for each km, or else a distance."""
    return value * KM_PER_MILE if "_per_" in name else value / KM_PER_MILE
