"""Which sites open: fixed costs, limits, counts, sizes, existing sites and borders."""

from tests.planning.small import about, column, shipped, study

# Each site is 1 km from its own customer and 5 km from the other's.
PAIR = {"A": {"a": 1, "b": 5}, "B": {"a": 5, "b": 1}}
DEMAND = {"a": 10, "b": 6}


def test_a_second_site_opens_only_if_it_saves_its_fixed_cost(solve):
    """A alone: 30 + 10 + 6 x 5 = 70. B saves 6 x 4 = 24, so it opens at 23 but not at 25."""
    alone = solve(
        study(DEMAND, {"A": 30, "B": 25}, PAIR | {"B": {"a": 6, "b": 1}}),
        binds="demand_served open_to_serve",
    )
    both = solve(study(DEMAND, {"A": 30, "B": 23}, PAIR))

    assert (alone.open_sites, alone.costs) == (["A"], about({"outbound": 40, "fixed": 30}))
    assert (both.open_sites, both.total_cost) == (["A", "B"], about(69))


def test_a_variable_cost_has_a_fixed_cost_of_zero_beside_it(solve):
    """b costs 5 + 1 from A, and 1 + 6 from B. So A serves all: 40 + 16, and B stays shut."""
    sites = {"A": {"variable_cost": 1}, "B": {"variable_cost": 6}}
    plan = solve(study(DEMAND, sites, PAIR))

    assert plan.costs == about({"outbound": 40, "variable": 16})
    assert plan.open_sites == ["A"]


def test_capacity_splits_a_customer_or_moves_all_of_it(solve):
    """A holds 8. Split: 8 + 2 x 5 + 6 = 24. Whole: a goes to B, 10 x 5 + 6 = 56."""
    case = study(DEMAND, {"A": {"fixed_cost": 0, "capacity": 8}, "B": 0}, PAIR)
    split = solve(case.with_overrides({"rules.single_source": False}), binds="site_capacity")
    whole = solve(case)

    assert shipped(split) == about({"A>a": 8, "B>a": 2, "B>b": 6})
    assert (split.total_cost, whole.total_cost) == about((24, 56))
    assert column(split.sites, "utilisation")["A"] == about(1)
    assert column(split.customers, "site") == {"a": "A", "b": "B"}
    assert column(split.customers, "distance_km")["a"] == about(1.8)


def test_a_minimum_throughput_draws_demand_to_an_open_site(solve):
    """B must handle 8, so it takes 2 of a: 8 + 2 x 5 + 6 = 24, against 40 with B shut."""
    sites = {"A": 0, "B": {"fixed_cost": 0, "min_throughput": 8}}
    plan = solve(study(DEMAND, sites, PAIR, rules={"single_source": False}), binds="min_throughput")

    assert plan.total_cost == about(24)


def test_a_site_count_is_exact_or_a_range(solve):
    """Freight is 40 with A alone and 16 with both."""

    def total(fixed, count, binds=""):
        case = study(DEMAND, {"A": fixed, "B": fixed}, PAIR, rules={"site_count": count})
        return solve(case, binds).total_cost

    assert total(1, 1, binds="site_count") == about(41)
    assert total(100, 2) == about(216)
    assert total(100, [1, 2]) == about(140)


def test_sites_are_forced_by_a_rule_or_by_their_status(solve):
    """Free to choose, A alone costs 140. With B forced open, or A shut: 100 + 56."""

    def case(a="candidate", b="candidate", **rules):
        sites = {"A": {"fixed_cost": 100, "status": a}, "B": {"fixed_cost": 100, "status": b}}
        return study(DEMAND, sites, PAIR, rules=rules)

    assert solve(case(open=["B"]), binds="one_option").total_cost == about(156)
    assert solve(case(b="open")).open_sites == ["B"]
    assert solve(case(closed=["A"])).open_sites == ["B"]
    assert solve(case(a="closed")).open_sites == ["B"]
    assert solve(case(a="closed", b="open", open=["A"], closed=["B"])).open_sites == ["A"]


def test_a_size_is_paid_for_whole_by_one_near_customer(solve):
    """A serves the 10 of a. A sliver of its large size, which could serve b too, will not do."""

    def case(small, large):
        sizes = [{"id": "A", "size": "small"} | small, {"id": "A", "size": "large"} | large]
        lanes = {"A": {"a": 0, "b": 9}, "B": {"a": 9, "b": 0}}
        return study({"a": 10, "b": 90}, [*sizes, {"id": "B", "fixed_cost": 0}], lanes)

    flat = case({"fixed_cost": 20, "capacity": 50}, {"fixed_cost": 35})
    dear_to_run = case({"fixed_cost": 1, "variable_cost": 3}, {"fixed_cost": 35})
    too_small = case({"fixed_cost": 0, "capacity": 6}, {"fixed_cost": 5, "variable_cost": 3})

    for_volume = case(
        {"fixed_cost": 10, "variable_cost": 3}, {"fixed_cost": 0, "min_throughput": 100}
    )

    assert solve(for_volume, binds="curve_start").total_cost == about(10 + 30)
    assert solve(flat, binds="site_open").total_cost == about(20)
    assert solve(dear_to_run, binds="curve_band").total_cost == about(1 + 30)
    assert solve(too_small, binds="curve_piece").total_cost == about(5 + 30)


