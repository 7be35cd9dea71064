"""Studies that an amount makes infeasible. Each stated change is made, and must give a plan."""

import pytest

from tests.planning.small import by_period, check, site, study

PAIR = {"A": {"a": 1, "b": 5}, "B": {"a": 6, "b": 1}}
DEMAND, FREE = {"a": 10, "b": 6}, {"A": 0, "B": 0}


def test_a_minimum_throughput():
    check(
        lambda least: study(DEMAND, {"A": site(min_throughput=least)}, {"A": PAIR["A"]}),
        20,
        16,
        "Lower min_throughput by 4 pallets at site 'A', to 16.",
    )


def test_capacity_is_stated_for_a_period_and_covers_the_peak():
    periods = {"length": "quarter", "count": 8, "seasonality": [1, 1, 1, 2], "growth_per_year": 0.5}
    check(
        lambda capacity: study(
            {"a": 10}, {"A": site(capacity=capacity)}, {"A": {"a": 1}}, periods=periods
        ),
        18,
        30,
        "Demand in period 8 is 30 pallets a quarter",
        "by 12 pallets a quarter at site 'A', to 30.",
    )


def test_the_capacity_of_a_site_that_the_warehouse_model_costs():
    def build(capacity):
        sites = {"A": {"rent": 5, "wage": 40_000, "grid_co2": 0.4, "capacity": capacity}}
        return study({"a": 90_000}, sites, {"A": {"a": 1}})

    check(build, 20_000, 90_000, "Raise capacity by 70,000 pallets at site 'A', to 90,000.")


def test_the_least_capacity_may_be_a_little_at_several_sites():
    """Two customers of 3 and two sites of 2: 1 more at each, and not 4 more at one."""

    def build(capacity):
        sites = dict.fromkeys("AB", site(capacity=capacity))
        return study({"x": 3, "y": 3}, sites, {name: {"x": 1, "y": 1} for name in sites})

    check(build, 2, 3, "by 1 pallet at site 'A', to 3; by 1 pallet at site 'B', to 3.")


@pytest.mark.slow
def test_plant_capacity_against_storage():
    """Demand is 4 then 16. A plant of 10 needs room for 6, and room for 2 needs a plant of 14."""

    def build(room):
        lanes, plants = {"P": {"A": 0}, "A": {"a": 0}}, {"P": {"capacity": 10}}
        return study(by_period("a", [4, 16]), {"A": site(storage_capacity=room)}, lanes, plants)

    check(
        build,
        2,
        6,
        "storage_capacity by 4 pallets at site 'A', to 6.",
        "by 4 pallets at plant 'P', to 14.",
    )
    check(build, 0, 6, "storage_capacity by 6 pallets at site 'A', to 6.")


@pytest.mark.parametrize(
    ("column", "broken", "verb"), [("min_flow", 13, "Lower"), ("max_flow", 7, "Raise")]
)
@pytest.mark.parametrize("ends", ["PH", "HR", "Rx"])
@pytest.mark.slow
def test_a_lanes_limit_on_each_leg(ends, column, broken, verb):
    def build(limit):
        lanes = {"P": {"H": 1}, "H": {"R": 1}, "R": {"x": 1}}
        lanes[ends[0]] = {ends[1]: {"distance_km": 1, column: limit}}
        return study({"x": 10}, {"H": 0, "R": 0}, lanes, {"P": 0})

    words = f"{verb} {column} by 3 pallets on the lane from '{ends[0]}' to '{ends[1]}', to 10."
    check(build, broken, 10, words)


def test_a_service_level():
    """A alone has 10 of 16 within 2 km."""
    check(
        lambda share: study(
            DEMAND,
            FREE,
            PAIR,
            rules={"site_count": 1, "service": [{"share": share, "within_km": 2}]},
        ),
        0.9,
        0.625,
        "lower the share within 2 km from 0.9 to 0.625.",
        "site_count = 2.",
    )


def test_a_service_level_is_lowered_to_its_worst_year():
    """Within 2 km are 9 of 10, then 1 of 3, which is rounded down."""
    demand = by_period("a", [9, 1]) + by_period("b", [1, 2])
    check(
        lambda share: study(
            demand,
            {"A": 0},
            {"A": PAIR["A"]},
            rules={"service": [{"share": share, "within_km": 2}]},
        ),
        0.95,
        0.3333,
        "from 0.95 to 0.3333.",
    )


def test_a_carbon_cap():
    """With both sites open the vans emit 16 t."""
    check(
        lambda cap: study(DEMAND, FREE, PAIR, emissions={"cap_tonnes": cap}),
        10,
        16,
        "Set emissions.cap_tonnes = 16,",
    )
