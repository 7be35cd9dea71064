"""Recipes: yields, several inputs, stages, by-products and a choice of technology."""

import pytest

from tests.planning.small import about, check, column, shipped, study


def recipes(**runs):
    return [
        {"recipe": recipe, "product": product, "quantity": quantity}
        for recipe, amounts in runs.items()
        for product, quantity in amounts.items()
    ]


def cooking(wanted, plants, lanes, **runs):
    demand = [{"id": "a", "product": name, "demand": amount} for name, amount in wanted.items()]
    return study(demand, {"A": 0}, lanes | {"A": {"a": 0}}, plants, recipes=recipes(**runs))


def made(plan, figure="quantity"):
    return dict(plan._data.production.groupby(["plant", "product"])[figure].sum())


FARM = {"id": "farm", "product": "milk", "unit_cost": 1}
CHAIN = {"farm": {"dairy": 2}, "dairy": {"A": 3}}


def test_a_yield_sets_the_input_and_its_freight(solve):
    """8 of cheese take 4 runs at 5, and 40 of milk at 1, which go 2 km."""
    plants = [FARM, {"id": "dairy", "recipe": "press", "unit_cost": 5}]
    case = cooking({"cheese": 8}, plants, CHAIN, press={"milk": -10, "cheese": 2})
    plan = solve(case, binds="recipe_output")

    assert plan.costs == about({"supply": 20 + 40, "inbound": 80 + 24, "outbound": 0})
    assert shipped(plan) == about({"farm>dairy": 40, "dairy>A": 8, "A>a": 8})
    assert column(plan.plants, "output") == about({"dairy": 4, "farm": 40})
    assert column(plan.customers, "cost_to_serve") == about({"a": 164 / 8})


def test_two_stages_with_two_inputs(solve):
    """6 bikes take 6 frames and 12 wheels, and the frames 18 of steel."""
    plants = [
        {"id": "mill", "product": "steel", "unit_cost": 1},
        {"id": "mill", "product": "wheel", "unit_cost": 2},
        {"id": "welder", "recipe": "weld", "unit_cost": 3, "fixed_cost": 7},
        {"id": "line", "recipe": "build", "unit_cost": 4},
    ]
    lanes = {"mill": {"welder": 1, "line": 2}, "welder": {"line": 1}, "line": {"A": 1}}
    weld, build = {"steel": -3, "frame": 1}, {"frame": -1, "wheel": -2, "bike": 1}
    plan = solve(cooking({"bike": 6}, plants, lanes, weld=weld, build=build))

    supply, inbound = 18 + 24 + 18 + 24, 18 + 24 + 6 + 6
    assert plan.costs == about(
        {"supply": supply, "plant_fixed": 7, "inbound": inbound, "outbound": 0}
    )


def test_stages_in_one_plant_need_no_lane(solve):
    plants = [{"id": "P", "product": "ore", "unit_cost": 1}]
    plants += [{"id": "P", "recipe": name, "unit_cost": 1} for name in ("smelt", "roll")]
    runs = {"smelt": {"ore": -2, "iron": 1}, "roll": {"iron": -1, "sheet": 1}}
    plan = solve(cooking({"sheet": 5}, plants, {"P": {"A": 1}}, **runs))

    assert plan.costs == about({"supply": 10 + 5 + 5, "inbound": 5, "outbound": 0})


def test_a_by_product_is_sold_as_far_as_it_is_wanted_and_the_rest_discarded(solve):
    plants = [FARM, {"id": "dairy", "recipe": "press"}]
    press = {"milk": -10, "cheese": 2, "whey": 7}
    plan = solve(cooking({"cheese": 8, "whey": 3}, plants, CHAIN, press=press))

    assert plan.total_cost == about(40 + 80 + 11 * 3)
    assert made(plan, "discarded")["dairy", "whey"] == about(25)
    assert any("discarded at no cost: 25 pallets of 'whey'" in note for note in plan.notes)


@pytest.mark.parametrize(("cheese", "size", "total"), [(2, "old", 1 + 66), (20, "new", 50 + 360)])
def test_technologies_as_sizes_are_a_choice(solve, cheese, size, total):
    """A cheese takes 10 of milk at 3 or, at a higher fixed cost, 5. It goes on for 3."""
    plants = [
        FARM,
        {"id": "dairy", "size": "old", "recipe": "slow", "fixed_cost": 1},
        {"id": "dairy", "size": "new", "recipe": "lean", "fixed_cost": 50},
    ]
    runs = {"slow": {"milk": -10, "cheese": 1}, "lean": {"milk": -5, "cheese": 1}}
    plan = solve(cooking({"cheese": cheese}, plants, CHAIN, **runs))

    assert (plan.total_cost, column(plan.plants, "size")["dairy"]) == (about(total), size)


def test_technologies_as_rows_run_side_by_side_within_their_runs(solve):
    def dairy(slow):
        plants = [FARM, {"id": "dairy", "recipe": "lean", "capacity": 3}]
        plants.append({"id": "dairy", "recipe": "slow", "capacity": slow})
        runs = {"slow": {"milk": -10, "cheese": 2}, "lean": {"milk": -5, "cheese": 2}}
        return cooking({"cheese": 10}, plants, CHAIN, **runs)

    assert made(solve(dairy(9)))["farm", "milk"] == about(3 * 5 + 2 * 10)
    check(dairy, 1, 2, "Raise capacity by 1 run at plant 'dairy' for")


def test_scrap_may_go_round_a_loop_that_loses(solve):
    """Each part leaves 1 of scrap, which melts into half the metal that a part takes."""
    plants = [{"id": "P", "product": "metal", "unit_cost": 1}]
    plants += [{"id": "P", "recipe": name} for name in ("stamp", "melt")]
    runs = {"stamp": {"metal": -2, "part": 1, "scrap": 1}, "melt": {"scrap": -1, "metal": 1}}

    assert solve(cooking({"part": 6}, plants, {"P": {"A": 0}}, **runs)).total_cost == about(6)


def test_a_plants_supplied_by_holds_on_whichever_row_it_stands(solve):
    plants = [FARM, FARM | {"id": "far", "unit_cost": 9}, {"id": "dairy", "recipe": "churn"}]
    plants.append({"id": "dairy", "recipe": "press", "supplied_by": "far"})
    runs = {"churn": {"milk": -1, "butter": 1}, "press": {"milk": -1, "cheese": 1}}
    plan = solve(cooking({"cheese": 1}, plants, CHAIN | {"far": {"dairy": 2}}, **runs))

    assert "far>dairy" in shipped(plan)


def test_an_input_that_nobody_makes_is_named():
    def dairy(product):
        plants = [FARM | {"product": product}, {"id": "dairy", "recipe": "press"}]
        runs = {"press": {"milk": -1, "cheese": 1}, "other": {"whey": -1, "feed": 1}}
        return cooking({"cheese": 1}, plants, CHAIN, **runs)

    check(dairy, "whey", "milk", "No plant can make 'cheese'", "makes the input 'milk'")


def test_an_input_that_no_lane_brings_is_named():
    def dairy(end):
        plants = [FARM, {"id": "dairy", "recipe": "press"}]
        lanes = {"farm": {end: 1}, "dairy": {"A": 1}}
        return cooking({"cheese": 1}, plants, lanes, press={"milk": -1, "cheese": 1})

    check(dairy, "A", "dairy", "No lane brings 'milk' to 'dairy'")
