"""Reading a request to OSRM's table service: project-osrm.org/docs/v5.24.0/api/#table-service."""

import math
import re
from collections.abc import Mapping
from urllib.parse import parse_qsl, unquote

import numpy as np

from geonet.api.osrm_table import Points, TableQuery
from geonet.core.arrays import FloatArray, IntArray
from geonet.core.errors import name_some
from geonet.service.refusal import Refusal

_VEHICLES = {"driving": "car", "car": "car", "truck": "truck", "hgv": "truck"}
_CHOICES = {
    "annotations": ("duration", "distance", "duration,distance", "distance,duration"),
    "skip_waypoints": ("false", "true"),
    "generate_hints": ("true", "false"),
    "fallback_coordinate": ("input", "snapped"),
    "snapping": ("default", "any"),
}
_OTHER_OPTIONS = ("sources", "destinations", "radiuses", "fallback_speed", "scale_factor")
_WITHOUT_EFFECT = ("hints", "bearings", "approaches")
_POLYLINE = re.compile(r"polyline(6?)\(((?:[_-~]{0,6}[?-^])+)\)")


def osrm_error(code: str, message: str) -> Refusal:
    """OSRM answers every fault with 400 and a code."""
    return Refusal(400, code, message)


def split_target(coordinates: str, query_string: bytes) -> tuple[str, dict[str, str]]:
    """The coordinates and the options. A raw `?` within a polyline does not start the options."""
    query = query_string.decode("latin-1")
    if coordinates.startswith("polyline") and ")" not in coordinates:
        rest = re.match(r"(.*?(?:\)|%29)[^?]*)\??(.*)", query, re.DOTALL)
        if rest:
            coordinates, query = f"{coordinates}?{unquote(rest[1])}", rest[2]
    return coordinates, dict(parse_qsl(query, keep_blank_values=True))


def parse_query(profile: str, coordinates: str, options: Mapping[str, str]) -> TableQuery:
    """Raises a Refusal with OSRM's code for the first fault."""
    if profile not in _VEHICLES:
        raise osrm_error("InvalidValue", f"The profile is one of {name_some(_VEHICLES)}.")
    for name, value in options.items():
        if name not in (*_CHOICES, *_OTHER_OPTIONS, *_WITHOUT_EFFECT):
            raise osrm_error("InvalidQuery", f"The option '{name[:50]}' is not supported.")
        if value not in _CHOICES.get(name, (value,)):
            raise osrm_error("InvalidQuery", f"{name} is one of {name_some(_CHOICES[name])}.")
    points = _points(coordinates.removesuffix(".json"))
    return TableQuery(
        vehicle=_VEHICLES[profile],
        points=points,
        sources=_positions(options, "sources", len(points)),
        destinations=_positions(options, "destinations", len(points)),
        radius_m=_radiuses(options.get("radiuses"), len(points)),
        annotations=options.get("annotations", "duration").split(","),
        fallback_speed=_factor(options, "fallback_speed"),
        is_fallback_snapped=options.get("fallback_coordinate") == "snapped",
        scale_factor=_factor(options, "scale_factor") or 1.0,
        has_waypoints=options.get("skip_waypoints") != "true",
    )


def _points(text: str) -> Points:
    try:
        if encoded := _POLYLINE.fullmatch(text):
            lat, lon = _decoded(encoded[2]).T / (1e6 if encoded[1] else 1e5)
        else:
            lon, lat = np.array([pair.split(",") for pair in text.split(";")], dtype=float).T
    except ValueError:
        message = "Coordinates are lon,lat;lon,lat;… or polyline(…) or polyline6(…)."
        raise osrm_error("InvalidUrl", message) from None
    if len(wrong := np.flatnonzero(~((abs(lat) <= 90) & (abs(lon) <= 180)))):
        message = f"Coordinate {wrong[0]} is not on the globe. The longitude comes first."
        raise osrm_error("InvalidValue", message)
    return Points(np.arange(len(lat)).astype(object), lat, lon)


def _decoded(polyline: str) -> IntArray:
    """Google's encoding: each step is a zigzag number, five bits to a character."""
    steps, value, shift = [], 0, 0
    for character in polyline:
        bits = ord(character) - 63
        value, shift = value | (bits & 31) << shift, shift + 5
        if bits < 32:
            steps.append(~(value >> 1) if value & 1 else value >> 1)
            value, shift = 0, 0
    return np.array(steps, dtype=np.int64).reshape(-1, 2).cumsum(axis=0)


def _positions(options: Mapping[str, str], name: str, count: int) -> IntArray:
    text = options.get(name, "all")
    if text == "all":
        return np.arange(count)
    if not re.fullmatch(r"[0-9]{1,9}(;[0-9]{1,9})*", text):
        raise osrm_error("InvalidQuery", f"{name} is `all`, or positions such as 0;1;2.")
    positions = np.array(text.split(";"), dtype=np.int64)
    if positions.max() >= count:
        message = f"{name} has {positions.max()}, but the coordinates run from 0 to {count - 1}."
        raise osrm_error("InvalidOptions", message)
    return positions


def _number(text: str, name: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise osrm_error("InvalidQuery", f"{name} has '{text[:30]}', not a number.") from None


def _radiuses(text: str | None, count: int) -> FloatArray:
    parts = [""] * count if text is None else text.split(";")
    radiuses = np.array(
        [math.inf if part in ("", "unlimited") else _number(part, "radiuses") for part in parts]
    )
    if len(radiuses) != count or not (radiuses >= 0).all():
        raise osrm_error("InvalidOptions", "radiuses needs metres for each of the coordinates.")
    return radiuses


def _factor(options: Mapping[str, str], name: str) -> float | None:
    value = _number(options[name], name) if name in options else None
    if value is not None and not 1e-6 <= value <= 1e6:
        raise osrm_error("InvalidOptions", f"{name} must be from 0.000001 to 1000000.")
    return value
