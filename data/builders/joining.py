"""Mending a network from a second source, only where that shortens a route."""

import heapq
import math
from collections import defaultdict

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from data.builders.networks import Network, chord_km, links_between, parts_of, subnetwork
from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.core.sphere import EARTH_RADIUS_KM, great_circle_km, unit_vectors
from geonet.reference.land import Land
from geonet.reference.networks import LOCAL_FERRY_KM, Kind

_JOIN_KM = 3.0  # about how far Natural Earth's lines lie from the true road
_VERTEX_KM = 12.0  # between the points that are kept of a line
_GAP_KM = 2.0
_FRAGMENT_GAP_KM = 40.0
_LARGE_PART_KM = 20_000
_LEAST_PART_KM = 30


def places_km(nodes: pd.DataFrame) -> FloatArray:
    """Points in space, for a k-d tree."""
    return unit_vectors(nodes["lat"], nodes["lon"]) * EARTH_RADIUS_KM


def needed(network: Network, offered: pd.DataFrame, enough_km: FloatArray) -> pd.DataFrame:
    """The offered links, shortest first, whose ends no route within `enough_km` joins yet."""
    nodes, links = network
    places = places_km(nodes).tolist()
    around: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)

    def add(tail: int, head: int, km: float) -> None:
        around[tail].append((head, km))
        around[head].append((tail, km))

    def is_joined(start: int, end: int, limit: float) -> bool:
        best, heap, goal = {start: 0.0}, [(0.0, 0.0, start)], places[end]
        while heap:  # A* search
            _, so_far, node = heapq.heappop(heap)
            if node == end:
                return True
            for other, km in around[node] if so_far <= best[node] else ():
                if (through := so_far + km) < best.get(other, math.inf):
                    best[other] = through
                    if (least := through + math.dist(places[other], goal)) <= limit:
                        heapq.heappush(heap, (least, through, other))
        return False

    columns = ["tail", "head", "length_km"]
    for link in zip(*(links[name].tolist() for name in columns), strict=True):
        add(*link)
    rows, kept = list(zip(*(offered[name].tolist() for name in columns), strict=True)), []
    for at in np.argsort(offered["length_km"].to_numpy(), kind="stable").tolist():
        if not is_joined(rows[at][0], rows[at][1], enough_km[at]):
            add(*rows[at])
            kept.append(at)
    return offered.iloc[sorted(kept)]


