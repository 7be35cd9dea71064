"""Limits, barriers, directions and local access, as OpenStreetMap's wiki defines them."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geonet
from geonet.roads.sources import tag_values
from tests.roads.drawing import AROUND, DIRECT, EAST, WEST, OsmMap, about, cells, km, shortcut

EXTRACTS = sorted(Path(__file__).with_name("truck_limits").glob("*.osm"))


def there_and_back(roads, **choices):
    distances = cells(roads, [WEST, EAST], route="shortest", **choices).distance_km
    return np.array([distances[0, 1], distances[1, 0]])


@pytest.mark.parametrize("path", EXTRACTS, ids=lambda path: path.stem)
@pytest.mark.slow
def test_a_truck_goes_round_what_a_car_passes(path):
    ends = [(50, 7.996)], [(50, 8.024)]

    truck, car = (geonet.distance_matrix(*ends, roads=path, profile=p) for p in ("truck", "car"))

    assert truck.distance_km[0, 0] == pytest.approx(6.45, abs=0.01)
    assert car.distance_km[0, 0] == pytest.approx(2.0, abs=0.01)


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({"hov": "designated"}, AROUND, AROUND),
        ({"hov:lanes": "designated|designated"}, AROUND, AROUND),
        ({"hov:lanes": "designated|yes"}, DIRECT, DIRECT),
        ({"motor_vehicle": "taxi"}, AROUND, AROUND),
        ({"access": "restricted"}, AROUND, AROUND),
        ({"access": "permit"}, AROUND, AROUND),
        ({"impassable": "yes"}, AROUND, AROUND),
        ({"smoothness": "impassable"}, AROUND, AROUND),
        ({"hgv:backward": "no"}, DIRECT, AROUND),
        ({"hgv:forward": "destination"}, AROUND, DIRECT),
        ({"motor_vehicle:forward": "no", "hgv": "yes"}, DIRECT, DIRECT),
        ({"oneway": "yes", "hgv:backward": "yes"}, DIRECT, DIRECT),
        ({"oneway:motor_vehicle": "yes"}, DIRECT, AROUND),
        ({"maxheight:forward": "3"}, AROUND, DIRECT),
        ({"maxheight": "4.5", "maxheight:physical": "3.9"}, AROUND, AROUND),
        ({"maxweight": "3.5", "maxweight:hgv": "40"}, DIRECT, DIRECT),
        ({"maxweightrating:hgv:backward": "7.5"}, DIRECT, AROUND),
        ({"maxwidth": "7'6\""}, AROUND, AROUND),
        ({"maxweight": "44000 LBS"}, AROUND, AROUND),
        ({"maxweight": "38 (except destination)"}, DIRECT, DIRECT),
        ({"maxheight": "12 FT"}, AROUND, AROUND),
        ({"maxaxleload": "10"}, DIRECT, DIRECT),
        ({"highway": None, "route": "shuttle_train"}, DIRECT, DIRECT),
    ],
)
def test_a_trucks_way_in_each_direction(tmp_path, tags, there, back):
    assert there_and_back(shortcut(**tags).save(tmp_path)) == about([there, back])


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        *(({"barrier": kind}, AROUND) for kind in ("wall", "fence", "debris", "yes", "kerb")),
        *(({"barrier": kind}, DIRECT) for kind in ("gate", "lift_gate", "cattle_grid")),
        ({"barrier": "kerb", "kerb": "lowered"}, DIRECT),
        ({"barrier": "gate", "locked": "yes"}, AROUND),
        ({"barrier": "gate", "access": "delivery"}, DIRECT),
        ({"hgv": "no"}, AROUND),
        ({"maxwidth": "2"}, AROUND),
        ({"entrance": "yes", "access": "private"}, DIRECT),
    ],
)
def test_only_known_barriers_pass(tmp_path, tags, expected):
    drawn = shortcut()
    drawn.node_tags[0.5, 0] = tags

    assert there_and_back(drawn.save(tmp_path)) == about([expected] * 2)


@pytest.mark.parametrize(
    "tags",
    [
        {"hgv": "destination"},
        {"access": "delivery"},
        {"maxweight": "7.5", "maxweight:conditional": "none @ (destination)"},
        {"hgv": "no", "hgv:conditional": "yes @ delivery"},
    ],
)
def test_a_local_street_serves_its_own_doors_and_the_yards_behind_it(tmp_path, tags):
    drawn = shortcut(**tags)
    drawn.way((0.5, 0), (0.5, -1), highway="service")

    found = cells(drawn.save(tmp_path), [WEST, EAST, (0.25, 0), (0.5, -1)], route="shortest")

    assert found.distance_km == about(
        [[0, AROUND, 1.25, 2.5], [AROUND, 0, 1.75, 2.5], [1.25, 1.75, 0, 1.25], [2.5, 2.5, 1.25, 0]]
    )


def test_a_local_street_that_is_the_only_way_is_taken(tmp_path):
    drawn = OsmMap()
    for x, access in enumerate(["yes", "destination", "yes"]):
        drawn.way((x, 0), (x + 1, 0), access=access)

    assert km(drawn.save(tmp_path), (0, 0), (3, 0)) == about(3)


@pytest.mark.parametrize(
    ("tags", "kph"),
    [
        ({"maxspeed:forward": "40", "maxspeed": "80"}, [36, 72]),
        ({"maxspeed:hgv:backward": "30", "maxspeed": "80"}, [72, 27]),
        ({"maxspeed:hgv": "80", "maxspeed": "50"}, [45, 45]),
        ({"highway": None, "route": "ferry", "duration": "PT2H"}, [5, 5]),
        ({"highway": None, "route": "shuttle_train", "duration": "PT7M30S"}, [80, 80]),
    ],
)
def test_speeds_in_each_direction(tmp_path, tags, kph):
    drawn = OsmMap()
    drawn.way((0, 0), (10, 0), **{"highway": "primary", **tags})

    hours = cells(drawn.save(tmp_path), [(0, 0), (10, 0)]).duration_h

    assert [10 / hours[0, 1], 10 / hours[1, 0]] == pytest.approx(kph, abs=0.01)


@pytest.mark.parametrize(
    "tags", [{"oneway": "yes", "maxspeed": "20"}, {"maxheight": "12'6\""}, {"hgv": "destination"}]
)
def test_gdals_lines_layer_means_what_the_extract_does(tmp_path, tags):
    path = shortcut(**tags).save(tmp_path)
    layer = gpd.read_file(path, layer="lines")

    from_layer, from_file = (
        cells(roads, [WEST, EAST], route="shortest") for roads in (layer, path)
    )

    assert "other_tags" in layer
    assert np.array(from_layer[:2]) == about(from_file[:2])


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.text("0123456789.,:;|'\" PTDHMSmphftlbkg²٣") | st.text())
@pytest.mark.slow
def test_any_text_is_a_number(text):
    for read in (tag_values.hours, tag_values.metres, tag_values.tonnes):
        assert read(text) >= 0
    assert tag_values.speed_limit_kph(text) >= 0
