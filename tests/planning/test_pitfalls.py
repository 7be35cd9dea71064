"""Inputs that trip up similar tools, and that only a solve can show to be handled."""

import pandas as pd
import pytest

import geonet
from geonet.core.errors import InputError
from geonet.solver.record import Record
from tests.planning.small import about, column, shipped, study


def test_a_site_with_id_0_can_be_forced_open(solve):
    """Site 1 is nearer, but 0 is forced and one site is allowed: 10 x 5."""
    sites, lanes = {"0": 0, "1": 0}, {"0": {"a": 5}, "1": {"a": 1}}
    plan = solve(study({"a": 10}, sites, lanes, rules={"open": [0], "site_count": 1}))

    assert (plan.open_sites, plan.total_cost) == (["0"], about(50))
    with pytest.raises(InputError, match="names '2', but there is no such site"):
        study({"a": 10}, sites, lanes, rules={"open": [2]})


@pytest.mark.parametrize("periods", [{}, {"length": "quarter", "count": 4}])
def test_a_huge_capacity_lets_nothing_through_a_closed_site(solve, periods):
    """A is near but costs 1,000, so B serves the one unit of each period, at 5."""
    sites = {"A": {"fixed_cost": 1000, "capacity": 1e12}, "B": {"fixed_cost": 1, "capacity": 1e12}}
    lanes = {"A": {"a": 1}, "B": {"a": 5}}
    plan = solve(study({"a": 1}, sites, lanes, rules={"single_source": False}, periods=periods))

    assert (plan.open_sites, plan.total_cost) == (["B"], about(1 + 5 * periods.get("count", 1)))


@pytest.mark.parametrize("figure", ["distance_km", "unit_cost"])
def test_a_customer_without_demand_stays_at_its_nearest_open_site(solve, figure):
    """C is nearest to z, but nothing needs C open. Nor does z count against a limit."""
    lanes = {"A": {"a": 1, "z": 9}, "B": {"b": 1, "z": 7}, "C": {"z": 1}}
    lanes = {site: {name: {figure: x} for name, x in ends.items()} for site, ends in lanes.items()}
    rules = {"max_distance_km": 2} if figure == "distance_km" else {}
    plan = solve(study({"a": 1, "b": 1, "z": 0}, dict.fromkeys("ABC", 1), lanes, rules=rules))

    assert column(plan.customers, "site") == {"a": "A", "b": "B", "z": "B"}
    assert plan.total_cost == about(4)


def test_a_site_of_capacity_0_ships_nothing(solve):
    modelled = {"rent": 5, "wage": 40_000, "grid_co2": 0.4, "capacity": 0}
    plan = solve(study({"a": 1}, {"A": modelled, "B": 0}, {"A": {"a": 1}, "B": {"a": 5}}))

    assert plan.open_sites == ["B"]
    assert any("capacity of 0" in note for note in plan.notes)


@pytest.mark.parametrize("is_transposed", [False, True])
def test_a_square_matrix_is_joined_by_id_either_way_round(solve, is_transposed):
    """y is 2 km from A, and x is 3 km from B: 10 x 2 + 3."""
    km = pd.DataFrame({"y": [2, 9], "x": [9, 3]}, index=["A", "B"])[::-1]
    matrix = (km.T if is_transposed else km).rename_axis("km").reset_index()
    plan = solve(study({"x": 1, "y": 10}, {"A": 0, "B": 0}, matrix))

    assert (shipped(plan), plan.total_cost) == (about({"A>y": 10, "B>x": 1}), about(23))


def test_a_routers_mark_for_no_route_is_never_used(solve):
    """A is free and B costs 1e12, but A has no route."""
    lanes = {"A": {"a": 4294967.295}, "B": {"a": 1}}

    assert solve(study({"a": 1}, {"A": 0, "B": 1e12}, lanes)).open_sites == ["B"]


def test_ctrl_c_while_comparing_keeps_the_plan(monkeypatch):
    def interrupt(study):
        raise KeyboardInterrupt

    monkeypatch.setattr("geonet.planning.solve.as_it_runs", interrupt)
    plan = geonet.solve(study({"a": {"demand": 1, "current_site": "A"}}, {"A": 1}, {"A": {"a": 1}}))

    assert (plan.status, plan._data.baseline_cost) == ("optimal", None)


@pytest.mark.parametrize("objective", ["cost", "p_center"])
def test_ctrl_c_keeps_the_best_plan_and_does_not_call_it_optimal(monkeypatch, objective):
    offer = Record.offer

    def offer_then_interrupt(record, solution):
        offer(record, solution)
        raise KeyboardInterrupt

    monkeypatch.setattr(Record, "offer", offer_then_interrupt)
    lanes = {"A": {"a": 1, "b": 5}, "B": {"a": 6, "b": 1}}
    case = study(
        {"a": 1, "b": 1}, {"A": 1, "B": 1}, lanes, objective=objective, rules={"site_count": 1}
    )
    plan = geonet.solve(case, method="milp")

    assert (plan.status, len(plan.open_sites)) == ("feasible", 1)
    assert plan.gap > 0
    assert "was interrupted" in plan.notes[0]
