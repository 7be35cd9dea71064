"""On small random problems, both methods must match trying everything."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geonet.solver import solve as entry
from geonet.solver.check import violations
from geonet.solver.solve import solve_problem
from tests.solver.small_problems import brute_force, random_problem

seeds = st.integers(0, 10**6)


def assert_solves(problem, optimum, method, gap=0.0):
    outcome = solve_problem(problem, method=method, gap=gap)
    if optimum == math.inf:
        assert outcome.status == "infeasible"
        return
    slack = 1e-6 * optimum + 1e-9  # The MILP keeps its rows to about 1e-7.
    assert outcome.status == "optimal"
    assert violations(problem, outcome.solution) == []
    assert outcome.bound <= optimum + slack
    assert optimum - slack <= outcome.cost <= optimum / (1 - gap) + slack


@settings(max_examples=120)
@given(seeds)
def test_search_milp_and_brute_force_agree(seed):
    problem = random_problem(seed)
    optimum = brute_force(problem)
    for method in ("auto", "milp"):
        assert_solves(problem, optimum, method)


@settings(max_examples=60)
@given(seeds, st.sampled_from([0.01, 0.1, 0.4]))
def test_the_bound_holds_when_the_search_stops_early(seed, gap):
    problem = random_problem(seed)
    assert_solves(problem, brute_force(problem), "auto", gap)


@pytest.mark.parametrize(
    "route", [{}, {"_SMALL": 0}, {"_SMALL": 0, "_FEW_RULES": 0}], ids=["usual", "blends", "tree"]
)
@given(seed=seeds, gap=st.sampled_from([0.0, 0.02]))
def test_priced_rules_keep_the_optimum_and_the_bound(route, seed, gap):
    problem = random_problem(seed, limited=True)
    with pytest.MonkeyPatch.context() as patch:
        for name, value in route.items():
            patch.setattr(entry, name, value)
        assert_solves(problem, brute_force(problem), "auto", gap)


@settings(max_examples=15)
@given(seeds)
def test_search_matches_the_milp_where_it_must_branch(seed):
    problem = replace(random_problem(seed, sites=(8, 13), groups=(15, 30)), single_source=False)
    assert_solves(problem, solve_problem(problem, method="milp", gap=0).cost, "auto")


@given(seeds)
def test_the_same_problem_gives_the_same_plan(seed):
    problem = random_problem(seed, sites=(8, 13), groups=(15, 30))
    first, second = (solve_problem(problem, gap=0.02) for _ in range(2))
    assert (first.cost, first.bound) == (second.cost, second.bound)
    assert first.solution is None or np.array_equal(first.solution.lanes, second.solution.lanes)
