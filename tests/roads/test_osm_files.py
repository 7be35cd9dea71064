"""What OpenStreetMap's tags and files mean for a route."""

import bz2
import gzip
from itertools import pairwise, product

import networkx as nx
import numpy as np
import osmium
import osmnx as ox
import pandas as pd
import pytest

import geonet
from geonet import InputError
from geonet.core.files import utf8_file_names
from tests.roads.drawing import AROUND, DIRECT, EAST, WEST, OsmMap, about, cells, km, shortcut

FERRY = {"highway": None, "route": "ferry"}


def there_and_back(path, **settings):
    distances = cells(path, [WEST, EAST], route="shortest", **settings).distance_km
    return np.array([distances[0, 1], distances[1, 0]])


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, (DIRECT, DIRECT)),
        ({"oneway": "yes"}, (DIRECT, AROUND)),
        ({"oneway": "-1"}, (AROUND, DIRECT)),
        ({"oneway": "reversible"}, (AROUND, AROUND)),
        ({"oneway": "yes", "oneway:hgv": "no"}, (DIRECT, DIRECT)),
        ({"junction": "roundabout"}, (DIRECT, AROUND)),
        ({"junction": "circular"}, (DIRECT, AROUND)),
        ({"highway": "motorway"}, (DIRECT, AROUND)),
        ({"highway": "motorway", "oneway": "no"}, (DIRECT, DIRECT)),
    ],
)
@pytest.mark.slow
def test_one_ways(tmp_path, tags, expected):
    assert there_and_back(shortcut(**tags).save(tmp_path)) == about(expected)


@pytest.mark.parametrize(
    ("tags", "open_to"),
    [
        ({"highway": "service"}, "car truck"),
        ({"highway": "footway"}, ""),
        ({"highway": None, "barrier": "fence"}, ""),
        ({"access": "private"}, ""),
        ({"access": "permissive"}, "car truck"),
        ({"motor_vehicle": "agricultural;forestry"}, ""),
        ({"access": "no", "motor_vehicle": "yes"}, "car truck"),
        ({"access": "no", "hgv": "designated"}, "truck"),
        ({"hgv": "no"}, "car"),
        ({"maxweight": "7.5"}, "car"),
        ({"maxweight": "7,5 t"}, "car"),
        ({"maxweight": "40"}, "car truck"),
        ({"maxweight": "38 st"}, "car"),
        ({"maxweight": "80,000 lbs"}, "car truck"),
        ({"maxweight": "60000 lbs"}, "car"),
        ({"maxweight:hgv": "12"}, "car"),
        ({"maxheight": "3.8"}, "car"),
        ({"maxheight": "350 cm"}, "car"),
        ({"maxheight": "12'6\""}, "car"),
        ({"maxheight": "13'6\""}, "car truck"),
        ({"maxheight": "default"}, "car truck"),
        (FERRY, "car truck"),
        ({**FERRY, "foot": "yes"}, ""),
        ({**FERRY, "foot": "yes", "motorcar": "yes", "hgv": "no"}, "car"),
    ],
)
def test_who_may_use_a_way(tmp_path, tags, open_to):
    path = shortcut(**tags).save(tmp_path)
    for profile in ("car", "truck"):
        expected = DIRECT if profile in open_to else AROUND
        assert km(path, WEST, EAST, route="shortest", profile=profile) == about(expected), profile


def test_a_smaller_truck_passes_the_limits(tmp_path):
    path = shortcut(maxweight="7.5", maxheight="3.5").save(tmp_path)

    assert km(path, WEST, EAST, weight_tonnes=7.5) == about(AROUND)
    assert km(path, WEST, EAST, weight_tonnes=7.5, height_m=3.2) == about(DIRECT)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"barrier": "bollard"}, AROUND),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, DIRECT),
        ({"barrier": "toll_booth"}, DIRECT),
        ({"barrier": "gate", "access": "private"}, AROUND),
        ({"barrier": "height_restrictor", "access": "yes", "maxheight": "2.2"}, AROUND),
    ],
)
def test_barriers(tmp_path, tags, expected):
    drawn = shortcut()
    drawn.node_tags[0.5, 0] = tags

    assert there_and_back(drawn.save(tmp_path)) == about([expected] * 2)


