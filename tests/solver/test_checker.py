"""The checker must catch each way in which a solution can be wrong."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from geonet.solver.check import cost_of, violations
from geonet.solver.problem import Limits, Solution, location_problem
from geonet.solver.record import Clock, Record

# Lanes are numbered by site, then customer: 0 and 1 leave site 0; 2 and 3 leave site 1.
PROBLEM = location_problem([4, 6], [[1, 20], [30, 2]], fixed=[100, 200], capacity=[10, 7])


def solution(options, lanes, share=None):
    share = np.ones(len(lanes)) if share is None else np.array(share)
    return Solution(options=np.array(options), lanes=np.array(lanes), share=share, flow=np.empty(0))


def test_a_sound_solution_passes_at_its_cost():
    split = solution([0, 1], [0, 1, 3], [1, 0.25, 0.75])
    assert violations(PROBLEM, split) == []
    assert cost_of(PROBLEM, split) == 300 + 1 + 5 + 1.5


CAP = Limits(name="cap", bound=np.array([1.0]), lanes=sparse.csr_array([[1.0, 0, 0, 1]]))


@pytest.mark.parametrize(
    ("changes", "wrong", "rule"),
    [
        ({}, solution([0], [0]), "demand_served"),
        ({}, solution([0], [0, 3]), "open_to_serve"),
        ({}, solution([1], [2, 3]), "site_capacity"),
        ({"single_source": True}, solution([0, 1], [0, 1, 3], [1, 0.5, 0.5]), "single_source"),
        ({"site_count": (2, 2)}, solution([0], [0, 1]), "site_count"),
        ({"must_open": np.array([[False, True]])}, solution([0], [0, 1]), "one_option"),
        ({"limits": (CAP,)}, solution([0, 1], [0, 3]), "cap"),
        ({"lane_cost": np.array([[[1, np.inf], [3, 2]]])}, solution([0], [0, 1]), "forbidden_lane"),
        (
            {"options": replace(PROBLEM.options, low=np.array([5.0, 0]))},
            solution([0, 1], [0, 3]),
            "min_throughput",
        ),
    ],
)
def test_a_broken_rule_is_named_and_the_solution_refused(changes, wrong, rule):
    problem = replace(PROBLEM, **changes)
    record = Record(problem, 0, Clock(1))
    assert violations(problem, wrong) == [rule]
    assert not record.offer(wrong)
    assert record.outcome().status == "unknown"
