"""Fitting tariffs to made-up bills whose truth is known, and to a month of real ones."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.rates import read_trips
from geonet.core.errors import InputError
from geonet.freight import fit_bills
from geonet.freight.cards import COLUMNS, RateCard
from geonet.freight.fit import fit_tariff
from geonet.freight.fit_validation import errors, validate

PLACES = pd.DataFrame({"id": [f"P{n}" for n in range(40)], "state": [*"ABCDEFGH"] * 5})
NOWHERE = pd.DataFrame({"id": ["new"]})
KG, KM = np.geomspace(30, 9000, 15)[:, None], np.geomspace(30, 2500, 15)


def linear(kg, km):
    return 50 + 0.1 * kg + 1.2 * km


def less_than_truckload(kg, km):
    return np.maximum(90, 0.35 * kg**0.7 * km**0.4)


def made_up(truth=linear, count=2000, noise=0.0, seed=0, **columns):
    random = np.random.default_rng(seed)
    bills = pd.DataFrame(
        {
            "origin": random.integers(len(PLACES), size=count),
            "destination": random.integers(len(PLACES), size=count),
            "kg": np.exp(random.uniform(np.log(20), np.log(12_000), count)),
            "km": np.exp(random.uniform(np.log(20), np.log(3000), count)),
            "mode": "",
        }
    ).assign(**columns)
    return bills.assign(paid=truth(bills["kg"], bills["km"]) * random.lognormal(0, noise, count))


def fit(bills, places=PLACES):
    return fit_tariff(bills, places, places)


def price(tariff, kg=KG, km=KM, mode="", origin=NOWHERE, destination=NOWHERE):
    return tariff.between(mode, origin, destination).price(kg, km, 0, 0)


def assert_rising(tariff, mode=""):
    kg, km = (np.append(0, np.geomspace(0.01, most, 150)) for most in (1e6, 1e5))
    prices = price(tariff, kg[:, None], km, mode)
    assert (prices > 0).all()
    for axis in (0, 1):
        assert np.diff(np.log(prices), axis=axis).min() > -1e-9  # Round-off.


@pytest.mark.parametrize(("truth", "worst"), [(linear, 0.01), (less_than_truckload, 0.06)])
def test_a_clean_tariff_is_recovered(truth, worst):
    """The worst error is where the minimum charge ends, a corner that cells cannot follow."""
    error = np.abs(price(fit(made_up(truth))) / truth(KG, KM) - 1)
    assert error.mean() < 0.01
    assert error.max() < worst


def test_faulty_bills_are_named_and_do_not_move_the_fit():
    bills = made_up(noise=0.03)
    bills.loc[0:39, "paid"] = [0, -5, np.nan, np.inf] * 10
    bills.loc[40:69, "kg"] = [0, -1, np.nan] * 10
    bills.loc[70:99, ["km", "origin", "destination"]] = [[0, 1, 2], [np.nan, 1, 1]] * 15
    bills.loc[100:199, "paid"] *= [10, 100, 0.01, 1000] * 25

    tariff = fit(bills)

    reasons = [fit_bills.NO_CHARGE, fit_bills.NO_WEIGHT, fit_bills.NO_DISTANCE, fit_bills.OUTLIER]
    assert tariff.left_out.tolist() == np.repeat([*reasons, ""], [40, 30, 30, 100, 1800]).tolist()
    assert price(tariff) == pytest.approx(linear(KG, KM), rel=0.03)


def test_weights_typed_in_grams_do_not_move_the_fit():
    bills = made_up(less_than_truckload, noise=0.03)
    bills.loc[:39, "kg"] *= 1000
    assert np.abs(price(fit(bills)) / less_than_truckload(KG, KM) - 1).mean() < 0.02


def test_a_delivery_within_one_place_may_have_no_distance():
    bills = made_up()
    bills.loc[:99, ["origin", "destination", "km"]] = 0
    tariff = fit(bills.assign(paid=linear(bills["kg"], bills["km"])))
    assert len(tariff.used) == len(bills)
    assert price(tariff, 1000, 0) == pytest.approx(150, rel=0.02)


@pytest.mark.parametrize("seed", range(8))
def test_prices_never_fall_even_if_the_bills_do(seed):
    def wavy(kg, km):
        return 500 * np.exp(np.sin(np.log(kg) * seed / 3) + np.cos(np.log(km) + seed))

    count = 10 * 2**seed
    tariff = fit(made_up(wavy, count, 0.3, seed, mode=["air", "road"] * (count // 2)))
    for mode in ("", "air"):
        assert_rising(tariff, mode)
        assert_rising(RateCard(tariff.as_rates()), mode)


@pytest.mark.parametrize(
    "alike",
    [
        {"kg": 500.0},
        {"km": 300.0},
        {"km": 300.0, "origin": 0, "destination": 1},
        {"km": 0.0, "origin": 0, "destination": 0},
        {"kg": 500.0, "km": 300.0, "origin": 0, "destination": 1},
    ],
)
def test_bills_that_are_alike_are_reproduced(alike):
    bills = made_up(count=40, **alike)
    tariff = fit(bills)
    assert tariff.fitted() == pytest.approx(bills["paid"].to_numpy(), rel=0.02)
    assert_rising(tariff)


@pytest.mark.parametrize(("noise", "error"), [(0.0, 0.01), (0.05, 0.1)])
def test_ten_bills_give_a_plain_tariff(noise, error):
    tariff = fit(made_up(count=10, noise=noise))
    assert price(tariff, 500, 400) == pytest.approx(linear(500, 400), rel=error)


def test_many_noisy_bills_of_one_lane_show_how_weight_is_priced():
    tariff = fit(made_up(less_than_truckload, 3000, 0.1, km=300.0, origin=0, destination=1))
    assert price(tariff, KG, 300) == pytest.approx(less_than_truckload(KG, 300), rel=0.08)


def test_extrapolation_is_sane_and_flagged():
    tariff = fit(made_up(lambda kg, km: 200 + 1.5 * km, kg=np.linspace(8000, 22_000, 2000)))
    assert price(tariff, 44_000, 500) == pytest.approx(2 * 950, rel=0.02)
    assert price(tariff, 15_000, 6000) == pytest.approx(9200, rel=0.02)
    flags = tariff.extrapolates([15_000, 44_000, 100, 15_000, np.nan], [500, 500, 500, 6000, 500])
    assert flags.tolist() == [False, True, True, True, True]


def test_a_hole_among_the_bills_counts_as_extrapolation():
    bills = made_up()
    tariff = fit(bills[(bills["kg"] < 500) | (bills["km"] < 200)])
    assert tariff.extrapolates([5000, 5000, 100], [1500, 100, 1500]).tolist() == [
        True,
        False,
        False,
    ]


def test_noisy_bills_are_matched_in_total_even_past_the_sample_fitted():
    bills = made_up(count=120_000, noise=0.4)
    assert fit(bills).fitted().sum() == pytest.approx(bills["paid"].sum(), rel=0.001)


@pytest.mark.parametrize(
    "region",
    [
        {"state": [*"ABCDEFGH"] * 5},
        {"postal_code": [f"{n % 8}00{n:02}" for n in range(40)]},
        {"lat": [30.5 + 4 * (n % 8) + n / 100 for n in range(40)], "lon": -90.5},
    ],
)
def test_a_new_origin_takes_the_effect_of_its_region(region):
    places, bills = PLACES[["id"]].assign(**region), made_up(noise=0.05)
    bills["paid"] *= np.where(bills["origin"] % 8 == 0, 1.3, 1.0)
    tariff = fit(bills, places)
    dear, plain = (price(tariff, 500, 400, origin=places.loc[[n]].assign(id="new")) for n in (0, 1))
    assert dear / plain == pytest.approx(1.3, rel=0.03)
    assert plain < price(tariff, 500, 400) < dear


def test_noise_is_not_mistaken_for_effects():
    prices = fit(made_up(noise=0.2)).between("", PLACES, PLACES)
    assert np.log(prices.price(500, 400, np.arange(40)[:, None], np.arange(40))).std() < 0.015


def two_modes():
    road, air = made_up(mode="Road"), made_up(lambda kg, km: 100 + 2 * kg, 700, seed=1, mode="Air")
    bills = pd.concat([road, air])
    return bills.assign(paid=bills["paid"] * np.where(bills["origin"] % 8 == 0, 1.3, 1.0))


def test_each_mode_has_its_own_shape():
    tariff = fit(two_modes())
    road, air, usual = (price(tariff, mode=m, origin=PLACES[1:2]) for m in ("road", "AIR", ""))
    assert tariff.modes == ["Road", "Air"]
    assert road == pytest.approx(linear(KG, KM), rel=0.02)
    assert air == pytest.approx(100 + 2 * KG + 0 * KM, rel=0.02)
    assert road[-1, 0] < usual[-1, 0] < air[-1, 0]
    assert price(tariff, mode="barge") == pytest.approx(price(tariff))


@pytest.mark.parametrize("mode", ["", "air", "road"])
def test_rates_reproduce_the_fit_also_for_new_places(mode):
    tariff = fit(two_modes())
    rates = tariff.as_rates()
    places = pd.concat([PLACES, PLACES[:8].assign(id="new"), NOWHERE])
    every = np.arange(len(places))
    kg, km = np.array([[1, 500, 7000, 90_000], [5, 9000, 60, 700]])[:, :, None, None]
    by_card, by_fit = (
        each.between(mode, places, places).price(kg, km, every[:, None], every)
        for each in (RateCard(rates), tariff)
    )
    assert tuple(rates.columns) == COLUMNS
    assert np.abs(by_card / by_fit - 1).max() < 0.015


def test_rates_keep_to_their_size_and_report_what_that_costs():
    tariff = fit(two_modes())
    full, small = tariff.as_rates(), tariff.as_rates(most_rows=150)
    assert len(small) <= 150
    assert tariff.rates_error(full) < 0.005 < tariff.rates_error(small)
    assert tariff.rates_error(full[:0]) == pytest.approx(1)


def test_too_few_bills_are_refused_with_the_cause():
    bills = made_up(count=20)
    bills.loc[3:, "km"] = np.nan
    with pytest.raises(InputError, match=r"3 of these 20 can be used.* 17 with no distance"):
        fit(bills)
    with pytest.raises(InputError, match="0 of these 0"):
        fit(bills[:0])


def test_errors_cancel_within_a_lane_but_not_between_lanes():
    predicted, paid = np.array([12, 8, 25, 50, np.nan]), np.array([10, 10, 20, 60, 99])
    assert errors(predicted, paid, np.array([0, 0, 1, 2, 3])) == pytest.approx((0.15, -0.05))


def test_validation_never_sees_the_lane_that_it_prices():
    bills = made_up(count=400)
    bills.loc[:199, ["origin", "destination"]] = 0
    truth = bills["paid"].to_numpy().copy()
    bills.loc[:199, "paid"] *= 2
    assert validate(bills, PLACES, PLACES).predicted[:200] == pytest.approx(truth[:200], rel=0.03)


def test_one_lane_cannot_be_validated():
    assert np.isnan(validate(made_up(count=20, origin=0, destination=1), PLACES, PLACES).lane_error)


@pytest.mark.slow
def test_real_trips_are_priced_on_lanes_left_out(shared_data):
    bills, places = read_trips(shared_data / "freight" / "colombia_trips.csv.gz")
    result = validate(bills, places, places)
    assert result.lane_error < 0.142  # The choice of folds moves it by 0.001.
    assert abs(result.total_error) < 0.02
