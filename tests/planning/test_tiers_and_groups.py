"""Sites that do not deliver, groups of sites and plants, and the fewest sites."""

import pytest

from tests.planning.small import about, check, shipped, site, study

DEMAND = {"a": 10, "b": 6}
NEAR = {"A": {"a": 1, "b": 5}, "B": {"a": 6, "b": 1}, "C": {"a": 3, "b": 3}}


def test_a_site_that_does_not_deliver_only_feeds_others(solve):
    def docked(delivers, lanes=None):
        sites = {"dock": site(delivers=delivers, variable_cost=1), "A": site(variable_cost=4)}
        lanes = lanes or {"P": {"dock": 1}, "dock": {"A": 1, "a": 1}, "A": {"a": 1}}
        return study({"a": 10}, sites, lanes, {"P": 0})

    plan = solve(docked("no"))

    assert plan.costs == about({"inbound": 10, "transfer": 10, "outbound": 10, "variable": 50})
    assert solve(docked("yes")).total_cost == about(30)
    only_dock = {"P": {"dock": 1}, "dock": {"a": 1}}
    check(lambda word: docked(word, only_dock), "no", "yes", "Leave delivers blank at 'dock'")


def test_supplied_by_may_name_a_group(solve):
    plants = {"P": {}, "Q": {"group": "ports", "capacity": 4}, "R": {"group": "East; Ports"}}
    lanes = {"P": {"A": 1}, "Q": {"A": 2}, "R": {"A": 3}, "A": {"a": 0}}
    plan = solve(study({"a": 10}, {"A": site(supplied_by="ports")}, lanes, plants))

    assert shipped(plan) == about({"Q>A": 4, "R>A": 6, "A>a": 10})


def test_a_lane_may_name_groups_and_one_that_names_a_member_wins(solve):
    demand = {"a": {"demand": 10, "group": "shops"}, "b": {"demand": 6, "group": "shops"}}
    sites = {"A": site(group="stores"), "B": site(group="stores", variable_cost=1)}
    lanes = {"stores": {"shops": {"unit_cost": 5}}, "B": {"b": {"unit_cost": 2}}}
    plan = solve(study(demand, sites, lanes))

    assert (shipped(plan), plan.total_cost) == (about({"A>a": 10, "B>b": 6}), about(50 + 18))


def grouped(*rules, single_source=True):
    sites = {"A": "north", "B": "north; coast", "C": "south"}
    sites = {name: {"fixed_cost": 2, "group": group} for name, group in sites.items()}
    return study(DEMAND, sites, NEAR, rules={"groups": rules, "single_source": single_source})


def test_the_least_and_most_sites_of_a_group(solve):
    """Left alone, A and B open, for 4 + 16."""
    least = solve(grouped({"group": "south", "site_count": 1}), binds="group_least_sites")
    most = solve(grouped({"group": "North", "site_count": [0, 1]}), binds="group_most_sites")

    assert (least.open_sites, least.total_cost) == (["A", "B", "C"], about(22))
    assert (most.open_sites, most.total_cost) == (["A", "C"], about(4 + 10 + 18))


def test_the_least_and_most_throughput_of_a_group(solve):
    """Moving a unit to C costs 2 more."""
    least = grouped({"group": "south", "min_throughput": 3}, single_source=False)
    most = grouped({"group": "north", "max_throughput": 12}, single_source=False)

    assert solve(least, binds="group_min_throughput").total_cost == about(22 + 6)
    assert solve(most, binds="group_max_throughput").total_cost == about(22 + 8)


def ported(**rule):
    plants = {name: {"group": "ports", "capacity": 6} for name in "PQ"} | {"R": {}}
    lanes = {"P": {"A": 1}, "Q": {"A": 2}, "R": {"A": 5}, "A": {"a": 0}}
    return study({"a": 10}, {"A": 0}, lanes, plants, rules={"groups": [{"group": "ports"} | rule]})


def test_groups_of_plants_count_those_that_open_and_what_they_make(solve):
    assert solve(ported(site_count=[0, 1])).total_cost == about(6 + 20)
    assert solve(ported(max_throughput=7)).total_cost == about(6 + 2 + 15)


def test_each_rule_of_a_group_has_its_remedy():
    def south(count):
        return grouped({"group": "south", "site_count": count})

    check(south, 2, 1, "asks for 2 sites, but only 1 may open", "site_count = [1, 2] for 'south'")
    check(lambda least: ported(min_throughput=least), 11, 10, "min_throughput = 10 for 'ports'")


def fewest(share, **settings):
    sites = {"A": 1, "B": 1, "C": 9, "D": 8}
    lanes = NEAR | {"D": NEAR["C"]}
    rules = {"service": [{"share": share, "within_km": 3}]}
    return study(DEMAND, sites, lanes, objective="site_count", rules=rules, **settings)


@pytest.mark.parametrize(("share", "sites", "total"), [(1, ["D"], 8 + 48), (0.6, ["A"], 1 + 40)])
def test_the_fewest_sites_that_meet_the_rules_and_then_the_cheapest(solve, share, sites, total):
    plan = solve(fewest(share))

    assert (plan.objective_value, plan.open_sites, plan.total_cost) == (1, sites, about(total))
