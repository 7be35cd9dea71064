"""Shipment history, periods and rolling up."""

import pandas as pd
import pytest

from geonet.core.sphere import great_circle_km
from geonet.study.cells.dates import parse_dates
from geonet.study.study import StudyFacts

NEIGHBOURS = "id,zip,demand\nA,60601,30\nB,60629,10\nC,60540,5\nD,02134,1\n"


def history(*dates, header="Ship date,Pallets"):
    return f"Customer,ZIP,{header}\n" + "".join(f"Acme,02134,{date},10\n" for date in dates)


def test_dates_in_their_usual_spellings():
    spellings = pd.Series(
        [
            *("2024-03-17", "2024/3/17", "20240317", "17/03/2024", "17.3.24", "17-Mar-24", "45368"),
            *("March 17, 2024", "17 Mar 2024", "2024-03-17T23:30:00-05:00", "17/03/2024 1:05 PM"),
        ]
    )

    assert set(parse_dates(spellings, day_first=True)) == {pd.Timestamp("2024-03-17")}


@pytest.mark.parametrize(
    ("dates", "a_year"),
    [
        (["2024-01-01", "2024-06-11", "2024-12-31"], 30),
        (["1/1/2023", "3/14/2023"], 20 * 365 / 73),
        (["2022-01-01", "2023-12-31"], 10),
        (["Jan-24", "Feb-24", "Mar-24"], 120),
        (["2024-01-08", "2024-01-15"], 520),
    ],
    ids=["leap year", "73 days", "two years", "months", "weeks"],
)
def test_shipments_are_summed_and_annualised(load, dates, a_year):
    study = load(history(*dates))

    assert list(study.demand["demand"]) == pytest.approx([a_year])
    assert any("annualised" in remark for remark in study.notes + study.warnings)


def test_the_order_of_day_and_month_is_never_guessed(demand_of, refusal):
    table = history("01/02/2023", "02/03/2023")

    assert "Set demand.day_first" in refusal(table)
    assert demand_of({"file": table, "day_first": True})["Acme"] == pytest.approx(20 * 365 / 30)


def test_a_date_that_is_none_is_a_fault(refusal):
    assert "row 3, column 'Ship date': got '2023-02-30'" in refusal(
        history("2023-01-01", "2023-02-30")
    )


def test_an_exports_month_column_does_not_turn_history_into_periods(load):
    study = load(history("2023-01-01,1", "2023-12-31,12", header="Date,Month,Pallets"))

    assert list(study.demand["demand"]) == [20]
    assert StudyFacts(study).periods_a_year == 1


def test_demand_that_is_yearly_already_is_not_annualised(demand_of):
    table = "id,zip,date,Annual demand\nA,02134,2024-01-05,7\nB,60601,2024-01-09,8\n"

    assert demand_of(table) == {"A": 7, "B": 8}


def test_history_falls_into_the_studys_periods(load):
    study = load(history("2024-01-05", "2024-01-20", "2024-02-03"), periods={"length": "month"})

    assert list(study.demand["demand"]) == [20, 10]


def test_months_of_different_years_stay_apart_and_in_order(load):
    study = load(history("2024,Jan", "2023,Dec", "2023,Jan", header="Year,Month,Pallets"))

    assert StudyFacts(study).period_labels == ["2023 Jan", "2023 Dec", "2024 Jan"]


def test_letter_case_does_not_split_a_customer_or_a_product(demand_of):
    table = "id,zip,product,demand\nAcme,02134,Nails,1\nACME,02134,nails,2\nacme,60601,Nails,4\n"

    assert demand_of(table) == {"Acme": 3, "acme": 4}


def test_repeated_customers_without_dates_are_summed_with_a_warning(load):
    study = load("id,zip,demand\nA,02134,1\nA,02134,2\n")

    assert list(study.demand["demand"]) == [3]
    assert "2 rows are added up into 1" in study.warnings[0]


@pytest.mark.parametrize(
    ("level", "expected"),
    [
        ("zip3", {"606": 40, "605": 5, "021": 1}),
        ("county", {"17031": 40, "17043": 5, "25025": 1}),
        ("state", {"IL": 45, "MA": 1}),
    ],
)
def test_rolling_up_keeps_the_demand_whether_by_code_or_by_point(load, demand_of, level, expected):
    points = load(NEIGHBOURS).demand[["id", "lat", "lon", "demand"]].to_csv(index=False)

    for table in (NEIGHBOURS, points):
        assert demand_of({"file": table, "roll_up": level}) == expected


def test_rolling_up_states_its_error(load):
    before = load(NEIGHBOURS).demand
    study = load({"file": NEIGHBOURS, "roll_up": "state"})

    after = study.demand.set_index("id").loc[["IL", "IL", "IL", "MA"]]
    moved = great_circle_km(
        *(table[axis].to_numpy() for table in (before, after) for axis in ("lat", "lon"))
    )
    mean = moved @ before["demand"] / 46
    assert (
        f"{mean:.1f} km ({mean / 1.609344:.1f} mi) on average and {moved.max():.1f} km ("
        in study.warnings[0]
    )


def test_a_faulty_point_is_reported_under_a_roll_up(refusal):
    source = {"file": "lat,lon,demand\n40.7,-74,1\n40.7,west,1\n", "roll_up": "zip3"}

    assert "row 3, column 'lon': got 'west'" in refusal(source)


def test_dates_that_may_start_with_a_short_year_are_not_read_day_first(refusal):
    rows = "".join(f"60601,1,24-03-{day:02}\n" for day in range(1, 29))

    message = refusal(f"zip,demand,date\n{rows}")

    assert "the year may come first" in message
    assert "day_first" not in message


def test_short_years_run_on_over_the_century(load):
    study = load("zip,demand,date\n60601,1,07/15/99\n60601,1,06/15/00\n")

    assert list(study.demand["demand"]) == [2]
