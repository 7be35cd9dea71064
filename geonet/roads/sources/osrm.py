"""Matrices from an OSRM server's table service."""

import json
import time
import urllib.error
import urllib.request
from http.client import HTTPException
from typing import Any

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.core.errors import InputError
from geonet.roads.cells import Cells, Points

_SIDE = 100  # A default server answers 10,000 cells at most.
_PAUSES_S = (0.2, 1.0, 3.0)
_TIMEOUT_S = 60
_MEASURES = ("distances", "durations")


class _TooBigError(Exception):
    """The server wants a smaller request."""


def osrm_table(
    url: str, origins: Points, destinations: Points
) -> tuple[Cells, FloatArray, FloatArray]:
    """The cells between the points as OSRM snapped them, and each side's snap distances in km."""
    service = url.rstrip("/") if "/table/v1/" in url else f"{url.rstrip('/')}/table/v1/driving"
    cells = Cells.empty(len(origins), len(destinations))
    snaps = np.zeros(len(origins)), np.zeros(len(destinations))
    side = _SIDE
    while True:
        try:
            for row in range(0, len(origins), side):
                for column in range(0, len(destinations), side):
                    block = slice(row, row + side), slice(column, column + side)
                    table = _request(service, origins[block[0]], destinations[block[1]])
                    metres, seconds = (np.array(table[key], dtype=float) for key in _MEASURES)
                    if not metres.shape == seconds.shape == cells.estimated[block].shape:
                        raise ValueError("the table has the wrong size")
                    # OSRM's rounding can leave a very short trip just below zero.
                    cells.distance_km[block] = np.maximum(metres, 0) / 1000
                    cells.duration_h[block] = np.maximum(seconds, 0) / 3600
                    for snap, span, end in zip(
                        snaps, block, ("sources", "destinations"), strict=True
                    ):
                        snap[span] = [point.get("distance", 0) / 1000 for point in table[end]]
            return cells, *snaps
        except _TooBigError:
            side //= 2
            if not side:
                raise InputError(f"{url} refuses even one pair as too big.") from None
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(f"{url} did not answer with an OSRM table ({error!r}).") from error


def _request(service: str, origins: Points, destinations: Points) -> Any:
    places = ";".join(
        f"{lon:.6f},{lat:.6f}"
        for points in (origins, destinations)
        for lat, lon in zip(points.lat, points.lon, strict=True)
    )
    numbers = [str(number) for number in range(len(origins) + len(destinations))]
    address = (
        f"{service}/{places}?sources={';'.join(numbers[: len(origins)])}"
        f"&destinations={';'.join(numbers[len(origins) :])}&annotations=duration,distance"
    )
    for pause in (0, *_PAUSES_S):
        time.sleep(pause)
        try:
            with urllib.request.urlopen(address, timeout=_TIMEOUT_S) as response:
                return json.load(response)
        except urllib.error.HTTPError as error:
            with error:
                problem = f"HTTP {error.code} {error.read(300).decode(errors='replace')}"
            if "TooBig" in problem or error.code == 414:
                raise _TooBigError from None
            if error.code < 500 and error.code != 429:
                break
        except (OSError, HTTPException) as error:
            problem = str(getattr(error, "reason", error))
    raise InputError(f"The OSRM server at {service} gave no table: {problem}")
