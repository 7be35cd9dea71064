"""The roads that a map draws for flows."""

import numpy as np
import shapely

from geonet.core.sphere import great_circle_km
from geonet.roads.flow_lines import flow_lines
from tests.roads.drawing import about, at, graph, measurer

FORK = graph([[(0, 0), (1, 0), (2, 0), (3, 0), (4, 0)], [(2, 0), (2, 1), (2, 2)]])


def drawn(roads, origins, destinations, flows):
    origin, destination, quantity = np.array(flows, dtype=int).reshape(-1, 3).T
    measured = measurer(roads, origins, destinations)
    return flow_lines(measured, origin, destination, quantity.astype(float))


def load_at(lines, place):
    """By origin, what passes a grid point."""
    passing = lines[shapely.dwithin(lines["line"], shapely.Point(at(*place)[::-1]), 1e-6)]
    return passing.groupby("origin")["quantity"].sum().to_dict()


def unit_km(lines):
    lengths = [
        great_circle_km(lat[:-1], lon[:-1], lat[1:], lon[1:]).sum()
        for lon, lat in (shapely.get_coordinates(line).T for line in lines["line"])
    ]
    return lines["quantity"] @ np.array(lengths)


def test_flows_add_up_on_the_roads_that_they_share():
    lines = drawn(FORK, [(0.5, 0), (4, 0)], [(3.5, 0), (2, 2)], [(0, 0, 5), (0, 1, 7), (1, 1, 1)])

    assert load_at(lines, (0.25, 0)) == {}
    assert load_at(lines, (0.75, 0)) == load_at(lines, (1.5, 0)) == {0: 12}
    assert load_at(lines, (2.5, 0)) == {0: 5, 1: 1}
    assert load_at(lines, (2, 0.5)) == {0: 7, 1: 1}
    assert unit_km(lines) == about(5 * 3 + 7 * 3.5 + 1 * 4)


def test_lines_follow_a_bend_to_the_door():
    bent = graph([[(0, 0), (4, 0), (8, 0)]])
    for start, end, shape in (
        ((0, 0), (4, 0), [(0, 0), (0, 3), (4, 3), (4, 0)]),
        ((4, 0), (8, 0), [(4, 0), (4, -3), (8, -3), (8, 0)]),
    ):
        line = shapely.LineString([at(*place)[::-1] for place in shape])
        bent.edges[start, end, 0]["geometry"] = bent.edges[end, start, 0]["geometry"] = line

    there = drawn(bent, [(2, 3.5)], [(6, -3.5)], [(0, 0, 1)])
    back = drawn(bent, [(6, -3.5)], [(2, 3.5)], [(0, 0, 1)])

    assert [unit_km(there), unit_km(back)] == about([11, 11])
    assert load_at(there, (4, 2)) == load_at(back, (5, -3)) == {0: 1}


def test_neighbours_on_one_road_are_joined_directly():
    assert unit_km(drawn(FORK, [(0.4, 0)], [(0.6, 0)], [(0, 0, 1)])) == about(0.2)


def test_flows_without_a_route_are_straight():
    islands = graph([[(0, 0), (1, 0)], [(0, 4), (3, 4)]])

    for roads in (islands, "great-circle"):
        lines = drawn(roads, [(0, 0)], [(3, 4), (0, 100)], [(0, 0, 2), (0, 1, 1)])
        assert unit_km(lines) == about(2 * 5 + 100)


def test_no_flows_draw_nothing():
    assert drawn(FORK, [(0, 0)], [(4, 0)], []).empty
