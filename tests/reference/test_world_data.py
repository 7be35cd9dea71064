"""The world's states, towns, prices and currencies."""

import numpy as np
import pytest
import shapely

from geonet.core.sphere import great_circle_km
from geonet.reference import outlines, store
from geonet.reference.country_prices import country_prices
from geonet.reference.currencies import currency_of, exchange_rate
from geonet.reference.near_demand import towns_near_demand
from geonet.reference.population import population
from geonet.reference.states import country_and_state_at
from geonet.reference.towns import towns_in
from geonet.reports.maps.geometry import View, base_map


def test_the_country_and_state_at_a_point():
    lat, lon = [48.14, 31.76, 31.69, -15.78, 30.0, np.nan], [11.58, -106.4, -106.42, -47.93, -40, 0]

    assert country_and_state_at(lat, lon).to_numpy().tolist() == [
        *(["DE", "BY"], ["US", "TX"], ["MX", "CHH"], ["BR", "DF"], ["", ""], ["", ""])
    ]


def test_provinces_are_valid_and_each_has_its_own_name():
    table = outlines.provinces()

    assert table.is_valid.all()
    assert not table.duplicated(["country", "state"]).any()
    assert table["country"].value_counts()[["DE", "BR", "CA", "MX"]].tolist() == [16, 27, 13, 32]


def test_a_base_map_has_the_states_of_its_own_countries_and_stays_small():
    everywhere = tuple(outlines.provinces()["country"].unique())

    assert len(base_map(View(6, 47, 15, 55, ("DE",)), 1)[1]) == 16
    assert (
        shapely.get_num_coordinates(base_map(View(-170, -50, 170, 70, everywhere), 1)[1]).sum()
        < 1e5
    )


def test_towns_to_label_are_ranked_and_leave_out_districts():
    assert list(towns_in(6, 47.4, 14, 55, 3)["name"]) == ["Berlin", "Hamburg", "Munich"]
    assert "Brooklyn" not in set(towns_in(-75, 40, -73, 41.5, 5)["name"])
    assert {"Auckland", "Apia"} <= set(towns_in(170, -40, -170, -10)["name"])


def test_proposed_towns_keep_apart_and_away_from_given_points():
    people = population(["ES"])
    madrid = ([40.42], [-3.7])
    towns = towns_near_demand(people["lat"], people["lon"], people["population"], 12, madrid, 80)
    lat, lon = np.append(towns["lat"], madrid[0]), np.append(towns["lon"], madrid[1])
    apart = great_circle_km(lat[:, None], lon[:, None], lat, lon)

    assert len(towns) == 12
    assert "Barcelona, ES" in set(towns["name"])
    assert apart[~np.eye(13, dtype=bool)].min() >= 80


def test_towns_are_proposed_for_one_customer_and_none_for_nobody():
    assert towns_near_demand(45.76, 4.84, 0, 5)["name"][0] == "Lyon, FR"
    assert towns_near_demand([np.nan], [np.nan], [1], 5).empty


def test_wages_follow_labour_costs():
    """Labour cost for each worker in 2019, from Penn World Table 10.01. The yen fell since."""
    known = {"DE": 0.68, "JP": 0.51, "PL": 0.26, "BR": 0.14, "CN": 0.13, "IN": 0.04}
    wages = country_prices([*known, "US"])["wage"].to_numpy()

    assert wages[:-1] / wages[-1] == pytest.approx(list(known.values()), rel=0.35)


def test_every_country_has_prices_with_their_basis():
    prices = country_prices([*store.table("economies")["country"], "", "??", "US"])

    assert (prices[["rent", "wage", "freight_level", "grid_co2"]] > 0).all(axis=None)
    assert prices["basis"].iloc[-2] == "the median of all countries"
    assert prices["freight_level"].iloc[-1] == 1


def test_currencies_and_their_rates():
    assert [currency_of(each) for each in ("DE", "IN", "PA", "??")] == ["EUR", "INR", "PAB", ""]
    assert exchange_rate("USD").per_dollar == 1
    assert exchange_rate("SAR").per_dollar == 3.75
    assert exchange_rate("XOF").per_dollar / exchange_rate("eur").per_dollar == pytest.approx(
        655.957
    )
    assert exchange_rate("EUR").date in exchange_rate("EUR").basis
    assert exchange_rate("ARS") is None


def test_a_countrys_people_are_not_overseas():
    assert population(["FR"])["lat"].min() > 41
