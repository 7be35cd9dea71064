"""One peer on one pickled problem, in a process of its own: prints its result as JSON.

The clock covers the solver's own run. Building the model is left out, in the peer's favour,
except for spopt, where building is part of what the library does.
"""

import datetime
import json
import pickle
import sys
import time
from pathlib import Path

import numpy as np

from geonet.solver.problem import Problem


def textbook(
    problem: Problem, solver: str, gap: float, seconds: float
) -> tuple[float, float, bool]:
    """The strong textbook model, with x_ij <= y_i for every lane, given whole to the solver."""
    from ortools.math_opt.python import mathopt

    from geonet.solver.milp.model import Model
    from geonet.solver.milp.worker import model_proto

    model = mathopt.Model.from_model_proto(model_proto(Model(problem).program.arrays()))
    limit = datetime.timedelta(seconds=seconds)
    settings = mathopt.SolveParameters(time_limit=limit, relative_gap_tolerance=gap)
    settings.threads = 2 if solver == "CP-SAT" else None
    kinds = mathopt.SolverType
    kind = {"HiGHS": kinds.HIGHS, "SCIP": kinds.GSCIP, "CP-SAT": kinds.CP_SAT}[solver]
    if solver != "CP-SAT":  # The others race, and are timed from here.
        print("started", flush=True)
    result = mathopt.solve(model, kind, params=settings)
    is_proven = result.termination.reason == mathopt.TerminationReason.OPTIMAL
    return result.solve_time().total_seconds(), result.primal_bound(), is_proven


def spopt_p_median(problem: Problem, gap: float, seconds: float) -> tuple[float, float, bool]:
    """spopt with CBC, the solver that its documentation uses."""
    import pulp
    from spopt.locate import PMedian

    print("started", flush=True)
    started = time.perf_counter()
    weights = np.ones(problem.groups)
    model = PMedian.from_cost_matrix(problem.lane_cost[0].T, weights, problem.site_count[1])
    model.solve(pulp.PULP_CBC_CMD(msg=False, gapRel=gap, timeLimit=seconds), results=False)
    is_proven = model.problem.sol_status == pulp.LpSolutionOptimal
    return time.perf_counter() - started, pulp.value(model.problem.objective), is_proven


def main(path: str, peer: str, gap: str, seconds: str) -> None:
    problem = pickle.loads(Path(path).read_bytes())
    if peer == "spopt":
        result = spopt_p_median(problem, float(gap), float(seconds))
    else:
        result = textbook(problem, peer, float(gap), float(seconds))
    print("result", json.dumps(result), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
