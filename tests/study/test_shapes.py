"""The shapes and the units in which planners keep their figures."""

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geonet
from geonet.study.cells.headers import NAMES, column_of
from geonet.study.vocabulary.units import flow_size, units_in


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path / "book.xlsx")
    return geonet.load_study(path / "book.xlsx")


@pytest.mark.parametrize(
    ("unit", "name"),
    [
        *[("g", "gram"), ("lb", "pound"), ("oz", "ounce"), ("short tons", "short_ton")],
        *[("tonnes", "tonne"), ("cwt", "US_hundredweight"), ("cuft", "ft**3"), ("cuin", "in**3")],
        *[("cuyd", "yd**3"), ("cm3", "cm**3"), ("hl", "hectoliter"), ("gallons", "gallon")],
    ],
)
def test_sizes_agree_with_pint(unit, name):
    import pint

    base, size = flow_size(unit)
    base = {"m3": "m**3", "litres": "liter"}.get(base, base)
    assert size == pytest.approx(pint.Quantity(1, name).to(base).magnitude, rel=1e-9)


@pytest.mark.parametrize(
    ("header", "column", "value"),
    [
        ("fixed_cost_million_idr", "fixed_cost", 2e6),
        ("Fixkosten p.a. (T€)", "fixed_cost", 2e3),
        ("Custo Fixo (R$ mil/mês)", "fixed_cost", 24e3),
        ("Coûts fixes (k€/an)", "fixed_cost", 2e3),
        ("Yearly Cost (CAD)", "fixed_cost", 2),
        ("Rent, Rates & Overheads (£k p.a.)", "fixed_cost", 2e3),
        ("Umschlag €/Pal.", "variable_cost", 2),
        ("Max Pallets / Yr", "capacity", 2),
        ("Capacidad (palés por semana)", "capacity", 104),
    ],
)
def test_a_sites_figure_is_known_by_its_units(load, header, column, value):
    sites = load("zip,pallets\n02110,1\n", f'id,zip,"{header}"\nS,43215,2\n').sites
    assert sites[column][0] == pytest.approx(value)


@pytest.mark.parametrize(
    ("header", "a_year"),
    [
        ("Pallets (last 12 months)", 10),
        ("Pallets (6 months)", 20),
        ("Pallets, 13 weeks", 40),
        ("Pallets Distributed per Month", 120),
        ("Lineitem quantity", 10),
        ("Qty Shp", 10),
    ],
)
def test_the_span_in_a_header(demand_of, header, a_year):
    assert demand_of(f'id,zip,"{header}"\nA,02110,10\n') == {"A": pytest.approx(a_year)}


@pytest.mark.parametrize("title", ["Importes en miles de euros", "Costs: $ in thousands"])
def test_a_titles_scale_is_applied_and_doubted(load, title):
    study = load(sites=f"{title}\n\nid,zip,fixed cost\nS,43215,2\n")
    assert study.sites["fixed_cost"][0] == 2000
    assert "is scaled as the title says" in study.doubts[0].message


def test_demand_customers_and_places_on_three_sheets(tmp_path):
    study = workbook(
        tmp_path,
        Demand=[("Customer", "Pallets"), ("k1", 5), ("k2", 7)],
        Customers=[("Name", "Location"), ("k2", "west"), ("k1", "east")],
        Locations=[("Name", "Latitude", "Longitude"), ("east", 42, -71), ("west", 40, -105)],
    )
    assert study.demand[["id", "lon", "demand"]].to_numpy().tolist() == [
        ["k1", -71, 5],
        ["k2", -105, 7],
    ]
    assert study.doubts == ()


def test_a_customers_table_from_python(load):
    customers = pd.DataFrame({"id": ["B", "A"], "zip": ["80202", "02110"]})
    demand = load("id,pallets\nA,1\nB,2\n", customers=customers).demand
    assert demand["lon"].round().tolist() == [-71, -105]


def test_months_under_quarters_with_a_total(tmp_path):
    study = workbook(
        tmp_path,
        Volume=[
            ("Shipments by dealer, pallets",),
            (),
            ("Dealer", "Location", None, "Q1", None, None, "FY24"),
            (None, "City", "State", "Jan", "Feb", "Mar", "Total"),
            ("A", "Dallas", "TX", 1, 2, None, 3),
            ("B", "Toledo", "OH", 4, 5, 6, 15),
        ],
    )
    assert (study.flow_unit, list(study.demand["demand"])) == ("pallets", [12, 60])


