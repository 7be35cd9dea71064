"""The words of a diagnosis, with figures in the study's own units."""

import math
from collections.abc import Sequence

from geonet.core.units import KM_PER_MILE
from geonet.planning.network.network import Network


def no_plan_words(conflicts: Sequence[str]) -> str:
    """That there is no plan, with the conflicts that were plain without solving."""
    return "\n- ".join(["No plan meets all the rules together.", *conflicts])


def rounded_up(value: float) -> float:
    """A figure to suggest as a limit: short, and not below the true one but for round-off."""
    digits = max(0, 3 - math.floor(math.log10(abs(value) or 1)))
    return round(math.ceil(value * 10.0**digits - 1e-6) / 10.0**digits, digits)


def plain(value: float) -> str:
    """A number as a study file takes it."""
    return f"{value:.12g}"


def quantity_words(network: Network, quantity: float, unit: str = "") -> str:
    """A quantity, by default in the study's unit."""
    shown, unit = rounded_up(quantity), unit or network.study.flow_unit or "units"
    return f"{shown:,.12g} {unit.removesuffix('s') if shown == 1 else unit}"


def flow_words(network: Network, quantity: float, unit: str = "") -> str:
    """A quantity, with the period that it is for where that is not a year."""
    lengths = {52: " a week", 12: " a month", 4: " a quarter"}
    return quantity_words(network, quantity, unit) + lengths.get(network.horizon.per_year, "")


def in_own_unit(network: Network, key: str, value: float) -> tuple[str, float]:
    """A key ending in `_km` or `_h` and its value rounded up, in miles if the study shows miles."""
    if key.endswith("_km") and network.facts.shown_distance == "mi":
        return f"{key[:-3]}_mi", rounded_up(value / KM_PER_MILE)
    return key, rounded_up(value)


def length_words(network: Network, key: str, value: float) -> str:
    """The distance or time of such a key, with its unit."""
    key, value = in_own_unit(network, key, value)
    unit = key.rpartition("_")[2]
    return f"{value:,.12g} {unit.removesuffix('s') if value == 1 else unit}"
