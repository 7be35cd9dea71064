"""Small maps on a grid of kilometres, whose routes a reader can add up by hand."""

import math
from xml.sax.saxutils import quoteattr

import networkx as nx
import numpy as np
import pytest

from geonet.roads.cells import Points
from geonet.roads.measuring import Measurer
from geonet.roads.source import open_roads
from geonet.study.settings.roads import RoadSettings

_DEGREES_PER_KM = 180 / math.pi / 6371.0088


def at(x, y):
    """The (lat, lon) that is x km east and y km north of a spot on the equator, in Kenya."""
    return round(y * _DEGREES_PER_KM, 7), round(36 + x * _DEGREES_PER_KM, 7)


def about(expected):
    """Within 2 m: coordinates have seven decimals."""
    return pytest.approx(np.array(expected, dtype=float), abs=0.002, nan_ok=True)


def points(places):
    lat, lon = np.array(places, dtype=float).T
    return Points(np.array([f"p{n}" for n in range(len(lat))], dtype=object), lat, lon)


def measurer(roads, origins, destinations=None, **settings):
    """For points on the grid."""
    start = points([at(*place) for place in origins])
    end = start if destinations is None else points([at(*place) for place in destinations])
    return Measurer(open_roads(roads, RoadSettings(**settings), [start, end]), start, end)


def cells(roads, origins, destinations=None, **settings):
    return measurer(roads, origins, destinations, **settings).block(0, len(origins)).cells


def km(roads, origin, destination, **settings):
    return cells(roads, [origin], [destination], **settings).distance_km[0, 0]


def graph(two_way=(), one_way=()):
    """A graph from paths through grid points."""
    roads = nx.MultiDiGraph(crs="EPSG:4326")
    for path in [*two_way, *(path[::-1] for path in two_way), *one_way]:
        nx.add_path(roads, path)
    for node, facts in roads.nodes(data=True):
        facts["y"], facts["x"] = at(*node)
    return roads


class OsmMap:
    """OpenStreetMap data, drawn way by way."""

    def __init__(self):
        self.nodes, self.node_tags, self.ways, self.relations = {}, {}, [], []

    def way(self, *places, **tags):
        nodes = [self.nodes.setdefault(place, len(self.nodes) + 1) for place in places]
        tags = {key: value for key, value in {"highway": "residential", **tags}.items() if value}
        self.ways.append((nodes, tags))
        return len(self.ways)

    def restrict(self, start, via, end, **tags):
        """`via` is a grid point, or a list of ways."""
        vias = [("way", w) for w in via] if isinstance(via, list) else [("node", self.nodes[via])]
        members = [("way", start, "from"), *((*each, "via") for each in vias), ("way", end, "to")]
        self.relations.append((members, {"type": "restriction", **tags}))

    def node_elements(self):
        return [
            {"type": "node", "id": number, "lat": at(*place)[0], "lon": at(*place)[1]}
            | ({"tags": self.node_tags[place]} if place in self.node_tags else {})
            for place, number in self.nodes.items()
        ]

    def save(self, folder, *, without=(), sign=1, ways_first=False):
        def tagged(tags):
            return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())

        nodes = [
            f'<node id="{sign * node["id"]}" lat="{node["lat"]:.7f}" lon="{node["lon"]:.7f}">'
            f"{tagged(node.get('tags', {}))}</node>"
            for place, node in zip(self.nodes, self.node_elements(), strict=True)
            if place not in without
        ]
        ways = [
            f'<way id="{number}">'
            + "".join(f'<nd ref="{sign * node}"/>' for node in members)
            + f"{tagged(tags)}</way>"
            for number, (members, tags) in enumerate(self.ways, 1)
        ]
        relations = [
            f'<relation id="{number}">'
            + "".join('<member type="{}" ref="{}" role="{}"/>'.format(*each) for each in members)
            + f"{tagged(tags)}</relation>"
            for number, (members, tags) in enumerate(self.relations, 1)
        ]
        lines = [*ways, *nodes] if ways_first else [*nodes, *ways]
        path = folder / "map.osm"
        path.write_text("\n".join(['<osm version="0.6">', *lines, *relations, "</osm>"]))
        return path


WEST, EAST = (-1, 0), (2, 0)
DIRECT, AROUND = 3, 5


def shortcut(**tags):
    """WEST to EAST is DIRECT km through a way with these tags, and AROUND km without it."""
    drawn = OsmMap()
    drawn.way(WEST, (0, 0), (0, 1), (1, 1), (1, 0), EAST)
    drawn.way((0, 0), (0.5, 0), (1, 0), **tags)
    return drawn
