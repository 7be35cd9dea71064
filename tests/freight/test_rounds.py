"""Delivery rounds: days that can be checked by hand, and the spacing of known patterns."""

import dataclasses

import numpy as np
import pytest

from geonet.core.sphere import EARTH_RADIUS_KM
from geonet.freight.load import Load, Vehicle
from geonet.freight.rounds import HOP_PER_SPACING, USABLE_SHARE, Rounds, surroundings

FLEET = Rounds(
    cost_per_km=1,
    cost_per_hour=60,
    vehicle=Vehicle(payload_kg=1_000, pallets=10, m3=10),
    minutes_per_stop=30,
    hours_per_day=10,
    local_speed_kph=50,
    co2_kg_per_km=0.5,
)
DIRECT_TRIP = 200 + 60 * 4.5  # to a stop 100 km and 2 hours away


def stop(kg, km=100.0, hours=2.0, hop_km=5.0):
    kg, km, hours, hop_km = (np.asarray(each, dtype=float) for each in (kg, km, hours, hop_km))
    return Load(kg, np.zeros(()), np.zeros(())), km, hours, hop_km / HOP_PER_SPACING


def around(places_km, stops_per_day, share=0.1):
    lat, lon = np.degrees(np.asarray(places_km, dtype=float).T / EARTH_RADIUS_KM)
    return surroundings(lat, lon, stops_per_day + np.zeros(len(lat)), share + np.zeros(len(lat)))


def test_four_stops_that_fill_the_vehicle_pay_for_one_round():
    quarter = stop(250 * USABLE_SHARE)
    km, hours = 200 + 3 * 5, 4 + 3 * 0.1 + 4 * 0.5
    assert 4 * FLEET.vehicle_km(*quarter) == pytest.approx(km)
    assert 4 * FLEET.price(*quarter) == pytest.approx(km + 60 * hours)
    assert 4 * FLEET.co2_kg(*quarter) == pytest.approx(km / 2)


def test_light_stops_share_the_drivers_day():
    further_stops = USABLE_SHARE * (10 - 4.5) / 0.6
    round_km = 200 + 5 * further_stops
    assert FLEET.vehicle_km(*stop(1)) == pytest.approx(round_km / (1 + further_stops))


def test_large_loads_go_as_full_trips_and_a_rest():
    assert FLEET.price(*stop([1_000, 3_000])) == pytest.approx([DIRECT_TRIP, 3 * DIRECT_TRIP])
    assert FLEET.price(*stop(2_300)) == pytest.approx(2 * DIRECT_TRIP + FLEET.price(*stop(300)))


def test_a_stop_with_no_neighbour_pays_for_its_own_trip():
    assert FLEET.price(*stop(1, hop_km=np.inf)) == pytest.approx(DIRECT_TRIP)


def test_mixed_loads_fill_vehicles_together():
    """A tiny stop among large ones takes time that the vehicle has to spare."""
    usual_kg = 250 * USABLE_SHARE
    mixed = FLEET.price(*stop([1, 2 * usual_kg - 1]), np.array(usual_kg / 1_000))
    assert mixed.sum() == pytest.approx(2 * FLEET.price(*stop(usual_kg)))


@pytest.mark.parametrize("figure", [FLEET.price, FLEET.vehicle_km, FLEET.co2_kg])
def test_a_stop_must_be_reached_and_left_within_the_day(figure):
    last, beyond, unknown = figure(*stop(1, km=[300, 300, np.nan], hours=[4.75, 4.76, np.nan]))
    assert last == pytest.approx(figure(*stop(1_000, km=300, hours=4.75)))
    assert np.isfinite(last)
    assert beyond == np.inf
    assert np.isnan(unknown)


def test_a_stop_at_the_door_that_takes_no_time_is_free():
    fleet = dataclasses.replace(FLEET, minutes_per_stop=0)
    assert fleet.price(*stop(1, km=0, hours=0, hop_km=0)) == 0


@pytest.mark.parametrize("usual_share", [None, np.array(0.01), np.array(0.5)])
def test_price_never_falls_with_size_distance_or_spacing(usual_share):
    kg, km, hop_km = np.ix_(
        np.geomspace(0.001, 500_000, 200), np.linspace(0, 230, 40), np.geomspace(0.01, 2_000, 20)
    )
    prices = FLEET.price(*stop(kg, km, km / 50, hop_km), usual_share)
    assert prices.min() > 0
    for axis in range(3):
        assert np.diff(prices, axis=axis).min() > -1e-9  # round-off


@pytest.mark.parametrize(("customers", "stops_per_day"), [(400, 1), (2_000, 0.2), (40_000, 0.01)])
def test_spacing_follows_a_days_stops_however_rare_the_visits(customers, stops_per_day):
    """400 stops a day in a square of 100 km are 5 km apart."""
    places = np.random.default_rng(0).uniform(-50, 50, (customers, 2))
    is_inside = np.abs(places).max(axis=1) < 35
    spacing_km = around(places, stops_per_day).spacing_km
    assert spacing_km[is_inside].mean() == pytest.approx(5, rel=0.08)  # one random pattern


def test_a_village_that_is_rarely_visited_is_not_dense():
    random = np.random.default_rng(1)
    village, city = random.normal(0, 0.1, (50, 2)), random.normal(100, 1, (100, 2))
    spacing_km = around([*village, *city], np.repeat([0.004, 1], [50, 100])).spacing_km
    assert spacing_km[:50].min() > 50
    assert spacing_km[50:].max() < 3


def test_stops_at_one_point_are_spread_over_a_town():
    as_one, as_many = around([(0, 0)], 101), around([(0, 0)] * 101, 1)
    expected = np.sqrt(np.pi * 10**2 / 100)  # 100 other stops within 10 km
    assert as_one.spacing_km == pytest.approx(expected)
    assert as_many.spacing_km == pytest.approx(expected)


def test_a_customer_has_no_spacing_without_a_place_or_a_neighbour():
    assert around([(0, 0)], 1).spacing_km.tolist() == [np.inf]
    assert around([(0, 0), (1, 1)], 0).spacing_km.tolist() == [np.inf, np.inf]
    assert around(np.empty((0, 2)), 1).spacing_km.size == 0
    spacing_km = around([(0, 0), (np.nan, np.nan), (0, 3)], 1).spacing_km
    assert spacing_km == pytest.approx([3 * np.sqrt(np.pi), np.inf, 3 * np.sqrt(np.pi)])


def test_the_usual_load_is_local_and_leaves_out_full_vehicles():
    town = np.random.default_rng(2).normal(0, 1, (60, 2))
    share = np.concatenate([np.tile([0.1, 2.0], 30), np.full(60, 1.4)])
    usual_share = around([*town, *(town + 200)], 1, share).usual_share
    assert usual_share == pytest.approx(np.repeat([0.1, 0.4], 60))


def test_the_order_of_customers_does_not_matter():
    random = np.random.default_rng(3)
    places, order = random.integers(0, 30, (500, 2)), random.permutation(500)
    stops, share = random.uniform(0, 0.2, 500), random.uniform(0, 0.5, 500)
    np.testing.assert_allclose(
        around(places[order], stops[order], share[order]),
        np.array(around(places, stops, share))[:, order],
    )
