"""Rate cards as carriers send them. Each expected price is worked out from the card by hand."""

import numpy as np
import pandas as pd
import pytest

import geonet
from geonet.core.units import KM_PER_MILE
from geonet.freight.cards import COLUMNS, RateCard

LB = 0.45359237
PLACES = pd.DataFrame(
    [
        ("S", "43215", "OH", "US"),
        ("T", "38103", "TN", "US"),
        ("A", "10001", "NY", "US"),
        ("B", "60601", "IL", "US"),
        ("C", "02110", "MA", "US"),
        ("Toronto", "M5H", "ON", "CA"),
        ("Munich", "80331", "BY", "DE"),
        ("PORT08", "", "", ""),
    ],
    columns=["id", "postal_code", "state", "country"],
).set_index("id", drop=False)
GRID = "Weight (lbs),2,3,4\n1,10,11,12\n2,11,12,13\n5,14,15,17\n"
CHART = "Dest ZIP,Zone\n100-104,3\n606,2\n010-027,4\n"
BREAKS = "Origin,Dest State,Min Charge,L5C,5C,1M,FSC %\nS,NY,95,52,44,36,25\nS,IL,85,42,34,26,25\n"
CORRECTION = {"row": 2, "column": "per_kg", "was": "x", "to": "2"}


def price(study, lb=100, miles=100, start="S", end="A", mode=""):
    prices = RateCard(study.rates).between(mode, PLACES.loc[[start]], PLACES.loc[[end]])
    return pytest.approx(float(prices.price(lb * LB, miles * KM_PER_MILE, 0, 0)), nan_ok=True)


def doubts(study):
    return " ".join(map(str, study.doubts))


def test_geonets_own_columns_pass_through(load):
    card = pd.DataFrame([("ltl", "S", "NY", 0, 900, 10, 500, 20, 0.1, 0.2, 0.001, 50)])
    study = load(rates=card.set_axis(COLUMNS, axis=1))
    assert list(study.rates) == [*COLUMNS, "transit_days"]
    assert study.rates.iloc[0, :-1].tolist() == card.iloc[0].tolist()
    assert study.doubts == ()


@pytest.mark.parametrize(
    ("card", "expected"),
    [
        ("From,To,Rate per cwt\nS,A,14\n", 14 * 10),
        ("From,To,Rate per cwt,Min charge\nS,A,14,150\n", 150),
        ("From,To,$/lb\nS,A,0.2\n", 0.2 * 1000),
        ("From,To,Rate per mile\nS,New York,2.1\n", 2.1 * 500),
        ("From,To,Rate (cents per mile)\nS,A,210\n", 2.1 * 500),
        ("From,To,Rate per mile,FSC ($/mile)\nS,A,2.1,0.4\n", 2.5 * 500),
        ("From,To,Rate per mile,Fuel per mile,Discount %\nS,A,2,0.4,10\n", 2.2 * 500),
        ("From,To,Rate per cwt,Discount,Fuel surcharge\nS,A,50,70%,20%\n", 500 * 0.3 * 1.2),
        ("From,To,Cost per truck\nS,A,1400\n", 1400),
        ("From,To,Cost per tonne km\nS,A,0.1\n", 0.1 * LB * 500 * KM_PER_MILE),
        ("From,To,Rate,UOM\nS,B,14,cwt\nS,A,2.5,mile\nT,A,900,flat\n", 2.5 * 500),
        ("Von kg;Bis kg;Preis pro 100 kg\n0;100;25,5\n101;500;19,8\n", 19.8 * 10 * LB),
        ("Rates per cwt\nMiles,0-999 lb,1000+ lb\n0-250,30,20\n251-500,40,27\n", 27 * 10),
        ("Rates per load\nOrigin,MI,NY,MA\nS,800,1200,1500\nT,950,1900,\n", 1200),
        ("Rates per load\nDestination,T,S\nNY,1200,800\nIL,1900,950\n", 800),
        ("From,To,Rate per cwt,Miles\nS,A,14,480\nS,B,16,350\n", 14 * 10),
    ],
)
@pytest.mark.slow
def test_1000_lb_over_500_miles(load, card, expected):
    study = load(rates=card)
    assert price(study, lb=1000, miles=500) == expected
    assert study.doubts == ()


@pytest.mark.parametrize(
    ("lb", "before_fuel"), [(100, 95), (499, 4.99 * 52), (500, 5 * 44), (30_000, 300 * 36)]
)
def test_weight_breaks(load, lb, before_fuel):
    assert price(load(rates=BREAKS), lb=lb) == before_fuel * 1.25


