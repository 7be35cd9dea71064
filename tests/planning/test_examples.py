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
    assert plan.status == "optimal"
    audit(plan)
    return plan


def test_the_national_study():
    plan = solved("us.yaml")
    customers = plan.customers

    assert (len(customers), customers["demand"].sum()) == (3109, about(3e6))
    assert len(plan.flows.query("destination_type == 'customer'")) == 3109
    assert 10 <= len(plan.open_sites) <= 25
    # A pallet goes some 500 km from a port and 250 km to its county, at 6 and 13 cents a km.
    assert 70 < plan.total_cost / 3e6 < 130
    assert 25 < plan.co2_tonnes / 3e6 * 1000 < 60


@pytest.mark.parametrize("capacity", [130_000, 160_000])
def test_large_counties_fit_whole_into_tight_sites(capacity):
    """Los Angeles County alone is 92,000 pallets, so it needs first claim on its site."""
    plan = solved("us.yaml", {"sites.fill.capacity": capacity})
    assert plan.sites["throughput"].max() <= capacity * (1 + 1e-6)


def test_a_cap_that_no_year_can_meet_is_proven_so_by_prices_alone():
    cap = {"periods.count": 3, "periods.growth_per_year": 0.1, "emissions.cap_tonnes": 100_000}
    problem = formulate(geonet.load_study(CONFIG / "us.yaml", overrides=cap))[1]
    outcome = solve_problem(problem, time_limit=120)
    assert (outcome.status, outcome.method) == ("infeasible", "search")


def test_the_import_network_meets_its_cap_its_service_level_and_its_ports_capacities():
    plan = solved("import_network.yaml")
    flows, customers, study = plan.flows, plan.customers, plan.study
    near = customers["demand"][customers["distance_km"] <= 400 * 1.609344].sum()
    landed = flows.query("origin_type == 'plant'").groupby("origin")["quantity"].sum()

    assert plan.co2_tonnes <= study.settings.emissions.cap_tonnes * (1 + 1e-6)
    assert near >= 0.9 * 3e6
    assert (landed <= study.plants.set_index("id")["capacity"][landed.index] * (1 + 1e-6)).all()
    assert set(flows["mode"]) == {"truckload", "rail", "ltl"}
    assert "search" in plan._data.method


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
