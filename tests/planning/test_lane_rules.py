"""Lanes by product, with a charge for using them or a threshold; and duties at borders."""

import pytest

import geonet
from tests.planning.small import about, by_period, check, column, shipped, site, study

SPLIT = {"single_source": False}
MIXED = [{"id": "a", "product": "x", "demand": 6}, {"id": "a", "product": "y", "demand": 4}]


def price(cost, **columns):
    return {"unit_cost": cost, **columns}


def test_a_products_own_lane_replaces_the_general_one(solve):
    lanes = {"A": {"a": [price(1), price(9, product="y")]}, "B": {"a": price(5)}}
    whole = solve(study(MIXED, {"A": 0, "B": 0}, lanes))
    apart = solve(study(MIXED, {"A": 0, "B": 0}, lanes, rules=SPLIT))

    assert (whole.total_cost, apart.total_cost) == about((6 + 36, 6 + 20))


def test_a_lane_for_one_product_carries_no_other(solve):
    lanes = {"P": {"A": price(1, product="x")}, "Q": {"A": price(5)}, "A": {"a": 0}}
    plan = solve(study(MIXED, {"A": 0}, lanes, {"P": 0, "Q": 0}))

    assert plan.total_cost == about(6 + 20)


@pytest.mark.parametrize("rules", [{}, SPLIT])
@pytest.mark.parametrize(("charge", "total"), [(15, 10 + 15), (25, 30)])
def test_a_lanes_fixed_cost_is_paid_once_if_it_is_used(solve, rules, charge, total):
    lanes = {"A": {"a": price(1, fixed_cost=charge)}, "B": {"a": price(3)}}
    plan = solve(study(MIXED, {"A": 0, "B": 0}, lanes, rules=rules))

    assert (plan.total_cost, plan.costs.get("lane_fixed", 0)) == about((total, 15 * (total < 30)))


def test_a_lane_is_charged_for_each_year_in_which_it_is_used(solve):
    """P pays in the busy year alone: 3 x 2, and then 15 + 10."""
    lanes = {"P": {"A": price(1, fixed_cost=15)}, "Q": {"A": price(3)}, "A": {"a": 0}}
    plan = solve(study(by_period("a", [2, 10]), {"A": 0}, lanes, {"P": 0, "Q": 0}))
    charges = plan.ledger.query("component == 'lane_fixed'")[["site", "year", "amount"]]

    assert (plan.total_cost, charges.to_numpy().tolist()) == (about(31), [["A", 2, 15]])


def test_fixed_charge_transportation(solve):
    """Sharing b costs 18 + 30. Sharing a, with all of b from A, costs 46 + 21."""
    sites = {"A": site(capacity=12), "B": site(capacity=8)}
    lanes = {
        "A": {"a": price(1, fixed_cost=10), "b": price(2, fixed_cost=10)},
        "B": {"a": price(3, fixed_cost=1), "b": price(0.5, fixed_cost=10)},
    }
    plan = solve(study({"a": 10, "b": 10}, sites, lanes, rules=SPLIT), binds="lane_in_use")

    assert shipped(plan) == about({"A>a": 10, "A>b": 2, "B>b": 8})
    assert plan.costs == about({"outbound": 18, "lane_fixed": 30})


def thresholds(least, most=8):
    lanes = {"P": {"A": price(1, max_flow=most)}, "Q": {"A": price(3, min_if_used=least)}}
    return study({"a": 10}, {"A": 0}, lanes | {"A": {"a": 0}}, {"P": 0, "Q": 0})


def test_a_lane_carries_its_threshold_or_nothing(solve):
    assert shipped(solve(thresholds(5), binds="lane_min_if_used"))["Q>A"] == about(5)
    assert "Q>A" not in shipped(solve(thresholds(5, most=10)))
    check(thresholds, 11, 10, "Lower min_if_used to 10 pallets from 'Q' to 'A'")


def trading(duties, value=20, **settings):
    """A unit from China costs 1 + 2, and from Mexico 4 + 1. The customer is in Canada."""
    plants = {"P": price(1, country="CN"), "Q": price(4, country="MX")}
    lanes = {"P": {"A": 2}, "Q": {"A": 1}, "A": {"a": 0}}
    demand = [row | {"country": "CA"} for row in MIXED]
    products = [{"id": "x", "value": value}, {"id": "y", "value": 100}]
    keys = ("origin_country", "destination_country", "product", "rate")
    rows = [dict(zip(keys, row, strict=True)) for row in duties]
    sites = {"A": site(country="US")}
    return study(demand, sites, lanes, plants, products=products, duties=rows, **settings)


def test_a_duty_is_a_share_of_value_and_moves_the_dear_product(solve):
    """At 5%, x pays 1 and still comes from China. y would pay 5."""
    plan = solve(trading([("China", "US", "", 0.05)]))

    assert plan.costs == about({"supply": 6 + 16, "inbound": 12 + 4, "outbound": 0, "duties": 6})
    assert column(plan.customers, "cost_to_serve") == about({"a": 4.4})


def test_the_most_specific_duty_wins_and_each_border_is_paid(solve):
    """Into the US, x pays 10% and y from China nothing. Both then pay 10% into Canada."""
    plan = solve(trading([("", "", "", 0.1), ("CN", "US", "y", 0)]))

    assert plan.costs["duties"] == about(12 + (12 + 40))


def test_a_change_of_tariff_is_a_scenario(solve):
    change = {"table": "duties", "where": {"origin_country": "China"}, "column": "rate", "times": 4}
    case = trading([("CN", "US", "", 0.05)], scenarios={"war": {"changes": [change]}})

    assert solve(case.with_scenario("war")).total_cost == about(50)


def test_a_duty_needs_a_value():
    with pytest.raises(geonet.InputError, match=r"'x' has none\. Give it a `value`"):
        geonet.solve(trading([("CN", "US", "", 0.05)], value=None))
