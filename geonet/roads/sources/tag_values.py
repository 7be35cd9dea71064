"""Numbers in OpenStreetMap's tags, in their usual units. Each is 0 where the text gives none."""

import re

from geonet.core.units import KG_PER_LB, KG_PER_SHORT_TON, KM_PER_MILE, M_PER_FOOT

_ZONE_LIMITS = {
    "urban": 50,
    "rural": 90,
    "motorway": 120,
    "living_street": 10,
    "walk": 6,
    "nsl_single": 96,
    "nsl_dual": 112,
}
_KG = {"lb": KG_PER_LB, "st": KG_PER_SHORT_TON, "lt": 2240 * KG_PER_LB, "kg": 1.0}
_WEIGHT_UNIT = re.compile(rf"\d\s*({'|'.join(_KG)})")
_AMOUNT = r"(\d{1,6}(?:\.\d+)?)"
_ISO_DURATION = re.compile(rf"P(?:{_AMOUNT}D)?(?:T(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?")


def _number(text: str) -> float:
    found = re.search(r"\d+(?:[.,]\d+)?", re.sub(r",(?=\d{3}\b)", "", text))
    return float(found[0].replace(",", ".")) if found else 0.0


def speed_limit_kph(text: str) -> float:
    """The lowest limit in a `maxspeed` tag."""
    limits = [
        _number(part) * (KM_PER_MILE if "mph" in text.lower() else 1)
        or _ZONE_LIMITS.get(part.rpartition(":")[2], 0)
        for part in re.split("[;|]", text)
    ]
    return min(filter(None, limits), default=0.0)


def tonnes(text: str) -> float:
    """A weight, which is in tonnes unless it names a unit."""
    unit = _WEIGHT_UNIT.search(text.lower())
    return _number(text) * (_KG[unit[1]] / 1000 if unit else 1)


def metres(text: str) -> float:
    """A length, in metres, centimetres, or feet and inches."""
    text = text.lower()
    feet, mark, inches = re.sub("ft|feet|[\u2019\u2032]", "'", text).partition("'")
    if mark:
        return (_number(feet) + _number(inches) / 12) * M_PER_FOOT
    return _number(text) / (100 if "cm" in text else 1)


def hours(text: str) -> float:
    """A `duration`: minutes, h:mm, h:mm:ss, or ISO 8601 such as PT2H30M."""
    if iso := _ISO_DURATION.fullmatch(text):
        steps = zip(iso.groups("0"), (24, 1, 1 / 60, 1 / 3600), strict=True)
        return sum(float(amount) * step for amount, step in steps)
    if not re.fullmatch(r"\d{1,6}(:\d\d){0,2}", text):
        return 0.0
    parts = text.split(":") if ":" in text else ["0", text]
    return float(sum(int(part) / 60**place for place, part in enumerate(parts)))