def test_a_guessed_basis_is_a_doubt_that_its_fix_settles(load):
    assert "rates.values=per_cwt" in doubts(load(rates=BREAKS))
    assert load(rates={"file": BREAKS, "values": "per_cwt"}).doubts == ()
    assert price(load(rates={"file": BREAKS, "values": "per_lb"}), lb=500) == 500 * 44 * 1.25


@pytest.mark.parametrize(
    "chart", [CHART, "ZIP from,ZIP to,Zone\n10,27,Zone 4\n100,104,Zone 3\n606,606,Zone 2\n"]
)
def test_a_grid_of_zones_with_its_chart(load, chart):
    study = load(rates=GRID, zones=chart)
    assert price(study, lb=1, end="B") == 10
    assert price(study, lb=1.2, end="A") == 12
    assert price(study, lb=3, end="C") == 17
    assert price(study, lb=6) == np.nan
    assert price(study, lb=1, end="T") == np.nan


def test_a_workbook_holds_the_grid_and_its_chart(load, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "card.xlsx") as book:
        for name, text in (("Parcel rates", GRID), ("Zones", CHART)):
            rows = pd.DataFrame([line.split(",") for line in text.splitlines()])
            rows.to_excel(book, sheet_name=name, header=False, index=False)
    study = load(rates=path)
    assert price(study, lb=3, end="C", mode="parcel") == 17
    assert price(study, lb=3, end="C", mode="ltl") == np.nan


def test_states_and_countries_go_by_their_names(load):
    study = load(rates="Destination,per_shipment\nOntario,1\nDeutschland,2\nUSA,3\nIllinois,4\n")
    assert [price(study, end=end) for end in ("Toronto", "Munich", "A", "B")] == [1, 2, 3, 4]


def test_a_range_of_days_promises_its_last(load):
    study = load(rates="From,To,per_kg,Transit days\nS,A,1,1-2\nS,B,1,3\n")
    assert study.rates["transit_days"].tolist() == [2, 3]


@pytest.mark.parametrize(
    ("card", "doubt"),
    [
        ("From,To,per_kg,Max charge\nS,A,1,900\nS,B,1,950\n", "'Max charge' is not used"),
        ("From,To,per_kg,Product\nS,A,1,frozen\nS,B,2,dry\n", "'Product' is not used"),
        ("From,To,per_kg\nS,A,1\nS,A,2\n", "row 3: an earlier row has the same"),
        ("From,To,per_kg\nS,A,1\nS,B,0\n", "row 3: other rows have a price"),
        ("From,To,per_kg,Min charge\nS,A,1,50\nS,B,n/a,50\n", "row 3: there is a minimum"),
        ("From,To,Cost per pallet\nS,A,40\n", "That is a guess"),
        ("Min weight,Max weight,per_shipment\n0,99,40\n", "states no unit"),
        ("From,To,Rate per mile,Miles\nS,A,2,480\n", "apply to geonet's distances"),
        ("From,To,per_kg\nS,A,1\nS,B,2\nFuel surcharge of 25% applies\n", "are not applied"),
        ("To,per_shipment,per_kg\nA,20,0.4\nB,20,-0.4\n", "row 3: a negative charge outweighs"),
        ("From,To,per_kg\nS,A,1\n,B,2\nT,A,3\n,C,4\n", "rows 3 and 5: a blank 'From'"),
        ("ZIP low,ZIP high,per_kg\n100,104,1\n60601,60602,2\n", "100 is read as 00100"),
    ],
)
@pytest.mark.slow
def test_what_may_be_misread_is_a_doubt(load, card, doubt):
    assert doubt in doubts(load(rates=card))


@pytest.mark.parametrize(
    ("card", "column", "expected"),
    [
        ("Weight (kg),per_shipment\n0-0.500,5\n0.501-1.000,6\n", "to_kg", [0.5, 1]),
        ("To,up to 0.5 t,up to 1.250 t\nA,5,6\n", "to_kg", [500, 1250]),
        ("To,bis 500 kg,bis 1.250 kg\nA,5,6\n", "to_kg", [500, 1250]),
        ("To,0-9 lb \uff08$/lb\uff09,10+ lb \uff08$/lb\uff09\nA,2,1\n", "per_kg", [2 / LB, 1 / LB]),
        ("Rates per 50 kg\nFrom,To,Rate\nS,A,200\n", "per_kg", [4]),
        ("To,Rate per 100 miles,FSC per 100 miles\nA,200,40\n", "per_km", [2.4 / KM_PER_MILE]),
        (
            "ZIP start,ZIP end,per_kg\n010,011,1\n60601,60601,2\n",
            "destination",
            ["010", "011", "60601"],
        ),
        ({"file": "To,per_kg\nA,x\n", "corrections": [CORRECTION]}, "per_kg", [2]),
    ],
)
def test_what_a_card_is_read_as(load, card, column, expected):
    assert load(rates=card).rates[column].tolist() == pytest.approx(expected)


