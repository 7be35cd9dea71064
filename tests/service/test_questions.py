"""What the page asks on top of a study: sites at their own local costs, and percentages."""

import pickle

import pandas as pd
import pytest

import geonet
from geonet.analysis.footprint import Footprint
from geonet.api.desk.analysis_view import beside_its_plan
from geonet.api.desk.questions import posed
from geonet.api.desk.remedies import advice_on
from geonet.api.desk.sites import local_prices, with_sites
from geonet.api.desk.towns import towns_named
from geonet.core.errors import InfeasibleError, InputError
from geonet.reports.pages.blocks import Page
from tests.service.browsing import SETTING

PARIS, LYON = (48.85, 2.35), (45.76, 4.84)
RENO, DALLAS, CHICAGO = (39.53, -119.81), (32.78, -96.8), (41.88, -87.63)


def study_at(places, settings=None, **columns):
    sites = pd.DataFrame(places, columns=["lat", "lon"]).assign(id=["a", "b"], **columns)
    demand = sites[["id", "lat", "lon"]].assign(id=["Ann", "Bob"], demand=1000)
    return geonet.Study(demand, sites, roads="great-circle", **settings or {})


def new(place, **figures):
    return {"id": "new", "lat": place[0], "lon": place[1], **figures}


def added(study, place):
    study = with_sites(study, [new(place)])
    return study.sites.iloc[-1], study.warnings[-1]


def test_a_new_site_has_its_countys_prices_and_nothing_of_its_neighbours():
    study = study_at([DALLAS, CHICAGO], fixed_cost=[10, 20], capacity=[5, 6], rent=[5, 6])

    site, note = added(study, RENO)

    assert site[["rent", "wage", "fixed_cost", "capacity"]].isna().all()
    assert site["name"] == "new (Washoe County, NV)"
    assert "rent and wages of Washoe County, NV" in note


@pytest.mark.parametrize(
    ("columns", "taken"),
    [
        ({"rent": [5, 6], "wage": [30_000, 40_000]}, {"rent": 6, "wage": 40_000}),
        ({"fixed_cost": [10, 20]}, {"fixed_cost": 20}),
    ],
)
def test_where_no_local_price_is_known_the_nearest_sites_is_used_and_said(columns, taken):
    study = study_at([PARIS, LYON], {"format_version": 1}, capacity=[5, 6], **columns)

    site, note = added(study, (45, 5))

    assert site[["rent", "wage", "fixed_cost", "capacity"]].dropna().to_dict() == taken
    assert "of 'b', as no local ones are known" in note


def test_a_place_without_known_prices_is_refused():
    with pytest.raises(InputError, match="No rent or wage is known for 'new'"):
        added(study_at([RENO, CHICAGO], {"format_version": 1}), (30, -140))


def test_amendments_last_when_the_tables_are_read_again_in_another_process():
    question = {
        "candidates": [new(RENO)],
        "overrides": {"rules.open": ["new"]},
        "changes": [{"table": "demand", "column": "demand", "where": {"state": "TX"}, "times": 2}],
    }
    study = with_sites(study_at([DALLAS, CHICAGO]), [{"id": "a", "capacity": 7}])
    study = pickle.loads(pickle.dumps(posed(study, question)))

    study = study.with_overrides({"units.area": "m2"})

    assert study.sites["capacity"].fillna(0).set_axis(study.sites["id"]).to_dict() == {
        "a": 7,
        "b": 0,
        "new": 0,
    }
    assert list(study.demand["demand"]) == [2000, 1000]


def test_rents_change_by_a_percentage_where_they_are_the_local_ones():
    study = study_at([DALLAS, CHICAGO])
    change = {"table": "sites", "column": "rent", "where": {"state": ["TX"]}, "times": 1.5}

    dearer = posed(study, {"changes": [change]})

    assert list(local_prices(dearer)["rent"] / local_prices(study)["rent"]) == [1.5, 1]
    with pytest.raises(InputError, match="state their own costs, and no rent"):
        posed(study_at([DALLAS, CHICAGO], fixed_cost=1), {"changes": [change]})


def test_a_proposed_town_gives_way_to_a_site_that_the_planner_priced_there():
    study = study_at([DALLAS, CHICAGO])
    town = posed(study, {"propose": 3}).sites.iloc[2]

    sites = posed(study, {"propose": 3, "candidates": [new(town[["lat", "lon"]].array)]}).sites

    assert list(sites["id"][sites["status"] == "closed"]) == [town["id"]]
    assert len(sites) == 6


@pytest.mark.parametrize(
    ("text", "near", "town"),
    [
        ("dall", None, "Dallas, TX"),
        ("paris, tx", PARIS, "Paris, TX"),
        ("MÜNCHEN", None, "Munich, DE"),
    ],
)
def test_towns_are_found_by_the_start_of_any_of_their_names(text, near, town):
    assert towns_named(text, near)[0]["name"] == town
    assert towns_named("(", near) == towns_named("", near) == []


@pytest.mark.parametrize(
    ("rules", "columns", "label"),
    [
        ({"site_count": 1, "max_distance_mi": 100}, {}, "Allow 2 sites"),
        ({"site_count": 1, "max_distance_mi": 100}, {}, "Allow deliveries of up to"),
        ({"site_count": 1, "service": [{"share": 0.9, "within_km": 9}]}, {}, "Ask for 50.00%"),
        ({}, {"capacity": [1000, 400]}, "Raise capacity by 600"),
        ({}, {"capacity": [1500, 500]}, "Let sites share a customer"),
        ({"site_count": 1}, {"status": "open"}, "Let '"),
        ({"site_count": 1, "open": ["a", "b"], "max_distance_mi": 9}, {}, "Allow 2 sites"),
        ({"closed": ["a"]}, {"capacity": [1000, 1000]}, "Let 'a' open"),
    ],
)
@pytest.mark.slow
def test_each_remedy_is_a_button_that_gives_a_plan(rules, columns, label):
    study = study_at([DALLAS, CHICAGO], {"rules": rules}, fixed_cost=1, **columns)
    with pytest.raises(InfeasibleError) as caught:
        geonet.solve(study)

    advice = advice_on(caught.value)

    assert any(choice["label"].startswith(label) for choice in advice["choices"]), advice
    for choice in advice["choices"]:
        assert geonet.solve(posed(study, choice)).status == "optimal"
        assert not SETTING.search(
            " ".join([choice["label"], choice["detail"], *advice["conflicts"]])
        )


def test_an_analysis_that_finds_another_network_within_the_gap_says_so():
    plan = Footprint.of(geonet.solve(study_at([DALLAS, CHICAGO], fixed_cost=1))._data)
    page = Page(title="Two sites", kind="Sensitivity")

    same, other = (
        beside_its_plan(page, "sensitivity", pd.DataFrame({"open_sites": [sites]}), plan)
        for sites in ("a; b", "a")
    )

    assert same == page
    assert "does without b. The plan's search stopped" in other.blocks[0].items[0]
