"""Running out of time and Ctrl-C keep the best plan, and are never taken for infeasibility."""

import _thread
import tempfile
import threading
from pathlib import Path

import numpy as np
import pytest

from geonet.solver.check import violations
from geonet.solver.milp import highs
from geonet.solver.milp.model import write_mps
from geonet.solver.problem import location_problem
from geonet.solver.record import Record
from geonet.solver.solve import solve_problem


@pytest.fixture(scope="module")
def hard():
    """Whole customers in tight sites: far more than any method proves in seconds."""
    random = np.random.default_rng(0)
    places, demand = random.random((2, 130, 2)), random.uniform(5, 35, 130)
    cost = 10 * np.linalg.norm(places[0][:90, None] - places[1], axis=2) * demand
    capacity = random.uniform(40, 160, 90)
    return location_problem(demand, cost, 100 * capacity**0.5, capacity, single_source=True)


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_no_time_at_all_is_not_infeasibility(hard, method):
    assert solve_problem(hard, method=method, time_limit=1e-9).status == "unknown"


def test_a_model_too_large_to_build_in_time_is_not_started():
    huge = location_problem(np.ones(3000), np.ones((1000, 3000)), 1.0)
    outcome = solve_problem(huge, method="milp", time_limit=2)
    assert (outcome.status, outcome.method) == ("unknown", "")


def test_a_time_limit_keeps_the_best_plan_with_its_gap(hard):
    outcome = solve_problem(hard, gap=0, time_limit=2)
    assert outcome.status == "feasible"
    assert violations(hard, outcome.solution) == []
    assert outcome.gap == pytest.approx(1 - outcome.bound / outcome.cost)


def test_ctrl_c_in_the_search_keeps_the_best_plan(hard, monkeypatch):
    prove, pressed = Record.prove, []

    def prove_then_press(record, bound):
        prove(record, bound)
        if record.solution is not None and not pressed:
            pressed.append(record.cost)
            raise KeyboardInterrupt

    monkeypatch.setattr(Record, "prove", prove_then_press)
    outcome = solve_problem(hard, gap=0)
    assert (outcome.status, outcome.interrupted) == ("feasible", True)
    assert outcome.cost == pytest.approx(pressed[0])


def test_ctrl_c_in_the_milp_keeps_the_plan_from_its_journal(hard, monkeypatch, tmp_path):
    (tmp_path / "José Łoś").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "José Łoś"))
    exchange, is_over = highs._exchange, threading.Event()

    def press_once_there_is_a_plan(job):
        journal = Path(tempfile.gettempdir(), job.journal)
        while not is_over.wait(0.05):
            if highs._last_solution(journal, len(job.arrays["cost"])) is not None:
                return _thread.interrupt_main()
        return None

    def watched(worker, job, answers):
        threading.Thread(target=press_once_there_is_a_plan, args=(job,)).start()
        exchange(worker, job, answers)

    monkeypatch.setattr(highs, "_exchange", watched)
    try:
        outcome = solve_problem(hard, method="milp", gap=0, time_limit=120)
    finally:
        is_over.set()
    assert (outcome.status, outcome.interrupted) == ("feasible", True)
    assert violations(hard, outcome.solution) == []


def test_the_mps_export_has_the_same_optimum_in_another_solver(tmp_path):
    from ortools.linear_solver.python import model_builder

    problem = location_problem([4, 6], [[1, 20], [30, 2]], fixed=[10, 12], capacity=[9, 7])
    write_mps(problem, tmp_path / "model.mps")
    model, scip = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_string((tmp_path / "model.mps").read_text())
    scip.solve(model)
    assert scip.objective_value == pytest.approx(10 + 12 + 1 + 2)
    assert "site_capacity_0" in (tmp_path / "model.mps").read_text()
