"""Today's network from a history of shipments, and the planner's own buildings."""

import numpy as np
import pandas as pd
import pytest

import geonet
from geonet.planning.solve import solve_today
from tests.planning.shipping import by_mode, doubts_of, ltl, planned, shipping, truck
from tests.planning.small import about, check, column, shipped

LANES = {"A": {"a": 1000}, "B": {"a": 100}}


def history(*rows):
    keys = ("current_site", "mode", "demand", "freight_paid")
    return [
        {"shipment_id": f"s{number}"} | dict(zip(keys, row, strict=False))
        for number, row in enumerate(rows)
    ]


def test_each_shipment_keeps_its_own_origin_and_mode():
    """The plan sends all from B, by the same modes, so that its saving is the network's."""
    rows = history(("A", "LTL", 800), ("A", "FTL", 800), ("B", "LTL", 2000))
    plan = planned(shipping(rows, LANES))
    today = plan._data.today

    assert shipped(today) == about({"A>a": 1600, "B>a": 2000})
    paid = {"ltl": ltl(800, 1000) + ltl(2000, 100), "truckload": truck(1000)}
    assert by_mode(today) == pytest.approx(paid, rel=1e-3)
    same_modes = ltl(800, 100) + truck(100) + ltl(2000, 100)
    assert (plan.open_sites, plan.total_cost) == (["B"], pytest.approx(same_modes, rel=1e-3))


def test_a_change_of_current_site_moves_the_shipments_too():
    change = {"table": "demand", "column": "current_site", "to": "B"}
    case = shipping(history(("A", "LTL", 800), ("B", "LTL", 200)), LANES, changes=[change])

    assert shipped(solve_today(case)) == about({"B>a": 1000})


def test_a_mode_without_prices_is_a_doubt():
    plan = planned(shipping(history(("A", "Barge", 800), ("A", "LTL", 800)), LANES))

    assert "The modes 'Barge' have no prices" in doubts_of(plan)


def test_bills_set_the_prices_of_today_and_of_lanes_never_shipped():
    def bill(kg, km):
        return 3 * kg**0.6 * km**0.4

    random = np.random.default_rng(0)
    far = dict(zip("abcdefgh", range(200, 1800, 200), strict=True))
    rows = [
        {"id": name, "shipment_id": f"{name}{number}", "current_site": "A", "demand": kg}
        | {"freight_paid": bill(kg, km)}
        for name, km in far.items()
        for number, kg in enumerate(random.integers(200, 4000, 12))
    ]
    plan = planned(shipping(rows, {"A": far, "B": {"h": 500}}))
    bills, to_h = plan._data.today.bills, plan.flows.query("destination == 'h'")

    assert bills["paid"].sum() == about(sum(row["freight_paid"] for row in rows))
    assert bills["modelled"].sum() == pytest.approx(bills["paid"].sum(), rel=0.01)
    assert bills["modelled"].sum() == about(plan._data.baseline_cost)
    expected = sum(bill(row["demand"], 500) for row in rows if row["id"] == "h")
    assert (set(to_h["origin"]), to_h["cost"].sum()) == ({"B"}, pytest.approx(expected, rel=0.05))


def test_too_few_bills_are_a_doubt():
    plan = planned(shipping(history(("A", "LTL", 800, 500), ("A", "LTL", 900, 550)), LANES))

    assert "Freight is not priced from freight_paid" in doubts_of(plan)


def test_origins_become_existing_sites():
    rows = pd.DataFrame({"Ship From City": ["Reno", "Dallas"], "Ship From State": ["NV", "TX"]})
    rows = rows.assign(Customer="Acme", City="Denver", State="CO", Pallets=[30, 70])
    case = geonet.Study(rows)

    assert list(case.sites.query("status == 'existing'")["id"]) == ["Reno, NV", "Dallas, TX"]
    assert shipped(solve_today(case)) == about({"Reno, NV>Acme": 30, "Dallas, TX>Acme": 70})


def housed(*sites, pallets=50_000, **settings):
    place = {"city": "Columbus", "state": "OH"}
    demand = pd.DataFrame([{"id": "a", "pallets": pallets} | place])
    table = pd.DataFrame([{"id": "AB"[at]} | place | row for at, row in enumerate(sites)])
    return geonet.Study(demand, table, roads="great-circle", **settings)


def test_a_site_with_a_given_cost_is_sized_and_emits_and_costs_only_that():
    plan = planned(housed({"fixed_cost": 7}))

    assert {name for name, amount in plan.costs.items() if amount} == {"fixed", "outbound"}
    assert plan.sites["area_sqft"][0] == plan._data.designs["A"].area_sqft > 50_000
    assert plan.ledger.query("component == 'space'")["co2_tonnes"].sum() > 100


def test_an_area_limits_what_a_site_holds():
    def sized(area):
        return housed({"fixed_cost": 1, "area": area})

    held = planned(sized(200_000)).sites["capacity"][0]
    full = planned(housed({"fixed_cost": 1}, pallets=held))

    assert full.sites["area_sqft"][0] == pytest.approx(200_000, rel=0.03)
    check(sized, 20_000, 200_000, "(in part by their area)", "Enlarge the area of 'A'")


def test_a_rent_or_a_wage_beside_a_handling_cost_is_counted():
    """A building that stands is paid for whole, with 40% for running it."""
    rented = planned(housed({"variable_cost": 2, "rent": 5, "area": 200_000})).costs
    staffed, modelled = (
        planned(housed({"wage": 40_000} | own)).costs for own in ({"variable_cost": 2}, {})
    )

    assert (rented["space"], rented["variable"]) == about((200_000 * 5 * 1.4, 100_000))
    assert ("labour" in rented, staffed.get("space", 0)) == (False, 0)
    assert staffed["labour"] == pytest.approx(modelled["labour"], rel=0.01)


def test_only_a_candidate_pays_a_new_lease_and_only_on_an_estimated_rent():
    rents = column(planned(housed({"status": "existing"}, {})).sites, "rent")

    assert rents["B"] / rents["A"] == about(1 + 1.92 / 8.44)
    assert planned(housed({"rent": 6})).sites["rent"][0] == 6
