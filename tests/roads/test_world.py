"""The world's highways, railways and sea lanes."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import shapely

import geonet
from geonet import InputError
from geonet.core.sphere import great_circle_km
from geonet.reference import gazetteer, networks
from geonet.reference.land import land
from geonet.roads.flow_lines import flow_lines
from geonet.roads.measuring import Measurer
from geonet.roads.ports import port_for
from geonet.roads.rests import with_rests
from geonet.roads.source import open_roads
from geonet.service.road_access import RoadAccess
from geonet.study.settings.roads import RoadSettings
from tests.roads.drawing import graph, points

CHICAGO, DALLAS, DENVER = (41.88, -87.63), (32.78, -96.8), (39.74, -104.99)
DETROIT, BUFFALO, TORONTO = (42.35, -83.1), (42.89, -78.85), (43.7, -79.4)
ANCHORAGE, HONOLULU, HILO = (61.22, -149.9), (21.31, -157.86), (19.72, -155.09)
LONG_BEACH, SAN_JUAN, NASSAU = (33.76, -118.2), (18.45, -66.08), (25.06, -77.35)
LONDON, PARIS, DUBLIN = (51.51, -0.13), (48.86, 2.35), (53.35, -6.26)
KOLKATA, AGARTALA, DELHI, MUMBAI = (22.57, 88.36), (23.83, 91.28), (28.61, 77.21), (19.08, 72.88)
SHANGHAI, ROTTERDAM, SINGAPORE = (31.23, 121.49), (51.9, 4.48), (1.28, 103.85)


def matrix(origins, destinations=None, **choices):
    return geonet.distance_matrix(origins, destinations, trust_coordinates=True, **choices)


def km(origin, destination, **choices):
    return matrix([origin], [destination], **choices).distance_km[0, 0]


def drawn(source, origin, destination):
    """The coordinates of each line of one flow, and the flow's distance."""
    ends = [points([origin]), points([destination])]
    measurer = Measurer(open_roads(source, RoadSettings(), ends), *ends)
    lines = flow_lines(measurer, np.array([0]), np.array([0]), np.ones(1))["line"]
    return list(map(shapely.get_coordinates, lines)), measurer.block(0, 1).cells.distance_km[0, 0]


def length_km(lines):
    return sum(great_circle_km(*xy[:-1].T[::-1], *xy[1:].T[::-1]).sum() for xy in lines)


def test_a_tunnel_and_a_ferry_join_the_british_isles():
    found = matrix([LONDON], [PARIS, DUBLIN])

    assert found.distance_km[0] == pytest.approx([460, 560], rel=0.08)
    assert not found.estimated.any()
    assert found.distance_km[0, 1] / found.duration_h[0, 1] < 60  # A ferry is slow.
    assert "Europe's highways" in found.audit()["basis"]


@pytest.mark.parametrize(("start", "end"), [(KOLKATA, AGARTALA), (DETROIT, BUFFALO)])
def test_a_route_goes_round_a_neighbour(start, end):
    assert km(start, end) > 1.3 * km(start, end, avoid_borders=False)


@pytest.mark.slow
def test_borders_are_crossed_where_they_must_be_and_each_cell_stands_alone():
    places = [DETROIT, BUFFALO, TORONTO, ANCHORAGE]

    whole = matrix(places)

    assert not whole.estimated.any()
    assert whole.distance_km == pytest.approx(
        np.array([[km(a, b) for b in places] for a in places])
    )
    assert whole.distance_km[0, 2] + whole.distance_km[2, 1] < whole.distance_km[0, 1]


@pytest.mark.parametrize("end", [BUFFALO, TORONTO, ANCHORAGE])
def test_the_line_that_is_drawn_is_the_route_that_is_measured(end):
    lines, distance = drawn("auto", DETROIT, end)

    assert 1 < distance / length_km(lines) < 1.15  # Lines are chords of the road.


