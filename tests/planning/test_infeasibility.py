"""What a study without a plan is told. Each stated change is then made, and must give a plan."""

import pytest

import geonet
from geonet.core.errors import InfeasibleError, NoPlanError
from geonet.planning.diagnosis.explain import Diagnosis
from geonet.planning.solve import solve_study
from tests.planning.small import check, refusal, site, study

PAIR = {"A": {"a": 1, "b": 5}, "B": {"a": 6, "b": 1}}
DEMAND, FREE = {"a": 10, "b": 6}, {"A": 0, "B": 0}


def test_one_customer_at_101_km_under_a_100_km_rule():
    check(
        lambda km: study(
            DEMAND, {"A": 0}, {"A": {"a": 20, "b": 101}}, rules={"max_distance_km": km}
        ),
        100,
        101,
        "'b' is 101 km from the nearest",
        "Set rules.max_distance_km = 101.",
    )


def test_a_limit_is_given_in_miles_and_rounded_up():
    """101 km is 62.7585 miles."""
    check(
        lambda miles: study(
            {"b": 1},
            {"A": 0},
            {"A": {"b": 101}},
            rules={"max_distance_mi": miles},
            units={"distance": "mi"},
        ),
        60,
        62.76,
        "for rules.max_distance_mi",
        "Set rules.max_distance_mi = 62.76.",
    )


@pytest.mark.slow
def test_demands_of_6_6_6_do_not_fit_capacities_of_9_9():
    def build(capacity):
        sites = {"A": site(capacity=capacity), "B": site(capacity=capacity)}
        return study(
            dict.fromkeys("abc", 6), sites, {name: dict.fromkeys("abc", 1) for name in "AB"}
        )

    check(
        build,
        9,
        12,
        "The totals fit, but whole customers do not",
        "Set rules.single_source = false",
        "Raise capacity by 3 pallets at site",
        "to 12.",
        "leaves 6 pallets unserved",
    )


def test_a_site_count_against_a_distance_limit_names_both():
    """Each site reaches only its own customer within 2 km. A alone needs 5."""
    message = check(
        lambda rules: study(
            DEMAND, FREE, PAIR, rules={"site_count": 1, "max_distance_km": 2} | rules
        ),
        {},
        {"max_distance_km": 5},
        "Set rules.max_distance_km = 5. The longest delivery is then to 'b' from 'A'.",
        "Set rules.site_count = 2. A plan with 'A' and 'B' works.",
    )

    assert "single_source" not in message


def test_too_few_sites_for_the_demand():
    sites = {"A": site(capacity=11), "B": site(capacity=9)}
    check(
        lambda count: study(DEMAND, sites, PAIR, rules={"site_count": count}),
        1,
        2,
        "Demand is 16 pallets",
        "at most 11 pallets",
        "site_count = 2.",
        "by 5 pallets at site 'A', to 16.",
    )


def test_more_sites_than_there_are():
    check(
        lambda count: study(DEMAND, FREE, PAIR, rules={"site_count": count}),
        3,
        2,
        "only 2 may open",
        "site_count = 2.",
    )


def test_forced_sites_against_the_count():
    sites = {"A": site(capacity=10), "B": site(status="open")}
    check(
        lambda forced: study(DEMAND, sites, PAIR, rules={"site_count": 1, "open": forced}),
        ["A"],
        [],
        "2 must be open: 'A' and 'B'",
        "Let 'A' close (see rules.open).",
    )


def test_only_the_closed_site_that_is_needed_is_named():
    lanes = {"A": {"a": 1}, "B": {"b": 1}, "C": {"a": 1}}
    check(
        lambda closed: study(DEMAND, FREE | {"C": 0}, lanes, rules={"closed": closed}),
        ["B", "C"],
        ["C"],
        "No lane reaches 'b'",
        "Let 'B' open (see rules.closed).",
    )


def test_a_customers_own_limit_is_not_blamed_on_the_rule():
    def build(own):
        demand = {"a": 10, "b": {"demand": 6, "max_distance_km": own}}
        return study(demand, {"A": 0}, {"A": PAIR["A"]}, rules={"max_distance_km": 2})

    message = check(build, 3, 5, "their own max_distance_km", "own max_distance_km: 'b' to 5 km.")

    assert "Set rules.max_distance_km" not in message


