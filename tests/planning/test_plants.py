"""Plants as decisions: their fixed and one-off costs, status, sizes and minimums."""

import pytest

import geonet
from tests.planning.small import about, by_period, check, column, lane_rows, shipped, study

LANES = {"P": {"A": 1}, "Q": {"A": 3}, "A": {"a": 0}}


def making(plants, demand=10, **settings):
    """One customer behind one free site. A unit from P costs 1 to carry, and from Q 3."""
    ids = set(plants) if isinstance(plants, dict) else {row["id"] for row in plants}
    lanes = {start: ends for start, ends in LANES.items() if start in {"A", *ids}}
    demand = demand if isinstance(demand, list) else {"a": demand}
    return study(demand, {"A": 0}, lanes, plants, **settings)


def booked(plan, component):
    rows = plan.ledger[plan.ledger["component"] == component]
    return dict(rows.groupby("plant")["amount"].sum())


def two_products(x=6, y=4):
    return [{"id": "a", "product": "x", "demand": x}, {"id": "a", "product": "y", "demand": y}]


@pytest.mark.parametrize(("demand", "plant", "total"), [(10, "Q", 5 + 30), (20, "P", 30 + 20)])
def test_a_dear_plant_near_by_opens_once_demand_pays_for_it(solve, demand, plant, total):
    fixed = {"P": 30, "Q": 5}
    case = making({name: {"fixed_cost": cost} for name, cost in fixed.items()}, demand)
    plan = solve(case)

    assert plan.total_cost == about(total)
    assert booked(plan, "plant_fixed") == about({plant: fixed[plant]})
    assert column(plan.plants, "open") == {name: name == plant for name in fixed}
    assert column(plan.plants, "output")[plant] == about(demand)


def test_a_plant_pays_in_full_for_making_one_of_two_products(solve):
    """x from P and y from Q cost 8 + 12."""
    own = [{"product": "x", "unit_cost": 0}, {"product": "y", "unit_cost": 9}]
    lanes = LANES | {"P": {"A": own}}
    case = study(two_products(), {"A": 0}, lanes, {"P": {"fixed_cost": 8}, "Q": {}})

    assert solve(case, binds="open_to_send").total_cost == about(20)


def test_a_status_forces_a_plant_open_or_shut(solve):
    forced = solve(making({"P": {"fixed_cost": 1}, "Q": {"fixed_cost": 5, "status": "open"}}))
    shut = solve(making({"P": {"status": "closed"}, "Q": {"fixed_cost": 5}}))
    by_rule = solve(making({"P": {}, "Q": {"fixed_cost": 5}}, rules={"closed": ["P"]}))

    assert (forced.total_cost, shut.total_cost, by_rule.total_cost) == about((16, 35, 35))


def test_moving_to_a_new_plant_pays_for_closing_and_opening(solve):
    plants = {"P": {"opening_cost": 4}, "Q": {"status": "existing", "fixed_cost": 9}}
    plants["Q"]["closing_cost"] = 7
    plan = solve(making(plants))

    assert plan.costs == about({"inbound": 10, "outbound": 0, "opening": 4, "closing": 7})
    assert (booked(plan, "opening"), booked(plan, "closing")) == (about({"P": 4}), about({"Q": 7}))


@pytest.mark.parametrize("second", [{"fixed_cost": 8}, {}])
def test_a_plant_with_rows_for_two_products_pays_its_fixed_cost_once(solve, second):
    rows = [
        {"id": "P", "product": "x", "unit_cost": 1, "fixed_cost": 8},
        {"id": "P", "product": "y", "unit_cost": 2, **second},
    ]
    plan = solve(making(rows, two_products()))

    assert plan.costs == about({"supply": 14, "plant_fixed": 8, "inbound": 10, "outbound": 0})
    assert column(plan.plants, "cost") == about({"P": 22})


@pytest.mark.parametrize("row", [0, 1])
@pytest.mark.parametrize(("status", "total"), [("existing", 10 + 2), ("open", 10 + 50)])
def test_a_status_on_one_row_is_the_whole_plants(solve, row, status, total):
    rows = [{"id": "Q", "product": name, "fixed_cost": 50, "closing_cost": 2} for name in "xy"]
    rows[row]["status"] = status
    plan = solve(making([*rows, {"id": "P"}], two_products()))

    assert plan.total_cost == about(total)
    assert set(plan.study.plants.query("id == 'Q'")["status"]) == {status}


@pytest.mark.parametrize(("demand", "size", "total"), [(10, "low", 5 + 30), (11, "high", 9 + 22)])
def test_a_plant_takes_one_size_with_that_sizes_costs(solve, demand, size, total):
    high = 9 if size == "high" else 99
    rows = [
        {"id": "P", "size": "low", "capacity": 10, "fixed_cost": 5, "unit_cost": 2},
        {"id": "P", "size": "high", "capacity": 20, "fixed_cost": high, "unit_cost": 1},
    ]
    plan = solve(making(rows, demand), binds="plant_capacity")

    assert (plan.total_cost, column(plan.plants, "size")) == (about(total), {"P": size})


