"""The shipped studies and a published one, at full size."""

from pathlib import Path

import pytest

import geonet
from geonet.planning.solve import formulate
from geonet.solver.solve import solve_problem
from tests.planning.small import about, audit

CONFIG = Path(__file__).parents[2] / "config"


def solved(name, overrides=None):
    # A long limit, so that a busy machine gives the same plan as an idle one.
    plan = geonet.solve(geonet.load_study(CONFIG / name, overrides=overrides), time_limit=600)
    assert (plan.status, plan.doubts) == ("optimal", ())
    audit(plan)
    return plan


@pytest.mark.slow
def test_the_national_study():
    plan = solved("us.yaml")
    customers = plan.customers

    assert (len(customers), customers["demand"].sum()) == (3109, about(3e6))
    deliveries = plan.flows.query("destination_type == 'customer'")
    assert (deliveries.groupby("destination")["origin"].nunique() == 1).all()
    assert set(deliveries["mode"]) == {"parcel", "ltl", "truckload"}
    assert 10 <= len(plan.open_sites) <= 40
    # A pallet pays some $40 from its port, $20 at its site, and from $25 to $150 to its county.
    assert 100 < plan.total_cost / 3e6 < 170
    assert 25 < plan.co2_tonnes / 3e6 * 1000 < 70


@pytest.mark.parametrize("capacity", [130_000, 160_000])
@pytest.mark.slow
def test_large_counties_fit_whole_into_tight_sites(capacity):
    """Los Angeles County alone is 92,000 pallets, so it needs first claim on its site."""
    plan = solved("us.yaml", {"sites.fill.capacity": capacity})
    assert plan.sites["throughput"].max() <= capacity * (1 + 1e-6)


def test_a_cap_that_no_year_can_meet_is_proven_so_by_prices_alone():
    cap = {"periods.count": 3, "periods.growth_per_year": 0.1, "emissions.cap_tonnes": 100_000}
    cap |= {"sites": {"shipped": "clusters"}}
    problem = formulate(geonet.load_study(CONFIG / "us.yaml", overrides=cap))[1]
    outcome = solve_problem(problem, time_limit=60)
    assert (outcome.status, outcome.method) == ("infeasible", "search")


def test_the_import_network_meets_its_cap_its_service_level_and_its_ports_capacities():
    plan = solved("import_network.yaml")
    flows, customers, study = plan.flows, plan.customers, plan.study
    near = customers["demand"][customers["distance_km"] <= 400 * 1.609344].sum()
    landed = flows.query("origin_type == 'plant'").groupby("origin")["quantity"].sum()

    assert plan.co2_tonnes <= study.settings.emissions.cap_tonnes * (1 + 1e-6)
    assert near >= 0.9 * 3e6
    assert (landed <= study.plants.set_index("id")["capacity"][landed.index] * (1 + 1e-6)).all()
    assert set(flows["mode"]) >= {"truckload", "rail"}
    assert "search" in plan._data.method


@pytest.mark.slow
def test_the_weekly_network_builds_stock_closes_sites_and_values_its_borders():
    plan = solved("weekly_network.yaml")
    data, study = plan._data, plan.study
    deliveries = plan.flows.query("destination_type == 'customer'")
    year = (deliveries["period"].astype(int) - 1) // 52
    regions = [
        table.drop_duplicates("id").set_index("id")["region"]
        for table in (study.sites, study.demand)
    ]

    assert deliveries[["destination", "product", "period"]].nunique().tolist() == [200, 3, 260]
    assert (deliveries.groupby(["destination", year])["origin"].nunique() == 1).all()
    assert (deliveries["origin"].map(regions[0]) == deliveries["destination"].map(regions[1])).all()
    assert set(data.stock["product"]) == {"drinks"}
    assert plan.costs["closing"] > 0
    assert 0 < data.border_saving < 0.1 * plan.total_cost


def test_the_history_reproduces_its_bill_and_pays_back():
    plan = solved("history.yaml")
    today = plan._data.today

    assert today.open_sites == ["Chicago", "Columbus", "Harrisburg"]
    assert today.bills["modelled"].sum() == pytest.approx(today.bills["paid"].sum(), rel=0.01)
    assert plan.costs["opening"] > 0 and plan.costs["closing"] > 0
    assert 0.02 < 1 - plan.total_cost / today.total_cost < 0.4


@pytest.mark.slow
def test_the_whole_chain_uses_what_it_shows():
    plan = solved("whole_chain.yaml")
    made = plan._data.production.groupby("product")[["quantity", "discarded"]].sum()
    ports = plan.sites.query("group == 'ports' and open")

    assert {"plant_fixed", "transfer", "lane_fixed", "duties"} <= set(plan.costs)
    assert made["quantity"][["bike", "e-bike"]].tolist() == about([140_000, 60_000])
    assert made["quantity"][["tubes", "frames"]].tolist() == pytest.approx([0, 0], abs=0.1)
    assert made["discarded"]["offcuts"] > 0
    assert len(ports) in (1, 2) and not ports["customers"].any()


@pytest.mark.slow
def test_the_european_study():
    plan = solved("europe.yaml")
    customers = plan.customers

    assert customers["demand"][customers["distance_km"] <= 500].sum() >= 0.9 * 600_000
    assert 8 <= len(plan.open_sites) <= 25
    assert 90 < plan.total_cost / 600_000 < 180


@pytest.mark.parametrize("name", ["europe.yaml", "whole_chain.yaml"])
@pytest.mark.slow
def test_the_examples_scenarios_can_be_read(name):
    study = geonet.load_study(CONFIG / name)

    assert all(study.with_scenario(each).doubts == () for each in study.settings.scenarios)


def test_san_francisco_reaches_the_published_p_median(shared_data, solve):
    """PySAL spopt's example: 4 of 16 stores give a mean distance of 2,982.1269 m."""
    folder = shared_data / "planner_files"
    lanes = {
        "file": str(folder / "san_francisco_distances.csv"),
        "columns": {"distance_m": "distance"},
    }
    study = geonet.Study(
        {"file": str(folder / "san_francisco_tracts.csv"), "columns": {"id": "NAME"}},
        folder / "san_francisco_stores.csv",
        lanes=lanes,
        objective="p_median",
        rules={"site_count": 4},
    )

    assert solve(study).objective_value * 1000 == pytest.approx(2982.1269, abs=1e-4)
