"""The tree on merged customers, alone: its plans and its bounds must bracket the optimum."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

from benchmarks import families
from geonet.planning.model.formulation import Formulation
from geonet.planning.network.network import Network
from geonet.planning.solve import formulate
from geonet.solver.check import violations
from geonet.solver.coarse import views
from geonet.solver.coarse.first_order import Bounds, Effort, FirstOrder
from geonet.solver.coarse.tree import Tree
from geonet.solver.milp.highs import run_highs
from geonet.solver.milp.model import Model
from geonet.solver.record import Clock, Record
from geonet.solver.solve import solve_problem
from tests.planning.random_studies import RandomCase
from tests.small_studies import american

seeds = st.integers(0, 10**6)


def bracket(seed, clusters):
    case = RandomCase(seed)
    case.objective = "cost"
    problem = Formulation(Network(case.study())).problem("cost")
    if not np.isfinite(problem.lane_cost).any(axis=(0, 1)).all():
        return None
    best, record = solve_problem(problem, method="milp", gap=0).cost, Record(problem, 0, Clock(600))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(views, "_CLUSTERS", clusters)
        patch.setattr(views, "_MORE_A_STAGE", 0)
        Tree(record).run(3)
    slack = 1e-6 * best if best < math.inf else 0
    assert record.bound - slack <= best <= record.cost + slack
    return record.bound, best, record.cost


@settings(max_examples=12)
@given(seeds, st.sampled_from([2, 100]))
def test_any_mix_of_features_is_bracketed_however_much_is_merged(seed, clusters):
    bracket(seed, clusters)


def test_hubs_and_spokes_are_proven_without_the_milp():
    problem = formulate(families.tiers(1))[1]
    record = Record(problem, 0.01, Clock(600))

    Tree(record).run()

    assert record.gap <= 0.01
    assert violations(problem, record.solution) == []
    assert problem.has_transfers and record.solution.flow[problem.supply.load > 0].any()


def test_too_little_capacity_at_the_plants_is_proven_at_size():
    study = families.products(1, count=2, customers=200)
    short = [{"table": "plants", "column": "capacity", "times": 0.5}]
    problem = formulate(study.with_overrides({"changes": short}))[1]
    record = Record(problem, 0.01, Clock(600))

    Tree(record).run(0)

    assert record.outcome().status == "infeasible"


@given(seeds)
def test_the_first_order_method_nears_the_optimum_of_a_linear_program(seed):
    random = np.random.default_rng(seed)
    matrix, cost = random.uniform(0.1, 1, (4, 7)), random.uniform(1, 2, 7)
    method = FirstOrder(sparse.csr_array(matrix), cost, np.ones(7), np.ones(4))

    point = method.run(
        method.start, Bounds(np.full(7, 9.0), np.ones(4), np.full(4, np.inf)), Effort(10**5, 1e-6)
    )

    assert point.value == pytest.approx(
        linprog(cost, -matrix, -np.ones(4), bounds=(0, 9)).fun, rel=1e-4
    )


def test_bands_leave_the_relaxation_of_cost_curves_little_room():
    problem = formulate(american())[1]
    program = Model(problem).program
    program.is_integer[:] = False
    banded = run_highs(program, 60).bound
    program.families = [rows for rows in program.families if rows.name != "curve_band"]

    best = solve_problem(problem, gap=0).cost
    assert 0 <= best - banded + 1e-6 * best < (best - run_highs(program, 60).bound) / 3


def test_annealing_packs_sites_with_two_or_three_customers():
    problem = families.tight_single_source(3, 24, 12)

    outcome = solve_problem(problem, gap=0.003, time_limit=600)

    assert (
        outcome.cost
        <= solve_problem(problem, method="milp", gap=0.003, time_limit=600).cost * 1.003
    )
