"""Growth, seasons, stock, discounting, and the years in which sites open and close."""

import pandas as pd

from tests.planning.small import about, by_period, column, shipped, study

QUARTERS = {"length": "quarter"}
NEAR_AND_FAR = {"A": {"a": 1}, "B": {"a": 5}}


def test_demand_grows_and_costs_are_discounted_by_the_year(solve):
    """Demand is 10, 15 and 22.5, and money is worth 1, 1/2 and 1/4. CO2 is not discounted."""
    periods = {"count": 3, "growth_per_year": 0.5, "discount_rate": 1}
    plan = solve(study({"a": 10}, {"A": 8}, {"A": {"a": 1}}, periods=periods))

    assert plan.costs == about({"outbound": 10 + 7.5 + 5.625, "fixed": 8 + 4 + 2})
    assert list(plan.ledger.groupby("year")["amount"].sum()) == about([18, 11.5, 7.625])
    assert plan.co2_tonnes == about(47.5)


def test_part_of_a_year_pays_that_part_of_the_fixed_cost(solve):
    """Six quarters are a year and a half: 1.5 x 8 + 6 x 10."""
    plan = solve(study({"a": 10}, {"A": 8}, {"A": {"a": 1}}, periods=QUARTERS | {"count": 6}))

    assert plan.costs == about({"outbound": 60, "fixed": 12})


def test_capacity_must_meet_the_seasonal_peak(solve):
    """Quarters of 5, 5, 10, 20 against A's 15. Whole, B takes all: 200. Split: 35 + 5 x 5."""
    periods = QUARTERS | {"count": 4, "seasonality": [0.5, 0.5, 1, 2]}
    sites = {"A": {"fixed_cost": 0, "capacity": 15}, "B": 0}
    case = study({"a": 10}, sites, NEAR_AND_FAR, periods=periods)
    split = solve(case.with_overrides({"rules.single_source": False}), binds="period_capacity")

    assert (solve(case).total_cost, split.total_cost) == about((200, 60))
    assert list(split._data.activity.query("site == 'A'")["throughput"]) == about([5, 5, 10, 15])


def test_customers_that_peak_apart_can_share_a_site(solve):
    """A holds 10 a quarter: 9 + 1 then 1 + 9 fit, at 20. If both peak at once, b pays 5 x 10."""
    lanes = {"A": {"a": 1, "b": 1}, "B": {"a": 6, "b": 5}}
    sites = {"A": {"fixed_cost": 0, "capacity": 10}, "B": 0}

    def total(b):
        demand = by_period("a", [9, 1]) + by_period("b", b)
        return solve(study(demand, sites, lanes, periods=QUARTERS)).total_cost

    assert (total([1, 9]), total([9, 1])) == about((20, 60))


def test_a_minimum_throughput_holds_in_the_quietest_period(solve):
    """a's 2 in the second quarter fall short of A's 3, so A takes b too: 12 + 4 x 2, not 16."""
    demand = by_period("a", [10, 2]) + by_period("b", [2, 2])
    sites = {"A": {"fixed_cost": 0, "min_throughput": 3}, "B": 0}
    lanes = {"A": {"a": 1, "b": 2}, "B": {"a": 5, "b": 1}}
    plan = solve(study(demand, sites, lanes, periods=QUARTERS), binds="period_minimum")

    assert plan.total_cost == about(20)


def peak_study(site, **settings):
    """P makes 10 a quarter for nothing, and Q any amount at 9. Demand is 4, then 16."""
    plants = {"P": {"unit_cost": 0, "capacity": 10}, "Q": 9}
    lanes = {"P": {"A": 0}, "Q": {"A": 0}, "A": {"a": 0}}
    settings = {"periods": QUARTERS | {"holding_cost": 2}} | settings
    demand = by_period("a", [4, 16], product="tea")
    return study(demand, {"A": {"fixed_cost": 0} | site}, lanes, plants, **settings)


def test_stock_is_built_ahead_of_a_peak(solve):
    """The 6 short are made early and held at 2 each."""
    plan = solve(peak_study({}))

    assert plan.costs == about({"outbound": 0, "holding": 12})
    assert plan._data.stock.to_numpy().tolist() == [["A", "tea", "1", about(6)]]


