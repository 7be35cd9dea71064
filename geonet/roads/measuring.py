"""From routes to door-to-door distances: access legs, and estimates where roads do not reach."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geonet.core.arrays import FloatArray, IntArray, equal_pairs
from geonet.core.cache import content_key
from geonet.core.sphere import great_circle_km
from geonet.roads import coarse
from geonet.roads.cells import Cells, Points
from geonet.roads.network import RoadNetwork
from geonet.roads.passes import ROWS_PER_PASS, in_passes
from geonet.roads.rests import with_rests
from geonet.roads.router import Engine, Router
from geonet.roads.snapping import Snaps
from geonet.roads.source import Roads
from geonet.roads.sources.osrm import osrm_table

_KERB_KM = 0.1  # A point this near a road is on it.
_CELLS_PER_BLOCK = 2_000_000


@dataclass(frozen=True, eq=False)
class Block:
    """Some rows of a matrix, with how far each of their ends lies from a road (NaN if unknown)."""

    origins: Points
    destinations: Points
    cells: Cells
    origin_snap_km: FloatArray
    destination_snap_km: FloatArray


class Measurer:
    """Measures between two sets of points on one source."""

    def __init__(self, roads: Roads, origins: Points, destinations: Points) -> None:
        self.roads, self.origins, self.destinations = roads, origins, destinations

    def row_runs(self) -> list[slice]:
        """The rows in runs of bounded size."""
        step = ROWS_PER_PASS * max(1, _CELLS_PER_BLOCK // len(self.destinations) // ROWS_PER_PASS)
        return [slice(start, start + step) for start in range(0, len(self.origins), step)]

    def blocks(self) -> Iterator[Block]:
        """The matrix, a run of rows at a time."""
        for rows in self.row_runs():
            yield self.block(rows.start, rows.stop)

    def part(self, start: int, stop: int) -> "Measurer":
        """A measurer of some rows, for another machine. It keeps the snaps and the engine."""
        part = Measurer(self.roads, self.origins[start:stop], self.destinations)
        if self.roads.router is not None:
            part.snaps = self.snaps[0].part(start, stop), self.snaps[1]
            part.engine = self.engine
        return part

    @cached_property
    def key(self) -> str:
        """A hash of everything that decides the matrix."""
        roads, sides = self.roads, (self.origins, self.destinations)
        places = [part for each in sides for part in (list(each.ids), each.lat, each.lon)]
        source = roads.router.key if roads.router else roads.server
        return content_key(source, roads.settings, *places)

    @cached_property
    def engine(self) -> Engine:
        """What searches the network."""
        assert self.roads.router is not None
        if self.roads.settings.engine == "networkx":
            return "networkx"
        return self.roads.router.engine_for(len(self.origins), len(self.destinations))

    @cached_property
    def snaps(self) -> tuple[Snaps, Snaps]:
        """Where the origins and the destinations meet the network."""
        assert self.roads.router is not None
        router, start, end = self.roads.router, self.origins, self.destinations
        first = router.snap(start.lat, start.lon, leaving=True)
        if start is end and router.is_symmetric:
            return first, first
        return first, router.snap(end.lat, end.lon, leaving=False)

    def block(self, start: int, stop: int) -> Block:
        """A run of rows."""
        roads, origins, destinations = self.roads, self.origins[start:stop], self.destinations
        if roads.router is not None:
            block = self._routed(roads.router, start, stop)
        elif roads.server is not None:
            table = osrm_table(roads.server, origins, destinations)
            if table.is_door_to_door:  # The server has judged the snaps too, by its own roads.
                return self._finished(_unsnapped(origins, destinations, table.cells))
            block = Block(origins, destinations, *table[:3])
        else:
            block = _unsnapped(origins, destinations, Cells.empty(len(origins), len(destinations)))
        self._add_access_legs(block)
        self._estimate_uncovered(block)
        if roads.longest_detour:
            coarse.bound_detours(origins, destinations, block.cells, roads.longest_detour)
        return self._finished(block)

    def _routed(self, router: Router, start: int, stop: int) -> Block:
        """From road to road, on the network."""
        with ThreadPoolExecutor(1) as pool:  # Preparing takes one core, and snapping another.
            preparing = pool.submit(lambda: self.engine == "hierarchy" and router.hierarchy)
            leaving, arriving = self.snaps[0].part(start, stop), self.snaps[1]
            preparing.result()
        cells = router.cells(leaving, arriving, self.engine)
        block = Block(self.origins[start:stop], self.destinations, cells, leaving.km, arriving.km)
        if self.roads.is_worldwide:
            _mark_overseas(block, leaving, arriving, router.network)
        return block

    def _finished(self, block: Block) -> Block:
        """With the time that towns and rests take, and nothing between a place and itself."""
        roads, settings = self.roads, self.roads.settings

        def add_time(rows: slice) -> None:
            hours = block.cells.duration_h[rows]
            if roads.is_coarse and settings.trip_hours:
                hours += np.minimum(hours, settings.trip_hours)  # A trip next door is still quick.
            if settings.rests != "none":
                hours[:] = with_rests(hours, settings.rests)

        if roads.mode == "road" and (roads.is_coarse or settings.rests != "none"):
            in_passes(add_time, len(block.origins))
        rows, columns = _same_places(block.origins, block.destinations)
        for matrix in block.cells:
            matrix[rows, columns] = 0
        return block

    def _paces(self, block: Block) -> tuple[FloatArray, FloatArray]:
        """The speed of traffic around each origin and destination, with the settings' at 1."""
        roads, start, end = self.roads, block.origins, block.destinations
        is_driven = roads.mode == "sea" or (roads.is_worldwide and roads.mode == "road")
        if is_driven and roads.settings.regional_speeds:
            return coarse.pace_at(start), coarse.pace_at(end)
        return np.ones(len(start)), np.ones(len(end))

    def _add_access_legs(self, block: Block) -> None:
        roads, cells = self.roads, block.cells
        factor = roads.settings.detour_factor if roads.is_coarse else 1.0
        leaving, arriving = (
            np.where(km > _KERB_KM, km * factor, 0.0)
            for km in (block.origin_snap_km, block.destination_snap_km)
        )
        kph = roads.estimate_kph if roads.mode == "sea" else roads.settings.access_speed_kph
        first_pace, last_pace = self._paces(block)
        leaving_h, arriving_h = leaving / (kph * first_pace), arriving / (kph * last_pace)

        def add(rows: slice) -> None:
            is_routed = True if roads.server is None else ~cells.estimated[rows]
            for matrix, first, last in (
                (cells.distance_km[rows], leaving, arriving),
                (cells.duration_h[rows], leaving_h, arriving_h),
            ):
                np.add(matrix, first[rows, None] + last, out=matrix, where=is_routed)

        if leaving.any() or arriving.any():
            in_passes(add, len(leaving))

    def _estimate_uncovered(self, block: Block) -> None:
        """Points far from any road and, on main routes alone, pairs that those do not serve."""
        roads, cells = self.roads, block.cells
        rows_out, columns_out = (
            ~(km <= roads.max_snap_km) for km in (block.origin_snap_km, block.destination_snap_km)
        )
        kph = roads.estimate_kph
        self._estimate(block, np.flatnonzero(rows_out)[:, None], np.arange(len(columns_out)), kph)
        self._estimate(block, np.flatnonzero(~rows_out)[:, None], np.flatnonzero(columns_out), kph)
        if not roads.is_coarse:
            return
        if roads.is_worldwide:
            unrouted = np.flatnonzero(np.isnan(cells.distance_km))
            self._estimate(block, *np.divmod(unrouted, len(columns_out)), kph)
        leaving = np.where(rows_out, 0, block.origin_snap_km)
        arriving = np.where(columns_out, 0, block.destination_snap_km)
        local = coarse.local_trips(
            coarse.Ends.of(block.origins, block.destinations), leaving, arriving
        )
        if roads.mode == "sea":  # The trip to the ports would be most of the way.
            cells.distance_km[local] = cells.duration_h[local] = np.nan
        else:
            self._estimate(block, *local, roads.settings.access_speed_kph)

    def _estimate(self, block: Block, rows: IntArray, columns: IntArray, kph: float) -> None:
        start, end = block.origins, block.destinations
        km = great_circle_km(start.lat[rows], start.lon[rows], end.lat[columns], end.lon[columns])
        if km.size:
            km *= self.roads.settings.detour_factor
            first_pace, last_pace = self._paces(block)
            hours = km / (kph * (first_pace[rows] + last_pace[columns]) / 2)
            block.cells.distance_km[rows, columns] = km
            block.cells.duration_h[rows, columns] = hours
            block.cells.estimated[rows, columns] = True


def _mark_overseas(block: Block, leaving: Snaps, arriving: Snaps, network: RoadNetwork) -> None:
    """Pairs with no route, and those with an end on an island that the network misses."""
    km, overseas = block.cells.distance_km, block.cells.overseas
    start, is_start_apart = coarse.islands_of(block.origins, leaving, network)
    end, is_end_apart = coarse.islands_of(block.destinations, arriving, network)
    km[is_start_apart], km[:, is_end_apart] = np.nan, np.nan
    np.isnan(km, out=overseas)
    overseas[is_start_apart] = start[is_start_apart, None] != end
    overseas[:, is_end_apart] = start[:, None] != end[is_end_apart]


def _unsnapped(origins: Points, destinations: Points, cells: Cells) -> Block:
    unknown = (np.full(len(points), np.nan) for points in (origins, destinations))
    return Block(origins, destinations, cells, *unknown)


def _same_places(origins: Points, destinations: Points) -> tuple[IntArray, IntArray]:
    return equal_pairs(*(points.lat + 1j * points.lon for points in (origins, destinations)))