def test_years_as_columns_are_periods(load):
    demand = load("id,zip,2024,2025\nA,02110,10,12\n").demand
    assert demand[["period", "demand"]].to_numpy().tolist() == [["2024", 10], ["2025", 12]]


def test_a_list_from_sap(demand_of):
    lines = [
        "-" * 60,
        "|Delivery|Ac.GI date|Ship-to|PostalCode|Net weight|WUn|",
        "|" + "-" * 58 + "|",
        "|80041200|01/01/2024|200319 |75201     |  456.250 |LB |",
        "|80041201|06/30/2024|200319 |75201     |   56.250-|LB |",
        "|80041202|12/31/2024|200383 |05401     |1,977.500 |LB |",
        "-" * 60,
        "|*       |          |       |          |2,377.500 |LB |",
    ]
    assert demand_of("\n".join(lines)) == pytest.approx({"200319": 400, "200383": 1977.5})


def test_an_address_on_an_orders_first_line_only(demand_of):
    lines = "Name,Shipping,Shipping Zip,Lineitem quantity\n#1,18.00,02110,2\n#1,,,3\n"
    assert demand_of(lines) == {"#1": 5}


def test_a_pivot_tables_blank_labels_are_a_doubt(load):
    study = load("Customer,ZIP,Product,Cases\nA,02110,x,2\n,,y,3\nB,80202,x,4\n")
    assert study.demand.groupby("id")["demand"].sum().to_dict() == {"A": 5, "B": 4}
    assert "row 3: the customer is blank" in study.doubts[0].message


def test_a_whole_address_in_one_cell(load):
    demand = load('Customer,Delivery Address,Skids\nA,"1 Main St, Reno, NV 89501",2\n').demand
    assert round(demand["lon"][0]) == -120


def test_a_date_far_from_the_rest_does_not_stretch_the_span(load):
    days = [*pd.date_range("2024-01-01", "2024-12-31", 53).strftime("%Y-%m-%d"), "2042-03-01"]
    study = load(pd.DataFrame({"id": "A", "zip": "02110", "Posted": days, "pallets": 1}))
    assert study.demand["demand"].sum() == pytest.approx(54, rel=0.03)
    assert "2042-03-01" in study.doubts[0].message


def test_faulty_rows_are_left_out_with_their_share(load, refusal):
    rows = "id,zip,pallets\n" + "".join(f"C{at},02110,10\n" for at in range(9)) + "D,nowhere,10\n"
    assert "set demand.skip_faulty_rows=true" in refusal(rows)

    study = load({"file": rows, "skip_faulty_rows": True})

    assert study.demand["demand"].sum() == 90
    assert "1 of 10, with 10% of the demand" in study.warnings[0]


def test_two_tables_side_by_side(tmp_path):
    study = workbook(
        tmp_path,
        Demand=[
            ("Customer", "ZIP", "Pallets", None, "Warehouse", "ZIP", "Fixed cost"),
            ("A", "02110", 5, None, "S", "43215", 100),
            ("B", "80202", 7),
        ],
    )
    assert list(study.demand["demand"]) == [5, 7]
    assert list(study.sites["id"]) == ["S"] or "the table beside" in study.doubts[0].message


def test_faults_in_settings_and_tables_come_together(refusal):
    message = refusal("id,zip,pallets\nA,02110,many\nB,80202,1\n", rules={"site_cuont": 2})
    assert "site_cuont" in message and "got 'many'" in message


def test_a_blank_setting_is_its_default(load):
    assert load(solver={"gap": None}, units=None).settings.solver.gap == 0.001


@given(st.text(max_size=60))
def test_any_header_is_judged_without_an_error(header):
    fits = [column_of(header, names) for names in NAMES.values()]
    assert all(fit is None or fit.rank >= 0 for fit in fits)
    assert all(isinstance(kind, str) for kind in units_in(header))


def test_an_endless_month_is_a_fault(refusal):
    assert "column 'Feb': got 'inf'" in refusal("id,zip,Jan,Feb\nA,02110,1,inf\nB,80202,1,2\n")
