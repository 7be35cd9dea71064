"""Building a network from ways: lines of numbered points, joined wherever they share a point."""

from array import array
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import groupby

import numpy as np

from geonet.core.arrays import BoolArray, IntArray, offsets_of, spans
from geonet.core.errors import InputError
from geonet.core.sphere import great_circle_km
from geonet.roads.local_access import without_through_traffic
from geonet.roads.network import RoadNetwork, shape_lengths_m
from geonet.roads.sources.profile import Access, Profile, Tags, Travel, crossing_hours
from geonet.roads.turns import with_banned_sequences

Point = tuple[int, float, float]  # number, latitude, longitude


class Ways:
    """Collects ways compactly, then cuts them into links at their junctions."""

    def __init__(self) -> None:
        self._point, self._lat, self._lon = array("q"), array("d"), array("d")
        self._ways: list[tuple[int, int, Travel, Travel]] = []
        self.link_way = np.empty(0, dtype=np.int64)  # set by `network`, as is the next
        self.node_point = np.empty(0, dtype=np.int64)

    def __len__(self) -> int:
        return len(self._ways)

    def add(self, way: int, points: Sequence[Point | None], tags: Tags, profile: Profile) -> None:
        """Add a road, if it is open. Of one that an extract clips, the known parts are kept."""
        sides = profile.travel(tags)
        known = [point for point in points if point is not None]
        if len(points) == len(known) > 1 and (hours := crossing_hours(tags)):
            _, lat, lon = np.array(known).T
            km = float(great_circle_km(lat[:-1], lon[:-1], lat[1:], lon[1:]).sum())
            sides = at_speed(sides, km / hours)
        for _, run in groupby(points, bool):
            self.add_line(way, filter(None, run), sides)

    def add_line(self, way: int, points: Iterable[Point], sides: tuple[Travel, Travel]) -> None:
        """Add a line, with how it is driven along its points and against them."""
        columns = list(zip(*points, strict=True))
        is_open = any(side.access is not Access.CLOSED for side in sides)
        if is_open and columns and len(columns[0]) > 1:
            self._point.extend(columns[0])
            self._lat.extend(columns[1])
            self._lon.extend(columns[2])
            self._ways.append((way, len(columns[0]), *sides))

    def network(
        self,
        label: str,
        barriers: Collection[int] = (),
        banned: Callable[[RoadNetwork], Collection[tuple[int, ...]]] = lambda _: (),
    ) -> RoadNetwork:
        """The roads. Nothing passes through `barriers`, or takes a `banned` sequence of arcs."""
        if not self._ways:
            raise InputError(f"{label} holds no roads that this vehicle may use.")
        network, is_local = self._cut(barriers)
        network = with_banned_sequences(network, banned(network))
        return without_through_traffic(network, is_local[network.link, network.is_reversed * 1])

    def _cut(self, barriers: Collection[int]) -> tuple[RoadNetwork, BoolArray]:
        """The links and arcs, and for each link and direction whether it is for local trips."""
        way, counts, along, against = map(np.array, zip(*self._ways, strict=True))
        point, owner = np.array(self._point), np.repeat(np.arange(len(way)), counts)
        _, distinct, uses = np.unique(point, return_inverse=True, return_counts=True)
        is_barrier = np.isin(point, list(barriers))
        is_cut = (uses[distinct] > 1) | is_barrier
        bounds = offsets_of(counts)
        is_cut[bounds[:-1]] = is_cut[bounds[1:] - 1] = True
        cuts = np.flatnonzero(is_cut)
        is_link = owner[cuts[:-1]] == owner[cuts[1:]]
        start, end = cuts[:-1][is_link], cuts[1:][is_link]

        ends = np.concatenate([start, end])
        # At a barrier, each link ends in a node of its own.
        names = np.where(is_barrier[ends], len(uses) + np.arange(len(ends)), distinct[ends])
        _, first_use, node = np.unique(names, return_index=True, return_inverse=True)
        self.link_way, self.node_point = way[owner[start]], point[ends[first_use]]
        shape = spans(start, end - start + 1)
        lat, lon = np.array(self._lat)[shape], np.array(self._lon)[shape]
        first_point = offsets_of(end - start + 1)
        length_m = shape_lengths_m(lat, lon, first_point)

        access, kph = np.stack([along, against], axis=2)[owner[start]].transpose(1, 0, 2)
        forward, backward = (np.flatnonzero(side != Access.CLOSED) for side in access.T)
        link: IntArray = np.concatenate([forward, backward])
        is_reversed = np.arange(len(link)) >= len(forward)
        network = RoadNetwork(
            lat=lat,
            lon=lon,
            first_point=first_point,
            tail=node[link + len(start) * is_reversed],
            head=node[link + len(start) * ~is_reversed],
            link=link,
            is_reversed=is_reversed,
            length_m=length_m[link],
            time_s=length_m[link] / kph[link, is_reversed * 1] * 3.6,
        )
        return network, access == Access.LOCAL


def at_speed(sides: tuple[Travel, Travel], kph: float) -> tuple[Travel, Travel]:
    """The same access at a stated speed, unless that is 0."""
    along, against = (Travel(side.access, kph or side.kph) for side in sides)
    return along, against
