"""Outside truth: the optima that OR-Library, Avella and Boccia, and Holmberg publish."""

import pytest

from benchmarks.instances import cases
from geonet.solver.solve import solve_problem


@pytest.mark.parametrize(
    ("family", "variant", "every", "expected"),
    [
        ("orlib_cap", "split", 1, 49),
        ("orlib_cap", "uncapacitated", 1, 15),
        ("avella_boccia", "split", 1, 8),
        ("klose_goertz", "split", 2, 2),
        ("holmberg", "single_source", 9, 8),
        ("orlib_pmed", "p=", 4, 10),
    ],
)
def test_published_values_are_reached_and_proven(shared_data, family, variant, every, expected):
    folder = shared_data / "location"
    chosen = cases(family, variant, folder)[::every]
    assert len(chosen) == expected
    for case in chosen:
        outcome = solve_problem(case.problem(folder), gap=1e-6, time_limit=300)
        assert (case.name, outcome.status) == (case.name, "optimal")
        # Avella and Boccia's values are good to five figures or so: i300_16 is 9158.7586.
        assert outcome.cost == pytest.approx(case.value, rel=1e-5), case.name
        assert outcome.bound <= case.value * (1 + 1e-5), case.name
