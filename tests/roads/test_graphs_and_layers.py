"""Users' own graphs and line layers."""

import geopandas as gpd
import networkx as nx
import numpy as np
import osmnx as ox
import pytest
import shapely

from geonet import InputError
from tests.roads.drawing import AROUND, DIRECT, EAST, WEST, about, at, cells, graph, km

STREET = [(0, 0), (1, 0), (3, 0)]


def line(*places):
    return shapely.LineString([at(*place)[::-1] for place in places])


def layer(**columns):
    """A long way round, and then a shortcut."""
    lines = [line(WEST, (0, 0), (0, 1), (1, 1), (1, 0), EAST), line((0, 0), (1, 0))]
    return gpd.GeoDataFrame(columns, geometry=lines, crs=4326)


def test_an_undirected_graph_runs_both_ways_along_its_shapes():
    roads = nx.Graph(graph([[(0, 0), (2, 0)]]))
    roads.edges[(0, 0), (2, 0)]["geometry"] = line((2, 0), (2, 1), (0, 1), (0, 0))

    assert cells(roads, [(0, 0), (0.5, 1)]).distance_km == about([[0, 1.5], [1.5, 0]])


@pytest.mark.parametrize(
    ("facts", "hours"),
    [
        ({"travel_time": 1800, "speed_kph": 5}, 0.5),
        ({"speed_kph": 5}, 2),
        ({"highway": ["primary", "trunk"], "maxspeed": ["50", "60"]}, 10 / 45),
        ({}, 10 / 50),
    ],
)
def test_an_edges_own_figures_come_first(facts, hours):
    roads = nx.Graph(graph([[(0, 0), (1, 0)]]))
    roads.edges[(0, 0), (1, 0)].update(facts, length=10_000)

    assert np.ravel(cells(roads, [(0, 0)], [(1, 0)])[:2]) == about([10, hours])


def test_a_projected_graph_gives_the_same_matrix():
    roads, places = graph([STREET]), [(0.2, 0.5), (2.5, 0)]

    projected = cells(ox.project_graph(nx.convert_node_labels_to_integers(roads)), places)

    assert projected.distance_km == about(cells(roads, places).distance_km)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda roads: roads.graph.update(crs="EPSG:3857"), "look like degrees"),
        (lambda roads: roads.graph.update(crs="flat"), "`crs` that is not known"),
        (lambda roads: nx.set_node_attributes(roads, 500_000, "x"), "are not degrees"),
        (lambda roads: roads.nodes[0, 0].clear(), "x and y on every node"),
        (lambda roads: nx.set_edge_attributes(roads, -1, "length"), "negative or infinite"),
        (lambda roads: nx.set_edge_attributes(roads, np.inf, "length"), "negative or infinite"),
        (lambda roads: nx.set_edge_attributes(roads, "far", "length"), "needs numbers"),
        (lambda roads: roads.clear_edges(), "has no edges"),
    ],
)
def test_unusable_graphs_are_refused(spoil, message):
    roads = graph([STREET])
    spoil(roads)

    with pytest.raises(InputError, match=message):
        km(roads, (0, 0), (3, 0))


def test_footpaths_in_a_graph_draw_a_warning(warnings_logged):
    roads = graph([STREET])
    nx.set_edge_attributes(roads, "footway", "highway")

    assert km(roads, (0, 0), (3, 0)) == about(3)
    assert "includes footpaths" in warnings_logged()


@pytest.mark.parametrize(
    ("name", "crs"),
    [("a.gpkg", 32637), ("a.geojson", 4326), ("a [1].shp", 3857), ("a.shp.zip", 4326)],
)
def test_line_layers_in_each_format(tmp_path, name, crs):
    driver = "ESRI Shapefile" if ".shp" in name else None
    layer(oneway=[False, True]).to_crs(crs).to_file(tmp_path / name, driver=driver)

    assert cells(tmp_path / name, [WEST, EAST]).distance_km == about([[0, DIRECT], [AROUND, 0]])


def test_an_edited_shapefile_is_read_again(tmp_path):
    for speed, expected in ((50, DIRECT), (10, AROUND)):
        layer(speed_kph=[50, speed]).to_file(tmp_path / "a [1].shp")

        assert km(tmp_path / "a [1].shp", WEST, EAST) == about(expected)


@pytest.mark.parametrize(
    ("columns", "there", "back"),
    [
        ({"ONEWAY": ["B", "T"]}, AROUND, DIRECT),
        ({"oneway": [None, "FT"]}, DIRECT, AROUND),
        ({"highway": ["primary", "footway"]}, AROUND, AROUND),
        ({"highway": ["primary", None]}, AROUND, AROUND),
        ({"fclass": ["primary", "cycleway"]}, AROUND, AROUND),
        ({"highway": ["I-95", "US-1"]}, DIRECT, DIRECT),
        ({"maxweight": [None, 7.5]}, AROUND, AROUND),
        ({"speed_kph": ["N/A", "7,5"]}, AROUND, AROUND),
        ({"speed_mph": [None, 11]}, DIRECT, DIRECT),
    ],
)
def test_a_layers_columns(columns, there, back):
    assert cells(layer(**columns), [WEST, EAST]).distance_km == about([[0, there], [back, 0]])


def test_multi_part_lines_are_roads_and_other_shapes_are_not():
    shapes = [shapely.MultiLineString(list(layer().geometry)), None, shapely.Point(36, 0)]

    assert km(gpd.GeoDataFrame(geometry=shapes, crs=4326), WEST, EAST) == about(DIRECT)


def test_unusable_layers_are_refused(tmp_path):
    for name in ("rivers", "streets"):
        layer().to_file(tmp_path / "two.gpkg", layer=name)
    layer().set_crs(3857, allow_override=True).to_file(tmp_path / "mislabelled.gpkg")

    for roads, message in [
        (tmp_path / "two.gpkg", "layers 'rivers' and 'streets'"),
        (tmp_path / "mislabelled.gpkg", "look like degrees"),
        (layer(speed_kph=["50", "fast"]), "feature 2: speed_kph is 'fast'"),
        (42, "not int"),
    ]:
        with pytest.raises(InputError, match=message):
            km(roads, WEST, EAST)
