"""OpenStreetMap extracts: PBF, and XML that may be compressed."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium

from geonet.core.errors import InputError
from geonet.core.files import utf8_file_names
from geonet.roads.network import RoadNetwork
from geonet.roads.sources.profile import CROSSING_KPH, ROAD_CLASSES, Profile, Tags
from geonet.roads.sources.ways import Point, Ways

_NO_LOCATION = 2**31 - 1
_PER_DEGREE = 1e7
_FORMATS = {b"\x1f\x8b": "osm.gz", b"BZ": "osm.bz2", b"\0\0": "pbf"}  # by their first bytes
_RESTRICTIONS = (
    "restriction",
    "restriction:hgv",
    "restriction:motorcar",
    "restriction:motor_vehicle",
)


class _Restriction(NamedTuple):
    is_only: bool
    ways: list[int]  # from, any via ways, to
    via_node: int | None


class _PartialWay(NamedTuple):
    number: int
    nodes: list[int]
    points: list[Point | None]
    tags: Tags


@utf8_file_names()
def read_osm(path: Path, profile: Profile) -> RoadNetwork:
    """The roads that the profile's vehicle may use, with their turn restrictions."""
    ways, barriers, restrictions, partial = Ways(), set(), [], []
    try:
        for element in _elements(path, profile):
            tags = dict(element.tags)
            if element.is_way() and profile.is_road(tags):
                points = [_point(node.ref, node.location) for node in element.nodes]
                if None in points:
                    nodes = [node.ref for node in element.nodes]
                    partial.append(_PartialWay(element.id, nodes, points, tags))
                else:
                    ways.add(element.id, points, tags, profile)
            elif element.is_node() and profile.is_blocked_by(tags):
                barriers.add(element.id)
            elif element.is_relation() and (kind := profile.obeys(tags)):
                restrictions += _restrictions(element, kind)
        found = _passed_over(path, partial, is_unsorted=len(partial) > len(ways))
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path} cannot be read as OpenStreetMap data: {error}") from error
    for way in partial:
        points = [point or found.get(n) for n, point in zip(way.nodes, way.points, strict=True)]
        ways.add(way.number, points, way.tags, profile)
    return ways.network(str(path), barriers, lambda cut: set(_banned(cut, ways, restrictions)))


def _file(path: Path) -> Any:
    """Browsers unpack and rename downloads, so the content decides the format."""
    with path.open("rb") as stream:
        return osmium.io.File(str(path.absolute()), _FORMATS.get(stream.read(2), "osm"))


def _elements(path: Path, profile: Profile) -> Any:
    """Barriers, roads and turn restrictions."""
    roads = [("route", kind) for kind in CROSSING_KPH]
    roads += [("highway", kind) for kind in ROAD_CLASSES]
    turns = [("type", kind) for kind in _RESTRICTIONS]
    reader = osmium.FileProcessor(_file(path)).with_locations()
    for sieve, entity in (
        (osmium.filter.KeyFilter(*profile.node_keys), osmium.osm.NODE),
        (osmium.filter.TagFilter(*roads), osmium.osm.WAY),
        (osmium.filter.TagFilter(*turns), osmium.osm.RELATION),
    ):
        sieve.enable_for(entity)
        reader.with_filter(sieve)
    return reader


def _point(number: int, place: Any) -> Point | None:
    y = place.y
    return None if y == _NO_LOCATION else (number, y / _PER_DEGREE, place.x / _PER_DEGREE)


def _passed_over(
    path: Path, partial: list[_PartialWay], *, is_unsorted: bool
) -> dict[int, Point | None]:
    """The nodes that one pass misses: an editor's new ones, or those listed after their ways."""
    wanted = {node for way in partial for node in way.nodes}
    if not is_unsorted and min(wanted, default=0) >= 0:
        return {}
    nodes: Any = osmium.FileProcessor(_file(path), osmium.osm.NODE)
    return {node.id: _point(node.id, node.location) for node in nodes if node.id in wanted}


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
            elif (
                len(route) > 1
                and arc_way[arc] == arc_way[route[-1]]
                and network.link[arc] not in network.link[list(route)]
            ):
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