@pytest.mark.slow
def test_overseas_pairs_are_marked_and_estimated(warnings_logged):
    found = matrix([CHICAGO, HILO], [DALLAS, HONOLULU, SAN_JUAN, NASSAU, (-23.55, -46.63)])

    assert found.overseas.tolist() == [[False, True, True, True, True], [True] * 5]
    assert found.estimated[found.overseas].all()
    assert np.isfinite([found.distance_km, found.duration_h]).all()
    assert "no land or ferry route" in warnings_logged()


def test_neighbours_on_an_island_without_shipped_roads_are_not_overseas():
    assert not matrix([NASSAU, (25.02, -77.45), (25.03, -77.3)]).overseas.any()


def test_only_the_region_that_is_needed_is_opened():
    network = open_roads("auto", RoadSettings(), [points([DELHI, MUMBAI])]).router.network

    assert 40 < network.lon.min() < network.lon.max() < 100


def test_speeds_are_regional_and_each_trip_takes_a_fixed_time():
    usual, flat, bare = (
        matrix([DELHI], [MUMBAI, DELHI], **choices).duration_h[0]
        for choices in ({}, {"regional_speeds": False}, {"trip_hours": 0})
    )

    assert usual[0] > 1.5 * flat[0]
    assert usual - bare == pytest.approx([RoadSettings().trip_hours, 0])


@pytest.mark.parametrize(
    ("rests", "driving", "whole"),
    [
        ("none", [30], [30]),
        ("us", [0, 8, 9, 11, 12, 22], [0, 8, 9.5, 11.5, 22.5, 33]),
        ("eu", [4.5, 5, 9, 10, np.nan], [4.5, 5.75, 9.75, 21.75, np.nan]),
    ],
)
def test_rests(rests, driving, whole):
    np.testing.assert_allclose(with_rests(np.array(driving, float), rests), whole)


@pytest.mark.parametrize(("roads", "extra"), [("auto", 10.5), ("great-circle", 10.5), ("rail", 0)])
@pytest.mark.slow
def test_only_drivers_rest(roads, extra):
    rested, not_rested = (
        matrix([CHICAGO], [DALLAS], roads=roads, rests=rests).duration_h for rests in ("us", "none")
    )

    assert rested - not_rested == pytest.approx(extra)


def test_short_trips_over_land_are_bounded_and_none_beats_the_great_circle():
    places = np.random.default_rng(0).uniform((-14, 16), (-12.5, 17.5), (60, 2))  # inland Angola
    direct = great_circle_km(*places.T[:, :, None], *places.T)

    bounded, raw = (matrix(places, longest_detour=most) for most in (1.3, None))

    assert (raw.distance_km > 2 * direct).any()
    assert (direct <= bounded.distance_km).all()
    assert (bounded.distance_km <= 1.3 * direct + 1e-6).all()
    assert bounded.estimated[bounded.distance_km < raw.distance_km].all()


def test_a_trip_round_a_lake_keeps_its_route():
    milwaukee, grand_rapids = (43.04, -87.91), (42.96, -85.67)

    assert km(milwaukee, grand_rapids) > 2 * great_circle_km(*milwaukee, *grand_rapids)


@pytest.mark.parametrize("country", ["AU", "BR", "IN", "MX"])
@pytest.mark.slow
def test_a_countrys_large_towns_have_sensible_routes(country):
    towns = gazetteer.world_cities().query("country == @country").nlargest(40, "population")
    places = towns[["lat", "lon"]].to_numpy()
    direct = great_circle_km(*places.T[:, :, None], *places.T)

    found = matrix(places)

    assert not found.overseas.any()
    assert 1.15 < np.median(found.distance_km[direct > 0] / direct[direct > 0]) < 1.35


def test_north_america_alone_is_one_speed_on_its_main_highways():
    alone = {"coverage": "north-america", "trip_hours": 0, "longest_detour": None}

    found = matrix([CHICAGO], [DALLAS, HONOLULU], **alone)

    assert found.duration_h == pytest.approx(found.distance_km / 88, rel=0.002)
    assert not found.overseas.any()
    assert km(LONDON, PARIS, **alone) == pytest.approx(1.19 * great_circle_km(*LONDON, *PARIS))


