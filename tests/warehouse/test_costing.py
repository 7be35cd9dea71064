"""Operating cost, moves and present worth, on cases small enough to check by hand."""

import pytest

from geonet.study.settings.site_cases import Alternative, Operation, RelocateCase
from geonet.warehouse.finance.operating_cost import operating_costs
from geonet.warehouse.finance.present_worth import break_even_rates, present_worth
from geonet.warehouse.finance.relocation import relocation
from geonet.warehouse.prices import LocalPrices


def test_every_term_of_the_operating_cost():
    operation = Operation(
        area_sqft=1000,
        labour=[
            {"workers": 2},
            {"workers": 4, "months": 3, "wage_factor": 0.5, "bonus": 100, "overtime_hours": 40},
        ],
        equipment=[{"name": "Truck", "count": 2, "depreciation": 900, "running_cost": 100}],
        stock=[{"unit_value": 10, "levels": [100, 300]}],
    )
    costs = operating_costs(operation, LocalPrices(5, 41_600, 0.1, 1.5))
    peak = 4 * (20_800 * 1.2 / 4 + 100) + 40 * 10 * 1.5
    assert {name: cost.item() for name, cost in costs.items()} == pytest.approx(
        {"labour": 2 * 49_920 + peak, "space": 7000, "equipment": 3000, "working_capital": 200}
    )


@pytest.mark.parametrize(
    ("transport", "saving", "payback"),
    [(10_000, 1000, 3), (20_000, 0, None), (30_000, -1000, None)],
)
def test_transport_eats_the_saving_of_a_move(transport, saving, payback):
    case = RelocateCase(
        operation={"area_sqft": 1000, "rent_overhead": 0},
        here={"name": "a", "rent": 7, "wage": 0},
        there={"name": "b", "rent": 5, "wage": 0},
        moving_cost=3000,
        transport_cost=transport,
        transport_change=0.1,
        interest_rate=0.1,
        years=2,
    )
    move = relocation(case)
    assert (move.net_saving, move.payback_years) == pytest.approx((saving, payback))
    assert move.break_even_transport_cost == pytest.approx(20_000)
    assert move.present_worth == pytest.approx(saving / 1.1 + saving / 1.21 - 3000)


def test_what_wears_out_is_bought_again_but_not_at_the_horizon():
    purchases = [{"name": "Crane", "cost": 10, "life_years": 4}]
    option = Alternative(name="a", yearly_cost=1, purchases=purchases, buys_land=True)
    assert present_worth(option, 0, 12, land_price=5) == {"storage": 12 + 3 * 10, "land": 5}


@pytest.mark.parametrize("price", [50, 66, 93])
def test_break_even_rate_is_found_even_on_a_sampled_rate(price):
    lease = Alternative(name="lease", yearly_cost=99)
    buy = Alternative(name="buy", purchases=[{"name": "it", "cost": price}])
    assert break_even_rates(lease, buy, 1, 0) == pytest.approx([99 / price - 1])
    assert break_even_rates(lease, lease, 1, 0) == []
