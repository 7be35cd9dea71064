"""Other people's files, as their authors saved them."""

import pandas as pd
import pytest

import geonet
from geonet.analysis.checkup import check_study


@pytest.fixture
def planners(shared_data):
    return shared_data / "planner_files"


def test_san_francisco_reaches_the_published_p_median(load, planners):
    study = load(
        {"file": planners / "san_francisco_tracts.csv", "columns": {"id": "NAME"}},
        planners / "san_francisco_stores.csv",
        lanes={
            "file": planners / "san_francisco_distances.csv",
            "columns": {"distance_m": "distance"},
        },
        objective="p_median",
        rules={"site_count": 4},
    )

    assert geonet.solve(study, gap=0).objective_value == pytest.approx(2.9821269, abs=1e-7)


@pytest.mark.slow
def test_a_vendors_workbook(planners):
    study = geonet.load_study(planners / "europe_network.xlsx")

    assert (len(study.demand), len(study.sites), len(study.plants)) == (307, 29, 7)
    assert study.sites["fixed_cost"][0] == 730_000
    assert any("columns.shipments=numberOfShipments" in doubt.fix for doubt in study.doubts)
    counted = study.with_overrides({"demand.columns.shipments": "numberOfShipments"})
    assert counted.demand["demand"][0] == pytest.approx(6055.52 * 54)


def test_shipments_with_both_their_ends(planners):
    lines = pd.read_csv(planners / "bluestar_shipments.csv.gz")

    study = geonet.load_study(planners / "bluestar_shipments.csv.gz")

    # March to June is 122 days. A few returns exceed their customer's deliveries.
    a_year = lines["Weight"].sum() * 365 / 122
    assert (study.flow_unit, study.demand["demand"].sum()) == ("lb", pytest.approx(a_year, 1e-3))


def test_order_lines_of_four_years_to_many_addresses(planners):
    lines = pd.read_csv(planners / "superstore_orders.csv.gz")

    demand = geonet.load_study(planners / "superstore_orders.csv.gz").demand

    assert demand["demand"].sum() == pytest.approx(lines["Quantity"].sum() / 4, rel=2e-3)
    assert len(demand) == len(lines.drop_duplicates(["Customer ID", "Postal Code", "City"]))


@pytest.mark.slow
def test_another_tools_export_is_read_as_far_as_it_has_figures(planners):
    findings = check_study(planners / "anylogistix_export.xlsx", None, {}).findings

    tables = findings.read_so_far
    assert (len(tables.demand), len(tables.sites), len(tables.plants)) == (137, 16, 1)
    assert tables.demand["lat"].notna().all() and tables.sites["lat"].notna().all()
    assert ["'Demand Type' holds text" in fault for fault in findings.faults] == [True]
    assert "'Facility Expenses'" in findings.doubts[-1].message


def test_zip_codes_without_their_zeros(load, planners):
    demand = load(planners / "zip_flows.csv").demand

    assert demand["demand"].sum() == pd.read_csv(planners / "zip_flows.csv")["flow"].sum()
    assert "05733" in set(demand["id"])


def test_supply_and_demand_in_one_table(load, planners):
    study = load(planners / "semicolon_points.csv")

    assert list(study.demand["demand"]) == [5000, 1000, 4000, 3000]
    assert list(study.plants["capacity"]) == [8000, 5000]


def test_a_wide_matrix(load, planners):
    cities = pd.DataFrame({"id": [f"city {number}" for number in range(1, 8)], "demand": 1})

    lanes = load(cities, cities, lanes=planners / "wide_distance_matrix.xlsx").lanes

    assert len(lanes) == 49
    assert lanes.set_index(["origin", "destination"])["distance_km"]["city 3", "city 4"] == 3123


@pytest.mark.parametrize(
    ("name", "options", "counties", "total"),
    [
        ("CenPop2010_Mean_CO.csv", {}, 3221, 312_471_327),
        ("co-est2023-alldata.csv", {}, 3144, 334_914_895),
        (
            "cbp_2017_logistics.csv",
            {"columns": {"demand": "emp"}, "where": {"naics": "TOTAL_DERIVED"}},
            3126,
            116_084_655,
        ),
        (
            "cbp_2017_api_rows_partial_states.csv",
            {"columns": {"demand": "EMP"}, "where": {"NAICS2017": "00"}},
            1875,
            50_977_430,
        ),
        ("cb_2018_us_county_20m.zip", {"fill": {"demand": 1}}, 3220, 3220),
        ("cb_2018_us_county_20m.macos_rezip.zip", {"fill": {"demand": 1}}, 3220, 3220),
    ],
)
@pytest.mark.slow
def test_census_files(load, shared_data, name, options, counties, total):
    study = load({"file": shared_data / "census" / name, **options})

    assert (len(study.demand), study.demand["demand"].sum()) == (counties, total)
    assert "01001" in set(study.demand["id"])
    assert not any("Did you mean" in warning for warning in study.warnings)
