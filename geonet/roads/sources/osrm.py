"""Matrices from an OSRM server's table service."""

import json
import time
import urllib.error
import urllib.request
from contextlib import suppress
from email.utils import parsedate_to_datetime
from http.client import HTTPException
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.core.errors import InputError
from geonet.core.version import __version__
from geonet.roads.cells import Cells, Points

USER_AGENT = f"geonet/{__version__} (distribution network design)"
# geonet's own service measures from door to door, and says so with this header.
DOOR_TO_DOOR = "Geonet-Door-To-Door"
_SIDE = 100  # A default server answers 10,000 cells at most.
_PAUSES_S = (0.2, 1.0, 3.0)
_LONGEST_PAUSE_S = 120
_TIMEOUT_S = 60
_ROUNDING = 100  # metres or seconds, by which OSRM can leave a very short trip below zero
_MEASURES = ("distances", "durations")
_OWN_OPTIONS = ("sources", "destinations", "annotations", "skip_waypoints")


class OsrmTable(NamedTuple):
    """The cells between the points as the server snapped them."""

    cells: Cells
    origin_snap_km: FloatArray
    destination_snap_km: FloatArray
    is_door_to_door: bool


class _Address(NamedTuple):
    service: str
    options: list[str]  # the user's own. They may hold a key, so no message shows them.


class _TooBigError(Exception):
    """The server wants a smaller request."""


def osrm_table(url: str, origins: Points, destinations: Points) -> OsrmTable:
    """The whole table, asked for in pieces that the server accepts."""
    address, side = _address(url), _SIDE
    while side:
        try:
            return _in_pieces(address, origins, destinations, side)
        except _TooBigError:
            side //= 2
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
            raise InputError(
                f"{address.service} did not answer with an OSRM table ({error!r})."
            ) from error
    raise InputError(f"{address.service} refuses even one pair as too big.")


def _address(url: str) -> _Address:
    try:
        parts = urlsplit(url)
    except ValueError as error:
        raise InputError(f"The OSRM server's address cannot be read: {error}") from error
    if "@" in parts.netloc:  # urllib would take it for part of the host, and show it in errors.
        raise InputError("The OSRM server's address cannot hold a user's name or password.")
    path = parts.path.rstrip("/").removesuffix("/table/v1")
    path = path if "/table/v1/" in path else f"{path}/table/v1/driving"
    options = [each for each in parts.query.split("&") if each.split("=")[0] not in _OWN_OPTIONS]
    return _Address(f"{parts.scheme}://{parts.netloc}{path}", list(filter(None, options)))


def _in_pieces(address: _Address, origins: Points, destinations: Points, side: int) -> OsrmTable:
    cells, is_door_to_door = Cells.empty(len(origins), len(destinations)), False
    snaps = np.zeros(len(origins)), np.zeros(len(destinations))
    for row in range(0, len(origins), side):
        for column in range(0, len(destinations), side):
            block = slice(row, row + side), slice(column, column + side)
            table, is_door_to_door = _request(address, origins[block[0]], destinations[block[1]])
            metres, seconds = (np.array(table[key], dtype=float) for key in _MEASURES)
            if not metres.shape == seconds.shape == cells.estimated[block].shape:
                raise ValueError("the table has the wrong size")
            if (metres < -_ROUNDING).any() or (seconds < -_ROUNDING).any():
                raise ValueError("it has negative distances or times")
            cells.distance_km[block] = np.maximum(metres, 0) / 1000
            cells.duration_h[block] = np.maximum(seconds, 0) / 3600
            guessed = np.array(table.get("fallback_speed_cells") or [], dtype=int).reshape(-1, 2)
            cells.estimated[block][guessed[:, 0], guessed[:, 1]] = True
            for snap, span, end in zip(snaps, block, ("sources", "destinations"), strict=True):
                snap[span] = [point.get("distance", 0) / 1000 for point in table[end]]
    return OsrmTable(cells, *snaps, is_door_to_door)


def _request(address: _Address, origins: Points, destinations: Points) -> tuple[Any, bool]:
    places = ";".join(
        f"{lon:.6f},{lat:.6f}"
        for points in (origins, destinations)
        for lat, lon in zip(points.lat, points.lon, strict=True)
    )
    numbers = [str(number) for number in range(len(origins) + len(destinations))]
    options = [
        f"sources={';'.join(numbers[: len(origins)])}",
        f"destinations={';'.join(numbers[len(origins) :])}",
        "annotations=duration,distance",
        *address.options,
    ]
    request = urllib.request.Request(
        f"{address.service}/{places}?{'&'.join(options)}", headers={"User-Agent": USER_AGENT}
    )
    asked_s = 0.0
    for pause in (0, *_PAUSES_S):
        time.sleep(max(pause, asked_s))
        try:
            with urllib.request.urlopen(request, timeout=_TIMEOUT_S) as response:
                return json.load(response), DOOR_TO_DOOR in response.headers
        except urllib.error.HTTPError as error:
            with error:
                problem = f"HTTP {error.code} {error.read(300).decode(errors='replace')}"
            if "TooBig" in problem or error.code == 414:
                raise _TooBigError from None
            if error.code < 500 and error.code != 429:
                break
            if (asked_s := _retry_after_s(error.headers.get("Retry-After", ""))) > _LONGEST_PAUSE_S:
                problem += f" It asks for a wait of {asked_s / 60:,.0f} minutes. Try again then."
                break
        except (OSError, HTTPException) as error:
            problem = str(getattr(error, "reason", error))
    raise InputError(f"The OSRM server at {address.service} gave no table: {problem}")


def _retry_after_s(header: str) -> float:
    """The header holds seconds, or a date."""
    with suppress(ValueError):
        if header.strip().isdecimal():
            return float(header)
        return parsedate_to_datetime(header).timestamp() - time.time()
    return 0.0
