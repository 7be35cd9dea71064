"""Optimising a study's objective. Those that ignore money are then settled at least cost."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from geonet.core.arrays import BoolArray
from geonet.planning.formulation import Formulation
from geonet.solver.check import cost_of, throughput, violations
from geonet.solver.problem import Limits, Outcome, Problem, Solution
from geonet.solver.record import Clock
from geonet.solver.solve import solve_problem


class Optimiser:
    """Solves one formulation within its study's gap and time limit."""

    def __init__(self, model: Formulation, problem: Problem) -> None:
        self.model, self.problem, self.settings = model, problem, model.network.settings
        self.clock = Clock(self.settings.solver.time_limit)

    def run(self) -> Outcome:
        """The outcome, in the objective's own unit."""
        objective = self.settings.objective
        outcome = self._least_radius() if objective == "p_center" else self._solve(self.problem)
        if outcome.solution is None or objective == "cost":
            return outcome
        solution = self._without_idle_sites(outcome.solution)
        if objective not in ("transport", "co2") and not outcome.interrupted:
            solution = self._at_least_cost(solution, outcome.cost) or solution
        scale = self.model.network.demand.quantity.sum() if objective == "p_median" else 1.0
        return replace(
            outcome, solution=solution, cost=outcome.cost / scale, bound=outcome.bound / scale
        )

    def _solve(self, problem: Problem, gap: float | None = None) -> Outcome:
        solver = self.settings.solver
        gap = solver.gap if gap is None else gap
        return solve_problem(problem, method=solver.method, gap=gap, time_limit=self.clock.left)

    def _only(self, problem: Problem, lanes: BoolArray) -> Problem:
        return replace(problem, lane_cost=np.where(lanes, problem.lane_cost, np.inf))

    def _least_radius(self) -> Outcome:
        """p-centre, by bisection. Each step asks for the fewest sites that keep within a radius."""
        km = np.where(
            self.model.deliveries.allowed, self.model.deliveries.measure("km", "p_center"), np.inf
        )
        radii = np.unique(km[np.isfinite(km) & (km >= km.min(axis=(0, 1)).max())])
        counting = self.model.problem("set_cover")
        best = self._solve(counting, gap=0.5)
        if best.solution is None:
            return best
        low, interrupted = 0, best.interrupted
        solution, high = (
            best.solution,
            int(np.searchsorted(radii, km.ravel()[best.solution.lanes].max())),
        )
        while radii[low] < radii[high] * (1 - self.settings.solver.gap) and not interrupted:
            middle = (low + high) // 2
            trial = self._solve(self._only(counting, km <= radii[middle]), gap=0.5)
            interrupted = trial.interrupted
            if trial.solution is not None:
                solution = trial.solution
                high = int(np.searchsorted(radii, km.ravel()[solution.lanes].max()))
            elif trial.status == "infeasible":
                low = middle + 1
            else:
                break
        cost, bound = float(radii[high]), float(radii[low])
        gap = 1 - bound / cost if cost else 0.0
        return Outcome(
            status="optimal" if gap <= self.settings.solver.gap else "feasible",
            solution=solution,
            cost=cost,
            bound=bound,
            gap=gap,
            method=best.method,
            interrupted=interrupted,
        )

    def _without_idle_sites(self, solution: Solution) -> Solution:
        """Where sites are free, a solver may leave useless ones open."""
        problem = self.problem
        taken = problem.options.take(solution.options)
        idle = np.flatnonzero((throughput(problem, solution) == 0).all(axis=0))
        for site in np.intersect1d(idle, taken.site):
            kept = solution.options[problem.options.site[solution.options] != site]
            if not violations(problem, trial := replace(solution, options=kept)):
                solution = trial
        return solution

    def _at_least_cost(self, solution: Solution, value: float) -> Solution | None:
        """The cheapest way to run these sites that is as good by the objective."""
        problem, objective = self.problem, self.settings.objective
        priced = self.model.problem("cost")
        must_open = np.zeros(problem.must_open.size, dtype=bool)
        must_open[problem.option_facility[solution.options]] = True
        is_open = must_open.reshape(problem.must_open.shape)
        usable = np.broadcast_to(is_open[problem.stage].T, problem.lane_cost.shape)
        limits = problem.limits
        if objective == "p_center":
            usable = usable & (self.model.deliveries.measure("km", objective) <= value)
        elif objective != "set_cover":
            worst = np.full(problem.groups, -math.inf)
            np.maximum.at(
                worst, solution.lanes % problem.groups, problem.lane_cost.ravel()[solution.lanes]
            )
            usable = usable & (problem.lane_cost <= worst)
            if len(solution.lanes) > problem.groups:  # Shares could shift towards the worse lanes.
                row = sparse.csr_array(np.where(usable, problem.lane_cost, 0).reshape(1, -1))
                bound = np.array([cost_of(problem, solution)])
                limits = (*limits, Limits(name="objective", bound=bound, lanes=row))
        count = int(is_open[:, problem.counted].sum(axis=1).max())
        fixed = replace(
            priced, must_open=is_open, site_count=(problem.site_count[0], count), limits=limits
        )
        return self._solve(self._only(fixed, usable)).solution
