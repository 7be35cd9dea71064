"""Routes between snapped points on one network, by whichever engine suits the job."""

from functools import cached_property, partial
from typing import Literal

import numpy as np

from geonet.core.arrays import FloatArray, IntArray, equal_pairs, offsets_of
from geonet.core.cache import cached_arrays, content_key, is_cached
from geonet.core.progress import log
from geonet.roads.cells import Cells
from geonet.roads.engines.contraction import contract
from geonet.roads.engines.dijkstra import dijkstra_matrix
from geonet.roads.engines.sweeps import Hierarchy, sweep_matrix
from geonet.roads.engines.weights import Graph, Seeds, graph_of, scale_for
from geonet.roads.network import RoadNetwork
from geonet.roads.snap_memory import SnapMemory
from geonet.roads.snapping import Snapper, Snaps

Engine = Literal["dijkstra", "hierarchy", "networkx"]
# Preparing a hierarchy takes about as long as this many plain searches; loading one, as a few.
_SEARCHES_TO_PREPARE = 200
_SEARCHES_TO_LOAD = 8
_LOPSIDED = 8  # origins to a destination, beyond which sweeping backwards is quicker
_SMALL_JOB = 5e6  # nodes times searches, which any engine does at once


class Router:
    """One network, prepared as far as it has been needed."""

    def __init__(self, network: RoadNetwork, *, fastest: bool) -> None:
        self.network = network
        self.scale = scale_for(network, time_first=fastest)
        self._weight = self.scale.pack(network.length_m / 1000, network.time_s / 3600)
        self._leaving, self._arriving = SnapMemory(), SnapMemory()

    @property
    def layers(self) -> tuple["Router", ...]:
        """Routers on the same arcs. A route is that of the first which has one."""
        return (self,)

    @cached_property
    def _snapper(self) -> Snapper:
        return Snapper(self.network)

    @property
    def is_symmetric(self) -> bool:
        """Whether trips from a point and to it meet the network at the same place."""
        return self._snapper.is_symmetric

    def snap(self, lat: FloatArray, lon: FloatArray, *, leaving: bool) -> Snaps:
        """Where trips from, or to, each point meet the network."""
        memory = self._leaving if leaving else self._arriving
        return memory.snap(lat, lon, partial(self.find_snaps, leaving=leaving))

    def find_snaps(self, lat: FloatArray, lon: FloatArray, *, leaving: bool) -> Snaps:
        """The search behind `snap`, which remembers nothing."""
        return self._snapper.snap(lat, lon, leaving=leaving)

    @cached_property
    def forward(self) -> tuple[Graph, IntArray]:
        """The graph, and the network's number for each of its arcs."""
        return graph_of(self.network.tail, self.network.head, self._weight, self.network.nodes)

    @cached_property
    def key(self) -> str:
        """A hash of the network and its weights."""
        return content_key(*self.network.arrays().values(), self.scale)

    @cached_property
    def hierarchy(self) -> Hierarchy:
        """The contraction hierarchy, from the disk cache if it is there."""

        def prepare() -> dict[str, IntArray]:
            log.info("Preparing the road network (once; it is then cached)")
            return contract(self.forward[0])

        return Hierarchy(**cached_arrays("hierarchies", self.key, prepare))

    def engine_for(self, origins: int, destinations: int) -> Engine:
        """The engine that is quickest for a matrix of this size."""
        searches = min(origins, destinations)
        if searches < _SEARCHES_TO_LOAD or searches * self.network.nodes < _SMALL_JOB:
            return "dijkstra"
        is_worth_it = searches >= _SEARCHES_TO_PREPARE or is_cached("hierarchies", self.key)
        return "hierarchy" if is_worth_it else "dijkstra"

    def seeds(self, snaps: Snaps, *, leaving: bool) -> Seeds:
        """The node at the end of each arc that a point lies on, and the weight of getting there."""
        network, share = self.network, 1 - snaps.along if leaving else snaps.along
        weight = self.scale.pack(
            network.length_m[snaps.arc] * share / 1000, network.time_s[snaps.arc] * share / 3600
        )
        first = offsets_of(np.bincount(snaps.point, minlength=len(snaps.km)))
        return Seeds(first, (network.head if leaving else network.tail)[snaps.arc], weight)

    def cells(self, origins: Snaps, destinations: Snaps, engine: Engine) -> Cells:
        """Distance and time of the best route between each two snapped points."""
        cells = Cells.empty(len(origins.km), len(destinations.km))
        km, hours, network = cells.distance_km, cells.duration_h, self.network
        sources, targets = (
            self.seeds(origins, leaving=True),
            self.seeds(destinations, leaving=False),
        )
        if engine == "hierarchy" and km.shape[0] > _LOPSIDED * km.shape[1]:
            turned = self.hierarchy._replace(up=self.hierarchy.down, down=self.hierarchy.up)
            sweep_matrix(turned, targets, sources, self.scale, km.T, hours.T)
        elif engine == "hierarchy":
            sweep_matrix(self.hierarchy, sources, targets, self.scale, km, hours)
        elif engine == "networkx":
            from geonet.roads.engines.with_networkx import networkx_matrix

            networkx_matrix(self.forward[0], sources, targets, self.scale, km, hours)
        elif km.shape[0] <= km.shape[1]:
            dijkstra_matrix(self.forward[0], sources, targets, self.scale, km, hours)
        else:
            backward, _ = graph_of(network.head, network.tail, self._weight, network.nodes)
            dijkstra_matrix(backward, targets, sources, self.scale, km.T, hours.T)
        self._along_one_arc(origins, destinations, cells)
        return cells

    def _along_one_arc(self, origins: Snaps, destinations: Snaps, cells: Cells) -> None:
        """Two points on one arc need not pass any node."""
        start, end = equal_pairs(origins.arc, destinations.arc)
        share = destinations.along[end] - origins.along[start]
        km = share * self.network.length_m[origins.arc[start]] / 1000
        hours = share * self.network.time_s[origins.arc[start]] / 3600
        row, column = origins.point[start], destinations.point[end]
        direct, known = (
            (hours, cells.duration_h) if self.scale.time_first else (km, cells.distance_km)
        )
        better = np.flatnonzero((share >= 0) & ~(direct >= known[row, column]))
        better = better[np.argsort(-direct[better], kind="stable")]  # The best is written last.
        cells.distance_km[row[better], column[better]] = km[better]
        cells.duration_h[row[better], column[better]] = hours[better]
