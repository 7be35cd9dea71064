"""Attach points to the nearest road that is of use: one that can be left, or can be reached."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra

from geonet.core.arrays import BoolArray, FloatArray, IntArray, offsets_of, spans
from geonet.core.sphere import great_circle_km
from geonet.roads.network import RoadNetwork, latitude_of, mercator_y

# A strongly connected part is a fragment if it has fewer nodes than both of these.
_FRAGMENT_NODES = 200
_FRAGMENT_SHARE = 0.2
# A fragment that is this much nearer than any other road is a true island.
_ISLAND_KM = 1.0
_TIE_DEGREES = 1e-7  # about a centimetre


@dataclass(frozen=True, eq=False)
class Snaps:
    """Each point lies on one or more arcs. The entries are ordered by point."""

    km: FloatArray  # (points,): to the road
    point: IntArray  # (entries,), as are the next two
    arc: IntArray
    along: FloatArray  # from 0 at the arc's tail to 1 at its head

    def part(self, start: int, stop: int) -> "Snaps":
        """The snaps of a run of the points."""
        entries = slice(*np.searchsorted(self.point, [start, stop]))
        point = self.point[entries] - start
        return Snaps(self.km[start:stop], point, self.arc[entries], self.along[entries])

    def of(self, points: IntArray) -> "Snaps":
        """The snaps of some of the points."""
        counts = np.bincount(self.point, minlength=len(self.km))
        entries = spans(offsets_of(counts)[points], counts[points])
        point = np.repeat(np.arange(len(points)), counts[points])
        return Snaps(self.km[points], point, self.arc[entries], self.along[entries])

    def replaced(self, points: IntArray, others: "Snaps") -> "Snaps":
        """The same, with other snaps for some of the points."""
        km, kept = self.km.copy(), ~np.isin(self.point, points)
        km[points] = others.km
        point = np.append(self.point[kept], points[others.point])
        order = np.argsort(point, kind="stable")
        arc, along = (
            np.append(self.arc[kept], others.arc),
            np.append(self.along[kept], others.along),
        )
        return Snaps(km, point[order], arc[order], along[order])


class Snapper:
    """Snaps points onto one network."""

    def __init__(self, network: RoadNetwork) -> None:
        joined = (np.ones(len(network.tail), dtype=bool), (network.tail, network.head))
        graph = coo_array(joined, shape=(network.nodes,) * 2).tocsr()
        strong, weak = (connected_components(graph, connection=c)[1] for c in ("strong", "weak"))
        size = np.bincount(strong)[strong]
        is_main = size >= min(_FRAGMENT_NODES, _FRAGMENT_SHARE * size.max())
        is_inside = strong[network.tail] == strong[network.head]
        is_apart = ~np.isin(weak, weak[is_main])
        roots = np.flatnonzero(is_main)[np.unique(strong[is_main], return_index=True)[1]]
        reached, leads_back = (
            is_main if is_main.all() else np.isfinite(dijkstra(way, indices=roots, min_only=True))
            for way in (graph, graph.T)
        )
        entries, exits = (
            _links_of(network, use) for use in (reached[network.tail], leads_back[network.head])
        )
        self.is_symmetric = np.array_equal(entries, exits)
        self._entries = ArcIndex(network, entries)
        self._exits = self._entries if self.is_symmetric else ArcIndex(network, exits)
        islands = _links_of(network, is_inside & is_apart[network.tail])
        self._islands = ArcIndex(network, islands) if len(islands) else None

    def snap(self, lat: FloatArray, lon: FloatArray, *, leaving: bool) -> Snaps:
        """Where trips from, or to, each point meet the network."""
        main = (self._exits if leaving else self._entries).snap(lat, lon)
        remote = np.flatnonzero(main.km > _ISLAND_KM)
        if self._islands is None or not len(remote):
            return main
        islands = self._islands.snap(lat[remote], lon[remote])
        nearer = np.flatnonzero(islands.km + _ISLAND_KM < main.km[remote])
        return main.replaced(remote[nearer], islands.of(nearer))


def _links_of(network: RoadNetwork, is_chosen: BoolArray) -> IntArray:
    return np.flatnonzero(np.bincount(network.link[is_chosen]))


class ArcIndex:
    """Finds the nearest of some links, and puts the point on each of that link's arcs."""

    def __init__(self, network: RoadNetwork, links: IntArray) -> None:
        self._network = network
        self._arcs = np.argsort(network.link, kind="stable")
        counts = np.bincount(network.link)
        self._first, self._count = offsets_of(counts)[links], counts[links]
        self._lines = network.lines(links, mercator=True)
        self._tree = shapely.STRtree(self._lines)

    def snap(self, lat: FloatArray, lon: FloatArray) -> Snaps:
        """The nearest road may lie across the 180th meridian."""
        snaps = self._on_the_map(lat, lon)
        beside = np.flatnonzero((np.abs(lon) > 170) & self._network.wraps)
        if not len(beside):
            return snaps
        across = self._on_the_map(lat[beside], lon[beside] - np.copysign(360, lon[beside]))
        nearer = np.flatnonzero(across.km < snaps.km[beside])
        return snaps.replaced(beside[nearer], across.of(nearer))

    def _on_the_map(self, lat: FloatArray, lon: FloatArray) -> Snaps:
        points = shapely.points(lon, mercator_y(lat))
        (_, nearest), gap = self._tree.query_nearest(
            points, all_matches=False, return_distance=True
        )
        foot = shapely.get_point(shapely.shortest_line(self._lines[nearest], points), 0)
        # Ties are the two directions of a road, or all the roads of a junction.
        point, line = self._tree.query(foot, predicate="dwithin", distance=_TIE_DEGREES)
        length = shapely.length(self._lines[line])
        offset = shapely.line_locate_point(self._lines[line], foot[point])
        along = np.divide(offset, length, out=np.zeros(len(line)), where=length > 0)
        is_at_end = np.minimum(offset, length - offset) <= _TIE_DEGREES
        along[is_at_end] = along[is_at_end].round()
        kept = is_at_end | ~np.isin(point, point[is_at_end])  # not a road that passes overhead
        point, line, along = point[kept], line[kept], along[kept]

        arc = self._arcs[spans(self._first[line], self._count[line])]
        point, along = np.repeat(point, self._count[line]), np.repeat(along, self._count[line])
        x, y = shapely.get_coordinates(foot).T
        km = great_circle_km(lat, lon, latitude_of(y), x)
        along = np.where(self._network.is_reversed[arc], 1 - along, along)
        return Snaps(np.where(gap > _TIE_DEGREES, km, 0.0), point, arc, along)
