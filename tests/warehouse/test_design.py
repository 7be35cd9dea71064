"""The exact design of a site, and the cost curve that stands for it in the network."""

from pathlib import Path

import numpy as np
import pytest

import geonet
from geonet.core.errors import InputError
from geonet.study.settings.warehouse import SiteBrief, WarehouseSettings
from geonet.study.validation import validated
from geonet.warehouse.curve import cost_curves
from geonet.warehouse.design import design_site
from geonet.warehouse.prices import LocalPrices

DEFAULTS, MEMPHIS = WarehouseSettings(), LocalPrices(rent=3.16, wage=27_769.0)
PARTS = {
    "products": [
        {"name": "Slow", "count": 500, "order_cost": 80},
        {"name": "Fast", "count": 20, "order_cost": 200, "share": 3},
    ],
    "tenants": [{"name": "Books", "aisle_length_m": 900, "picks_per_tour": 10, "share": 0.1}],
    "container_yard": {"share": 0.3, "container_cost": 300, "crane_cost": 50_000},
    "ownership": {"limit_sqft": 100_000},
}
BRIEFS = {"none": None, "all": SiteBrief(**PARTS)}
BRIEFS |= {name: SiteBrief(**{name: part}) for name, part in PARTS.items()}


def figures(design):
    return {name: value for rows in design.figures().values() for name, value, _ in rows}


def test_the_calibration_gives_the_typical_warehouse():
    design = design_site(20_330 * 0.85 * 12, MEMPHIS, DEFAULTS)
    found = figures(design)
    assert found["Turns"] == pytest.approx(12)
    assert found["Average stock"] == pytest.approx(0.85 * 20_330)
    assert found["All staff"] == found["Lift trucks"] == pytest.approx(20, abs=0.05)
    # Whole aisles and bays round up.
    assert found["Pallet positions"] == pytest.approx(20_330, rel=0.02)
    assert found["Floor area"] == pytest.approx(250_000, rel=0.01)
    without_stock = sum(design.costs.values()) - design.costs["working_capital"]
    assert without_stock == pytest.approx(2_130_497, rel=0.01)


@pytest.mark.parametrize("brief", BRIEFS.values(), ids=BRIEFS)
@pytest.mark.parametrize("prices", [MEMPHIS, LocalPrices(15.0, 45_000.0, 0.12, 1.2)])
def test_the_exact_design_is_within_1_percent_of_the_curve(brief, prices):
    curves = cost_curves(prices, DEFAULTS, 3e6, brief)
    for pallets in np.geomspace(10, 3e6, 80):
        exact = sum(design_site(pallets, prices, DEFAULTS, brief).costs.values())
        on_curve = np.interp(pallets, curves.pallets, sum(curves.costs.values())[0])
        assert exact == pytest.approx(on_curve, rel=0.01), pallets


@pytest.mark.parametrize(
    "changes", [{}, {"rack_levels": 12, "aisle_width_ft": 6, "turns": 50}, {"rack_levels": 1}]
)
def test_the_hall_holds_its_stock_and_its_parts_add_up(changes):
    settings = WarehouseSettings(**changes)
    for pallets in [0, *np.geomspace(1, 1e8, 60)]:
        design = design_site(pallets, MEMPHIS, settings)
        hall = design.hall
        racks = sum(hall.blocks) * settings.bay_length_ft
        cross_aisles = (len(hall.blocks) + 1) * settings.aisle_width_ft
        assert hall.positions * settings.occupancy >= design.model.stock.pallets - 1e-6
        assert hall.positions == hall.bays * settings.rack_levels * settings.pallets_per_beam
        assert hall.depth_ft == pytest.approx(
            racks + cross_aisles + hall.dock_walls * hall.apron_ft
        )
        assert 12 * hall.doors / hall.dock_walls <= hall.staging_width_ft < hall.width_ft


@pytest.mark.parametrize("brief", [None, BRIEFS["products"]])
def test_one_site_holds_less_stock_than_two_of_half_its_throughput(brief):
    half, whole = (figures(design_site(flow, MEMPHIS, DEFAULTS, brief)) for flow in (1e5, 2e5))
    assert half["Average stock"] < whole["Average stock"] < 1.7 * half["Average stock"]
    assert half["Mean trip to a pallet"] < whole["Mean trip to a pallet"]


def test_owning_costs_a_year_what_building_is_worth_now():
    leased, owned = (
        design_site(1e5, MEMPHIS, DEFAULTS, brief) for brief in (None, SiteBrief(ownership={}))
    )
    more_a_year = owned.costs["space"] - leased.costs["space"]
    worth = sum(more_a_year / 1.08**year for year in range(1, 41))
    assert worth == pytest.approx(leased.tenure.build - leased.tenure.lease)


@pytest.mark.slow
def test_the_national_plans_designs_add_up_to_its_ledger():
    path = Path(__file__).parents[2] / "config" / "us.yaml"
    briefs = dict.fromkeys(geonet.load_study(path).sites["id"], PARTS)
    plan = geonet.solve(geonet.load_study(path, overrides={"site_designs": briefs}))
    designs = plan._data.designs
    assert len(designs) > 1
    for site, design in designs.items():
        own = plan.ledger[
            (plan.ledger["site"] == site) & plan.ledger["component"].isin(design.costs)
        ]
        assert sum(design.costs.values()) == pytest.approx(own["amount"].sum(), rel=0.01)


def test_impossible_prices_and_briefs_are_explained():
    with pytest.raises(InputError, match="needs a rent of 0 or more, but got -1"):
        design_site(1000, LocalPrices(-1.0, 30_000.0), DEFAULTS)
    narrow = {"container_yard": PARTS["container_yard"] | {"max_crane_span_m": 11}}
    with pytest.raises(InputError, match=r"one row of containers take 12\.35 m"):
        validated(SiteBrief, narrow, "brief")
