"""Routes that stay inside a country, or an area of open borders, where they can."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.reference import outlines
from geonet.reference.land import land
from geonet.roads.cells import Cells
from geonet.roads.network import RoadNetwork
from geonet.roads.router import Engine, Router
from geonet.roads.snapping import ArcIndex, Snaps

_OWN_ROAD_KM = 30  # A point takes its own country's road if that is no more than this farther.


class BorderRouter(Router):
    """Searches with every border shut, and then with all open for the pairs that this leaves apart.

    The two networks have the same arcs, so that one set of snaps serves both.
    """

    def __init__(self, network: RoadNetwork, zone: IntArray, is_voyage: BoolArray) -> None:
        """Nodes of one `zone` have no border between them. Voyages are links that count as one."""
        crossing = np.flatnonzero(
            (zone[network.tail] != zone[network.head]) | is_voyage[network.link]
        )
        # With the border shut, a link across it is a dead end from each side. Its arcs serve
        # the side that they leave, and their copies the side that they enter.
        copied = np.append(np.arange(len(network.tail)), crossing)
        whole = network.with_arcs(copied, network.tail[copied], network.head[copied])
        link = np.unique(network.link[crossing], return_inverse=True)[1]
        is_reversed = network.is_reversed[crossing]
        tail, head = whole.tail.copy(), whole.head.copy()
        head[crossing] = network.nodes + 2 * link + is_reversed
        tail[len(network.tail) :] = network.nodes + 2 * link + ~is_reversed
        super().__init__(replace(whole, tail=tail, head=head), fastest=True)
        self._abroad, self._zone = Router(whole, fastest=True), zone
        self._own_roads: dict[int, ArcIndex] = {}

    @property
    def layers(self) -> tuple[Router, ...]:
        """With the borders shut, and open."""
        return self, self._abroad

    @property
    def is_symmetric(self) -> bool:
        """Every link is two-way."""
        return True

    def find_snaps(self, lat: FloatArray, lon: FloatArray, *, leaving: bool) -> Snaps:
        """The nearest road, unless that is abroad and one at home is nearly as near."""
        snaps, network = self._abroad.find_snaps(lat, lon, leaving=leaving), self._abroad.network
        countries = land().countries
        number = pd.Index(countries["country"]).get_indexer(outlines.country_at(lat, lon))
        home = countries["zone"].to_numpy()[np.maximum(number, 0)]
        is_abroad = home > 0
        is_abroad[snaps.point[self._zone[network.tail[snaps.arc]] == home[snaps.point]]] = False
        for zone in np.intersect1d(home[is_abroad], self._zone).tolist():
            if zone not in self._own_roads:
                links = np.unique(network.link[self._zone[network.tail] == zone])
                self._own_roads[zone] = ArcIndex(network, links)
            points = np.flatnonzero(is_abroad & (home == zone))
            own = self._own_roads[zone].snap(lat[points], lon[points])
            is_near = own.km < snaps.km[points] + _OWN_ROAD_KM
            snaps = snaps.replaced(points[is_near], own.of(np.flatnonzero(is_near)))
        return snaps

    def cells(self, origins: Snaps, destinations: Snaps, engine: Engine) -> Cells:
        """The best route at home, else the best of all."""
        cells = super().cells(origins, destinations, engine)
        is_apart = np.isnan(cells.distance_km)
        # A few foreign points make whole rows and columns, and each kind is a small job alone.
        is_foreign = 2 * np.count_nonzero(is_apart, axis=1) > is_apart.shape[1]
        for chosen in (is_foreign, ~is_foreign):
            rows = np.flatnonzero(chosen & is_apart.any(axis=1))
            if not len(rows):
                continue
            columns = np.flatnonzero(is_apart[rows].any(axis=0))
            if engine != "networkx":
                engine = self._abroad.engine_for(len(rows), len(columns))
            found = self._abroad.cells(origins.of(rows), destinations.of(columns), engine)
            at = np.ix_(rows, columns)
            for home, abroad in (
                (cells.distance_km, found.distance_km),
                (cells.duration_h, found.duration_h),
            ):
                home[at] = np.where(is_apart[at], abroad, home[at])
        return cells
