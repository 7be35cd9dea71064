"""Figures and periods at the edge of what a table can hold."""

import numpy as np
import pandas as pd
import pytest

from geonet.study.bills import read_shipments
from geonet.study.findings import Findings
from geonet.study.settings.root import Settings
from geonet.study.settings.sources import TableSource


def demand(headers, *rows):
    return f"id,lat,lon,{headers}\n" + "".join(f"A,40,-80,{row}\n" for row in rows)


def change(table, column, to, **where):
    return {"changes": [{"table": table, "column": column, "to": to, "where": where}]}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"demand": demand("demand", "1e308", "1e308")}, "Enter a finite amount"),
        ({"demand": demand("demand,shipment_size", "5,inf")}, "Enter a finite amount"),
        ({"demand": demand("2023,2024,FY2024", "1,2,3")}, "'2024' and 'FY2024' repeat a year"),
        ({"demand": demand("year,month,demand", "2023,1,5", ",1,6", "2024,1,7")}, "name a year"),
        ({"demand": "id,demand\n", "customers": "id,zip\nA,10001\n"}, "a header but no rows"),
        (change("demand", "demand", "inf"), "a number of 0 or more, not 'inf'"),
        (change("sites", "fixed_cost", 5, delivers="maybe"), "yes or no, not 'maybe'"),
    ],
)
def test_what_is_refused(refusal, tables, message):
    assert message in refusal(**tables)


def test_the_largest_float_is_no_limit_or_no_route(load):
    most = np.finfo(float).max
    study = load(
        sites=f"id,lat,lon,capacity\nS,40,-83,{most}\n",
        lanes=f"origin,destination,distance_km,Cost per unit per km\nS,A,{most},2\nS,B,600,2\n",
    )
    assert study.sites["capacity"].tolist() == [np.inf]
    assert study.lanes["unit_cost"].tolist() == pytest.approx([np.nan, 1200], nan_ok=True)


def test_months_make_quarters_in_times_order(load):
    table = demand("Apr 2024,Mar 2024,Feb 2024,Jan 2024", "40,3,2,1")
    by_period = load(table, periods={"length": "quarter"}).demand.set_index("period")["demand"]
    assert by_period.to_dict() == {"1": 6, "2": 40}


def test_a_roll_up_across_the_date_line_stays_there(load):
    table = "id,lat,lon,region,demand\nA,-16.8,179.4,Fiji,5\nB,-16.8,-179.9,Fiji,5\n"
    rolled = load({"file": table, "roll_up": "region"}, "id,lat,lon\nS,-18.1,178.4\n").demand
    assert rolled["lon"].tolist() == pytest.approx([179.75])


def test_bills_take_corrections_and_lines_share_a_whole_price():
    bills = pd.DataFrame({"shipment_id": [1, 1, 2, 2], "weight_kg": [30, -10, 0, 0]})
    bills = bills.assign(distance_km=100, freight_paid=["8", "x", "1", "2"])
    source = TableSource(corrections=[{"row": 3, "column": "freight_paid", "was": "x", "to": "4"}])
    shipments = read_shipments(bills, "bills", Settings(), source, Findings())
    assert shipments.table["paid"].tolist() == [12, 3]
    assert shipments.lines["share"].tolist() == [1, 0, 0.5, 0.5]