def test_storage_limits_the_stock(solve):
    """Room for 4: 4 x 2 + 2 x 9 = 26. With no room, 6 x 9."""
    assert solve(peak_study({"storage_capacity": 4}), binds="storage").total_cost == about(26)
    assert solve(peak_study({"storage_capacity": 0})).total_cost == about(54)


def test_holding_is_priced_from_a_products_value(solve):
    """20% a year of 100 is 5 a quarter, for 6 units."""
    tea = pd.DataFrame({"id": ["tea"], "value": [100]})

    assert solve(peak_study({}, periods=QUARTERS, products=tea)).total_cost == about(30)


def test_initial_stock_is_free_until_it_runs_out(solve):
    """With no room to carry any, 3 in stock save only the first quarter's 3 x 9 of 20 x 9."""
    site = {"A": {"fixed_cost": 0, "initial_stock": 3, "storage_capacity": 0}}
    case = study(
        by_period("a", [4, 16]), site, {"Q": {"A": 0}, "A": {"a": 0}}, {"Q": 9}, periods=QUARTERS
    )

    assert solve(case, binds="initial_stock").total_cost == about(153)


def test_a_site_opens_in_the_year_when_it_pays(solve):
    """A saves 4 a unit and costs 30 a year: -22, then 10 and 50. It opens in year 2, for 5.

    At a rate of 100%: 2 x 5 + (10 + 30 + 5) / 2 + (20 + 30) / 4 = 45.
    """
    sites = {
        "A": {"fixed_cost": 30, "opening_cost": 5},
        "B": {"fixed_cost": 0, "status": "existing"},
    }
    plan = solve(
        study(by_period("a", [2, 10, 20]), sites, NEAR_AND_FAR, periods={"discount_rate": 1})
    )

    assert (plan.total_cost, plan.costs["opening"]) == about((45, 2.5))
    assert column(plan.sites, "opens_in")["A"] == 2
    assert shipped(plan, "period") == about({("B>a", "1"): 2, ("A>a", "2"): 10, ("A>a", "3"): 20})


def test_a_site_closes_in_the_year_when_it_stops_paying(solve):
    """At a rate of 100%: 20 + 30, then (10 + 30) / 2, then (2 x 5 + 8 to close) / 4."""
    sites = {"A": {"fixed_cost": 30, "status": "existing", "closing_cost": 8}, "B": 0}
    plan = solve(
        study(by_period("a", [20, 10, 2]), sites, NEAR_AND_FAR, periods={"discount_rate": 1})
    )

    assert (plan.total_cost, plan.costs["closing"]) == about((74.5, 2))
    assert column(plan.sites, "closes_in")["A"] == 3


def test_a_site_does_not_close_for_a_quiet_year_and_reopen(solve):
    """Shutting A for year 2 would save 22, but it stays open: 3 x 30 + 42."""
    for status in ("existing", "candidate"):
        sites = {"A": {"fixed_cost": 30, "status": status}, "B": 0}
        plan = solve(study(by_period("a", [20, 2, 20]), sites, NEAR_AND_FAR), binds="site_trend")

        assert plan.total_cost == about(132)


def test_an_existing_site_is_extended_when_it_is_full_and_stays_open_till_then(solve):
    """It idles through year 2 and grows in year 3: 10 + 10 + 25, and 7 for the work."""
    sizes = [
        {"id": "A", "size": "today", "status": "existing", "capacity": 5, "fixed_cost": 10},
        {"id": "A", "size": "extended", "capacity": 20, "fixed_cost": 25, "opening_cost": 7},
    ]
    plan = solve(study(by_period("a", [5, 0, 10]), sizes, {"A": {"a": 0}}))

    assert plan.costs == about({"outbound": 0, "fixed": 45, "opening": 7})
    assert list(plan._data.activity["capacity"]) == [5, 5, 20]
    assert plan.sites["utilisation"][0] == about(1)


def test_a_site_must_be_open_to_carry_stock_into_the_next_year(solve):
    """Year 2 needs 10 more than P makes, so A opens a year early to hold them: 2 x 30 + 10."""
    lanes = {"P": {"A": 0}, "A": {"a": 0}}
    plants = {"P": {"capacity": 10}}
    plan = solve(
        study(by_period("a", [0, 20]), {"A": 30}, lanes, plants, periods={"holding_cost": 1})
    )

    assert plan.costs == about({"outbound": 0, "fixed": 60, "holding": 10})
