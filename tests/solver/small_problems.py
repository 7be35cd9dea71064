"""Random problems small enough to solve by trying everything."""

import itertools
import math
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from geonet.solver.problem import Limits, Options, Problem


def random_problem(seed, *, limited=False, sites=(1, 5), groups=(1, 7)):
    """Mixes sizes, minimum throughputs, forbidden lanes, site counts and forced sites."""
    random = np.random.default_rng(seed)
    sites, groups = random.integers(*sites), random.integers(*groups)
    draw = random.integers if random.random() < 0.5 else random.uniform
    load = draw(1, 10, groups).astype(float)
    lane_cost = draw(0, 30, (sites, groups)) * load * 10.0 ** random.choice([0, 0, -3, 5])
    scale = lane_cost.max() / 100 or 1.0
    lane_cost[random.random(lane_cost.shape) < random.choice([0, 0.25])] = np.inf
    site = np.repeat(np.arange(sites), random.integers(1, random.choice([2, 3]), sites))
    high = np.ceil(load.sum() * random.uniform(0.8, 3.5, len(site)) / sites)
    high[random.random(len(site)) < random.choice([0, 0.3, 1])] = np.inf
    low = np.floor(np.minimum(high, load.sum()) * random.uniform(0, 0.7, len(site)))
    fewest = random.integers(0, sites + 1) * (random.random() < 0.3)
    problem = Problem(
        load=load,
        stage=np.zeros(groups, dtype=np.int64),
        lane_cost=lane_cost[None],
        options=Options(
            site=site,
            stage=np.zeros(len(site), dtype=np.int64),
            fixed=draw(0, 120, len(site)) * scale,
            unit=draw(0, 5, len(site)) * scale * (random.random() < 0.5),
            low=low * (random.random() < 0.3),
            high=high,
        ),
        must_open=random.random((1, sites)) < 0.1,
        counted=np.ones(sites, dtype=bool),
        site_count=(int(fewest), int(random.choice([sites, random.integers(fewest, sites + 1)]))),
        single_source=bool(random.random() < 0.5),
    )
    if not limited:
        return problem
    use = random.uniform(0, 1, (sites, groups))
    bound = np.array([np.quantile(use, random.uniform(0.1, 0.6), axis=0).sum()])
    cap = Limits(name="cap", bound=bound, lanes=sparse.csr_array(use.reshape(1, -1)))
    return replace(problem, limits=(cap,))


def brute_force(problem):
    """The least cost over every choice of options; infinite if there is no plan."""
    options, best = problem.options, math.inf
    menus = [
        [*np.flatnonzero(options.site == site), *([] if must else [None])]
        for site, must in enumerate(problem.must_open[0])
    ]
    for choice in itertools.product(*menus):
        taken = options.take(np.array([each for each in choice if each is not None], dtype=int))
        if len(taken) and problem.site_count[0] <= len(taken) <= problem.site_count[1]:
            serve = _every_assignment if problem.single_source else _linear_program
            best = min(best, taken.fixed.sum() + serve(problem, taken))
    return best


def _costs_and_uses(problem, taken):
    cost = problem.lane_cost[0, taken.site] + np.outer(taken.unit, problem.load)
    uses = [
        (each.lanes.toarray().reshape(problem.sites, -1)[taken.site], each.bound[0])
        for each in problem.limits
    ]
    return cost, uses


def _every_assignment(problem, taken):
    cost, uses = _costs_and_uses(problem, taken)
    owner = np.array(list(itertools.product(range(len(taken)), repeat=problem.groups)))
    handled = np.stack([(owner == site) @ problem.load for site in range(len(taken))], axis=1)
    fits = np.all((handled >= taken.low - 1e-9) & (handled <= taken.high + 1e-9), axis=1)
    group = np.arange(problem.groups)
    for use, bound in uses:
        fits &= use[owner, group].sum(axis=1) <= bound + 1e-9
    return cost[owner, group].sum(axis=1)[fits].min(initial=math.inf)


def _linear_program(problem, taken):
    cost, uses = _costs_and_uses(problem, taken)
    handled = np.kron(np.eye(len(taken)), problem.load)
    result = linprog(
        np.nan_to_num(cost.ravel(), posinf=0),
        np.vstack([handled, -handled, *(use.ravel() for use, _ in uses)]),
        [*np.minimum(taken.high, 1e6), *-taken.low, *(bound for _, bound in uses)],
        np.tile(np.eye(problem.groups), len(taken)),
        np.ones(problem.groups),
        [(0, float(exists)) for exists in np.isfinite(cost.ravel())],
    )
    return result.fun if result.status == 0 else math.inf
