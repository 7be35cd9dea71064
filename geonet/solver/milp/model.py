"""Assemble the MILP for a problem, or for a part of its lanes and options."""

from pathlib import Path

from geonet.core.arrays import FloatArray
from geonet.core.files import replacing
from geonet.solver.milp import constraints
from geonet.solver.milp.balance import StockBalance
from geonet.solver.milp.columns import Columns, Scope, whole_scope
from geonet.solver.milp.program import Program
from geonet.solver.problem import Problem, Solution


class Model:
    """The program and its columns. The rows of `problem.limits` come last, as `limit_rows`."""

    def __init__(self, problem: Problem, scope: Scope | None = None) -> None:
        self.program = Program(problem.constant)
        self.columns = columns = Columns(problem, scope or whole_scope(problem), self.program)
        self.balance = None if problem.supply is None else StockBalance(columns, problem.supply)
        self.limit_rows = [constraints.joint_limits(columns, limits) for limits in problem.limits]
        self.program.families += [
            constraints.demand_served(columns),
            constraints.one_option(columns),
            constraints.site_open(columns),
            constraints.open_to_serve(columns),
            *([constraints.open_to_send(columns, problem.supply)] if problem.supply else []),
            constraints.site_capacity(columns),
            constraints.min_throughput(columns),
            *constraints.cost_curve(columns),
            constraints.site_count(columns),
            *(self.balance.rows if self.balance else []),
            *self.limit_rows,
        ]

    def values(self, solution: Solution) -> FloatArray:
        """A value for every column: HiGHS ignores a partial start."""
        values = self.columns.values(solution)
        if self.balance:
            self.balance.complete(values)
        return values


def write_mps(problem: Problem, path: Path) -> None:
    """Export the whole model, with rows and columns named after their families."""
    from ortools.math_opt.io.python.mps_converter import model_proto_to_mps

    from geonet.solver.milp.worker import model_proto

    program = Model(problem).program
    model = model_proto(program.arrays())
    model.name = "geonet"
    for name, count in program.column_families:
        model.variables.names.extend(f"{name}_{number}" for number in range(count))
    for rows in program.families:
        model.linear_constraints.names.extend(f"{rows.name}_{row}" for row in range(rows.count))
    with replacing(path) as draft:
        draft.write_text(model_proto_to_mps(model), encoding="ascii")
