"""Every engine against NetworkX, run on a graph that none of geonet's code has touched."""

from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import geonet
from geonet.roads.network import RoadNetwork
from geonet.roads.router import Router
from geonet.roads.snapping import Snaps
from geonet.roads.source import open_roads
from geonet.study.settings.roads import RoadSettings
from tests.roads.drawing import at, points

ENGINES = ("dijkstra", "hierarchy", "networkx")


def random_network(random, nodes, arcs, *, two_way=False):
    """Two islands, with parallel arcs, loops and zero lengths."""
    tail = random.integers(nodes, size=arcs)
    head = (tail + 2 * random.integers(-6, 7, size=arcs)) % nodes  # Odd and even never meet.
    tail[: arcs // 8], head[: arcs // 8] = tail[-(arcs // 8) :], head[-(arcs // 8) :]
    is_zero = random.random(arcs) < 0.1
    length_m, time_s = (random.uniform(1, most, arcs) * ~is_zero for most in (5000, 400))
    if two_way:
        tail, head = np.append(tail, head), np.append(head, tail)
        length_m, time_s = np.tile(length_m, 2), np.tile(time_s, 2)
    return RoadNetwork(
        lat=np.zeros(2),
        lon=np.zeros(2),
        first_point=np.array([0, 2]),
        tail=tail,
        head=head,
        link=np.zeros(len(tail), int),
        is_reversed=np.zeros(len(tail), bool),
        length_m=length_m,
        time_s=time_s,
    )


def random_snaps(random, network, count):
    arc = random.integers(len(network.tail), size=count)
    return Snaps(np.zeros(count), np.arange(count), arc, random.uniform(0.01, 0.99, count))


def cut_at(network, origins, destinations):
    """The network as a NetworkX graph, with a node wherever a point lies on an arc."""
    stops = {}
    for side, snaps in (("from", origins), ("to", destinations)):
        for point, (arc, along) in enumerate(zip(snaps.arc, snaps.along, strict=True)):
            stops.setdefault(arc, []).append((along, (side, point)))
    graph = nx.MultiDiGraph()
    columns = [c.tolist() for c in (network.tail, network.head, network.length_m, network.time_s)]
    for arc, (tail, head, metres, seconds) in enumerate(zip(*columns, strict=True)):
        for (start, a), (end, b) in pairwise([(0, tail), *sorted(stops.get(arc, [])), (1, head)]):
            graph.add_edge(a, b, km=(end - start) * metres / 1000, h=(end - start) * seconds / 3600)
    return graph


def by_networkx(graph, origins, destinations, weight):
    """The km and the hours of each route that has the least `weight`."""
    found = np.full((2, len(origins), len(destinations)), np.nan)
    for row, origin in enumerate(origins):
        before, _ = nx.dijkstra_predecessor_and_distance(graph, origin, weight=weight)
        for column, node in enumerate(destinations):
            if node in before:
                total = np.zeros(2)
                while node != origin:
                    edge = min(graph[before[node][0]][node].values(), key=lambda e: e[weight])
                    total, node = total + np.array([edge["km"], edge["h"]]), before[node][0]
                found[:, row, column] = total
    return found


def assert_engines_agree(network, origins, destinations, route, engines=ENGINES):
    ends = [
        [(side, point) for point in range(len(snaps.km))]
        for side, snaps in (("from", origins), ("to", destinations))
    ]
    graph = cut_at(network, origins, destinations)
    km, hours = by_networkx(graph, *ends, "h" if route == "fastest" else "km")
    router = Router(network, fastest=route == "fastest")
    for engine in engines:
        cells = router.cells(origins, destinations, engine)
        # Each arc is rounded to a step of a few centimetres or milliseconds.
        np.testing.assert_allclose(cells.distance_km, km, rtol=1e-4, atol=1e-4, err_msg=engine)
        np.testing.assert_allclose(cells.duration_h, hours, rtol=1e-4, atol=1e-5, err_msg=engine)
    return km


@pytest.mark.parametrize("route", ["fastest", "shortest"])
@pytest.mark.parametrize("seed", range(12))
def test_random_directed_graphs(seed, route):
    random = np.random.default_rng(seed)
    nodes = (4, 20, 100, 300)[seed % 4]
    network = random_network(random, nodes, nodes * (2 + seed // 4), two_way=seed % 3 == 2)
    counts = (7, 19) if seed % 3 else (40, 4)  # Many origins make the engines search backwards.

    km = assert_engines_agree(network, *(random_snaps(random, network, n) for n in counts), route)

    assert np.isnan(km).any() and np.isfinite(km).any()


def test_a_dense_graph_with_many_destinations():
    random = np.random.default_rng(1)
    network = random_network(random, 200, 2400)
    network.head[:] = random.integers(200, size=2400)

    ends = (random_snaps(random, network, count) for count in (3, 300))
    assert np.isfinite(assert_engines_agree(network, *ends, "fastest")).all()


@pytest.mark.parametrize(
    ("name", "route"),
    [
        ("west_oakland.osm.bz2", "fastest"),
        ("monaco.osm.gz", "shortest"),
        ("moscow.osm.gz", "fastest"),
        ("liechtenstein.osm.pbf", "fastest"),
        ("baltimore.osm.pbf", "shortest"),
        ("imperial_county.osm.pbf", "fastest"),
        ("rhine_neckar.osm.pbf", "fastest"),
    ],
)
@pytest.mark.slow
def test_real_extracts(shared_data, name, route):
    roads = open_roads(shared_data / "roads" / name, RoadSettings(), [points([at(0, 0)])])
    network, random = roads.router.network, np.random.default_rng(0)
    ends = (random_snaps(random, network, count) for count in (3, 20))

    assert np.isfinite(assert_engines_agree(network, *ends, route)).any()


@pytest.mark.parametrize("engine", ["auto", "networkx"])
@pytest.mark.parametrize("route", ["fastest", "shortest"])
def test_a_users_graph_between_its_nodes(route, engine):
    """Two directed rings with random chords, through the public function."""
    random, graph = np.random.default_rng(5), nx.MultiDiGraph()
    places = [at(*random.uniform(0, 5, 2) + node // 20 * 8) for node in range(40)]
    graph.add_nodes_from((node, {"y": y, "x": x}) for node, (y, x) in enumerate(places))
    for first in (0, 20):
        ring = [(node, (node + 1) % 20) for node in range(20)]
        for tail, head in first + np.array([*ring, *ring[:5], *random.integers(20, size=(30, 2))]):
            km, h = random.uniform(0.1, 3, 2) * (random.random() > 0.1)
            graph.add_edge(tail, head, km=km, h=h, length=km * 1000, travel_time=h * 3600)

    matrix = geonet.distance_matrix(places, roads=graph, route=route, engine=engine)

    km, hours = by_networkx(graph, range(40), range(40), "h" if route == "fastest" else "km")
    np.testing.assert_allclose(matrix.distance_km, km, atol=1e-4)
    np.testing.assert_allclose(matrix.duration_h, hours, atol=1e-4)
    assert np.isnan(km[:20, 20:]).all()
