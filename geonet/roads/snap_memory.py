"""Snapping each place once: customers share postal codes, and a plan's maps ask for them again."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.roads.snapping import Snaps

_WORTH_KEEPING = 1000  # new places in a job. Fewer are snapped again in no time.


class _Job(NamedTuple):
    places: np.ndarray  # lat + i lon, distinct and sorted
    snaps: Snaps


class SnapMemory:
    """Keeps the snaps of the latest large job alone, so that it does not grow in a service."""

    def __init__(self) -> None:
        self._kept: _Job | None = None  # replaced whole, so that threads need no lock

    def snap(
        self, lat: FloatArray, lon: FloatArray, find: Callable[[FloatArray, FloatArray], Snaps]
    ) -> Snaps:
        """What `find` gives for these points. It is asked only about the new ones."""
        places, place_of_point = np.unique(lat + 1j * lon, return_inverse=True)
        if (kept := self._kept) is None:
            new = np.arange(len(places))
            snaps = find(places.real, places.imag)
        else:
            at = np.searchsorted(kept.places, places).clip(max=len(kept.places) - 1)
            new, snaps = np.flatnonzero(kept.places[at] != places), kept.snaps.of(at)
            if len(new):
                snaps = snaps.replaced(new, find(places[new].real, places[new].imag))
        if len(new) >= _WORTH_KEEPING:
            self._kept = _Job(places, snaps)
        return snaps.of(place_of_point)
