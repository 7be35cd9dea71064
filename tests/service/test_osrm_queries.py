"""Whatever an OSRM client sends, the answer is a table or one of OSRM's refusals."""

from urllib.parse import quote

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geonet
from geonet.service.osrm_query import parse_query, split_target
from geonet.service.refusal import Refusal

CODES = {"InvalidUrl", "InvalidValue", "InvalidQuery", "InvalidOptions", "NoSegment", "TooBig"}
NUMBERS = st.floats().map(str) | st.floats(-90, 90).map(str) | st.integers(-2, 5).map(str)
PAIRS = st.tuples(st.floats(-180, 180), st.floats(-90, 90)).map("{0[0]},{0[1]}".format)
COORDINATES = st.one_of(
    st.lists(PAIRS, min_size=1, max_size=4).map(";".join),
    st.lists(PAIRS | st.lists(NUMBERS, max_size=3).map(",".join), min_size=1).map(";".join),
    st.text(st.characters(min_codepoint=63, max_codepoint=126)).map("polyline({})".format),
)
NAMES = "sources destinations radiuses annotations fallback_speed fallback_coordinate scale_factor"
WORDS = st.sampled_from(["all", "unlimited", "distance", "snapped", "true"])
OPTIONS = st.dictionaries(
    st.sampled_from([*NAMES.split(), "skip_waypoints"]),
    st.lists(NUMBERS, max_size=3).map(";".join) | WORDS | st.text(max_size=5),
    max_size=2,
)


@settings(max_examples=12 * settings().max_examples)
@given(COORDINATES | st.text(), OPTIONS, st.binary(max_size=20))
def test_any_query_is_read_or_refused(coordinates, options, raw):
    for asked in ((coordinates, options), split_target(coordinates, raw)):
        try:
            query = parse_query("car", *asked)
        except Refusal:
            continue
        assert np.isfinite(query.points[query.sources].lat).all()
        assert np.isfinite(query.points[query.destinations].lon).all()


@settings(max_examples=4 * settings().max_examples)
@given(COORDINATES, OPTIONS)
def test_any_request_is_answered_or_refused(service, coordinates, options):
    answer = service.client.get(f"/table/v1/car/{quote(coordinates or ';')}", params=options)

    assert (answer.status_code, answer.json()["code"]) in {(200, "Ok"), *((400, c) for c in CODES)}


@pytest.mark.parametrize("options", ["", "?annotations=distance&sources=0"])
def test_a_polyline_may_hold_raw_question_marks(service, options):
    """A step of zero is written `?`."""
    encoded = service.ask("GET", f"/table/v1/car/polyline(?_kbvD?_pR_pR?){options}")

    assert encoded == service.ask("GET", f"/table/v1/car/30,0;30.1,0;30.1,0.1{options}")


def test_geonet_as_its_own_client_counts_the_access_legs_once(service, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    served = service.ask("GET", "/table/v1/car/30,-0.02;30.13,0.1?annotations=distance")

    found = geonet.distance_matrix([(-0.02, 30), (0.1, 30.13)], roads=service.url)

    assert found.distance_km * 1000 == pytest.approx(np.array(served["distances"]))
