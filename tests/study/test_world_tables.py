"""Candidates, demand by population and roll-ups, outside the US."""

import pytest

TOWNS = "city,country,demand\nLyon,FR,5\nParis,FR,9\nLille,FR,2\nMünchen,DE,4\nNürnberg,DE,3\n"


def test_demand_abroad_gets_towns_near_it_as_default_sites(load):
    sites = load(TOWNS, None).sites

    assert len(sites) == 25
    assert set(sites["country"]) == {"DE", "FR"}
    assert {"paris-fr", "lyon-fr", "munich-de"} <= set(sites["id"])


def test_any_study_can_ask_for_towns_near_its_demand(load):
    sites = load(sites={"shipped": "near_demand", "count": 3}).sites

    assert set(sites["name"]) == {"New York City, NY", "Chicago, IL", "Dallas, TX"}


def test_demand_by_population_adds_up_to_each_countrys_people(load):
    source = {"shipped": "population", "countries": ["India", "AU", "Malta"], "count": 200}
    demand = load(source, None).demand
    millions = demand.groupby("country")["demand"].sum() / 1e6

    assert len(demand) == 200
    # The United Nations' figures for 2024, which differ a little from the shipped ones.
    assert millions.to_dict() == pytest.approx({"IN": 1451, "AU": 26.7, "MT": 0.54}, rel=0.05)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"shipped": "population"}, "needs its countries"),
        ({"shipped": "population", "countries": "DE, Narnia"}, "'Narnia'"),
        ({"shipped": "counties", "countries": ["DE"]}, "is for `shipped: population`"),
        ({"shipped": "near_demand"}, "only for the sites"),
    ],
)
def test_shipped_demand_that_cannot_be_made(refusal, source, message):
    assert message in refusal(source)


def test_states_roll_up_anywhere_and_are_drawn_as_areas(load):
    rows = (
        "id,lat,lon,demand\nA,48.14,11.58,1\nB,49.45,11.08,2\nC,-31.95,115.86,4\n"
        "D,47.61,-122.33,8\nE,-15.78,-47.93,16\n"
    )
    demand = load({"file": rows, "roll_up": "state", "trust_coordinates": True}).demand

    totals = dict(zip(demand["id"], demand["demand"], strict=True))
    assert totals == {"DE-BY": 3, "AU-WA": 4, "WA": 8, "BR-DF": 16}
    assert list(demand["state"]) == ["WA", "DF", "BY", "WA"]
    assert (demand.geometry.to_crs(6933).area > 0).all()