@pytest.mark.parametrize(
    ("tags", "kph"),
    [
        ({}, 65),
        ({"maxspeed": "50;70"}, 45),
        ({"maxspeed": "30 mph"}, 43.45),
        ({"maxspeed": "RO:urban"}, 45),
        ({"maxspeed": "none"}, 65),
        ({"maxspeed": "0"}, 65),
        ({"maxspeed": "80", "maxspeed:hgv": "60"}, 54),
        ({"highway": "motorway", "maxspeed": "130"}, 88),
        (FERRY, 15),
        ({**FERRY, "duration": "0:30"}, 20),
        ({**FERRY, "duration": "20"}, 30),
        ({**FERRY, "duration": "a while"}, 15),
    ],
)
def test_a_trucks_speed(tmp_path, tags, kph):
    drawn = OsmMap()
    drawn.way((0, 0), (10, 0), **{"highway": "primary", **tags})

    hours = cells(drawn.save(tmp_path), [(0, 0)], [(10, 0)]).duration_h[0, 0]

    assert 10 / hours == pytest.approx(kph, abs=0.01)


def test_distance_and_time_belong_to_one_route(tmp_path):
    path = shortcut(highway="living_street").save(tmp_path)

    fastest, shortest = (cells(path, [WEST], [EAST], route=r) for r in ("fastest", "shortest"))

    assert np.ravel(fastest[:2]) == about([AROUND, AROUND / 30])
    assert np.ravel(shortest[:2]) == about([DIRECT, 2 / 30 + 1 / 8])


def streets(size):
    """A square grid with a way for each side of each block."""
    drawn, way = OsmMap(), {}
    for start, end in nx.grid_2d_graph(size, size).edges:
        way[start, end] = way[end, start] = drawn.way(start, end)
    return drawn, way


@pytest.mark.parametrize(
    ("tags", "car_km", "truck_km"),
    [
        ({"restriction": "no_left_turn"}, 3, 3),
        ({"restriction": "no_left_turn", "except": "bicycle;hgv"}, 3, 1),
        ({"type": "restriction:hgv", "restriction:hgv": "no_left_turn"}, 1, 3),
        ({"restriction": "no_left_turn_on_red"}, 1, 1),
    ],
)
def test_whom_a_restriction_binds(tmp_path, tags, car_km, truck_km):
    drawn, way = streets(3)
    drawn.restrict(way[(1, 0), (1, 1)], (1, 1), way[(1, 1), (0, 1)], **tags)
    path = drawn.save(tmp_path)

    found = [km(path, (1, 0.5), (0.5, 1), profile=profile) for profile in ("car", "truck")]

    assert np.array(found) == about([car_km, truck_km])
    assert km(path, (0.5, 1), (1, 0.5)) == about(1)


@pytest.mark.parametrize("seed", range(8))
def test_random_restrictions_against_a_search_of_whole_histories(tmp_path, seed):
    """`no` and `only`, via a node and via a way. The oracle's states are the last two moves."""
    random, grid = np.random.default_rng(seed), nx.grid_2d_graph(3, 3)
    drawn, way = streets(3)
    banned = set()
    for number in range(7):
        walk = [(1, 1)] if number == 0 else [tuple(random.integers(3, size=2).tolist())]
        while len(walk) < 3 + number % 2:
            onward = [node for node in grid[walk[-1]] if node not in walk]
            walk.append(onward[random.integers(len(onward))])
        first, *middle, last = (way[step] for step in pairwise(walk))
        is_only = number >= 5
        kind = "only_straight_on" if is_only else "no_left_turn"
        drawn.restrict(first, middle or walk[1], last, restriction=kind)
        if is_only:
            for known in range(2, len(walk)):
                banned |= {(*walk[:known], n) for n in grid[walk[known - 1]] if n != walk[known]}
        else:
            banned.add(tuple(walk))
    moves = nx.DiGraph()
    for b, c in grid.to_directed().edges:
        for a, d in product([None, *grid[b]], grid[c]):
            if d != b and not {(b, c, d), (a, b, c, d)} & banned:
                moves.add_edge((a, b, c), (b, c, d))
    sides = list(grid.edges)
    expected = np.full((len(sides),) * 2, np.nan)
    for row, (b, c) in enumerate(sides):
        starts = [(None, b, c), (None, c, b)]
        moves.add_nodes_from(starts)
        for (_, *side), length in nx.multi_source_dijkstra_path_length(moves, starts).items():
            column = sides.index(tuple(sorted(side)))
            expected[row, column] = np.fmin(expected[row, column], length)

    found = cells(drawn.save(tmp_path), np.mean(sides, axis=1), route="shortest").distance_km

    assert found == about(expected)


