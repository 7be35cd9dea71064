"""Plants, direct shipment, transfers, returns and products."""

import pandas as pd

from tests.planning.small import about, column, shipped, study

SPLIT = {"single_source": False}


def test_goods_come_from_the_plant_that_lands_them_cheapest(solve):
    """P lands a unit at 5 + 1, and Q at 1 + 3. So 10 x (1 + 3 + 2) = 60."""
    lanes = {"P": {"A": 1}, "Q": {"A": 3}, "A": {"a": 2}}
    plan = solve(
        study({"a": 10}, {"A": 0}, lanes, {"P": 5, "Q": 1}), binds="stock_drawn stock_balance"
    )

    assert plan.costs == about({"supply": 10, "inbound": 30, "outbound": 20})
    assert not any("inbound freight is not counted" in note for note in plan.notes)


def test_a_full_plant_leaves_the_rest_to_a_dearer_one(solve):
    """Q makes 7 at 4 landed, and P the other 3 at 6: 28 + 18, and 20 outbound."""
    plants = {"P": 5, "Q": {"unit_cost": 1, "capacity": 7}}
    lanes = {"P": {"A": 1}, "Q": {"A": 3}, "A": {"a": 2}}
    plan = solve(study({"a": 10}, {"A": 0}, lanes, plants), binds="plant_capacity")

    assert shipped(plan) == about({"P>A": 3, "Q>A": 7, "A>a": 10})
    assert plan.total_cost == about(66)


def test_inbound_freight_moves_the_site(solve):
    """B is nearer the customer, but 9 + 1 is more than A's 1 + 4."""
    lanes = {"P": {"A": 1, "B": 9}, "A": {"a": 4}, "B": {"a": 1}}
    plan = solve(study({"a": 10}, {"A": 1, "B": 1}, lanes, {"P": 0}))

    assert (plan.open_sites, plan.total_cost) == (["A"], about(51))


def test_direct_shipment_shares_the_plants_capacity(solve):
    """P ships 8 direct at 1 + 2. The other 2 come from Q through A at 3 + 1 + 1, and A costs 4."""
    plants = {"P": {"unit_cost": 1, "capacity": 8}, "Q": 3}
    lanes = {"P": {"x": 2, "A": 2}, "Q": {"A": 1}, "A": {"x": 1}}
    plan = solve(study({"x": 10}, {"A": 4}, lanes, plants, rules=SPLIT | {"site_count": 1}))

    assert shipped(plan) == about({"P>x": 8, "Q>A": 2, "A>x": 2})
    assert plan.total_cost == about(38)
    assert plan.ledger.query("site == ''")["amount"].sum() == about(24)


HUB = {"P": {"H": 1, "R": 9}, "H": {"R": 2, "y": 1}, "R": {"x": 1}}


def test_a_central_site_feeds_a_regional_one_and_is_paid_for_by_both(solve):
    """R lands at 1 + 2 + 1 (H's handling) through H, against 9 direct. H handles 4 + 6.

    A unit leaves H at (20 + 10 + 10) / 10 = 4. So y costs 5 to serve, and x 4 + 2 + 1 = 7.
    """
    sites = {"H": {"fixed_cost": 20, "variable_cost": 1}, "R": 0}
    plan = solve(study({"y": 4, "x": 6}, sites, HUB, {"P": 0}))

    assert plan.costs == about(
        {"inbound": 10, "transfer": 12, "outbound": 10, "fixed": 20, "variable": 10}
    )
    assert column(plan.sites, "throughput") == about({"H": 10, "R": 6})
    assert column(plan.customers, "cost_to_serve") == about({"y": 5, "x": 7})


def test_transfers_use_the_senders_capacity(solve):
    """H has room for 3 of R's 6: 7 + 3 x 2 + 3 x 9 + 10 = 50."""
    sites = {"H": {"fixed_cost": 0, "capacity": 7}, "R": 0}
    plan = solve(study({"y": 4, "x": 6}, sites, HUB, {"P": 0}))

    assert (shipped(plan)["H>R"], plan.total_cost) == about((3, 50))


def test_a_hub_must_be_open_to_pass_goods_on(solve):
    """The hub saves 6 x (9 - 3) = 36, so it opens at 35 and not at 37."""
    lanes = HUB | {"H": {"R": 2}}

    assert solve(study({"x": 6}, {"H": 35, "R": 0}, lanes, {"P": 0})).total_cost == about(59)
    assert solve(study({"x": 6}, {"H": 37, "R": 0}, lanes, {"P": 0})).open_sites == ["R"]