def test_a_time_limit():
    lanes = {"A": {"a": {"distance_km": 9, "duration_h": 2.5}}}
    check(
        lambda hours: study({"a": 1}, {"A": 0}, lanes, rules={"max_duration_h": hours}),
        2,
        2.5,
        "'a' is 2.5 h from the nearest",
        "Set rules.max_duration_h = 2.5.",
    )


def test_a_cover_radius():
    check(
        lambda km: study(
            DEMAND, FREE, PAIR, objective="set_cover", rules={"cover_km": km, "site_count": 1}
        ),
        2,
        5,
        "Set rules.cover_km = 5.",
        "site_count = 2.",
    )


@pytest.mark.parametrize(
    ("rule", "column"), [("enforce_regions", "region"), ("keep_current_sites", "current_site")]
)
def test_a_rule_that_ties_customers_to_a_full_site(rule, column):
    demand = {name: {"demand": amount, column: "A"} for name, amount in DEMAND.items()}
    sites = {"A": site(capacity=10, region="A"), "B": site(capacity=6, region="B")}
    check(
        lambda is_on: study(demand, sites, PAIR, rules={rule: is_on}),
        True,
        False,
        f"Set rules.{rule} = false. It is enough to serve 'b' from 'B'.",
        "by 6 pallets at site 'A', to 16.",
    )


def test_products_that_no_one_site_handles():
    demand = [{"id": "a", "product": name, "demand": 1} for name in ("dry", "cold")]
    sites = {"A": site(products="dry"), "B": site(products="cold")}
    check(
        lambda apart: study(
            demand, sites, {"A": {"a": 1}, "B": {"a": 1}}, rules={"source_per_product": apart}
        ),
        False,
        True,
        "'a' cannot be served",
        "source_per_product = true",
        "Leave products blank at '",
    )


def test_a_site_whose_only_supplier_has_no_lane_to_it():
    check(
        lambda supplier: study(
            {"a": 1},
            {"A": site(supplied_by=supplier)},
            {"P": {"A": 1}, "A": {"a": 1}},
            {"P": 0, "Q": 0},
        ),
        "Q",
        "",
        "No supply reaches any site that may serve 'a'",
        "Leave supplied_by blank at 'A'.",
    )


def test_a_conflict_that_a_penalty_cannot_buy_off():
    def build(forced):
        return study(
            DEMAND,
            {"A": 0, "B": site(min_throughput=20)},
            PAIR,
            rules={"unserved_penalty": 9, "open": forced},
        )

    check(build, ["B"], [], "Let 'B' close", "Lower min_throughput by 4 pallets at site 'B'")


def test_two_separate_conflicts_get_their_changes_together():
    """The site count plays no part, and is not named."""

    def build(limits):
        rules = {"max_distance_km": limits[0], "site_count": 1}
        return study(DEMAND, {"A": site(capacity=limits[1])}, {"A": PAIR["A"]}, rules=rules)

    message = check(
        build,
        (4, 12),
        (5, 16),
        "These together give a plan",
        "max_distance_km = 5.",
        "site 'A', to 16.",
    )

    assert "site_count" not in message


def test_a_customer_without_any_lane_is_named():
    message = refusal(
        study(DEMAND, {"A": 0}, {"A": {"a": 1, "b": {"distance_km": None}}}, objective="co2")
    )

    assert "No lane reaches 'b'" in message
    assert "No change was found that gives a plan. In force: the lanes that exist" in message


TIGHT = {"site_count": 1, "max_distance_km": 2}


def test_without_explaining_no_change_is_sought():
    with pytest.raises(InfeasibleError, match=r"^No plan meets all the rules together\.$"):
        solve_study(study(DEMAND, FREE, PAIR, rules=TIGHT), explain=False)


def test_a_diagnosis_without_time_says_so_and_lists_the_rules():
    message = Diagnosis(study(DEMAND, FREE, PAIR, rules=TIGHT), seconds=0).message()

    assert "rules.max_distance_km, rules.site_count" in message
    assert "cut short" in message


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_running_out_of_time_is_not_called_infeasible(method):
    """The study has no plan, but no time is given to prove it."""
    with pytest.raises(NoPlanError, match="One may exist"):
        geonet.solve(study(DEMAND, FREE, PAIR, rules=TIGHT), method=method, time_limit=1e-9)
