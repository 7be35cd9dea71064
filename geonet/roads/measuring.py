"""From routes to door-to-door distances: access legs, and estimates where roads do not reach."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from geonet.core.arrays import FloatArray, IntArray
from geonet.core.cache import content_key
from geonet.core.sphere import EARTH_RADIUS_KM, great_circle_km, unit_vectors
from geonet.core.threads import on_all_cores
from geonet.roads.cells import Cells, Points
from geonet.roads.router import Engine
from geonet.roads.snapping import Snaps
from geonet.roads.source import Roads
from geonet.roads.sources.osrm import osrm_table

_KERB_KM = 0.1  # A point this near a road is on it.
# On main routes alone, points nearer each other than this many times their access legs are
# joined by local roads that the network lacks.
_LOCAL_TRIP = 1.5
_CELLS_PER_BLOCK = 2_000_000
_ROWS_PER_PASS = 16  # that stay in the processor's cache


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
        step = _ROWS_PER_PASS * max(1, _CELLS_PER_BLOCK // len(self.destinations) // _ROWS_PER_PASS)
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
        snapper, start, end = self.roads.router.snapper, self.origins, self.destinations
        first = snapper.snap(start.lat, start.lon, leaving=True)
        if start is end and snapper.is_symmetric:
            return first, first
        return first, snapper.snap(end.lat, end.lon, leaving=False)

    def block(self, start: int, stop: int) -> Block:
        """A run of rows."""
        roads, origins, destinations = self.roads, self.origins[start:stop], self.destinations
        if (router := roads.router) is not None:
            with ThreadPoolExecutor(1) as pool:  # Preparing takes one core, and snapping another.
                preparing = pool.submit(lambda: self.engine == "hierarchy" and router.hierarchy)
                leaving, arriving = self.snaps[0].part(start, stop), self.snaps[1]
                preparing.result()
            cells = router.cells(leaving, arriving, self.engine)
            block = Block(origins, destinations, cells, leaving.km, arriving.km)
        elif roads.server is not None:
            table = osrm_table(roads.server, origins, destinations)
            if table.is_door_to_door:  # The server has judged the snaps too, by its own roads.
                return _unsnapped(origins, destinations, table.cells)
            block = Block(origins, destinations, *table[:3])
        else:
            block = _unsnapped(origins, destinations, Cells.empty(len(origins), len(destinations)))
        self._add_access_legs(block)
        self._estimate_uncovered(block)
        rows, columns = _same_places(origins, destinations)
        for matrix in block.cells:
            matrix[rows, columns] = 0
        return block

    def _add_access_legs(self, block: Block) -> None:
        settings = self.roads.settings
        factor = settings.detour_factor if self.roads.is_coarse else 1.0
        leaving, arriving = (
            np.where(km > _KERB_KM, km * factor, 0.0)
            for km in (block.origin_snap_km, block.destination_snap_km)
        )

        def add(passes: range) -> None:
            for number in passes:
                rows = slice(number * _ROWS_PER_PASS, (number + 1) * _ROWS_PER_PASS)
                legs = leaving[rows, None] + arriving
                legs[block.cells.estimated[rows]] = 0  # A server's estimates are door to door.
                block.cells.distance_km[rows] += legs
                legs *= 1 / settings.access_speed_kph
                block.cells.duration_h[rows] += legs

        if leaving.any() or arriving.any():
            on_all_cores(add, -(-len(leaving) // _ROWS_PER_PASS))

    def _estimate_uncovered(self, block: Block) -> None:
        settings, most = self.roads.settings, self.roads.max_snap_km
        rows_out, columns_out = (
            ~(block.origin_snap_km <= most),
            ~(block.destination_snap_km <= most),
        )
        kph = self.roads.estimate_kph
        self._estimate(block, np.flatnonzero(rows_out)[:, None], np.arange(len(columns_out)), kph)
        self._estimate(block, np.flatnonzero(~rows_out)[:, None], np.flatnonzero(columns_out), kph)
        if self.roads.is_coarse:
            leaving = np.where(rows_out, 0, block.origin_snap_km)
            arriving = np.where(columns_out, 0, block.destination_snap_km)
            rows, columns = _local_trips(block.origins, leaving, block.destinations, arriving)
            self._estimate(block, rows, columns, settings.access_speed_kph)

    def _estimate(self, block: Block, rows: IntArray, columns: IntArray, kph: float) -> None:
        start, end = block.origins, block.destinations
        km = great_circle_km(start.lat[rows], start.lon[rows], end.lat[columns], end.lon[columns])
        km *= self.roads.settings.detour_factor
        block.cells.distance_km[rows, columns], block.cells.duration_h[rows, columns] = km, km / kph
        block.cells.estimated[rows, columns] = True


def _unsnapped(origins: Points, destinations: Points, cells: Cells) -> Block:
    unknown = (np.full(len(points), np.nan) for points in (origins, destinations))
    return Block(origins, destinations, cells, *unknown)


def _local_trips(
    origins: Points, leaving: FloatArray, destinations: Points, arriving: FloatArray
) -> tuple[IntArray, IntArray]:
    start, end = (unit_vectors(p.lat, p.lon) * EARTH_RADIUS_KM for p in (origins, destinations))
    pairs = []
    for near, legs, far in ((start, leaving, end), (end, arriving, start)):
        found = KDTree(far).query_ball_point(near, 2 * _LOCAL_TRIP * legs, return_sorted=False)
        owners = np.repeat(np.arange(len(near)), [len(each) for each in found])
        pairs.append((owners, np.concatenate(found).astype(np.int64)))
    rows, columns = np.append(pairs[0][0], pairs[1][1]), np.append(pairs[0][1], pairs[1][0])
    apart = np.linalg.norm(start[rows] - end[columns], axis=1)
    is_local = apart < _LOCAL_TRIP * (leaving[rows] + arriving[columns])
    return rows[is_local], columns[is_local]


def _same_places(origins: Points, destinations: Points) -> tuple[IntArray, IntArray]:
    left, right = (
        pd.DataFrame({"lat": points.lat, "lon": points.lon, "at": np.arange(len(points))})
        for points in (origins, destinations)
    )
    both = left.merge(right, on=["lat", "lon"])
    return both["at_x"].to_numpy(), both["at_y"].to_numpy()
