"""Column names, and the units that headers state."""

import numpy as np
import pytest

from geonet.study.cells.headers import NAMES, column_of

USUAL = {
    "demand": {
        "lat": ["Latitude", "Customer Latitude", "LAT (deg)"],
        "lon": ["lng", "long", "cust_lon"],
        "id": ["Customer ID", "Store #", "customerNumber"],
        "zip": ["Ship-to ZIP", "Postal Code", "Customer Zip Code"],
        "state": ["State/Province", "Dest State"],
        "demand": [
            "Volume",
            "demand_units",
            "Annual Demand",
            "Units Shipped",
            "Demand 2024",
            "Qty",
        ],
        None: ["Demand share", "Min Demand", "Customer since", "2024"],
    },
    "sites": {
        "id": ["warehouse_id", "DC"],
        "fixed_cost": ["fixedCosts", "Annual Fixed Cost ($)"],
        "capacity": ["Capacity (pallets/yr)", "Max Throughput", "Warehouse Capacity"],
        "min_throughput": ["Min Throughput"],
    },
    "lanes": {"origin": ["From", "Origin ID"], "unit_cost": ["Cost per Unit", "Shipping Cost"]},
}


@pytest.mark.parametrize("table", USUAL)
def test_usual_names(table):
    for column, headers in USUAL[table].items():
        for header in headers:
            assert (column_of(header, NAMES[table]) or [None])[0] == column, header


@pytest.mark.parametrize("table", NAMES)
def test_every_column_answers_to_its_own_name(table):
    own = [column for column, usual in NAMES[table].items() if usual]

    assert [column_of(column, NAMES[table])[0] for column in own] == own


def test_what_was_taken_as_what_is_reported(load):
    study = load("Customer ID,Customer,ZIP,Volume,Colour\n1,Acme,02134,5,red\n")

    assert study.demand["name"][0] == "Acme"
    assert "'Volume' as demand" in study.notes[0]
    assert "did not use 'Colour'" in study.notes[1]


def test_of_several_years_the_latest_is_taken_with_a_warning(load):
    study = load("id,zip,Demand 2025,Demand 2024\nA,02134,5,4\n")

    assert study.demand["demand"][0] == 5
    assert "took 'Demand 2025' as demand, not 'Demand 2024'" in study.warnings[0]


def test_a_mapping_wins_and_may_state_a_unit(load):
    table = "id,zip,demand,Bookings\nA,02134,1,600\n"
    source = {"file": table, "columns": {"demand_cases": "bookings"}}

    assert load(source, units={"flow": "pallets"}).demand["demand"][0] == pytest.approx(10)


def test_mistakes_in_a_mapping_get_a_suggestion(refusal):
    table = "id,zip,Bookings\nA,02134,600\n"

    assert "mean 'Bookings'" in refusal({"file": table, "columns": {"demand": "Bokings"}})
    assert "mean 'demand'" in refusal({"file": table, "columns": {"demnad": "Bookings"}})


@pytest.mark.parametrize(
    ("header", "warning"),
    [
        ("capacty", "Did you mean 'capacity'"),
        ("Operating cost", "sites.columns.fixed_cost"),
        ("Fixed cost (per shift)", "'shift' is no unit"),
        ("Annual rent", "read as each whole building's fixed cost"),
    ],
)
def test_a_column_that_may_be_misunderstood_is_warned_of(load, header, warning):
    assert warning in load(sites=f"id,zip,{header}\nS,02134,90000\n").warnings[0]


@pytest.mark.parametrize(
    ("header", "cell", "column", "value"),
    [
        ("Capacity (pallets/week)", "10", "capacity", 520),
        ("capacity_cases", "120", "capacity", 2),
        ("Capacity (kg)", "1000", "capacity", 2),
        ("Capacity (000s)", "3", "capacity", 3000),
        ("Capacity (short tons)", "1", "capacity", 907.18474 / 500),
        ("Capacity", "", "capacity", np.nan),
        ("Fixed cost ($K)", "700", "fixed_cost", 700_000),
        ("Fixed cost ($K)", "$700K", "fixed_cost", 700_000),
        ("Fixed cost per month", "100", "fixed_cost", 1200),
        ("Handling cost ($/case)", "0.1", "variable_cost", 6),
        ("Rent (per m2)", "107.639104", "rent", 10),
        ("Wage ($/hr)", "20", "wage", 41_600),
        ("WACC", "12%", "cost_of_capital", 0.12),
        ("WACC (%)", "12", "cost_of_capital", 0.12),
        ("WACC (%)", "0.12", "cost_of_capital", 0.12),
    ],
)
def test_units_in_headers(load, header, cell, column, value):
    study = load(sites=f"id,lat,lon,{header}\nS,40,-83,{cell}\n", units={"flow": "pallets"})

    assert study.sites[column][0] == pytest.approx(value, nan_ok=True)


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [
        ("Capacity (sq ft)", "250000", "is an area"),
        ("wage", "21.5", "wage per hour"),
        ("cost_of_capital", "8", "0.08, or 8%"),
        ("fixed_cost (EUR),variable_cost", "5,£2", "several currencies"),
        ("capacity,min_throughput", "5,6", "more than its capacity"),
    ],
)
def test_figures_in_the_wrong_unit_are_refused(refusal, header, cell, message):
    assert message in refusal(sites=f"id,lat,lon,{header}\nS,40,-83,{cell}\n")


def test_the_demands_header_gives_the_study_its_unit_and_costs_their_currency(load):
    study = load("id,zip,Demand (tons)\nA,02134,5\n", "id,zip,fixed cost\nS,02134,€5\n")

    assert (study.flow_unit, study.settings.units.currency) == ("tonnes", "EUR")
    assert "metric tonnes" in study.warnings[0]


@pytest.mark.parametrize("header", ["demand_cases", "Cases Shipped", "Cases", "Volume (cases/yr)"])
def test_a_unit_counts_wherever_it_stands_in_the_name(header):
    assert column_of(header, NAMES["demand"])[2]["flow"] == "cases"


def test_zero_demand_is_kept_and_zero_capacity_questioned(load):
    study = load("id,zip,demand\nA,02134,0\nB,60601,1\n", "id,zip,capacity\nS,02134,0\nT,60601,\n")

    assert list(study.demand["demand"]) == [0, 1]
    assert "If you mean unlimited" in study.warnings[0]


def test_fill_where_total_and_product_shares(load):
    source = {
        "file": "id,zip,demand,channel\nA,02134,,Retail\nB,60601,3,retail\nC,60601,9,web\n",
        "fill": {"demand": 1},
        "where": {"channel": "retail"},
        "total": 400,
        "product_shares": {"x": 3, "y": 1},
    }

    demand = load(source).demand.set_index(["id", "product"])["demand"]

    assert dict(demand) == {("A", "x"): 75, ("B", "x"): 225, ("A", "y"): 25, ("B", "y"): 75}


@pytest.mark.parametrize(
    ("table", "header", "column"),
    [
        ("sites", "Asking rent", "rent"),
        ("sites", "Driver wage", "wage"),
        ("sites", "Running cost", "fixed_cost"),
    ],
)
def test_an_unused_column_that_would_change_the_answer_is_pointed_out(load, table, header, column):
    study = load(**{table: f"id,zip,demand,{header}\nA,60607,5,7\n"})
    assert any(f"{table}.columns.{column}" in warning for warning in study.warnings)