def test_a_row_that_the_zone_chart_leaves_out_is_a_doubt(load):
    study = load(rates="From,Zone,per_kg\nS,2,1\nT,2,3\n", zones="From,To,Zone\nS,A,2\n")
    assert "row 3: the zone chart has nothing for this origin" in doubts(study)


def test_faults_name_their_rows(refusal):
    message = refusal(rates="from_kg,to_kg,per_kg\n0,100,abc\n500,200,1\n600,700,\n800,900,-2\n")
    assert "row 2, column 'per_kg': got 'abc'" in message
    assert "row 3, column 'from_kg': got '500'. That is above 'to_kg'" in message
    assert "row 4, column 'per_kg': blank" in message
    assert "row 5: Its price is below zero" in message


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"rates": "Weight (lb),Zone 2,Zone 3\n1,10,11\n"}, "Give a zone chart"),
        ({"zones": CHART}, "zones and no rates"),
        ({"rates": GRID, "zones": CHART + "606,3\n"}, "row 5, column 'Zone'"),
        ({"rates": "From,To\nS,A\n"}, "has no prices"),
        ({"rates": "Origin,MI,NY\nS,x,x\n"}, "row 2, column 'MI'"),
        ({"rates": "To,1 kg,5 kg\nA,inf,inf\n"}, "Enter a finite amount"),
        ({"rates": "To,Rate per mile,FSC per mile\nA,2,0.4\nB,,0.4\n"}, "Enter a price"),
        ({"rates": "To,per_kg,Min charge\nA,1,-5\n"}, "0 or more"),
        ({"rates": "To,Rate per lb\nA,1e308\n"}, "Enter a finite amount"),
        ({"rates": "From,Zone,per_kg\nS,2,1\n", "zones": "From,To,Zone\nT,A,2\n"}, "alike in both"),
        ({"rates": "From,To,Rate,Currency\nS,A,9,USD\nS,B,8,EUR\n"}, "several currencies"),
    ],
)
def test_cards_that_cannot_be_used(refusal, tables, message):
    assert message in refusal(**tables)


@pytest.mark.slow
def test_every_cell_of_a_real_parcel_grid(load, shared_data):
    path = shared_data / "freight" / "parcel_base_rates.csv"
    study = load(rates=path)
    assert study.doubts == ()
    for lb, cells in pd.read_csv(path, index_col="lb").iterrows():
        for miles, cell in zip((150, 151, 600, 601, 1400, 1800, 2500), cells, strict=True):
            assert price(study, lb, miles, mode="parcel") == cell
    assert price(study, 2.1, 700, mode="parcel") == 17.56  # The next weight is 5 lb.
    assert price(study, 16, 700, mode="parcel") == np.nan


def test_a_real_card_of_weight_breaks(load, shared_data):
    path = shared_data / "freight" / "brunel_rate_card.csv"
    assert "9 carriers" in doubts(load(rates=path))
    study = load(rates={"file": path, "where": {"Carrier": "V444_6", "tpt_day_cnt": "2"}})
    assert price(study, 300 / LB, start="PORT08", mode="air") == 300 * 0.7132
    assert price(study, 52 / LB, start="PORT08", mode="air") == 43.2272  # Not 52 x 0.8272.


def test_every_row_of_that_card_against_a_plain_search(load, shared_data):
    path = shared_data / "freight" / "brunel_rate_card.csv"
    card = RateCard(load(rates=path).rates)
    for (mode, port), rows in pd.read_csv(path).groupby(["mode_dsc", "orig_port_cd"]):
        columns = ["minm_wgh_qty", "max_wgh_qty", "minimum cost", "rate"]
        low, high, minimum, rate = rows[columns].to_numpy().T
        kg = ((low + high)[:, None] / 2).round(2)  # As the card states its limits.
        by_row = np.where((low <= kg) & (kg <= high), np.maximum(minimum, rate * kg), np.inf)
        prices = card.between(mode, pd.DataFrame({"id": [port]}), PLACES)
        assert prices.price(kg[:, 0], 100, 0, 0) == pytest.approx(by_row.min(axis=1))


@pytest.mark.slow
def test_a_plan_pays_the_cards_prices(load):
    """Ten shipments of 1,000 lb, at 14 a cwt and 25% for fuel."""
    study = load(
        "id,zip,demand (lb)\nA,10001,10000\n",
        "id,zip,fixed_cost,variable_cost\nS,43215,0,0\n",
        rates="From,To state,Rate per cwt,FSC %,Transit days\nS,New York,14,25,4\n",
        transport={"shipment_size": 1000},
    )
    flows = geonet.solve(study).flows
    assert flows["cost"].sum() == pytest.approx(10 * 140 * 1.25)
    assert flows["transit_days"].tolist() == [4]
