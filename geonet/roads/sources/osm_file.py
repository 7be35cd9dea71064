"""OpenStreetMap extracts: PBF, and XML that may be compressed."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium

from geonet.core.errors import InputError
from geonet.roads.network import RoadNetwork
from geonet.roads.sources.profile import ROAD_CLASSES, Profile
from geonet.roads.sources.ways import Ways
from geonet.roads.turns import with_banned_sequences

_NO_LOCATION = 2**31 - 1
_PER_DEGREE = 1e7


class _Restriction(NamedTuple):
    is_only: bool
    ways: list[int]  # from, any via ways, to
    via_node: int | None


def read_osm(path: Path, profile: Profile) -> RoadNetwork:
    """The roads that the profile's vehicle may use, with their turn restrictions."""
    ways, barriers, restrictions = Ways(), set(), []
    road_tags = [("route", "ferry"), *(("highway", kind) for kind in ROAD_CLASSES)]
    try:
        reader = osmium.FileProcessor(path).with_locations()
        reader.with_filter(osmium.filter.KeyFilter("barrier").enable_for(osmium.osm.NODE))
        reader.with_filter(osmium.filter.TagFilter(*road_tags).enable_for(osmium.osm.WAY))
        turns = osmium.filter.TagFilter(("type", "restriction"), ("type", "restriction:hgv"))
        element: Any
        for element in reader.with_filter(turns.enable_for(osmium.osm.RELATION)):
            tags = dict(element.tags)
            if element.is_way():
                if profile.may_use(tags):
                    _add_way(ways, element, profile.direction(tags), profile.speed_kph(tags))
            elif element.is_node():
                if profile.is_blocked_by(tags):
                    barriers.add(element.id)
            elif (kind := profile.obeys(tags)).startswith(("no_", "only_")):
                restrictions += _restrictions(element, kind)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path} cannot be read as OpenStreetMap data: {error}") from error
    network = ways.network(str(path), barriers)
    return with_banned_sequences(network, set(_banned(network, ways, restrictions)))


def _add_way(ways: Ways, way: Any, direction: int, kph: float) -> None:
    """A clipped extract lacks the nodes beyond its edge; the parts inside are kept."""
    nodes = [(node.ref, node.location) for node in way.nodes]
    points = [(number, place.y / _PER_DEGREE, place.x / _PER_DEGREE) for number, place in nodes]
    for is_known, run in groupby(points, lambda point: point[1] != _NO_LOCATION / _PER_DEGREE):
        if is_known:
            ways.add(way.id, run, direction, kph)


def _restrictions(relation: Any, kind: str) -> list[_Restriction]:
    members = defaultdict(list)
    for member in relation.members:
        members[member.role, member.type].append(member.ref)
    via_node = next(iter(members["via", "n"]), None)
    return [
        _Restriction(kind.startswith("only_"), [start, *members["via", "w"], end], via_node)
        for start in members["from", "w"]
        for end in members["to", "w"]
        if via_node is not None or members["via", "w"]
    ]


def _banned(
    network: RoadNetwork, ways: Ways, restrictions: list[_Restriction]
) -> Iterator[tuple[int, ...]]:
    """The sequences of arcs that the restrictions forbid."""
    arc_way = ways.link_way[network.link]
    is_named = np.isin(arc_way, [way for each in restrictions for way in each.ways])
    arcs_of, exits = defaultdict(list), defaultdict(list)
    for arc in np.flatnonzero(is_named).tolist():
        arcs_of[arc_way[arc]].append(arc)
    for arc in np.flatnonzero(np.isin(network.tail, network.head[is_named])).tolist():
        exits[network.tail[arc]].append(arc)

    def follow(route: tuple[int, ...], ahead: list[int]) -> Iterator[tuple[int, ...]]:
        """Each way to go on through the ways ahead, up to the first arc of the last."""
        for arc in exits[network.head[route[-1]]]:
            if arc_way[arc] == ahead[0]:
                yield from follow((*route, arc), ahead[1:]) if ahead[1:] else [(*route, arc)]
            elif len(route) > 1 and arc_way[arc] == arc_way[route[-1]]:
                if network.link[arc] not in network.link[list(route)]:
                    yield from follow((*route, arc), ahead)

    for is_only, (start, *ahead), via_node in restrictions:
        for first in arcs_of[start]:
            if via_node not in (None, ways.node_point[network.head[first]]):
                continue
            routes = list(follow((first,), ahead))
            if not is_only:
                # From a way onto itself is a U-turn, not driving on along it.
                is_u_turn = [start] == ahead
                yield from (
                    r for r in routes if not is_u_turn or len(set(network.link[list(r)])) == 1
                )
                continue
            allowed = {route[:length] for route in routes for length in range(1, len(route) + 1)}
            for begun in allowed - set(routes):
                turns = ((*begun, arc) for arc in exits[network.head[begun[-1]]])
                yield from (turn for turn in turns if turn not in allowed)
