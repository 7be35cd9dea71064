"""What to know before trusting a matrix: snaps, missing routes, odd detours and estimates."""

from typing import Any

import numpy as np

from geonet.core.arrays import BoolArray
from geonet.core.errors import name_some
from geonet.core.sphere import EARTH_RADIUS_KM, great_circle_km, unit_vectors
from geonet.roads.measuring import Block
from geonet.roads.source import Roads

_LISTED = 10_000  # pairs of each kind; the counts are always whole
_ODD_RATIO = 2.5  # of a route to the great circle, for points more than `_ODD_FROM_KM` apart
_ODD_FROM_KM = 5.0
_NOTABLE_SNAP_KM = 1.0
_PROBLEMS = {
    "unreachable": "have no route",
    "overseas": "have no land or ferry route and are estimated from the great circle",
    "odd_detours": f"take over {_ODD_RATIO:g} times the great circle",
}


class Audit:
    """Gathers findings block by block."""

    def __init__(self, roads: Roads, *, detours: bool = True) -> None:
        self.roads, self._wants_detours = roads, detours
        self.pairs = 0
        self.snap_km: dict[str, dict[str, float]] = {"origins": {}, "destinations": {}}
        self.counts = dict.fromkeys(("unreachable", "estimated", "overseas", "odd_detours"), 0)
        self.listed: dict[str, list[list[Any]]] = {kind: [] for kind in self.counts}

    def add(self, block: Block) -> None:
        """Look at some rows."""
        start, end, km = block.origins, block.destinations, block.cells.distance_km
        self.pairs += km.size
        for side, ids, snaps in (
            ("origins", start.ids, block.origin_snap_km),
            ("destinations", end.ids, block.destination_snap_km),
        ):
            known = ~np.isnan(snaps)
            self.snap_km[side].update(zip(ids[known], snaps[known].round(3).tolist(), strict=True))
        marks = {"unreachable": np.isnan(km), "estimated": block.cells.estimated}
        marks["overseas"] = block.cells.overseas
        if self._wants_detours:
            marks["odd_detours"] = _odd_detours(block)
        for kind, marked in marks.items():
            self.counts[kind] += int(np.count_nonzero(marked))
            wanted = np.flatnonzero(marked)[: _LISTED - len(self.listed[kind])]
            rows, columns = np.divmod(wanted, km.shape[1])
            self.listed[kind] += np.column_stack([start.ids[rows], end.ids[columns]]).tolist()

    def _farther_than(self, limit_km: float) -> dict[str, float]:
        """By id. An origin and a destination may share one, and yet be different places."""
        far: dict[str, float] = {}
        for snaps in self.snap_km.values():
            far |= {name: km for name, km in snaps.items() if km > far.get(name, limit_km)}
        return far

    @property
    def off_network(self) -> dict[str, float]:
        """The points outside the roads' coverage, with their distance from it."""
        return self._farther_than(self.roads.max_snap_km)

    @property
    def basis(self) -> str:
        """One line on where the distances come from."""
        circle = f"the great circle times {self.roads.settings.detour_factor:g}"
        if not self.roads.description:
            return f"Distances are estimates, not road routes: {circle}."
        line = f"Distances are routes on {self.roads.description}."
        if count := self.counts["estimated"]:
            if self.roads.longest_detour:
                circle = "estimated from the great circle"
            line += f" {count:,} of {self.pairs:,} pairs lie off those routes, and are {circle}."
        return line

    @property
    def warnings(self) -> list[str]:
        """The findings that a user should not miss."""
        found = [] if self.roads.description else [self.basis]
        router, wanted = self.roads.router, self.roads.settings.route
        if wanted == "shortest" and router is not None and router.scale.time_first:
            found.append("Routes on the shipped highways are the fastest, not the shortest.")
        if off := self.off_network:
            found.append(
                f"{name_some(off)}: up to {max(off.values()):,.0f} km from the nearest road, so "
                "their distances are estimated from the great circle."
            )
        far = {n: km for n, km in self._farther_than(_NOTABLE_SNAP_KM).items() if n not in off}
        if far and not self.roads.is_coarse:
            found.append(
                f"{name_some(far)}: up to {max(far.values()):,.1f} km from the nearest road. That "
                "leg is counted as a straight line."
            )
        if self.roads.mode == "sea":  # Ships serve few pairs, and go round.
            return found
        for kind, problem in _PROBLEMS.items():
            if count := self.counts[kind]:
                start, end = self.listed[kind][0]
                found.append(f"{count:,} pairs {problem}, such as '{start}' to '{end}'.")
        return found

    def as_dict(self) -> dict[str, Any]:
        """Everything, as plain values. Every pair with an `off_network` end is an estimate."""
        kinds = {
            kind: {"count": self.counts[kind], "pairs": self.listed[kind]} for kind in self.counts
        }
        return {
            "format_version": 1,
            "basis": self.basis,
            "warnings": self.warnings,
            "pairs": self.pairs,
            **kinds,
            "off_network": self.off_network,
            "snap_km": self.snap_km,
        }


def _odd_detours(block: Block) -> BoolArray:
    start, end, km = block.origins, block.destinations, block.cells.distance_km
    # Chords are far quicker to find than arcs, and never longer, so they sift the pairs first.
    cosine = unit_vectors(start.lat, start.lon) @ unit_vectors(end.lat, end.lon).T
    is_odd: BoolArray = km * km > (1 - cosine) * (2 * (_ODD_RATIO * EARTH_RADIUS_KM) ** 2)
    rows, columns = np.nonzero(is_odd)
    direct = great_circle_km(start.lat[rows], start.lon[rows], end.lat[columns], end.lon[columns])
    is_odd[rows, columns] = (km[rows, columns] > _ODD_RATIO * direct) & (direct > _ODD_FROM_KM)
    return is_odd
