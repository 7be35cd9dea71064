import itertools

import pytest

import geonet
from geonet.analysis.futures import hedge_futures
from geonet.analysis.sensitivity import vary_inputs
from geonet.analysis.solves import solve_one
from geonet.planning.baseline import with_footprint
from tests.small_studies import american, on_a_line


@pytest.mark.slow
def test_each_swing_equals_a_direct_solve_and_moves_the_right_way():
    study = american()
    varied = vary_inputs(study, 0.25)
    factors = ["Demand", "Freight rates", "Wages", "Rents", "Carbon price", "Fuel", "Shipment size"]
    assert (len(varied.swings), [*dict.fromkeys(s.factor for s in varied.swings)]) == (13, factors)
    for swing in varied.swings:
        direct = geonet.solve(study.with_overrides({swing.key: swing.value}))
        assert swing.result.total_cost == pytest.approx(direct.total_cost)
        is_cheaper = swing.value == (2 if swing.factor == "Shipment size" else 0.75)
        assert (swing.result.total_cost < varied.base.total_cost) == is_cheaper


@pytest.mark.slow
def test_the_best_footprint_for_all_futures_may_be_the_best_for_none():
    """Cheap freight wants B alone, and dear freight all three. B and C lose least on average."""
    futures = {
        "cheap": {"weight": 1, "set": {"scale.freight": 0.1}},
        "dear": {"weight": 1, "set": {"scale.freight": 1.3}},
    }
    study = on_a_line(fixed=(101, 100, 100), futures=futures)
    hedge = vary_inputs(study).hedge
    assert hedge.footprints["Best for cheap"] == {"B"}
    assert hedge.footprints["Best for dear"] == {"A", "B", "C"}
    assert hedge.footprints["Least expected cost"] == {"B", "C"}
    assert hedge.expected("Least expected cost") == pytest.approx((210 + 330) / 2)
    assert hedge.regret("Least expected cost", "cheap") == pytest.approx(210 - 130)
    assert hedge.regret("Least expected cost", "dear") == pytest.approx(330 - 301)
    assert hedge.lower_bound == pytest.approx(270, rel=1e-3)


@pytest.mark.slow
def test_the_hedge_matches_trying_every_footprint():
    futures = {
        "small": {"weight": 3, "set": {"scale.demand": 0.4}},
        "large": {"weight": 1, "set": {"scale.demand": 3}},
    }
    study = on_a_line(fixed=(90, 130, 140), capacity=(40, 100, 40), futures=futures)

    def expected(sites):
        try:
            fixed = with_footprint(study, list(sites))
            return sum(
                each["weight"] / 4 * geonet.solve(fixed.with_overrides(each["set"])).total_cost
                for each in futures.values()
            )
        except geonet.InfeasibleError:
            return float("inf")

    least = min(expected(each) for n in (1, 2, 3) for each in itertools.combinations("ABC", n))
    hedge = hedge_futures(study, solve_one(study, "base"))
    assert hedge.expected("Least expected cost") == pytest.approx(least)
    assert hedge.lower_bound <= least * (1 + 1e-9)


def test_a_change_given_as_a_percentage_is_refused():
    with pytest.raises(geonet.InputError, match=r"such as 0\.2"):
        vary_inputs(on_a_line(), 20)
