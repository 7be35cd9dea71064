"""Solving a hand-checked case by each method."""

import gc

import pytest

import geonet
from geonet.planning.solve import formulate
from geonet.solver.milp.highs import run_highs
from geonet.solver.milp.model import Model
from tests.planning.small import about, audit


@pytest.fixture(scope="module", autouse=True)
def _quick_collections():
    """Small solves make much garbage, and each collection would walk every imported library."""
    gc.freeze()
    yield
    gc.unfreeze()


@pytest.fixture
def solve():
    """The optimum on which both methods agree. `binds` names constraint families that shape it."""

    def solved(study, binds=""):
        plan = by_milp = geonet.solve(study, gap=0)
        if plan.summary()["method"] != "milp":
            by_milp = geonet.solve(study, method="milp", gap=0)
        assert (plan.status, by_milp.status) == ("optimal", "optimal")
        assert by_milp.objective_value == about(plan.objective_value)
        if study.settings.objective == "cost":  # Other objectives leave ties between sites.
            assert by_milp.costs == about(plan.costs)
        audit(plan)
        for family in binds.split():
            assert _matters(study, family), f"the optimum is the same without {family}"
        return plan

    return solved


def _matters(study, family):
    """Whether the MILP, or failing that its relaxation, is cheaper without a family's rows."""
    _, problem = formulate(study)

    def optimum(without, is_relaxed):
        program = Model(problem).program
        program.families = [rows for rows in program.families if rows.name != without]
        program.is_integer &= not is_relaxed
        return run_highs(program, 60).bound

    return any(optimum(family, relax) < optimum("", relax) - 1e-6 for relax in (False, True))