def test_one_size_opens_and_pays_its_own_variable_cost(solve):
    """For 10: small is too small, medium costs 20 + 10 x 3 = 50, and large 35 + 10 = 45."""
    sizes = [
        {"id": "A", "size": "small", "capacity": 6, "fixed_cost": 1, "variable_cost": 0},
        {"id": "A", "size": "medium", "capacity": 12, "fixed_cost": 20, "variable_cost": 3},
        {"id": "A", "size": "large", "capacity": 20, "fixed_cost": 35, "variable_cost": 1},
    ]
    plan = solve(study({"a": 10}, sizes, {"A": {"a": 0}}), binds="cost_curve")

    assert plan.costs == about({"outbound": 0, "fixed": 35, "variable": 10})
    assert plan.sites[["size", "capacity", "utilisation"]].to_numpy().tolist() == [
        ["large", 20, 0.5]
    ]


def test_an_existing_site_closes_only_if_that_pays_its_closing_cost(solve):
    """Keeping B costs 30 and saves 24 of freight. It closes for 5, and stays if closing is 7."""

    def plan(closing):
        old = {"fixed_cost": 30, "status": "existing", "closing_cost": closing, "opening_cost": 99}
        return solve(study(DEMAND, {"A": {"fixed_cost": 0, "opening_cost": 2}, "B": old}, PAIR))

    closed, kept = plan(5), plan(7)

    assert closed.costs == about({"outbound": 40, "opening": 2, "closing": 5})
    assert column(closed.sites, "closes_in")["B"] == 1
    assert any("count in full" in note for note in closed.notes)
    assert kept.costs == about({"outbound": 16, "fixed": 30, "opening": 2})


def test_a_new_size_of_an_existing_site_pays_to_open_but_not_to_close(solve):
    """The site holds 6 today and 10 are needed: 20 a year and 50 for the extension."""
    sizes = [
        {"id": "A", "size": "today", "status": "existing", "capacity": 6, "closing_cost": 9},
        {"id": "A", "size": "extended", "capacity": 12, "opening_cost": 50},
    ]
    sizes = [size | {"fixed_cost": 20} for size in sizes]
    plan = solve(study({"a": 10}, sizes, {"A": {"a": 0}}))

    assert plan.costs == about({"outbound": 0, "fixed": 20, "opening": 50})
    assert plan.sites[["status", "size"]].to_numpy().tolist() == [["existing", "extended"]]


def test_borders_keep_customers_at_home_and_their_cost_is_shown(solve):
    """b is in A's region: 10 + 6 x 5 = 40. Across the border it is 16, which saves 24."""
    demand = {name: {"demand": amount, "region": "West"} for name, amount in DEMAND.items()}
    sites = {"A": {"fixed_cost": 0, "region": "West"}, "B": {"fixed_cost": 0, "region": "East"}}
    case = study(demand, sites, PAIR)
    enforced = solve(case.with_overrides({"rules.enforce_regions": True}))

    assert (enforced.total_cost, enforced._data.border_saving) == about((40, 24))
    assert solve(case).total_cost == about(16)


def test_unserved_demand_pays_a_penalty_that_is_not_cash(solve):
    """At 3 a unit, b (5 km away) is dropped, and 2 of a do not fit: 8 + (6 + 2) x 3 = 32."""
    rules = {"unserved_penalty": 3, "single_source": False}
    site = {"A": {"fixed_cost": 0, "capacity": 8}}
    plan = solve(study(DEMAND, site, {"A": PAIR["A"]}, rules=rules))

    assert (plan.total_cost, plan.cash_cost) == about((32, 8))
    assert column(plan.customers, "unserved") == about({"a": 2, "b": 6})


def test_a_plan_may_serve_nobody(solve):
    """A site costs 100 and the penalties come to 16."""
    plan = solve(study(DEMAND, {"A": 100, "B": 100}, PAIR, rules={"unserved_penalty": 1}))

    assert (plan.open_sites, plan.costs, len(plan.flows)) == ([], about({"unserved": 16}), 0)
