"""Matrices from a loopback server that answers as OSRM's table service is documented to."""

import os
import time
from email.utils import formatdate
from urllib.parse import urlsplit

import numpy as np
import pytest

from geonet import InputError
from tests.roads.drawing import about, at, cells, km

KM_PER_DEGREE = 1 / at(0, 1000)[0] * 1000


@pytest.fixture(autouse=True)
def _no_pauses(monkeypatch):
    monkeypatch.setattr(time, "sleep", lambda _: None)


def table(path, _, most=10_000):
    """One road along the equator. Westward costs double, and it is cut at 500 km."""
    address = urlsplit(path)
    options = dict(option.split("=") for option in address.query.split("&"))
    assert address.path.startswith("/table/v1/") and options["annotations"] == "duration,distance"
    places = np.array([pair.split(",") for pair in address.path.split("/")[-1].split(";")], float)
    x, y = ((places - (36, 0)) * KM_PER_DEGREE).T
    ends = {end: list(map(int, options[end].split(";"))) for end in ("sources", "destinations")}
    if len(ends["sources"]) * len(ends["destinations"]) > most:
        return 400, {"code": "TooBig", "message": "Too many table coordinates"}
    start, end = x[ends["sources"], None], x[ends["destinations"]]
    metres, is_cut = np.maximum(end - start, 2 * (start - end)) * 1000, (start > 500) != (end > 500)
    return 200, {
        "code": "Ok",
        "distances": np.where(is_cut, None, metres).tolist(),
        "durations": np.where(is_cut, None, metres / 10).tolist(),
        **{end: [{"distance": abs(y[n]) * 1000} for n in rows] for end, rows in ends.items()},
    }


@pytest.mark.parametrize("most", [10_000, 900])
def test_a_large_matrix_is_asked_for_in_pieces_that_the_server_takes(serve, most):
    server = serve(lambda path, body: table(path, body, most))
    start, end = np.arange(130)[:, None], np.arange(110) * 2

    found = cells(server.url, [(x, 0) for x in start.ravel()], [(x, 0) for x in end])

    expected = np.maximum(end - start, 2 * (start - end))
    np.testing.assert_allclose(found.distance_km, expected, atol=0.002)
    np.testing.assert_allclose(found.duration_h, expected / 36, atol=0.002)


def test_null_cells_and_far_snaps(serve):
    found = cells(serve(table).url, [(0, 0)], [(600, 0), (0, 6), (0, 200)])

    assert found.distance_km == about([[np.nan, 6, 200 * 1.19]])
    assert found.estimated.tolist() == [[False, False, True]]


def test_an_address_may_name_the_profile(serve, warnings_logged):
    server = serve(table)

    assert km(f"{server.url}/table/v1/truck/", (0, 0), (5, 0), route="shortest") == about(5)
    assert server.requests[0].startswith("/table/v1/truck/36.000000,0.000000;")
    assert "chooses its own routes" in warnings_logged()


def test_passing_failures_are_retried(serve):
    failures = iter([(503, b""), (429, b"")])
    server = serve(lambda path, body: next(failures, None) or table(path, body))

    assert km(server.url, (0, 0), (5, 0)) == about(5)


@pytest.mark.parametrize(
    ("answer", "message", "requests"),
    [
        ((503, b"Down"), "HTTP 503 Down", 4),
        ((400, {"code": "NoSegment"}), "NoSegment", 1),
        ((400, {"code": "TooBig"}), "even one pair", 7),
        ((200, b"<html>"), "did not answer with an OSRM table", 1),
        ((200, {"code": "Ok", "durations": [[1, 1]]}), "distances", 1),
        ((200, {"code": "Ok", "durations": [[1]], "distances": [[1]]}), "wrong size", 1),
        ((200, {"code": "Ok", "durations": [[1, 1]], "distances": [[1, -9e3]]}), "negative", 1),
    ],
)
def test_lasting_failures_are_reported(serve, answer, message, requests):
    server = serve(lambda *_: answer)

    with pytest.raises(InputError, match=message):
        cells(server.url, [(0, 0)], [(1, 0), (2, 0)])
    assert len(server.requests) == requests


def test_the_addresss_own_options_are_sent_and_never_shown(serve):
    server, refusing = serve(table), serve(lambda *_: (403, b""))

    assert km(f"{server.url}/?key=SECRET&annotations=speed", (0, 0), (5, 0)) == about(5)
    assert server.requests[0].startswith("/table/v1/driving/36.0")
    assert server.requests[0].endswith("distance&key=SECRET")
    assert server.agents[0].startswith("geonet/")
    with pytest.raises(InputError, match="HTTP 403") as refusal:
        km(f"{refusing.url}?key=SECRET", (0, 0), (5, 0))
    assert "SECRET" not in str(refusal.value)


def test_a_password_in_the_address_is_refused_and_never_shown(serve):
    with pytest.raises(InputError, match="name or password") as refusal:
        km(serve(table).url.replace("//", "//me:SECRET@"), (0, 0), (5, 0))
    assert "SECRET" not in str(refusal.value)


@pytest.mark.parametrize("is_date", [False, True])
def test_the_wait_that_a_server_asks_for_is_kept(serve, monkeypatch, is_date):
    monkeypatch.setattr(time, "time", lambda: 1e9)
    monkeypatch.setattr(time, "sleep", (pauses := []).append)
    busy = iter([(429, b"", ("Retry-After", formatdate(1e9 + 30, usegmt=True) if is_date else 30))])
    server = serve(lambda path, body: next(busy, None) or table(path, body))

    assert km(server.url, (0, 0), (5, 0)) == about(5)
    assert pauses == [0, 30]


def test_a_long_wait_is_left_to_the_user(serve):
    with pytest.raises(InputError, match="a wait of 60 minutes"):
        km(serve(lambda *_: (429, b"", ("Retry-After", "3600"))).url, (0, 0), (5, 0))


def test_the_servers_guesses_are_estimates(serve):
    server = serve(lambda *asked: (200, table(*asked)[1] | {"fallback_speed_cells": [[0, 1]]}))

    found = cells(server.url, [(0, 1)], [(5, 0), (7, 0)])

    assert found.estimated.tolist() == [[False, True]]
    assert found.distance_km == about([[6, 7]])


def test_a_server_that_is_down():
    unanswered = os.environ["GEONET_OVERPASS_URL"]  # a loopback port that the tests hold shut

    with pytest.raises(InputError, match="gave no table"):
        km(unanswered, (0, 0), (1, 0))
