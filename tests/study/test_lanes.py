"""Lanes as a list or a matrix, between sites S and T and customers A, B and C."""

import numpy as np
import pytest

import geonet
from geonet.core.units import KM_PER_MILE

KM = {("S", "A"): 1, ("S", "B"): 2, ("S", "C"): 3, ("T", "A"): 4, ("T", "B"): 5, ("T", "C"): 6}
FORMS = {
    "list": "To,From,Distance (km)\nC,T,6\nA,S,1\nb,t,5\nB,S,2\nA,T,4\nC,S,3\nC,S,3\n",
    "matrix": "km,A,B,C\nS,1,2,3\nT,4,5,6\n",
    "shuffled": "km,C,A,B\nT,6,4,5\nS,3,1,2\n",
    "transposed": "km,S,T\nA,1,4\nB,2,5\nC,3,6\n",
    "titled, with a blank corner": "Distances in km\n\n,A,B,C\nS,1,2,3\nT,4,5,6\n",
    "totals": "km,A,B,C,Total\nS,1,2,3,6\nT,4,5,6,15\nTotal,5,7,9,21\n\nSource: a router\n",
    "remarks and names": "Name,km,A,B,C,Remarks\nSouth,S,1,2,3,checked\nTexas,T,4,5,6,\n",
    "metres": "Distance (m),A,B,C\nS,1000,2000,3000\nT,4000,5000,6000\n",
}


def by_ends(study, column="distance_km"):
    return dict(study.lanes.set_index(["origin", "destination"])[column])


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
@pytest.mark.slow
def test_lanes_join_by_id_in_any_form(load, content):
    assert by_ends(load(lanes=content)) == pytest.approx(KM)


def test_a_square_matrix_of_shared_ids_follows_its_corner(load):
    tables = "id,demand\nX,1\nY,1\n", "id\nX\nY\n"

    assert by_ends(load(*tables, lanes="from/to km,Y,X\nX,5,0\nY,0,9\n"))["X", "Y"] == 5
    assert by_ends(load(*tables, lanes="to/from km,Y,X\nX,5,0\nY,0,9\n"))["X", "Y"] == 9


def test_what_a_matrix_holds_comes_from_its_corner_or_the_study(load):
    matrix = FORMS["matrix"].replace("km", "")

    assert by_ends(load(lanes="Cost" + matrix), "unit_cost") == KM
    in_miles = load(lanes={"file": matrix, "values": "distance_mi"})
    assert by_ends(in_miles)["S", "A"] == pytest.approx(KM_PER_MILE)
    assert "as km, the distances in 'distance' are shorter" in load(lanes=matrix).warnings[0]


@pytest.mark.parametrize("mark", ["4294967.295", "2147483647", "inf"])
def test_a_routers_mark_for_no_route_forbids_the_lane(load, mark):
    study = load(lanes=FORMS["matrix"].replace("2", mark))

    assert np.isnan(by_ends(study)["S", "B"])
    assert "1 such lanes are forbidden" in study.warnings[-1]


def test_a_matrix_of_over_a_thousand_columns(load):
    ids = [f"C{number}" for number in range(1100)]
    demand = "id,demand\n" + "".join(f"{each},1\n" for each in ids)

    study = load(demand, lanes=f"km,{','.join(ids)}\nS,{','.join(map(str, range(1100)))}\n")

    assert by_ends(study)["S", "C1099"] == 1099


def test_a_blank_lane_carries_nothing(load):
    study = load("id,demand\nA,1\n", "id,fixed_cost\nS,0\nT,9\n", lanes="cost,A\nS,\nT,4\n")

    assert geonet.solve(study).total_cost == pytest.approx(13)


def test_a_customer_called_total_keeps_its_lanes_although_figures_add_up(load):
    tables = "id,lat,lon,demand\nA,,,1\nTotal Wine,,,1\n", "id\n1\n2\n"

    study = load(*tables, lanes="from,to,km\n1,A,5\n2,A,5\n2,Total Wine,10\nTotal,,20\n")

    assert by_ends(study) == {("1", "A"): 5, ("2", "A"): 5, ("2", "Total Wine"): 10}


def test_a_rate_for_a_mile_is_multiplied_by_the_distance(load):
    study = load(lanes="from,to,miles,cost per pallet per mile\nS,A,100,0.2\n")

    assert study.lanes["unit_cost"][0] == pytest.approx(20)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from,to,km\nS,A,1\nS,Z,2\n", "row 3, column 'to': got 'Z'. No plant, site or customer"),
        ("from,to,km\nS,A,1\nS,A,2\n", "An earlier row gives this lane other figures"),
        ("from,to,km\nA,S,1\n", "wrong way round"),
        ("from,to,miles,rate per mile\nS,A,100,2.5\n", "is a rate for a distance"),
        ("Cost per mile,A,B\nS,1,2\n", "is a rate for a distance"),
        ("km,A,B,Z\nS,1,2,3\n", "got 'Z'"),
        ("km,A,B,C\nS,1,2,3\n,4,5,6\n", "row 3, from '' to 'A', column 'origin': blank"),
        ("km,A,B,C\n", "has a header but no rows"),
        ("Drive time,A,B,C\nS,1,2,3\n", "seems to hold times"),
    ],
)
def test_faults(refusal, content, message):
    assert message in refusal(lanes=content)


def test_unknown_ids_can_be_skipped_with_a_warning(load):
    study = load(lanes={"file": "from,to,km\nS,A,1\nS,Z,2\n", "ignore_unknown_ids": True})

    assert by_ends(study) == {("S", "A"): 1}
    assert "'Z' are skipped" in study.warnings[-1]


def test_an_id_in_two_tables_needs_its_type(load, refusal):
    plants = "id,lat,lon\nS,32.1,-81.1\n"

    assert "Add an origin_type" in refusal(plants=plants, lanes="from,to,km\nS,T,1\n")
    study = load(plants=plants, lanes="from,to,km,origin_type\nS,T,1,Plant\n")
    assert list(study.lanes["origin_type"]) == ["plant"]


def test_an_exact_id_beats_one_that_differs_in_case():
    study = geonet.Study(
        demand=[{"id": "r", "demand": 1}],
        sites=[{"id": "H", "fixed_cost": 0}, {"id": "R", "fixed_cost": 0}],
        lanes=[{"origin": "H", "destination": to, "unit_cost": 1} for to in ("R", "r")],
    )
    assert study.lanes["destination_type"].tolist() == ["site", "customer"]
