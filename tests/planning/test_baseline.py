"""Today's network: as it runs, and with its customers reassigned."""

from geonet.planning.baseline import (
    as_it_runs,
    has_baseline,
    todays_sites,
    todays_sites_reassigned,
    with_footprint,
)
from tests.planning.small import about, shipped, study

LANES = {"A": {"a": 4, "b": 5}, "B": {"a": 6, "b": 2}, "N": {"a": 1, "b": 1}}


def today(a=None, **settings):
    """A serves both customers. B exists but is idle, and N is a candidate near both."""
    demand = {"a": {"demand": 10, "current_site": "A"}, "b": {"demand": 6, "current_site": "A"}}
    sites = {
        "A": {"fixed_cost": 7} | (a or {}),
        "B": {"fixed_cost": 3, "status": "existing"},
        "N": 5,
    }
    return study(demand, sites, LANES, **settings)


def test_the_three_steps_from_today_to_the_optimum(solve):
    """Today: 10 + 40 + 30. With b moved to B: 10 + 40 + 12. N alone: 5 + 16."""
    case = today()
    best = solve(case)

    assert has_baseline(case)
    assert todays_sites(case) == ["A", "B"]
    assert solve(todays_sites_reassigned(case)).total_cost == about(62)
    assert (best._data.baseline_cost, best.total_cost) == about((80, 21))


def test_today_is_priced_whole_even_where_it_breaks_the_rules(solve):
    """Neither the limits nor a penalty below the freight change what happens today."""
    rules = {"max_distance_km": 1, "site_count": 1, "unserved_penalty": 2}
    rules["service"] = [{"share": 1, "within_km": 1}]
    case = today({"capacity": 12}, rules=rules, emissions={"cap_tonnes": 20})
    plan = solve(as_it_runs(case))

    assert (shipped(plan), plan.total_cost) == (about({"A>a": 10, "A>b": 6}), about(80))


def test_today_is_priced_at_the_size_that_exists(solve):
    """A smaller building would do for 1 a year, but today's costs 9: 9 + 4."""
    sizes = [
        {"id": "A", "size": "small", "fixed_cost": 1, "capacity": 5},
        {"id": "A", "size": "today", "fixed_cost": 9, "capacity": 50, "status": "existing"},
    ]
    plan = solve(study({"a": {"demand": 1, "current_site": "A"}}, sizes, {"A": {"a": 4}}))

    assert (plan._data.baseline_cost, plan.total_cost) == about((13, 5))


def test_a_baseline_that_cannot_be_priced_is_noted(solve):
    lanes = {"A": {"a": {"distance_km": None}}, "N": {"a": 1}}
    plan = solve(study({"a": {"demand": 1, "current_site": "A"}}, {"A": 1, "N": 1}, lanes))

    assert plan._data.baseline_cost is None
    assert any("Today's network could not be priced" in note for note in plan.notes)


def test_a_footprint_overrides_the_count_and_forced_sites(solve):
    case = study(
        {"a": 10, "b": 6}, dict.fromkeys(LANES, 1), LANES, rules={"site_count": 1, "open": ["N"]}
    )

    assert not has_baseline(case)
    assert solve(with_footprint(case, ["A", "B"])).total_cost == about(2 + 40 + 12)
