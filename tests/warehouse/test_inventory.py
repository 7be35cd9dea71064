"""Sizing and inventory together, against a general optimiser and the paper's pattern."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.site_design import OWNED_PRICE, RENTED_PRICE, general_optimum, random_products
from geonet.warehouse.stock.inventory import Products, size_warehouse
from geonet.warehouse.stock.size_sensitivity import MOST_PRODUCTS, SizeSensitivity


def sized(products, limit):
    return size_warehouse(products, RENTED_PRICE, OWNED_PRICE, limit)


def test_certain_demand_gives_the_economic_order_quantity():
    """Q = sqrt(2 x 100 x 8 / (2 + 2 x 7)) = 10."""
    product = Products(
        demand=np.array([100.0]),
        lead_time_demand=5.0,
        lead_time_sd=0.0,
        service_level=0.95,
        carrying=2.0,
        shortage=50.0,
        order=8.0,
    )
    sizing = size_warehouse(product, rented_price=7, owned_price=9)
    assert (sizing.owned, sizing.rented, sizing.total_cost) == pytest.approx((0, 10, 160))


@pytest.mark.parametrize("place", [-3, 0.5, 3], ids=["rents too", "at the limit", "owns all"])
@pytest.mark.parametrize("shortage", [0.0, 50.0, 2000.0])
def test_a_general_optimiser_finds_the_same_cost(place, shortage):
    products = replace(
        random_products(4, seed=1), shortage=shortage, space=np.array([1, 2, 0.5, 1])
    )
    rented, owned = sized(products, 0).capacity, sized(products, None).capacity
    limit = rented + place * (owned - rented)

    sizing = sized(products, limit)

    assert sizing.total_cost == pytest.approx(general_optimum(products, limit), rel=1e-6)
    assert sizing.owned <= limit
    assert (sizing.policy.service_level >= products.service_level - 1e-12).all()


def test_size_follows_the_limit_as_in_table_4():
    products = random_products(500, seed=0)
    rented, owned = sized(products, 0), sized(products, None)
    between = (rented.capacity + owned.capacity) / 2
    assert rented.capacity < owned.capacity

    low, middle, high = (sized(products, limit) for limit in (300, between, 2 * between))

    assert (low.owned, low.capacity) == pytest.approx((300, rented.capacity))
    # The table's 51,060 - 48,960: each owned unit saves 20 - (3 + 10).
    assert rented.total_cost - low.total_cost == pytest.approx(2100)
    assert (middle.owned, middle.rented) == pytest.approx((between, 0))
    assert (high.owned, high.rented) == pytest.approx((owned.capacity, 0))
    assert low.total_cost > middle.total_cost > high.total_cost


def test_a_product_without_demand_costs_nothing():
    products = random_products(3, seed=0)
    sells = np.array([1, 1, 0])
    idle = replace(
        products, demand=products.demand * sells, lead_time_sd=products.lead_time_sd * sells
    )
    assert sized(idle, None).total_cost == pytest.approx(
        sized(replace(products, count=sells), None).total_cost
    )


def test_sensitivity_has_the_signs_of_table_7():
    """The paper prints (old - new) / new, so its signs are the opposite of these."""
    varied = SizeSensitivity(random_products(500, seed=0), RENTED_PRICE, OWNED_PRICE, None)
    on_rented_and_owned = {
        "carrying": [-1, -1],
        "shortage": [1, 1],
        "order": [1, 1],
        "rented_space": [-1, 0],
        "owned_space": [0, -1],
    }
    rows = varied.one_at_a_time((-0.1, 0.25))
    assert len(rows) == 10
    for row in rows:
        effects = np.array([row["all_rented_capacity_change"], row["all_owned_capacity_change"]])
        assert np.sign(effects * row["change"]).tolist() == on_rented_and_owned[row["cost"]]


def test_raising_all_costs_together_changes_the_cost_alone():
    varied = SizeSensitivity(random_products(50, seed=0), RENTED_PRICE, OWNED_PRICE, 100)
    rows = varied.jointly((-0.1, 0.25))
    dearest = max(rows, key=lambda row: row["total_cost_change"])
    assert len(rows) == 32
    assert dearest["total_cost_change"] == pytest.approx(0.25)
    assert dearest["capacity_change"] == pytest.approx(0, abs=1e-8)


def test_a_sample_of_a_skewed_range_has_the_sensitivity_of_the_whole():
    products = random_products(12_000, seed=0)
    skew = np.random.default_rng(0).lognormal(0, 2, 12_000)
    products = replace(
        products, demand=products.demand * skew, lead_time_sd=products.lead_time_sd * skew
    )
    whole = SizeSensitivity(products, RENTED_PRICE, OWNED_PRICE, None)
    sample = whole.sampled()
    assert len(sample.products.demand) <= MOST_PRODUCTS
    for exact, estimate in zip(*(it.one_at_a_time((0.25,)) for it in (whole, sample)), strict=True):
        assert estimate == pytest.approx(exact, abs=5e-4)  # Pages show tenths of a percent.
