"""Freight by the shipment: sizes, the cheapest carrier, rate cards, fuel, rounds and days."""

import pandas as pd
import pytest

import geonet
from tests.planning.shipping import by_mode, doubts_of, ltl, parcel, planned, shipping, truck
from tests.planning.small import about, check, column, shipped

SIZES = (5, 800, 15_000)
THREE = [{"shipment_id": f"s{kg}", "demand": kg} for kg in SIZES]
PRICES = {"parcel": parcel(5, 1000), "ltl": ltl(800, 1000), "truckload": truck(1000)}


def test_each_shipment_takes_its_cheapest_carrier():
    plan = planned(shipping(THREE))

    assert by_mode(plan) == pytest.approx(PRICES, rel=1e-3)
    assert by_mode(plan, "quantity") == about(dict(zip(PRICES, SIZES, strict=True)))
    assert by_mode(plan, "co2_tonnes")["truckload"] == pytest.approx(1.09, rel=0.01)
    assert plan.doubts == ()


def test_lines_of_one_id_or_else_of_one_day_are_one_shipment():
    lines = [("2025-01-01", "x", 300), ("2025-01-01", "y", 500), ("2025-12-31", "x", 800)]
    dated = [{"date": day, "product": name, "demand": kg} for day, name, kg in lines]
    numbered = [row | {"shipment_id": name} for row, name in zip(dated, "pqr", strict=True)]

    def a_kg(rows):
        plan = planned(shipping(rows))
        return plan.total_cost / plan.customers["demand"].sum()

    assert a_kg(dated) == pytest.approx(ltl(800, 1000) / 800, rel=1e-3)
    apart = sum(ltl(kg, 1000) for *_, kg in lines)
    assert a_kg(numbered) == pytest.approx(apart / 1600, rel=1e-3)


def test_a_rows_size_wins_over_the_studys_and_that_over_the_default():
    def cost(row, **transport):
        plan = planned(shipping([{"demand": 60_000} | row], transport=transport))
        return pytest.approx(plan.total_cost, rel=1e-3), " ".join(plan.notes[:1])

    total, note = cost({})
    assert total == 40 * ltl(1500, 1000)
    assert "states no shipment size, so it is priced in shipments of 1,500 kg" in note
    assert cost({}, shipment_size=600)[0] == 100 * ltl(600, 1000)
    assert cost({"shipment_size": 20_000}, shipment_size=600)[0] == 3 * truck(1000)
    mix = [{"size": 600, "share": 1}, {"size": 20_000, "share": 2}]
    assert cost({}, shipment_size=mix)[0] == 100 / 3 * ltl(600, 1000) + 2 * truck(1000)


def test_a_roll_up_keeps_the_mix():
    rows = [row | {"id": row["shipment_id"], "lat": 32.78, "lon": -96.8} for row in THREE]
    sites = pd.DataFrame([{"id": "A", "lat": 41.88, "lon": -87.63, "fixed_cost": 0}])
    plans = [
        planned(geonet.Study({"rows": rows, "roll_up": level}, sites, units={"flow": "kg"}))
        for level in (None, "state")
    ]

    assert [len(plan.customers) for plan in plans] == [3, 1]
    assert by_mode(plans[1]) == about(by_mode(plans[0]))


def test_an_island_is_never_priced_as_a_drive():
    towns = {"city": ["Honolulu", "San Juan", "Reno"], "state": ["HI", "PR", "NV"]}
    demand = pd.DataFrame(towns).assign(id=towns["state"], pallets=100)
    sites = pd.DataFrame([{"id": "A", "city": "Oakland", "state": "CA", "fixed_cost": 0}])
    plan = planned(geonet.Study(demand, sites))
    modes = dict(zip(plan.flows["destination"], plan.flows["mode"], strict=True))

    assert (modes["HI"], modes["PR"], modes["NV"]) == ("overseas", "overseas", "ltl")
    assert any("No road leads to" in note for note in plan.notes)


CARD = [
    {"mode": "ltl", "to_kg": 500, "per_kg": 1, "minimum_charge": 60},
    {"mode": "ltl", "from_kg": 500, "to_kg": 5000, "per_kg": 0.5},
    {"mode": "truckload", "per_km": 2},
]


def test_a_card_prices_each_shipment_by_its_cheapest_row():
    plan = planned(shipping(THREE, rates=CARD))

    assert (by_mode(plan), plan.doubts) == (about({"ltl": 60 + 400, "truckload": 2000}), ())


