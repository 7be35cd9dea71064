"""Where points meet the roads, and what the audit says about it."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import geonet
from geonet import InputError
from geonet.roads import measuring
from geonet.roads.audit import Audit
from tests.roads.drawing import about, at, cells, graph, km, measurer

MAIN = [(x, 0) for x in range(21)]
CITIES = pd.DataFrame(
    {
        "id": ["Chicago", "Dallas", "Denver", "Atlanta", "Omaha", "Memphis"],
        "lat": [41.88, 32.78, 39.74, 33.75, 41.26, 35.15],
        "lon": [-87.63, -96.80, -104.99, -84.39, -95.93, -90.05],
    }
)


def audit_of(roads, origins, destinations=None, **settings):
    measured = measurer(roads, origins, destinations, **settings)
    audit = Audit(measured.roads)
    for block in measured.blocks():
        audit.add(block)
    return audit.as_dict()


def test_points_snap_onto_edges_not_nodes():
    assert km(graph([[(0, 0), (10, 0)]]), (4, 0.05), (4.5, -0.05)) == about(0.5)


def test_going_back_along_a_one_way_means_going_round():
    block = graph(one_way=[[(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]])

    assert cells(block, [(0.2, 0), (0.7, 0)]).distance_km == about([[0, 0.5], [3.5, 0]])


@pytest.mark.parametrize(
    "extra",
    [
        {"one_way": [[(5, 0), (5, 0.5)]]},
        {"one_way": [[(5, 0.5), (5, 0)]]},
        {"two_way": [[(4.9, 0.5), (5.1, 0.5)]]},
    ],
    ids=["stub in", "stub out", "fragment"],
)
def test_a_point_by_a_stub_or_a_fragment_can_be_reached_and_left(extra):
    roads = graph([MAIN, *extra.get("two_way", [])], extra.get("one_way", []))

    assert cells(roads, [(0, 0), (5, 0.5)]).distance_km == about([[0, 5.5], [5.5, 0]])


@pytest.mark.parametrize("length", [2, 15])
def test_islands_have_routes_within_but_none_between(length, warnings_logged):
    roads = graph([MAIN, [(x, 3) for x in range(length)]])

    matrix = geonet.distance_matrix([at(0, 0), at(0, 3), at(1, 3)], roads=roads)

    assert matrix.distance_km == about([[0, np.nan, np.nan], [np.nan, 0, 1], [np.nan, 1, 0]])
    assert np.array_equal(np.isnan(matrix.duration_h), np.isnan(matrix.distance_km))
    assert matrix.audit()["unreachable"]["count"] == 4
    assert "4 pairs have no route" in warnings_logged()


def test_a_point_6_km_off_pays_for_the_leg():
    assert np.ravel(cells(graph([MAIN]), [(3, 6)], [(3, 0)])) == about([6, 6 / 50, False, False])
    audit = audit_of(graph([MAIN]), [(3, 6)], [(3, 0)])
    assert audit["snap_km"] == {"origins": {"p0": 6.0}, "destinations": {"p0": 0.0}}
    assert "'p0': up to 6.0 km from the nearest road" in audit["warnings"][0]


def test_points_200_km_off_are_estimates_and_never_free():
    places = [(3, 0), (3, 200), (3, 210)]

    found, audit = cells(graph([MAIN]), places), audit_of(graph([MAIN]), places)

    assert found.distance_km[1] == about([200 * 1.19, 0, 10 * 1.19])
    assert np.array_equal(found.estimated, ~np.eye(3, dtype=bool))
    assert audit["off_network"] == {"p1": 200.0, "p2": 210.0}
    assert audit["estimated"]["count"] == len(audit["estimated"]["pairs"]) == 6
    assert not cells(graph([MAIN]), places, max_snap_mi=150).estimated.any()


def test_a_place_is_snapped_once_and_as_if_alone(monkeypatch):
    roads = graph([MAIN, [(3, 3), (4, 3)]], one_way=[[(5, 0), (5, 2)]])
    router = measurer(roads, [(0, 0)]).roads.router
    lat, lon = np.array([at(*xy) for xy in np.random.default_rng(0).uniform(0, 8, (1300, 2))]).T
    jobs = [np.arange(2400) % 1200, np.arange(1200)[::-3], np.arange(1100, 1300), np.arange(1200)]
    find, asked = router.find_snaps, []

    def counted(lat, lon, *, leaving):
        asked.append(len(lat))
        return find(lat, lon, leaving=leaving)

    monkeypatch.setattr(router, "find_snaps", counted)

    for leaving in (True, False):
        for rows in jobs:
            found = router.snap(lat[rows], lon[rows], leaving=leaving)
            np.testing.assert_equal(vars(found), vars(find(lat[rows], lon[rows], leaving=leaving)))
    assert asked == [1200, 100] * 2


def test_odd_detours_are_listed():
    river = graph([[(0, 0), (0, 10), (6, 10), (6, 0)]])

    audit = audit_of(river, [(0, 0), (0, 7)], [(6, 0), (6, 7)])

    assert audit["odd_detours"] == {"count": 1, "pairs": [["p0", "p0"]]}


def test_blocks_add_up_to_the_whole(monkeypatch):
    places = np.random.default_rng(0).uniform(0, 12, (40, 2))
    roads = graph([MAIN, [(0, 0), (0, 12), (12, 12)]])
    whole, audit = cells(roads, places, max_snap_km=4), audit_of(roads, places, max_snap_km=4)
    monkeypatch.setattr(measuring, "_CELLS_PER_BLOCK", 1)

    blocks = list(measurer(roads, places, max_snap_km=4).blocks())

    assert len(blocks) == 3
    np.testing.assert_array_equal(np.hstack([np.array(b.cells) for b in blocks]), whole)
    assert audit_of(roads, places, max_snap_km=4) == audit


def test_the_great_circle_says_that_it_is_an_estimate(warnings_logged):
    matrix = geonet.distance_matrix(
        [at(0, 0)], [at(0, 100)], roads="great-circle", detour_factor=1.5
    )

    assert [matrix.distance_km[0, 0], matrix.duration_h[0, 0]] == about([150, 150 / 88])
    assert matrix.estimated.all()
    assert "estimates, not road routes" in warnings_logged()


def test_places_in_any_form_give_one_matrix(tmp_path):
    shapes = gpd.GeoSeries.from_xy(CITIES["lon"], CITIES["lat"], crs=4326).to_crs(5070)
    CITIES.to_csv(tmp_path / "cities.csv", index=False)
    expected = geonet.distance_matrix(CITIES, roads="great-circle")

    for given in (CITIES[["lat", "lon"]].to_numpy(), shapes, tmp_path / "cities.csv"):
        found = geonet.distance_matrix(given, roads="great-circle")
        assert found.distance_km == about(expected.distance_km)
    assert expected.origins == expected.destinations == list(CITIES["id"])


def test_a_repeated_point_keeps_its_row():
    matrix = geonet.distance_matrix([at(0, 0), at(0, 0), at(1, 0)], [at(0, 0)], detour_factor=1)

    assert matrix.distance_km == about([[0], [0], [1]])


def with_row(lat, lon):
    return pd.concat([CITIES, pd.DataFrame({"id": ["x"], "lat": [lat], "lon": [lon]})])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (with_row(-86.16, 39.77), "row 8.*swapped"),
        (with_row(39.77, 86.16), "row 8.*minus sign"),
        (with_row(0, 0), "row 8.*0, 0"),
        (CITIES.rename(columns={"lat": "lon", "lon": "lat"}), "swapped"),
        (CITIES.assign(lon=-CITIES["lon"]), "minus sign"),
        (CITIES.head(0), "no rows|empty"),
        ([1, 2, 3], "pairs"),
    ],
)
def test_mistaken_places_are_named(table, message):
    with pytest.raises(InputError, match=message):
        geonet.distance_matrix(table, roads="great-circle")


def test_coordinates_can_be_trusted():
    table = with_row(39.77, 86.16)

    matrix = geonet.distance_matrix(table, roads="great-circle", trust_coordinates=True)

    assert matrix.distance_km[0, -1] > 10_000


def test_an_unknown_setting_is_refused():
    with pytest.raises(InputError, match="Did you mean 'weight_tonnes'"):
        geonet.distance_matrix(CITIES, weight_tons=3)


def test_the_roads_may_be_named_as_in_a_study():
    assert geonet.distance_matrix(CITIES, source="great-circle").estimated[0, 1]
    with pytest.raises(InputError, match="both name the roads"):
        geonet.distance_matrix(CITIES, roads="rail", source="great-circle")


def test_a_shortest_route_that_is_not_given_is_said(warnings_logged):
    assert not audit_of(graph([MAIN]), [(0, 0), (1, 0)], route="shortest")["warnings"]

    geonet.distance_matrix(CITIES, route="shortest")

    assert "the fastest, not the shortest" in warnings_logged()