def with_lines(network: Network, lines: np.ndarray, kind: int) -> Network:
    """Add the stretches of some lines that the network lacks, joined where they pass its nodes."""
    nodes, links = network
    xy, owner = shapely.get_coordinates(
        shapely.segmentize(shapely.get_parts(lines), 0.03), return_index=True
    )
    points = pd.DataFrame({"lat": xy[:, 1], "lon": xy[:, 0]})
    is_first = np.diff(owner, prepend=-1) > 0
    is_end = is_first | np.roll(is_first, -1)
    run = np.cumsum(great_circle_km(*xy.T[::-1], *np.roll(xy, 1, axis=0).T[::-1]) * ~is_first)
    places = places_km(points)
    gap, nearest = KDTree(places_km(nodes)).query(places, distance_upper_bound=_JOIN_KM)
    is_near = np.isfinite(gap)
    # Lines meet where one ends on another, or beside it.
    to_end, end = KDTree(places[is_end]).query(places, distance_upper_bound=_GAP_KM)
    meets = _closest_in_each_run(np.where(np.isfinite(to_end), end, -1), to_end, is_first)
    passes = _closest_in_each_run(np.where(is_near, run // _VERTEX_KM, -1), gap, is_first)
    is_spaced = (np.diff(run // _VERTEX_KM, prepend=-1) > 0) & ~is_near
    kept = np.flatnonzero(is_end | meets | passes | is_spaced)

    is_junction = (is_end | meets)[kept]
    same = KDTree(places[kept[is_junction]]).query_pairs(_GAP_KM, output_type="ndarray")
    group = parts_of(len(kept), *np.flatnonzero(is_junction)[same].T)
    by_gap = np.lexsort((gap[kept], group))
    leader = kept[by_gap[np.unique(group[by_gap], return_index=True)[1]]]
    node = np.where(is_near[leader], nearest[leader], len(nodes) + np.arange(len(leader)))[group]
    known, nodes = len(nodes), pd.concat([nodes, points.iloc[leader]], ignore_index=True)

    is_link = (owner[kept[1:]] == owner[kept[:-1]]) & (node[1:] != node[:-1])
    new = links_between(nodes, node[:-1][is_link], node[1:][is_link], kind)
    # Moving a line's points onto nodes changes its chords, but not how much it winds.
    winding = np.diff(run[kept]) / chord_km(points, kept[:-1], kept[1:]).clip(0.01)
    new["length_km"] *= winding[is_link].clip(1, 3)
    is_beside = (new["tail"] < known) & (new["head"] < known)
    links = pd.concat([links, new[~is_beside]], ignore_index=True)
    enough_km = new["length_km"][is_beside].to_numpy() * 1.5 + 2 * _JOIN_KM
    mends = needed((nodes, links), new[is_beside], enough_km)
    return nodes, pd.concat([links, mends], ignore_index=True)


def _closest_in_each_run(label: np.ndarray, gap: FloatArray, is_first: BoolArray) -> BoolArray:
    """Of each run of points with one label, unless that is -1, the one with the least gap."""
    run = np.cumsum((np.diff(label, prepend=-2) != 0) | is_first)
    order = np.lexsort((gap, run))
    is_closest = np.zeros(len(label), dtype=bool)
    is_closest[order[np.unique(run[order], return_index=True)[1]]] = True
    return np.asarray(is_closest & (label >= 0))


def with_gaps_closed(network: Network, kind: int) -> Network:
    """Join each dead end to a node close by, if the way round is long."""
    nodes, links = network
    ends = np.flatnonzero(np.bincount(links[["tail", "head"]].to_numpy().ravel()) == 1)
    used = np.unique(links[["tail", "head"]])
    places = places_km(nodes)
    gap, near = KDTree(places[used]).query(places[ends], k=8, distance_upper_bound=_GAP_KM)
    end, rank = np.nonzero(np.isfinite(gap))
    offered = links_between(nodes, ends[end], used[near[end, rank]], kind).query("tail != head")
    mends = needed(network, offered, np.full(len(offered), 10 * _GAP_KM))
    return nodes, pd.concat([links, mends], ignore_index=True)


def without_fragments(network: Network, land: Land, kind: int, over_water: int) -> Network:
    """Join each fragment to a larger part nearby. Of the rest, keep an island's largest."""
    nodes, links = network
    lat, lon = nodes["lat"].to_numpy(), nodes["lon"].to_numpy()
    places = places_km(nodes)
    while True:
        part = parts_of(len(nodes), links["tail"], links["head"])
        km = part_km(part, links)
        is_main = is_largest(nodes, part, km, land) | (km > _LARGE_PART_KM)
        main, loose = np.flatnonzero(is_main), np.flatnonzero(~is_main & (km > 0))
        gap, near = KDTree(places[main]).query(places[loose], distance_upper_bound=_FRAGMENT_GAP_KM)
        best = _closest_of_each(part[loose], gap)
        if not len(best):
            return subnetwork(nodes, links, is_main)
        tail, head = loose[best], main[near[best]]
        joins = links_between(nodes, tail, head, kind)
        is_wet = land.country_at((lat[tail] + lat[head]) / 2, (lon[tail] + lon[head]) / 2) == 0
        joins.loc[is_wet & (joins["length_km"] > _JOIN_KM), "kind"] = over_water
        links = pd.concat([links, joins], ignore_index=True)


def with_island_ferries(network: Network) -> Network:
    """An island near a larger network of its own country is taken to have a ferry to it."""
    nodes, links = network
    places, part = places_km(nodes), parts_of(len(nodes), links["tail"], links["head"])
    km, country, ferries = part_km(part, links), nodes["country"].to_numpy(), []
    for island in np.unique(part[km < _LARGE_PART_KM]):
        own = np.flatnonzero(part == island)
        larger = np.flatnonzero((km > km[own[0]]) & np.isin(country, country[own]))
        gap, near = KDTree(places[larger]).query(places[own], distance_upper_bound=LOCAL_FERRY_KM)
        if np.isfinite(gap.min()):
            ferries.append((own[gap.argmin()], larger[near[gap.argmin()]]))
    tail, head = np.array(ferries).T
    return nodes, pd.concat(
        [links, links_between(nodes, tail, head, Kind.FERRY)], ignore_index=True
    )


def part_km(part: IntArray, links: pd.DataFrame) -> FloatArray:
    """The length of each node's part."""
    return np.bincount(part[links["tail"]], links["length_km"], len(part)).astype(float)[part]


def is_largest(nodes: pd.DataFrame, part: IntArray, km: FloatArray, land: Land) -> BoolArray:
    """Whether each node's part is the largest on some continent or island."""
    landmass = land.landmass_near(nodes["lat"].to_numpy(), nodes["lon"].to_numpy())
    largest = pd.Series(km).groupby(landmass).transform("max").to_numpy()
    return np.isin(part, part[(km == largest) & (landmass > 0) & (km > _LEAST_PART_KM)])


def _closest_of_each(label: IntArray, gap: FloatArray) -> IntArray:
    order = np.lexsort((gap, label))
    best = order[np.unique(label[order], return_index=True)[1]]
    return np.asarray(best[np.isfinite(gap[best])])