def test_a_shipment_that_no_row_covers_is_a_doubt():
    plan = planned(shipping(THREE, rates=CARD[:2]))

    assert plan.total_cost == about(460 + truck(1000))
    assert "No rate covers some shipments on 1 of 1 lanes, such as 'A' to 'a'" in doubts_of(plan)


def test_lanes_that_no_row_covers_may_be_forbidden():
    card, lanes = [{"origin": "B", "per_kg": 9}], {"A": {"a": 10}, "B": {"a": 1000}}
    plan = planned(shipping(THREE, lanes, rates=card, transport={"uncovered": "forbid"}))

    assert (plan.open_sites, plan.total_cost, plan.doubts) == (["B"], about(9 * sum(SIZES)), ())


def test_lanes_that_are_forbidden_for_want_of_a_rate_have_a_remedy():
    def uncovered(rule):
        return shipping(THREE, rates=CARD[:2], transport={"uncovered": rule})

    check(uncovered, "forbid", "estimate", "Set transport.uncovered = estimate")


def test_fuel_moves_each_modes_share_or_a_rows_own():
    dear = {"scale": {"fuel": 2}}
    shares = {"parcel": 1.15, "ltl": 1.15, "truckload": 1.18}
    own = [CARD[0], CARD[1] | {"fuel share": 0.5}, CARD[2] | {"fuel share": 0}]

    expected = {mode: price * shares[mode] for mode, price in PRICES.items()}
    assert by_mode(planned(shipping(THREE, **dear))) == pytest.approx(expected, rel=1e-3)
    assert planned(shipping(THREE, rates=CARD, **dear)).total_cost == about(460 * 1.15 + 2360)
    assert planned(shipping(THREE, rates=own, **dear)).total_cost == about(69 + 600 + 2000)


def test_days_in_transit_choose_the_site():
    """By LTL, 1,000 km take 2 days and 200 km one."""

    def within(days, near=200):
        sites = [{"id": "A", "fixed_cost": 0}, {"id": "B", "fixed_cost": 9999}]
        rules = {"service": [{"share": 0.95, "within_days": days}]}
        return shipping(THREE[1:2], {"A": {"a": 1000}, "B": {"a": near}}, sites, rules=rules)

    assert [planned(within(days)).open_sites for days in (2, 1)] == [["A"], ["B"]]
    assert list(planned(within(2)).flows["transit_days"]) == [2]
    check(lambda near: within(1, near), 900, 200, "within 1 day from 0.95 to 0")


def test_a_cards_transit_days_count():
    card = [{"origin": "A", "per_kg": 1, "transit days": 4}]
    card.append({"origin": "B", "per_kg": 2, "transit days": 2})
    rules = {"service": [{"share": 1, "within_days": 3}]}
    plan = planned(shipping(THREE, {"A": {"a": 10}, "B": {"a": 10}}, rates=card, rules=rules))

    assert list(shipped(plan)) == ["B>a"]


def test_rounds_serve_what_a_day_can_reach_and_carriers_the_rest():
    """A full vehicle goes there and back: 0.65 a km, and 45 an hour with 20 minutes to stop."""
    demand = pd.DataFrame({"id": ["near", "far"], "lat": [40.5, 47], "lon": -90, "kg": 5000})
    sites = pd.DataFrame([{"id": "A", "lat": 40, "lon": -90, "fixed_cost": 0}])
    transport = {"outbound_modes": ["rounds", "truckload"], "shipment_size": 5000}
    plan = planned(geonet.Study(demand, sites, roads="great-circle", transport=transport))
    km, hours = (column(plan.customers, name) for name in ("distance_km", "duration_h"))

    there_and_back = 0.65 * 2 * km["near"] + 45 * (2 * hours["near"] + 1 / 3)
    assert by_mode(plan) == about({"rounds": there_and_back, "truckload": truck(km["far"])})


def test_supply_goes_in_full_trucks():
    lanes = {"P": {"A": 400}, "A": {"a": {"unit_cost": 0}}}
    sites, plants = [{"id": "A", "fixed_cost": 0}], [{"id": "P"}]
    plan = planned(
        shipping([{"demand": 52}], lanes, sites, plants=plants, units={"flow": "pallets"})
    )

    assert plan.costs["inbound"] == about(2 * truck(400))


def test_supply_that_a_card_leaves_out_is_said_to_be_estimated():
    lanes = {"P": {"A": 400}, "A": {"a": 1000}}
    sites, plants = [{"id": "A", "fixed_cost": 0}], [{"id": "P"}]
    plan = planned(shipping(THREE[:2], lanes, sites, plants=plants, rates=CARD[:2]))

    assert any("No rate covers some of the freight into" in note for note in plan.notes)
