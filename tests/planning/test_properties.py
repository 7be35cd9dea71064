"""What must hold for any mix of features, on seeded random studies."""

import contextlib
import itertools
import math
import random

import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from geonet.api import Plan
from geonet.core.errors import InfeasibleError
from geonet.planning.diagnosis.explain import Diagnosis
from geonet.planning.solve import formulate, solve_study
from geonet.solver.solve import solve_problem
from tests.planning.oracle import optimum
from tests.planning.random_studies import RandomCase
from tests.planning.small import about, audit, study

seeds = st.integers(0, 10**6)
cases = seeds.map(RandomCase)


def planned(given, method="auto", gap=0):
    """The plan, or None if it is proven that there is none."""
    with contextlib.suppress(InfeasibleError):
        timed = given.with_overrides({"solver.method": method, "solver.gap": gap})
        return Plan(solve_study(timed, explain=False))
    return None


@settings(max_examples=10)
@given(cases, st.sampled_from([0, 0, 0.05]))
def test_both_methods_bracket_the_optimum_of_an_independent_model(case, gap):
    best, built = optimum(case), case.study()
    slack = 1e-5 * max(best, 1)  # SciPy keeps its rows and integers to 1e-6.

    for method in ("auto", "milp"):
        plan = planned(built, method, gap)
        assert (plan is None) == (best == math.inf)
        if plan:
            assert plan.status == "optimal"
            assert plan.lower_bound - slack <= best <= plan.objective_value + slack
            audit(plan)


@settings(max_examples=4)
@given(cases)
def test_the_ledger_adds_up_to_what_the_solver_minimised(case):
    case.objective = "cost"
    assume(optimum(case) < math.inf)
    built = case.study()

    assert planned(built).total_cost == about(solve_problem(formulate(built)[1], gap=0).cost)


@settings(max_examples=3)
@given(cases)
@pytest.mark.slow
def test_more_capacity_never_raises_the_optimum(case):
    assume(optimum(case) < math.inf)
    before = planned(case.study())
    for row, column in itertools.product(
        case.sites + case.plants, ["capacity", "storage_capacity"]
    ):
        if column in row:
            row[column] += 3

    assert planned(case.study()).objective_value <= before.objective_value + 1e-6


@settings(max_examples=3)
@given(cases, seeds)
@pytest.mark.slow
def test_the_same_rows_in_any_order_give_the_very_same_plan(case, seed):
    assume(optimum(case) < math.inf)
    plan, again = planned(case.study()), planned(case.study(shuffle=random.Random(seed)))

    for table in ("flows", "ledger", "sites", "customers"):
        both = (
            getattr(each, table).drop(columns="position", errors="ignore") for each in (plan, again)
        )
        pd.testing.assert_frame_equal(*both, check_exact=True)


@settings(max_examples=2)
@given(cases, st.sampled_from(["auto", "milp"]))
def test_every_change_that_a_diagnosis_offers_gives_a_plan(case, method):
    assume(optimum(case) == math.inf)
    built = case.study().with_overrides({"solver.method": method})
    diagnosis = Diagnosis(built, seconds=600)

    changed = [fix.apply(built) for fix in diagnosis.alone]
    for fix in diagnosis.together:
        built = fix.apply(built)
    assert all(planned(each, gap=0.5) for each in changed + [built] * bool(diagnosis.together))


@pytest.mark.parametrize("objective", ["cost", "p_median", "p_center", "set_cover", "max_cover"])
@settings(max_examples=2)
@given(seeds)
@pytest.mark.slow
def test_brute_force_over_every_assignment_agrees(objective, seed):
    draw = random.Random(seed).randint
    demand = {f"c{n}": draw(1, 9) for n in range(5)}
    sites = {f"s{n}": {"fixed_cost": draw(0, 60), "capacity": draw(15, 35)} for n in range(4)}
    km = {site: {name: draw(1, 20) for name in demand} for site in sites}

    def value(chosen):
        pairs = list(zip(chosen, demand, strict=True))
        loads = {site: sum(demand[name] for at, name in pairs if at == site) for site in chosen}
        if len(loads) > 3 or any(load > sites[site]["capacity"] for site, load in loads.items()):
            return math.inf
        unit_km = sum(demand[name] * km[site][name] for site, name in pairs)
        longest = max(km[site][name] for site, name in pairs)
        return {
            "cost": unit_km + sum(sites[site]["fixed_cost"] for site in loads),
            "p_median": unit_km / sum(demand.values()),
            "p_center": longest,
            "set_cover": len(loads) if longest <= 13 else math.inf,
            "max_cover": sum(demand[name] for site, name in pairs if km[site][name] > 13),
        }[objective]

    best = min(map(value, itertools.product(sites, repeat=len(demand))))
    plan = planned(
        study(demand, sites, km, objective=objective, rules={"site_count": [0, 3], "cover_km": 13})
    )

    assert (plan.objective_value if plan else math.inf) == about(best)