def test_two_sizes_of_a_plant_do_not_add_up():
    def sized(high):
        rows = [{"id": "P", "size": "low", "capacity": 4}, {"id": "P", "size": "high"}]
        return making([rows[0], rows[1] | {"capacity": high}])

    check(sized, 8, 10, "Raise capacity by 2", "at plant 'P' in size 'high', to 10")


def test_a_plant_makes_its_minimum_or_stays_shut(solve):
    def least(amount):
        return making({"P": {"capacity": 8}, "Q": {"min_throughput": amount}})

    assert shipped(solve(least(5), binds="plant_minimum")) == about({"P>A": 5, "Q>A": 5, "A>a": 10})
    assert shipped(solve(making({"P": {"min_throughput": 11}, "Q": {}})))["Q>A"] == about(10)
    check(least, 12, 10, "Lower min_throughput by 2 pallets at plant 'Q', to 10")


def test_a_closed_plant_that_is_needed_is_named():
    def shut(status):
        return making({"P": {"capacity": 8}, "Q": {"status": status}})

    check(shut, "closed", "candidate", "Let 'Q' open (see the plants' status)")


GROWING = [
    {"size": "small", "capacity": 10, "fixed_cost": 1, "opening_cost": 5},
    {"size": "large", "capacity": 30, "fixed_cost": 6, "opening_cost": 8},
]


def test_a_new_site_grows_for_the_difference_in_opening_costs(solve):
    """Small and then large: 5 + 1, and 3 + 6. Large from the start: 8 + 6 + 6."""
    case = study(
        by_period("a", [10, 25]), [{"id": "A"} | each for each in GROWING], {"A": {"a": 0}}
    )
    plan = solve(case)
    opening = plan.ledger.query("component == 'opening'")

    assert plan.total_cost == about(15)
    assert dict(zip(opening["year"], opening["amount"], strict=True)) == about({1: 5, 2: 3})
    assert solve(case.with_overrides({"rules.sites_may_grow": False})).total_cost == about(20)


def test_a_new_plant_grows_too_and_never_shrinks(solve):
    rows = [{"id": "P"} | each for each in GROWING]

    assert solve(making(rows, by_period("a", [10, 25]))).total_cost == about(15 + 35)
    assert solve(making(rows, by_period("a", [25, 10]))).total_cost == about(20 + 35)


def test_todays_network_runs_every_plant_that_exists():
    """Today both run: 1 + 20 + 10. The plan closes Q for 2."""
    plants = {"P": {"fixed_cost": 1}, "Q": {"fixed_cost": 20, "closing_cost": 2}}
    plants = {name: row | {"status": "existing"} for name, row in plants.items()}
    case = making(plants, [{"id": "a", "demand": 10, "current_site": "A"}])

    for each in (case, case.with_overrides({"rules.closed": ["Q"]})):
        plan = geonet.solve(each)
        assert (plan._data.baseline_cost, plan.total_cost) == about((31, 13))


def test_sunoil_reaches_the_textbooks_optimum(solve, tmp_path):
    """Chopra and Meindl's SunOil: large plants in South America, Asia and Africa, for 23,751."""
    regions = ["NAm", "SAm", "Eur", "Asia", "Afr"]
    costs = [
        [81, 92, 101, 130, 115],
        [117, 77, 108, 98, 100],
        [102, 105, 95, 119, 111],
        [115, 125, 90, 59, 74],
        [142, 100, 103, 105, 71],
    ]
    plants = [
        {"id": f"in {name}", "size": size, "capacity": capacity, "fixed_cost": fixed * factor}
        for name, fixed in zip(regions, [6000, 4500, 6500, 4100, 4000], strict=True)
        for size, capacity, factor in (("low", 10, 1), ("high", 20, 1.5))
    ]
    lanes = {
        f"in {start}": {end: {"unit_cost": cost} for end, cost in zip(regions, row, strict=True)}
        for start, row in zip(regions, costs, strict=True)
    }
    demand = dict(zip(regions, [12, 8, 14, 16, 7], strict=True))
    rows = [{"id": name, "demand": amount} for name, amount in demand.items()]
    case = geonet.Study(rows, None, plants, lane_rows(lanes), rules={"single_source": False})
    plan = solve(case)
    plan.save(tmp_path)

    assert plan.total_cost == about(23_751)
    assert column(plan.plants.query("open"), "size") == dict.fromkeys(
        ["in SAm", "in Asia", "in Afr"], "high"
    )
