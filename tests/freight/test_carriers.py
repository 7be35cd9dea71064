"""Default carrier prices: values that can be checked by hand, and what holds at every size."""

import dataclasses

import numpy as np
import pytest

from geonet.core.units import KG_PER_LB, KM_PER_MILE
from geonet.freight.carriers import Overseas, Parcel, PartLoad, Truckload
from geonet.freight.load import Load, Vehicle

BY_ROAD = [Parcel(), PartLoad(), Truckload()]
every_carrier = pytest.mark.parametrize(
    "carrier", [*BY_ROAD, Overseas()], ids=lambda carrier: type(carrier).__name__
)
KG = np.geomspace(0.001, 500_000, 1_500)[:, None]
KM = np.append(0.0, np.geomspace(0.1, 10_000, 60))
# Pallets and cubic metres to a kg: dense goods, the default pallet, and two kinds of light goods.
ROOM_PER_KG = [(0, 0), (1 / 500, 0), (1 / 60, 0), (1 / 500, 1 / 30)]


def load(kg, pallets=0.0, m3=0.0):
    return Load(*(np.asarray(each, dtype=float) for each in (kg, pallets, m3)))


def never_falls(prices):
    return all((np.diff(prices, axis=axis) >= -1e-9).all() for axis in (0, 1))  # round-off


def prices_that_suit(shipment, km):
    return [np.where(each.suits(shipment), each.price(shipment, km), np.inf) for each in BY_ROAD]


def test_a_load_fills_a_vehicle_by_its_tightest_measure():
    van = Vehicle(payload_kg=1_000, pallets=4, m3=10)
    share = van.share(load([500, 100, 100], [1, 3, 1], [0, 0, 20]))
    assert share == pytest.approx([0.5, 0.75, 2])


def test_a_heavy_parcel_shipment_is_several_parcels():
    one, two = Parcel().price(load([10, 40]), np.array(1_000.0))
    assert one == pytest.approx(8.75 + 10 * 0.89)
    assert two == pytest.approx(2 * 8.75 + 40 * 0.89)


def test_light_goods_pay_for_their_room():
    km = np.array(800.0)
    assert Parcel().price(load(1, m3=0.1), km) == pytest.approx(Parcel().price(load(16.7), km))
    assert PartLoad().price(load(90, 4), km) == pytest.approx(PartLoad().price(load(1_000), km))
    assert not Parcel().suits(load(50, pallets=1))


def test_ltl_costs_what_old_dominion_earned():
    """$492.01 a shipment in 2025, at a mean of 1,477 lb and 911 miles."""
    price = PartLoad().price(load(1_477 * KG_PER_LB), np.array(911 * KM_PER_MILE))
    assert price == pytest.approx(492.01, rel=0.05)  # The level is that of a year before.


@pytest.mark.parametrize(("lb", "miles"), [(500, 2_000), (3_000, 200), (9_000, 3_000)])
def test_ltl_tapers_as_kay_and_warsing_found(lb, miles):
    def theirs(tons, miles):
        return tons * miles / (tons ** (1 / 7) * miles ** (15 / 29) - 3.5)

    price = PartLoad().price(load(lb * KG_PER_LB), np.array(miles * KM_PER_MILE))
    # Two powers follow their formula to a few percent.
    assert price == pytest.approx(480 * theirs(lb / 2_000, miles) / theirs(0.75, 915), rel=0.05)


def test_ltl_has_a_minimum_and_an_end_to_its_taper():
    tiny, largest, tenfold = PartLoad().price(load([1, 4_500, 45_000]), np.array(100.0))
    assert tiny == pytest.approx(103)
    assert tenfold == pytest.approx(10 * largest)


def test_trucks_are_paid_and_emit_whole():
    shipment, km = load([1, 20_000, 20_001, 100], [0, 0, 0, 53]), np.array(100.0)
    trucks = np.array([1, 1, 2, 3])
    assert Truckload().price(shipment, km) == pytest.approx(400 * trucks)
    # 62.1 miles at 7 a gallon, of 10.21 kg, over a loaded share of 0.833; to four figures.
    assert Truckload().co2_kg(shipment, km) == pytest.approx(108.8 * trucks, rel=1e-3)


