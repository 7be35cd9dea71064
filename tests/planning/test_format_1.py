"""Studies of format 1 keep the totals that the first release gave them."""

import pandas as pd
import pytest

import geonet

DEMAND = pd.DataFrame(
    {
        "city": ["Boston", "Denver", "Seattle", "Houston", "Honolulu", "Miami"],
        "state": ["MA", "CO", "WA", "TX", "HI", "FL"],
        "pallets": [10_000, 20_000, 30_000, 40_000, 500, 9_000],
    }
)
SITES = pd.DataFrame({"city": ["Reno", "Dallas", "Columbus"], "state": ["NV", "TX", "OH"]})
PLANTS = [
    {"id": "P", "city": "Savannah", "state": "GA", "unit_cost": 3, "capacity": 90_000},
    {"id": "Q", "city": "Oakland", "state": "CA", "unit_cost": 5},
]


def own_mode(way, name, rate):
    return {"transport": {f"{way}_modes": [name], "modes": {name: {"rate_per_unit_km": rate}}}}


@pytest.mark.parametrize(
    ("settings", "total", "co2_tonnes"),
    [
        ({}, 19_361_145, 8732.55),
        (
            {"plants": PLANTS, "transport": {"inbound_modes": ["truckload", "rail"]}},
            26_917_302,
            10_997.88,
        ),
        (own_mode("outbound", "rounds", 0.1), 16_113_426, 4657.53),
        (
            own_mode("inbound", "sea", 0.01)
            | {"plants": PLANTS, "emissions": {"price_per_tonne": 50}},
            21_728_894,
            13_572.35,
        ),
    ],
    ids=["plain", "rail", "own rounds", "own sea"],
)
def test_the_total_and_the_co2_are_as_released(settings, total, co2_tonnes):
    plan = geonet.solve(geonet.Study(DEMAND, SITES, format_version=1, **settings), gap=0)

    assert (plan.total_cost, plan.co2_tonnes) == pytest.approx((total, co2_tonnes), rel=1e-5)
    assert any("Set format_version: 2" in note for note in plan.notes)
