"""Degrees with minutes, seconds or a hemisphere, such as 40°42'46"N and 74.0 W."""

import math
import re

SEXAGESIMAL = "^[NSEW] ?\\d|[\\d°\"'\u2032\u2033] ?[NSEW]$|°.*\\d"  # in capitals
_NUMBER = r"\d+(?:[.,]\d+)?"
_SECONDS_LETTER = re.compile(rf"(\dm ?{_NUMBER})s|(\dM ?{_NUMBER})S")  # as in 40d42m46s
_MARKS = ("d", "deg", "degrees", "m", "min", "sec")
# A bare O is missing on purpose: it is east in German, and west in French and Spanish.
_HEMISPHERES = {
    "lat": {
        **dict.fromkeys(("n", "north", "nord", "norte"), 1),
        **dict.fromkeys(("s", "south", "sud", "süd", "sur", "sul"), -1),
    },
    "lon": {
        **dict.fromkeys(("e", "east", "ost", "est", "este", "leste"), 1),
        **dict.fromkeys(("w", "west", "ouest", "oeste"), -1),
    },
}


def decimal_degrees(text: str, axis: str) -> float:
    """A cell of `lat` or `lon`; NaN unless every part of it is understood."""
    text = _SECONDS_LETTER.sub(r'\1\2"', text).lower()
    parts = [float(part.replace(",", ".")) for part in re.findall(_NUMBER, text)]
    words = [word for word in re.findall(r"[^\W\d_º]+", text) if word not in _MARKS]
    is_whole = all(part.is_integer() for part in parts[:-1])
    if not (0 < len(parts) <= 3 and is_whole) or max(parts[1:], default=0) > 60:
        return math.nan
    if (
        len(words) > 1
        or not set(words) <= set(_HEMISPHERES[axis])
        or re.search(r"(?<!\d)[.,]\d", text)
    ):
        return math.nan
    sign = _HEMISPHERES[axis][words[0]] if words else 1
    if re.match("\\D*[-\u2212\u2013]", text):
        sign = -1
    return sign * sum(part / 60**place for place, part in enumerate(parts))
