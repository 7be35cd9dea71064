"""Downloads, from loopback servers that answer as Overpass and Nominatim are documented to."""

import re
import socket
import time

import osmnx as ox
import pytest
import shapely

from geonet import InputError
from tests.roads.drawing import AROUND, DIRECT, EAST, WEST, about, at, cells, km, shortcut


@pytest.fixture(autouse=True)
def _no_pauses(monkeypatch, own_cache):
    monkeypatch.setattr(time, "sleep", lambda _: None)


@pytest.fixture
def overpass(serve, monkeypatch):
    """Serves the ways that a query selects, after any `first` answers."""

    def start(drawn, first=()):
        answers = iter(first)

        def answer(path, query):
            assert path == "/api/interpreter"
            key, pattern = re.search(r'way\["(\w+)"[~=]"(.*?)"\]', query).groups()
            corners = [float(n) for n in re.search(r"poly:'(.*?)'", query)[1].split()]
            area = shapely.Polygon(zip(corners[::2], corners[1::2], strict=True))
            nodes = drawn.node_elements()
            inside = {n["id"] for n in nodes if shapely.contains_xy(area, n["lat"], n["lon"])}
            ways = [
                {"type": "way", "id": number, "nodes": members, "tags": tags}
                for number, (members, tags) in enumerate(drawn.ways, 1)
                if re.search(pattern, tags.get(key, "")) and inside & set(members)
            ]
            used = [node for node in nodes if any(node["id"] in way["nodes"] for way in ways)]
            return next(answers, (200, {"version": 0.6, "elements": [*used, *ways]}))

        server = serve(answer)
        monkeypatch.setenv("GEONET_OVERPASS_URL", f"{server.url}/api")
        return server

    return start


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({"highway": "service"}, DIRECT, DIRECT),
        ({"oneway": "-1"}, AROUND, DIRECT),
        ({"junction": "circular"}, DIRECT, AROUND),
        ({"highway": "motorway", "oneway": "no"}, DIRECT, DIRECT),
        ({"highway": None, "route": "ferry"}, DIRECT, DIRECT),
        ({"maxheight": "3"}, AROUND, AROUND),
    ],
)
def test_downloaded_tags_mean_what_they_do_in_a_file(overpass, tags, there, back):
    overpass(shortcut(**tags))

    found = cells("osm", [WEST, EAST], route="shortest")

    assert found.distance_km == about([[0, there], [back, 0]])


def test_one_download_serves_every_vehicle_until_it_is_damaged(overpass, own_cache):
    drawn = shortcut()
    drawn.node_tags[0.5, 0] = {"barrier": "gate", "hgv": "no"}
    server = overpass(drawn)

    assert km("osm", WEST, EAST) == about(AROUND)
    assert km("osm", WEST, EAST, profile="car") == about(DIRECT)
    assert len(server.requests) == 2  # roads, and ferries
    for path in own_cache.rglob("*.npz"):
        path.write_bytes(path.read_bytes()[:100])
    assert km("osm", WEST, EAST) == about(AROUND)
    assert len(server.requests) == 4


def test_a_named_place(overpass, serve, monkeypatch):
    outline = shapely.box(*at(-2, -2)[::-1], *at(3, 3)[::-1])
    town = {
        "place_id": 1,
        "osm_type": "relation",
        "osm_id": 1,
        "lat": "0",
        "lon": "36",
        "display_name": "Town",
        "importance": 0.5,
        "boundingbox": ["-1", "1", "35", "37"],
        "geojson": outline.__geo_interface__,
    }
    nominatim = serve(lambda path, _: (200, [town] if "q=Town" in path else []))
    monkeypatch.setenv("GEONET_NOMINATIM_URL", nominatim.url)
    overpass(shortcut())

    assert km("osm:Town", WEST, EAST) == about(DIRECT)
    with pytest.raises(InputError, match="Nowhere"):
        km("osm:Nowhere", WEST, EAST)


def test_nothing_is_downloaded_unasked_or_for_points_1000_km_apart(overpass):
    server = overpass(shortcut())

    assert cells("auto", [WEST], [EAST]).estimated.all()
    with pytest.raises(InputError, match="downloads stop at 400 km"):
        km("osm", WEST, (1000, 0))
    assert server.requests == []


def test_a_wide_area_gets_main_roads_only(overpass, warnings_logged):
    drawn = shortcut()
    drawn.way(EAST, (200, 0), highway="trunk")
    server = overpass(drawn)

    assert km("osm", EAST, (200, 0)) == about(198)
    assert len(server.requests) == 2
    assert "residential" not in server.requests[0]
    assert "only main roads" in warnings_logged()


def test_a_busy_server_is_tried_once_more(overpass):
    overpass(shortcut(), [(429, b"Too many requests")])

    assert km("osm", WEST, EAST) == about(DIRECT)


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ([(429, b""), (504, b"")], r"busy \(HTTP 504\)"),
        ([(403, b"Forbidden")], "HTTP 403"),
        ([(200, b"<html>Sign in</html>")], "could not be downloaded"),
        ([(200, {"elements": [], "remark": "runtime error: Query timed out"})], "timed out"),
        ([(200, {"elements": []})] * 2, "no roads"),
    ],
)
def test_a_failed_download_is_reported_and_not_kept(overpass, answers, message):
    overpass(shortcut(), answers)
    before = dict(vars(ox.settings)), socket.getaddrinfo

    with pytest.raises(InputError, match=message):
        km("osm", WEST, EAST)

    assert (vars(ox.settings), socket.getaddrinfo) == before
    assert km("osm", WEST, EAST) == about(DIRECT)


def test_a_server_that_is_down():
    with pytest.raises(InputError, match=r"could not be downloaded.*127\.0\.0\.1"):
        km("osm", WEST, EAST)


def test_a_download_names_geonet(overpass):
    server = overpass(shortcut())

    km("osm", WEST, EAST)

    assert {agent.split("/")[0] for agent in server.agents} == {"geonet"}
    assert "geonet" not in ox.settings.http_user_agent
