"""Optimising a study's objective. What it leaves undecided is then settled at least cost."""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray
from geonet.planning.model.formulation import COUNTING, Formulation
from geonet.planning.model.radius import least_radius, only
from geonet.planning.model.rows import one_row
from geonet.solver.check import cost_of, throughput, violations
from geonet.solver.problem import Limits, Outcome, Problem, Solution
from geonet.solver.record import ROUND_OFF, Clock
from geonet.solver.solve import solve_problem

# Of the time limit, kept back for settling costs: on the sites found, or on any as few.
_SETTLING_SHARE, _CHOOSING_SHARE = 0.1, 0.5


class Optimiser:
    """Solves one formulation within its study's gap and time limit."""

    def __init__(self, model: Formulation, problem: Problem) -> None:
        self.model, self.problem, self.settings = model, problem, model.network.settings
        self.clock = Clock(self.settings.solver.time_limit)
        self.cost_gap = 0.0  # under `site_count`, how far the cost may be from the least

    def run(self) -> Outcome:
        """The outcome, in the objective's own unit."""
        network, objective = self.model.network, self.settings.objective
        solver = self.settings.solver
        share = _CHOOSING_SHARE if objective == "site_count" else _SETTLING_SHARE
        kept_back = share * solver.time_limit * self._leaves_costs_open
        solve = partial(self._solve, kept_back=kept_back)
        if objective == "p_center":
            outcome = least_radius(self.problem, self._km, solve, solver.gap)
        else:
            outcome = solve(self.problem, solver.gap)
        if outcome.solution is None:
            return outcome
        solution, interrupted = self._without_idle_sites(outcome.solution), outcome.interrupted
        self.cost_gap = float(objective == "site_count")
        if objective == "site_count" and not (interrupted or self.clock.is_out):
            cheapest = self._solve(self._with_as_few(solution), solver.gap, start=solution)
            solution, interrupted = cheapest.solution or solution, cheapest.interrupted
            self.cost_gap = min(cheapest.gap, 1.0)
        elif self._leaves_costs_open and not (interrupted or self.clock.is_out):
            settled = self._solve(self._at_least_cost(solution), solver.gap)
            interrupted = settled.interrupted
            if settled.solution is not None and self._is_as_good(settled.solution, solution):
                solution = settled.solution
        scales: dict[str, float] = dict.fromkeys(COUNTING, network.horizon.stages)
        scales["p_median"] = network.demand.quantity.sum()
        scale = scales.get(objective, 1.0)
        return replace(
            outcome,
            solution=solution,
            cost=self._value(solution) / scale,
            bound=outcome.bound / scale,
            interrupted=interrupted,
        )

    def _solve(
        self, problem: Problem, gap: float, kept_back: float = 0.0, start: Solution | None = None
    ) -> Outcome:
        method, seconds = self.settings.solver.method, self.clock.left - kept_back
        return solve_problem(problem, method=method, gap=gap, time_limit=seconds, start=start)

    @cached_property
    def _km(self) -> FloatArray:
        return self.model.deliveries.measure("km", self.settings.objective)

    def _value(self, solution: Solution) -> float:
        if self.settings.objective == "p_center":
            return float(self._km.ravel()[solution.lanes].max())
        return cost_of(self.problem, solution)

    def _is_as_good(self, solution: Solution, other: Solution) -> bool:
        return self._value(solution) <= self._value(other) * (1 + ROUND_OFF)

    def _without_idle_sites(self, solution: Solution) -> Solution:
        """Where sites are free, a solver may leave useless ones open."""
        problem = self.problem
        idle = np.flatnonzero((throughput(problem, solution) == 0).all(axis=0))
        idle = idle[problem.must_open.sum(axis=0)[idle] == 0]
        for site in np.intersect1d(idle, problem.options.site[solution.options]):
            kept = solution.options[problem.options.site[solution.options] != site]
            trial = replace(solution, options=kept)
            if self._is_as_good(trial, solution) and not violations(problem, trial):
                solution = trial
        return solution

    @cached_property
    def _leaves_costs_open(self) -> bool:
        """Whether plans that the objective cannot tell apart are likely to differ in cost."""
        network, arcs = self.model.network, self.model.arcs
        if self.settings.objective in ("transport", "co2"):
            has_stock = arcs is not None and bool((arcs["kind"] == "holding").any())
            has_choices = len(network.sizes) > len(network.facilities) or self.model.extras > 0
            return has_stock or has_choices or not network.plants["is_free"].all()
        return self.settings.objective != "cost"

    def _with_as_few(self, solution: Solution) -> Problem:
        """The problem of least cost among all the networks with no more sites."""
        priced, count = self.model.problem("cost"), round(self._value(solution))
        if priced.stages == 1:
            return replace(priced, site_count=(priced.site_count[0], count))
        return replace(priced, limits=(*priced.limits, self._objective_row(solution)))

    def _at_least_cost(self, solution: Solution) -> Problem:
        """The problem of running these sites most cheaply, and as well by the objective."""
        problem, objective = self.problem, self.settings.objective
        is_open = np.zeros(problem.must_open.shape, dtype=bool)
        is_open.flat[problem.option_facility[solution.options]] = True
        is_open[:, ~problem.counted] = problem.must_open[:, ~problem.counted]
        usable = (is_open | ~problem.counted)[problem.stage].T & self._lanes_as_good(solution)
        # Without this row, shares could shift to the worse lanes, and goods to worse supply arcs.
        is_split = len(solution.lanes) > problem.groups and objective in ("p_median", "max_cover")
        needs_row = is_split or objective in ("transport", "co2")
        priced = replace(
            self.model.problem("cost"),
            must_open=is_open,
            site_count=(problem.site_count[0], int(is_open[:, problem.counted].sum(axis=1).max())),
            limits=(*problem.limits, *([self._objective_row(solution)] if needs_row else [])),
        )
        return only(priced, usable)

    def _lanes_as_good(self, solution: Solution) -> BoolArray:
        problem = self.problem
        if self.settings.objective == "p_center":
            return self._km <= self._value(solution)
        worst = np.full(problem.groups, -np.inf)
        used = problem.lane_cost.ravel()[solution.lanes]
        np.maximum.at(worst, solution.lanes % problem.groups, used)
        return problem.lane_cost <= worst

    def _objective_row(self, solution: Solution) -> Limits:
        problem = self.problem
        return Limits(
            name="objective",
            bound=np.array([cost_of(problem, solution)]),
            lanes=one_row(problem.lane_cost),
            options=one_row(problem.options.fixed),
            volumes=one_row(problem.options.unit),
            arcs=problem.supply and one_row(problem.supply.cost),
            extras=one_row(problem.extras.cost),
        )
