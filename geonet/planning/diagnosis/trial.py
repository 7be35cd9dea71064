"""What every remedy works with: the study under one rule, the study without it, and a deadline."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray
from geonet.core.errors import GeonetError
from geonet.planning.diagnosis.screening import plain_conflicts
from geonet.planning.model.formulation import Formulation
from geonet.planning.model.radius import any_solution
from geonet.planning.network.network import Network
from geonet.solver.problem import Outcome, Problem, Solution
from geonet.solver.record import Clock
from geonet.solver.solve import solve_problem
from geonet.study.study import Study

Change = Callable[[Study], Study]
GAP = 1e-3  # how close to the least a suggested change is


class Fix(NamedTuple):
    """A change under which a plan was found, in words and as a function."""

    words: str
    apply: Change


class Remedy(NamedTuple):
    """One rule: how to lift it altogether, and how to find the least change to it that works."""

    rule: str
    lift: Change
    least: Callable[["Trial"], Fix | None]


def setting(key: str, value: Any) -> Change:
    """The change of one setting."""
    return lambda study: study.with_overrides({key: value})


class Trial:
    """`strict` models the study as it is, and `free` models it with one rule lifted."""

    def __init__(self, study: Study, lift: Change, clock: Clock) -> None:
        self.study, self.clock = study, clock
        self.free = Formulation(Network(lift(study)))
        self.network = self.free.network
        self.problem = self.free.problem("feasibility")

    @cached_property
    def strict(self) -> Formulation:
        return Formulation(Network(self.study))

    @property
    def is_hopeless(self) -> bool:
        """Whether a conflict is plain even with the rule lifted."""
        return bool(plain_conflicts(self.free, self.problem))

    def outcome(self, problem: Problem, gap: float = GAP) -> Outcome:
        """Solve a variant of the free problem."""
        method = self.study.settings.solver.method
        outcome = solve_problem(problem, method=method, gap=gap, time_limit=self.clock.left)
        if outcome.interrupted:
            raise KeyboardInterrupt
        return outcome

    def any_solution(self) -> Solution | None:
        """One of the free problem."""
        return any_solution(self.problem, self.outcome).solution

    def works(self, change: Change) -> bool:
        """Whether a plan is found for the study with this change."""
        return has_plan(change(self.study), self.clock)

    def counting(self, weights: FloatArray) -> Problem:
        """The free problem, at a cost of these weights for each option taken."""
        return replace(self.problem, options=replace(self.problem.options, fixed=weights))

    def using_least(self, lanes: BoolArray | FloatArray) -> Solution | None:
        """The free solution with the least weight of these lanes."""
        cost = np.where(self.free.deliveries.allowed, lanes, np.inf)
        return self.outcome(replace(self.problem, lane_cost=cost)).solution


def has_plan(study: Study, clock: Clock) -> bool:
    """Whether a plan is found in the time that there is."""
    if clock.is_out:
        return False
    try:
        trial = Trial(study, lambda same: same, clock)
    except GeonetError:
        return False
    return not trial.is_hopeless and trial.any_solution() is not None


def first_few(parts: list[str], most: int = 5) -> str:
    """Some clauses of a sentence, and how many more there are."""
    more = f"; and {len(parts) - most:,} more" if len(parts) > most else ""
    return "; ".join(parts[:most]) + more