def test_rail_abroad():
    found = matrix([DELHI], [MUMBAI, (6.93, 79.85)], roads="rail")

    assert found.distance_km[0, 0] == pytest.approx(1386, rel=0.05)  # by way of Kota
    assert found.overseas.tolist() == [[False, True]]


def test_ships_take_the_canals_and_cross_the_pacific():
    assert km(ROTTERDAM, SINGAPORE, roads="sea") == pytest.approx(15_350, rel=0.03)
    assert km(SHANGHAI, LONG_BEACH, roads="sea") == pytest.approx(10_570, rel=0.03)


def test_an_inland_point_drives_to_a_large_port_and_never_sails_overland():
    port, port_km = port_for(*np.array([DENVER, LONG_BEACH]).T)
    chosen = networks.ports().iloc[port]
    quay = tuple(chosen[["lat", "lon"]].iloc[0])

    found = matrix([DENVER, quay], [SHANGHAI, DALLAS], roads="sea")

    assert (chosen["size"].iloc[0] >= 2, list(chosen["country"])) == (True, ["US", "US"])
    assert -np.diff(found.distance_km[:, 0]) == pytest.approx(1.19 * port_km[0])
    assert -np.diff(found.duration_h[:, 0]) == pytest.approx(1.19 * port_km[0] / 88)
    assert np.isnan(found.distance_km[0, 1])


def test_every_port_can_be_reached():
    ports = networks.ports()

    found = matrix([ROTTERDAM], ports[ports["country"] != "NL"][["lat", "lon"]], roads="sea")

    assert np.isfinite(found.distance_km).all()
    assert set(ports["country"]) <= set(land().countries["country"][1:])


@pytest.mark.parametrize("source", ["sea", "great-circle"])
def test_lines_are_cut_at_the_180th_meridian(source):
    lines, distance = drawn(source, SHANGHAI, LONG_BEACH)

    assert max(np.abs(xy[:, 0]).max() for xy in lines) == 180
    assert max(np.abs(np.diff(xy[:, 0])).max() for xy in lines) < 90
    assert length_km(lines) == pytest.approx(distance, rel=0.01 if source == "sea" else 0.2)


def test_a_users_road_may_cross_the_180th_meridian():
    roads = graph([[(0, 0), (1, 0), (2, 0)]])
    for node, lon in zip(roads, (179.8, 179.9, -179.8), strict=True):
        roads.nodes[node].update(x=lon, y=0)

    lines, distance = drawn(roads, (0, 179.85), (0, -179.9))

    expected = float(great_circle_km(0, 0, 0, 0.25))
    assert [distance, length_km(lines)] == pytest.approx([expected] * 2, abs=0.01)


def test_an_unknown_country_has_no_graph():
    with pytest.raises(InputError, match="two-letter codes"):
        geonet.highway_graph(["Germany"])


def test_the_service_opens_the_region_of_each_request():
    access = RoadAccess("highways", 100)

    for start, end in ((DELHI, MUMBAI), ((-36.85, 174.76), (-41.29, 174.78)), ((0, -30), (1, -30))):
        measurer = access.measurer("truck", "fastest", points([start]), points([end]))
        assert measurer.block(0, 1).cells.distance_km[0, 0] == pytest.approx(km(start, end))


@pytest.mark.parametrize("source", ["auto", "rail", "sea"])
def test_a_part_of_a_matrix_can_be_sent_to_another_machine(source):
    ends = [points([MUMBAI, KOLKATA]), points([AGARTALA, (6.93, 79.85)])]
    whole = Measurer(open_roads(source, RoadSettings(), ends), *ends)
    part = whole.part(1, 2)
    part.roads = replace(part.roads, router=None)

    sent = pickle.loads(pickle.dumps(part))
    sent.roads = replace(sent.roads, router=sent.roads.open_router())

    np.testing.assert_array_equal(sent.block(0, 1).cells, whole.block(1, 2).cells)