def test_round_off_calls_for_no_extra_truck():
    pallets = (0.1 + 0.2) / 0.3 * 26
    assert pallets > 26
    assert Truckload().price(load(1, pallets), np.array(0.0)) == pytest.approx(275)


def test_shared_trailers_emit_by_weight_and_by_stop():
    km = np.array(1_000.0)
    trailer = 1_088 * 1.15
    assert PartLoad().co2_kg(load(1_200), km) == pytest.approx(15 + trailer / 10, rel=1e-3)
    assert Parcel().co2_kg(load(8), km) == pytest.approx(0.5 + trailer / 1_000, rel=1e-3)


def test_overseas_flies_a_parcel_and_ships_a_pallet():
    shipment, km = load([2, 1_000, 15_000, 21_000]), np.array(4_000.0)
    islands = Overseas()
    assert islands.price(shipment, km) == pytest.approx([20 + 2 * 6.2, 700, 7_000, 7_700])
    assert islands.transit_days(shipment, km).tolist() == [3, 12, 12, 12]
    assert islands.co2_kg(shipment, km) == pytest.approx([6, 90, 1_800, 1_890])


def test_transit_is_in_whole_days():
    km = np.array([0, 400, 1_500, 4_500, 1_700, np.nan])
    hours = np.array([0, 5.5, 17, 50, np.nan, np.nan])
    expected = [[1, 2, 2, 5, 3, np.nan], [1, 1, 2, 5, 3, np.nan], [1, 1, 2, 5, 2, np.nan]]
    np.testing.assert_array_equal([each.transit_days(km, hours) for each in BY_ROAD], expected)


@every_carrier
@pytest.mark.parametrize(("pallets", "m3"), ROOM_PER_KG)
def test_any_shipment_has_a_price_that_never_falls(carrier, pallets, m3):
    prices = carrier.price(load(KG, KG * pallets, KG * m3), KM)
    assert np.isfinite(prices).all()
    assert prices.min() > 0
    assert never_falls(prices)


@pytest.mark.parametrize(("pallets", "m3"), ROOM_PER_KG)
def test_the_cheapest_that_suits_never_falls(pallets, m3):
    assert never_falls(np.min(prices_that_suit(load(KG, KG * pallets, KG * m3), KM), axis=0))


@pytest.mark.parametrize("km", [50.0, 1_000.0, 4_000.0])
def test_modes_switch_at_realistic_sizes(km):
    kg = np.array([1, 65, 80, 1_200, 5_000, 50_000])
    cheapest = np.argmin(prices_that_suit(load(kg, kg / 500), np.array(km)), axis=0)
    assert cheapest.tolist() == [0, 0, 1, 1, 2, 2]


@every_carrier
def test_sizes_and_lanes_broadcast_and_nan_stays_nan(carrier):
    random = np.random.default_rng(0)
    kg, km = random.lognormal(5, 3, (4, 1, 3)), random.uniform(0, 3_000, (2, 3))
    km[0, 1] = np.nan
    for figure in (carrier.price, carrier.co2_kg):
        found = figure(load(kg), km)
        assert (np.isnan(found) == np.broadcast_to(np.isnan(km), (4, 2, 3))).all()
        assert found[3, 1, 2] == pytest.approx(figure(load(kg[3, 0, 2]), km[1, 2]))
    assert carrier.suits(load(kg)).shape == kg.shape


@every_carrier
def test_the_money_fields_alone_set_the_currency(carrier):
    money = ("per_", "air_per_", "minimum_", "sea_minimum_", "typical_price")
    tripled = {name: 3 * value for name, value in vars(carrier).items() if name.startswith(money)}
    np.testing.assert_allclose(
        dataclasses.replace(carrier, **tripled).price(load(KG), KM), 3 * carrier.price(load(KG), KM)
    )
