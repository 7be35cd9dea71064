"""The rests that the law requires of a driver."""

from typing import NamedTuple

import numpy as np

from geonet.core.arrays import FloatArray


class _Rules(NamedTuple):
    spell_h: float  # of driving before a break
    break_h: float
    day_h: float  # of driving before a night's rest
    rest_h: float


# One driver, by 49 CFR 395.3 and by Regulation (EC) 561/2006. Weekly rests are left out.
_RULES = {"us": _Rules(8, 0.5, 11, 10), "eu": _Rules(4.5, 0.75, 9, 11)}


def with_rests(driving_h: FloatArray, rests: str) -> FloatArray:
    """Hours from leaving to arriving. No rest is counted at the end of the trip."""
    if rests == "none":
        return driving_h
    rules = _RULES[rests]
    nights = _stops(driving_h, rules.day_h)
    breaks = nights * _stops(np.array(rules.day_h), rules.spell_h)
    breaks += _stops(driving_h - nights * rules.day_h, rules.spell_h)
    return driving_h + nights * rules.rest_h + breaks * rules.break_h


def _stops(hours: FloatArray, between_h: float) -> FloatArray:
    return np.asarray(np.maximum(np.ceil(hours / between_h) - 1, 0))