@pytest.mark.slow
def test_graphhoppers_routes(shared_data):
    folder = shared_data / "roads"
    for case in pd.read_csv(folder / "expected_car_routes.csv").itertuples():
        ends = [(case.from_lat, case.from_lon)], [(case.to_lat, case.to_lon)]
        found = geonet.distance_matrix(
            *ends, roads=folder / case.file, route=case.route, profile="car"
        )
        assert found.distance_km[0, 0] * 1000 == pytest.approx(case.expected_m, rel=0.02, abs=20), (
            case
        )


@pytest.mark.slow
def test_an_extract_equals_osmnxs_reading_of_it(shared_data, tmp_path):
    """Monaco's streets, stripped of the tags and relations that OSMnx does not act on."""
    path = tmp_path / "streets.osm"
    kinds = ("primary", "primary_link", "secondary", "tertiary", "residential", "unclassified")
    with utf8_file_names(), osmium.SimpleWriter(path) as writer:
        for element in osmium.FileProcessor(shared_data / "roads" / "monaco.osm.gz"):
            if element.is_node():
                writer.add(element.replace(tags={}))
            elif element.is_way() and element.tags.get("highway") in kinds:
                kept = {t.k: t.v for t in element.tags if t.k in ("highway", "oneway", "junction")}
                writer.add(element.replace(tags=kept))
    graph = ox.graph_from_xml(path)
    nodes = sorted(max(nx.strongly_connected_components(graph), key=len))[::8]
    places = [(graph.nodes[node]["y"], graph.nodes[node]["x"]) for node in nodes]
    lengths = [nx.single_source_dijkstra_path_length(graph, n, weight="length") for n in nodes]
    expected = [[row[node] / 1000 for node in nodes] for row in lengths]
    ox.save_graphml(graph, tmp_path / "streets.graphml")
    ox.save_graph_geopackage(graph, tmp_path / "streets.gpkg")

    files = [path.with_suffix(suffix) for suffix in (".osm", ".graphml", ".gpkg")]
    for roads in (*files, graph, ox.project_graph(graph), ox.graph_to_gdfs(graph, nodes=False)):
        found = geonet.distance_matrix(places, roads=roads, route="shortest")
        assert found.distance_km == about(expected), roads


def test_a_clipped_way_keeps_its_parts_but_does_not_bridge_the_gap(tmp_path):
    assert km(shortcut().save(tmp_path, without=[(0.5, 0)]), WEST, EAST) == about(AROUND)
    assert km(shortcut().save(tmp_path, without=[(0, 1)]), (1, 1), EAST) == about(2)


@pytest.mark.parametrize("form", [{"sign": -1}, {"ways_first": True}])
def test_files_from_an_editor_or_from_overpass(tmp_path, form):
    assert there_and_back(shortcut(oneway="yes").save(tmp_path, **form)) == about([DIRECT, AROUND])


@pytest.mark.parametrize(
    ("name", "pack"),
    [
        ("a.osm.gz", gzip.compress),
        ("a.osm.bz2", bz2.compress),
        ("A.OSM.GZ", bytes),
        ("a.xml", bytes),
    ],
)
def test_the_content_decides_the_format(tmp_path, own_cache, name, pack):
    (tmp_path / name).write_bytes(pack(shortcut().save(tmp_path).read_bytes()))

    assert km(tmp_path / name, WEST, EAST) == about(DIRECT)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.osm.pbf", b"\0\0\0\x0dcut short", "cannot be read as OpenStreetMap"),
        ("a.osm.pbf", b"<html>Not found</html>", "cannot be read as OpenStreetMap"),
        ("a.osm", b'<osm version="0.6"><node', "cannot be read as OpenStreetMap"),
        ("a.osm", b'<osm version="0.6"></osm>', "holds no roads"),
        ("a.graphml", b"<graphml", "cannot be read as GraphML"),
        ("a.geojson", b'{"type": "FeatureCollection", "features": []}', "no (roads|lines)"),
        ("a.txt", b"roads", "is not a road source"),
    ],
)
def test_unusable_files_are_named(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)

    with pytest.raises(InputError, match=f"{name}.*{message}"):
        km(tmp_path / name, WEST, EAST)