def test_goods_that_circle_to_meet_a_minimum_are_noted(solve):
    """R must handle 8 and delivers 6, so 2 go to H and back, at 1 each way."""
    sites = {"H": 0, "R": {"fixed_cost": 0, "min_throughput": 8}}
    lanes = {"P": {"R": 0, "y": 0}, "R": {"x": 0, "H": 1}, "H": {"R": 1}}
    plan = solve(study({"x": 6, "y": 5}, sites, lanes, {"P": 0}))

    assert plan.total_cost == about(4)
    assert "circle between 'H' and 'R'" in plan.notes[0]


def test_a_pick_up_point_takes_goods_only_from_its_supplier(solve):
    """With plants or without, R needs H open: 100 + 6 x (2 + 1), and 6 more to reach H."""
    sites = {"H": 100, "R": {"fixed_cost": 0, "supplied_by": "H"}}
    onward = {"H": {"R": 2}, "R": {"x": 1}}

    assert solve(study({"x": 6}, sites, onward)).total_cost == about(118)
    assert solve(study({"x": 6}, sites, onward | {"P": HUB["P"]}, {"P": 0})).total_cost == about(
        124
    )


def test_returns_pay_freight_and_handling_and_use_capacity(solve):
    """Half comes back, so A's 12 serve 8. Freight: (8 + 2 x 5) x 1.5. A handles 12 at 1."""
    sites = {"A": {"variable_cost": 1, "capacity": 12}, "B": 0}
    lanes = {"A": {"a": 1}, "B": {"a": 5}, "P": {"A": 1, "B": 1}}
    plan = solve(study({"a": 10}, sites, lanes, {"P": 0}, rules=SPLIT | {"return_rate": 0.5}))

    assert plan.costs == about({"inbound": 10, "outbound": 18, "returns": 9, "variable": 12})
    assert shipped(plan)["a>A"] == about(4)
    assert plan.co2_tonnes == about(37)


TWO_PRODUCTS = [
    {"id": "a", "product": "dry", "demand": 10},
    {"id": "a", "product": "cold", "demand": 2},
]


def test_a_single_source_must_handle_all_of_a_customers_products(solve):
    """Only B takes cold goods: 12 x 5 = 60. With a source for each product, 10 + 2 x 5 = 20."""
    sites = {"A": {"fixed_cost": 0, "products": "dry"}, "B": 0}
    case = study(TWO_PRODUCTS, sites, {"A": {"a": 1}, "B": {"a": 5}})
    apart = solve(case.with_overrides({"rules.source_per_product": True}))

    assert solve(case).total_cost == about(60)
    assert shipped(apart, "product") == about({("A>a", "dry"): 10, ("B>a", "cold"): 2})


def test_a_plant_makes_only_its_own_products_each_within_its_own_capacity(solve):
    """P makes 6 dry at 1 and no cold. Q makes anything at 3, but cold at 7: 6 + 12 + 14 = 32."""
    plants = [
        {"id": "P", "product": "dry", "unit_cost": 1, "capacity": 6},
        {"id": "Q", "unit_cost": 3},
        {"id": "Q", "product": "cold", "unit_cost": 7},
    ]
    lanes = {"P": {"A": 0}, "Q": {"A": 0}, "A": {"a": 0}}

    assert solve(study(TWO_PRODUCTS, {"A": 0}, lanes, plants)).total_cost == about(32)


def test_a_product_fills_a_vehicle_by_pallets_weight_or_volume(solve):
    """A truck takes 10 pallets, 5 t or 20 m3, and costs 100 and emits 1 t over the lane.

    A pallet of each fills 1/10, 1/5 and 1/4 of it: 10 + 20 + 25 = 55.
    """
    truck = {"cost_per_vehicle_km": 1, "co2_kg_per_vehicle_km": 10, "empty_share": 0}
    truck |= {"pallets_per_vehicle": 10, "payload_kg": 5000, "volume_m3": 20}
    products = pd.DataFrame(
        {"id": ["plain", "heavy", "bulky"], "weight_kg": [100, 1000, 100], "volume_m3": [1, 1, 5]}
    )
    demand = [{"id": "a", "product": name, "demand": 1} for name in products["id"]]
    transport = {"outbound_modes": ["truckload"], "modes": {"truckload": truck}}
    plan = solve(study(demand, {"A": 0}, {"A": {"a": 100}}, transport=transport, products=products))

    costs = dict(zip(plan.flows["product"], plan.flows["cost"], strict=True))
    assert costs == about({"plain": 10, "heavy": 20, "bulky": 25})
    assert plan.co2_tonnes == about(0.55)
