"""The shipped highways and railways."""

from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import geonet
from benchmarks.roads_accuracy import errors
from geonet.core.sphere import great_circle_km

CHICAGO, LOS_ANGELES, HONOLULU = (41.88, -87.63), (34.05, -118.24), (21.31, -157.86)


def between(starts, ends):
    return geonet.distance_matrix(starts, ends, trust_coordinates=True).distance_km.diagonal()


@pytest.mark.parametrize(
    ("name", "mean", "median"),
    [("state_capitals", 0.02, 0.015), ("europe", 0.075, 0.04), ("africa", 0.088, 0.06)],
)
@pytest.mark.slow
def test_real_routes(shared_data, name, mean, median):
    routes = pd.read_csv(shared_data / "distances" / f"{name}.csv")

    error = errors(routes)["km_error"].abs()

    assert error.notna().all()
    assert error.mean() <= mean
    assert error.median() <= median


def test_each_listed_link_is_in_the_shipped_table():
    links = pd.read_csv(Path(__file__).parents[2] / "data" / "highway_links.csv")
    starts, ends = (links[[f"{end}_lat", f"{end}_lon"]].to_numpy() for end in ("from", "to"))

    # The listed ends are rounded, and lengths carry the network's factor.
    is_open = between(starts, ends) > 1.1 * great_circle_km(*starts.T, *ends.T) + 1

    assert list(links["road"][is_open]) == []


def test_the_highway_graph_gives_the_same_routes_in_networkx():
    graph = geonet.highway_graph("NZ")
    inside = [node for node, country in graph.nodes(data="country") if country == "NZ"]
    nodes = np.random.default_rng(0).choice(inside, 12).tolist()
    places = [(graph.nodes[node]["y"], graph.nodes[node]["x"]) for node in nodes]
    seconds, paths = nx.single_source_dijkstra(graph, nodes[0], weight="travel_time")
    bare = {"trip_hours": 0, "longest_detour": None}

    found = geonet.distance_matrix(places[:1], places, trust_coordinates=True, **bare)

    metres = [nx.path_weight(graph, paths[node], "length") for node in nodes]
    assert found.distance_km[0] == pytest.approx(np.array(metres) / 1000, rel=0.001)
    assert found.duration_h[0] == pytest.approx([seconds[n] / 3600 for n in nodes], abs=0.001)
    assert "ferry" in {kind for _, _, kind in graph.edges(data="kind")}


def test_a_large_matrix_equals_its_rows_found_one_by_one():
    """The first takes the hierarchy, and the second Dijkstra's search."""
    places = np.random.default_rng(0).uniform((33, -110), (45, -85), (200, 2))

    whole, rows = geonet.distance_matrix(places), geonet.distance_matrix(places[:3], places)

    np.testing.assert_array_equal(whole.distance_km[:3], rows.distance_km)
    np.testing.assert_allclose(whole.distance_km, whole.distance_km.T, atol=1e-6)
    assert np.all(whole.distance_km >= great_circle_km(*places.T[:, :, None], *places.T))


def test_rail():
    matrix = geonet.distance_matrix([CHICAGO], [LOS_ANGELES], roads="rail")

    # The main lines between the two are about 2,200 miles long.
    assert matrix.distance_km[0, 0] == pytest.approx(3540, rel=0.05)
    assert matrix.duration_h[0, 0] == pytest.approx(matrix.distance_km[0, 0] / 40, rel=0.01)
    assert "railways" in matrix.audit()["basis"]


def test_hawaii_is_an_estimate_and_says_so(warnings_logged):
    matrix = geonet.distance_matrix([CHICAGO], [LOS_ANGELES, HONOLULU])

    assert matrix.estimated.tolist() == [[False, True]]
    assert "estimated from the great circle" in warnings_logged()


def test_neighbours_far_from_a_highway_do_not_drive_to_it_and_back():
    farms = [(45.0, -115.0), (45.01, -115.0)]

    matrix = geonet.distance_matrix(farms, trust_coordinates=True)

    assert matrix.distance_km[0, 1] == pytest.approx(1.112 * 1.19, abs=0.01)
    assert matrix.estimated[0, 1]
