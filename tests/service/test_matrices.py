"""Matrices, and OSRM's table service through a real OSRM client."""

import numpy as np
import pytest
import routingpy

from tests.service.serving import DEGREE_KM

LEG_M = DEGREE_KM * 100
START, CORNER, END, ISLAND = [30, 0], [30.1, 0], [30.1, 0.1], [31, 1]
L_SHAPE = "/table/v1/driving/30,0;30.1,0;30.1,0.1"


def about(values):
    return pytest.approx(np.array(values), abs=0.5)  # Answers are to a tenth of a metre or second.


@pytest.fixture
def osrm(service, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    router = routingpy.OSRM(service.url)
    yield router
    router.client._session.close()


def test_routingpy_gets_metres_and_seconds_along_the_roads(osrm):
    matrix = osrm.matrix([START, CORNER, END], sources=[2, 1], destinations=[0, 1, 0])

    metres = LEG_M * np.array([[2, 1, 2], [1, 0, 1]])
    assert np.array(matrix.distances) == about(metres)
    assert np.array(matrix.durations) == about(metres / (60 / 3.6))


def test_routingpy_sees_no_route_and_refusals(osrm):
    assert osrm.matrix([START, ISLAND]).durations == [[0, None], [None, 0]]
    with pytest.raises(routingpy.exceptions.RouterApiError, match="TooBig"):
        osrm.matrix([START] * 11)


def test_durations_come_alone_with_waypoints_on_the_road(service):
    answer = service.ask("GET", "/table/v1/truck/30.03,0.01;30.11,0.07.json")

    assert set(answer) == {"code", "sources", "destinations", "durations"}
    assert [each["location"] for each in answer["sources"]] == [[30.03, 0], [30.1, 0.07]]
    assert np.array([each["distance"] for each in answer["sources"]]) == about([LEG_M / 10] * 2)


def test_polylines_are_decoded(service):
    """Google's own example. It is far from these roads, so its cells are marked as estimates."""
    encoded = service.ask("GET", "/table/v1/car/polyline(_p~iF~ps|U_ulLnnqC_mqNvxq`@)")

    assert encoded == service.ask("GET", "/table/v1/car/-120.2,38.5;-120.95,40.7;-126.453,43.252")
    assert [0, 1] in encoded["fallback_speed_cells"]


def test_fallback_speed_and_scale_factor(service):
    options = "annotations=distance,duration&fallback_speed=10&scale_factor=2&skip_waypoints=true"

    answer = service.ask("GET", f"/table/v1/car/30,0;31,1?sources=0&{options}")

    metres = answer["distances"][0][1]
    assert metres == pytest.approx(2**0.5 * 10 * LEG_M, rel=1e-4)  # The globe is nearly flat here.
    assert answer["durations"][0][1] == pytest.approx(2 * metres / 10, abs=0.1)
    assert (answer["fallback_speed_cells"], "sources" in answer) == ([[0, 1]], False)


@pytest.mark.parametrize(
    ("path", "code"),
    [
        ("/table/v1/car/30,0;30", "InvalidUrl"),
        ("/table/v1/car/polyline(_p~iF)", "InvalidUrl"),
        ("/table/v1/car/0,100", "InvalidValue"),
        ("/table/v1/car/nan,0", "InvalidValue"),
        ("/table/v1/foot/30,0", "InvalidValue"),
        (f"{L_SHAPE}?sources=3", "InvalidOptions"),
        (f"{L_SHAPE}?sources=-1", "InvalidQuery"),
        (f"{L_SHAPE}?annotations=speed", "InvalidQuery"),
        (f"{L_SHAPE}?exclude=toll", "InvalidQuery"),
        (f"{L_SHAPE}?radiuses=5", "InvalidOptions"),
        (f"{L_SHAPE}?scale_factor=0", "InvalidOptions"),
        ("/table/v1/car/30,0;30.05,0.01?radiuses=;1000", "NoSegment"),
    ],
)
def test_faults_get_osrms_codes(service, path, code):
    assert service.ask("GET", path, 400)["code"] == code


def places(*points):
    return [{"lon": lon, "lat": lat} for lon, lat in points]


def test_a_matrix_has_kilometres_hours_and_an_audit(service):
    body = {"origins": [{"id": "=A", "lon": 30, "lat": 0}], "destinations": places(END, ISLAND)}

    matrix = service.ask("POST", "/v1/matrices", json=body)

    assert (matrix["origins"], matrix["destinations"]) == (["=A"], ["0", "1"])
    assert matrix["distance_km"] == [[pytest.approx(LEG_M / 500, abs=1e-3), None]]
    assert matrix["duration_h"] == [[pytest.approx(LEG_M / 500 / 60, abs=1e-4), None]]
    assert matrix["audit"]["unreachable"]["pairs"] == [["=A", "1"]]


@pytest.mark.parametrize(
    ("origins", "status", "cause"),
    [
        (places(*[START] * 11), 413, "limit is 100 cells"),
        ([{"id": "a", "zip": "10001"}] * 2, 422, "have the id 'a'"),
        ([{"city": "Nowhere at all", "state": "NV"}], 422, "Nowhere at all"),
    ],
)
def test_matrices_that_are_refused(service, origins, status, cause):
    answer = service.ask("POST", "/v1/matrices", status, json={"origins": origins})

    assert cause in answer["message"]
