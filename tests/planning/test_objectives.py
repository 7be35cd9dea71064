"""The objectives other than cost, on four customers along a line."""

import pytest

import geonet
from geonet.core.errors import InputError
from tests.planning.small import about, by_period, column, shipped, study

CUSTOMERS, SITES = {"a": 0, "b": 2, "c": 6, "d": 20}, {"A": 0, "B": 6, "C": 11, "D": 20}
DEMAND = {"a": 10, "b": 3, "c": 2, "d": 1}
LANES = {site: {name: abs(x - at) for name, x in CUSTOMERS.items()} for site, at in SITES.items()}


def line(objective, **rules):
    return study(DEMAND, dict.fromkeys(SITES, 100), LANES, objective=objective, rules=rules)


def test_p_median_has_the_least_mean_distance(solve):
    """From A: (3 x 2 + 2 x 6 + 20) / 16. Adding D saves 20, and B would save 12 + 6."""
    one, two = solve(line("p_median", site_count=1)), solve(line("p_median", site_count=2))

    assert (one.open_sites, one.objective_value, one.total_cost) == (
        ["A"],
        about(38 / 16),
        about(138),
    )
    assert (two.open_sites, two.lower_bound) == (["A", "D"], about(18 / 16))


def test_p_center_has_the_shortest_longest_delivery(solve):
    """C is 11 from a and 9 from d. With two sites, D and either A or B reach all within 6."""
    one, two = solve(line("p_center", site_count=1)), solve(line("p_center", site_count=2))

    assert (one.open_sites, one.objective_value, one.lower_bound) == (["C"], 11, 11)
    assert two.objective_value == 6


def test_set_cover_has_the_fewest_sites_within_the_radius(solve):
    counts = [solve(line("set_cover", cover_km=km)).objective_value for km in (11, 10, 5)]

    assert counts == about([1, 2, 3])


def test_max_cover_leaves_the_least_demand_outside_the_radius(solve):
    """Within 4 km, A covers a and b, which leaves 3. They are served all the same."""
    plan = solve(line("max_cover", cover_km=4, site_count=1))

    assert (plan.open_sites, plan.objective_value) == (["A"], about(3))
    assert set(plan.customers["site"]) == {"A"}


def test_customers_that_any_site_would_cover_go_to_the_cheapest(solve):
    """With A and D open, all is within 20 km of both. The plan costs 200 + 3 x 2 + 2 x 6."""
    for objective in ("set_cover", "max_cover", "p_center"):
        plan = solve(line(objective, cover_km=20, site_count=2, open=["A", "D"]))

        assert plan.total_cost == about(218)


def test_capacity_holds_under_p_median(solve):
    """A holds 12, so 1 of b goes to B: (2 x 2 + 1 x 4 + 14) / 16."""
    sites = {"A": {"fixed_cost": 0, "capacity": 12}, "B": 0}
    lanes = {site: LANES[site] for site in sites}
    rules = {"site_count": 2, "single_source": False}
    plan = solve(study(DEMAND, sites, lanes, objective="p_median", rules=rules))

    assert plan.objective_value == about(22 / 16)
    assert shipped(plan)["B>b"] == about(1)


def test_set_cover_counts_sites_a_year(solve):
    case = study(
        by_period("a", [1, 1, 1]),
        {"A": 0},
        {"A": {"a": 1}},
        objective="set_cover",
        rules={"cover_km": 1},
    )

    assert solve(case).objective_value == about(1)


def test_transport_ignores_site_costs_but_opens_no_idle_site(solve):
    """Each customer takes its nearest site, and only b travels: 3 x 2. C serves nobody."""
    plan = solve(line("transport"))

    assert (plan.objective_value, plan.total_cost) == about((6, 306))
    assert plan.open_sites == ["A", "B", "D"]


@pytest.mark.parametrize("objective", ["transport", "co2"])
def test_an_objective_that_is_blind_to_size_takes_the_cheapest_that_fits(solve, objective):
    fixed = {"a": 90, "b": 20, "c": 5, "d": 70}
    sizes = [
        {"id": "A", "size": size, "fixed_cost": cost, "capacity": cost}
        for size, cost in fixed.items()
    ]
    plan = solve(study({"a": 10}, sizes, {"A": {"a": 1}}, objective=objective))

    assert (column(plan.sites, "size"), plan.total_cost) == ({"A": "b"}, about(30))


def test_a_penalty_needs_an_objective_in_money():
    with pytest.raises(InputError, match="unserved_penalty is money"):
        geonet.solve(line("co2", unserved_penalty=5))


def test_a_distance_objective_needs_distances():
    case = study(
        {"a": 1},
        {"A": 0},
        {"A": {"a": {"unit_cost": 1}}},
        objective="p_median",
        rules={"site_count": 1},
    )

    with pytest.raises(InputError, match="'A' to 'a' has none"):
        geonet.solve(case)
