"""The child process that runs HiGHS, which cannot be interrupted and can overrun its time limit.

It reads pickled `Job`s from standard input and answers each with a pickled `Answer`.
"""

import os
import pickle
import queue
import signal
import sys
import threading
import time
from typing import Any

import numpy as np
from ortools.math_opt import (
    callback_pb2,
    model_parameters_pb2,
    model_pb2,
    parameters_pb2,
    result_pb2,
)
from ortools.math_opt.core.python import solver

from geonet.solver.milp.messages import Answer, Job

_INFEASIBLE = (
    result_pb2.TERMINATION_REASON_INFEASIBLE,
    result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED,
)


def model_proto(arrays: dict[str, np.ndarray]) -> Any:
    """MathOpt's form of `Program.arrays()`."""
    model = model_pb2.ModelProto()
    columns = len(arrays["cost"])
    model.variables.ids.extend(range(columns))
    model.variables.lower_bounds.extend([0.0] * columns)
    model.variables.upper_bounds.extend(arrays["upper"].tolist())
    model.variables.integers.extend(arrays["is_integer"].tolist())
    model.objective.offset = float(arrays["offset"])
    model.objective.linear_coefficients.ids.extend(range(columns))
    model.objective.linear_coefficients.values.extend(arrays["cost"].tolist())
    model.linear_constraints.ids.extend(range(len(arrays["row_lower"])))
    model.linear_constraints.lower_bounds.extend(arrays["row_lower"].tolist())
    model.linear_constraints.upper_bounds.extend(arrays["row_upper"].tolist())
    model.linear_constraint_matrix.row_ids.extend(arrays["row"].tolist())
    model.linear_constraint_matrix.column_ids.extend(arrays["column"].tolist())
    model.linear_constraint_matrix.coefficients.extend(arrays["value"].tolist())
    return model


def _run(job: Job) -> Answer:
    model = model_proto(job.arrays)
    settings = parameters_pb2.SolveParametersProto()
    settings.time_limit.FromNanoseconds(int(min(max(job.ends_at - time.time(), 0.01), 1e8) * 1e9))
    settings.relative_gap_tolerance = job.gap
    settings.absolute_gap_tolerance = 0.0
    if job.node_limit is not None:
        settings.node_limit = job.node_limit
    settings.highs.double_options["mip_feasibility_tolerance"] = 1e-7
    settings.highs.bool_options["mip_improving_solution_save"] = True
    settings.highs.bool_options["mip_improving_solution_report_sparse"] = True
    settings.highs.string_options["mip_improving_solution_file"] = job.journal
    start = model_parameters_pb2.ModelSolveParametersProto()
    if job.start is not None:
        hint = start.solution_hints.add().variable_values
        hint.ids.extend(range(len(job.start)))
        hint.values.extend(job.start.tolist())
    result = solver.solve(
        model,
        parameters_pb2.SOLVER_TYPE_HIGHS,
        parameters_pb2.SolverInitializerProto(),
        settings,
        start,
        None,
        callback_pb2.CallbackRegistrationProto(),
        None,
        None,
    )
    if result.termination.reason in _INFEASIBLE:
        return Answer(bound=np.inf)
    values = duals = None
    if result.solutions:
        found = result.solutions[0]
        if found.HasField("primal_solution"):
            values = np.array(found.primal_solution.variable_values.values)
        if found.HasField("dual_solution"):
            duals = np.array(found.dual_solution.dual_values.values)
    return Answer(values, duals, result.termination.objective_bounds.dual_bound)


def _read_jobs(jobs: queue.Queue[Job]) -> None:
    """Pass jobs on, and end the process when the parent goes, even in the middle of a solve."""
    try:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C means.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # HiGHS prints at times.
    jobs: queue.Queue[Job] = queue.Queue()
    threading.Thread(target=_read_jobs, args=(jobs,), daemon=True).start()
    while True:
        try:
            answer = _run(jobs.get())
        except Exception as error:
            answer = Answer(failure=f"{type(error).__name__}: {error}")
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    _serve()
