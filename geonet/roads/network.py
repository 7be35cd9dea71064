"""A road network as arrays: links that have a shape, and arcs that can be driven along them."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from geonet.core.arrays import BoolArray, FloatArray, IntArray, spans
from geonet.core.sphere import great_circle_km


@dataclass(frozen=True, kw_only=True, eq=False)
class RoadNetwork:
    """A two-way link has two arcs, and turn restrictions add more."""

    lat: FloatArray  # (points,): the links' shapes, one after another
    lon: FloatArray
    first_point: IntArray  # (links + 1,)
    tail: IntArray  # (arcs,), as are the rest
    head: IntArray
    link: IntArray
    is_reversed: BoolArray  # against its link's shape
    length_m: FloatArray
    time_s: FloatArray

    @cached_property
    def nodes(self) -> int:
        """How many nodes there are."""
        return int(max(self.tail.max(initial=-1), self.head.max(initial=-1))) + 1

    @cached_property
    def wraps(self) -> bool:
        """Whether roads may lie on both sides of the 180th meridian, or across it."""
        return bool(np.ptp(self.lon) > 180 or np.abs(self.lon).max() > 175)

    def arrays(self) -> dict[str, Any]:
        """The fields by name."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def with_arcs(self, copied: IntArray, tail: IntArray, head: IntArray) -> "RoadNetwork":
        """The same links, driven by copies of some arcs that join other nodes."""
        return replace(
            self,
            tail=tail,
            head=head,
            link=self.link[copied],
            is_reversed=self.is_reversed[copied],
            length_m=self.length_m[copied],
            time_s=self.time_s[copied],
        )

    def lines(self, links: IntArray, *, mercator: bool = False) -> Any:
        """The shapes of some links."""
        counts = np.diff(self.first_point)[links]
        points = spans(self.first_point[links], counts)
        y = mercator_y(self.lat[points]) if mercator else self.lat[points]
        owner = np.repeat(np.arange(len(links)), counts)
        lon = self.lon[points]
        if self.wraps:  # Such a line runs on past 180 degrees.
            first = self.lon[self.first_point[links]][owner]
            lon = np.where(abs(lon - first) > 180, first + short_way(lon - first), lon)
        return shapely.linestrings(lon, y, indices=owner)

    def stretches(
        self, arcs: IntArray, start: FloatArray, stop: FloatArray, before: Any, after: Any
    ) -> Any:
        """Parts of arcs, by share of their length, each led in and out by a (lon, lat) or NaN."""
        lines = self.lines(self.link[arcs], mercator=True)
        lines = np.where(self.is_reversed[arcs], shapely.reverse(lines), lines)
        xy, owner = shapely.get_coordinates(lines, return_index=True)
        run = np.cumsum(np.hypot(*np.diff(xy, axis=0, prepend=xy[:1]).T))
        run -= run[np.searchsorted(owner, owner)]
        start, stop = (share * shapely.length(lines) for share in (start, stop))
        inside = (run > start[owner]) & (run < stop[owner])
        first, last = (
            shapely.get_coordinates(shapely.line_interpolate_point(lines, at))
            for at in (start, stop)
        )
        xy, each = np.concatenate([first, xy[inside], last]), np.arange(len(arcs))
        xy[:, 1] = latitude_of(xy[:, 1])
        xy = np.concatenate([before, xy, after])
        owner = np.concatenate([each, each, owner[inside], each, each])
        order = np.argsort(owner, kind="stable")
        order = order[~np.isnan(xy[order, 0])]
        return shapely.linestrings(xy[order], indices=owner[order])


def short_way(east: FloatArray) -> FloatArray:
    """A difference of longitudes, the short way round the globe."""
    return (east + 180) % 360 - 180


def mercator_y(lat: FloatArray) -> FloatArray:
    """Latitude stretched so that, nearby, the nearest thing on the map is the nearest on earth."""
    return np.asarray(np.degrees(np.arcsinh(np.tan(np.radians(np.clip(lat, -89, 89))))))


def latitude_of(y: FloatArray) -> FloatArray:
    """Undo `mercator_y`."""
    return np.asarray(np.degrees(np.arctan(np.sinh(np.radians(y)))))


def shape_lengths_m(lat: FloatArray, lon: FloatArray, first_point: IntArray) -> FloatArray:
    """The length of each shape."""
    steps = np.append(great_circle_km(lat[:-1], lon[:-1], lat[1:], lon[1:]) * 1000, 0.0)
    steps[first_point[1:] - 1] = 0
    return np.add.reduceat(steps, first_point[:-1])
