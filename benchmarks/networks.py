"""The solver on networks with tiers, years, optional plants and recipes; and on tight packing.

    python -m benchmarks.networks [--only TEXT] [--peers SECONDS] [--packing] [--memory]

Each study is solved once, for up to a minute. `--peers` races HiGHS and SCIP to a gap of 1%.
"""

import argparse
import math
import pickle
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from benchmarks import families
from benchmarks.solver import race
from benchmarks.solver_peers import textbook
from geonet.planning.solve import formulate, solve_study
from geonet.solver.problem import Problem, Solution
from geonet.solver.record import Record
from geonet.solver.solve import solve_problem

_PEERS_GAP, _PACKING_S = 0.01, 15
_PACKED = [(1, 40, 20), (2, 50, 20), (3, 60, 30), (6, 60, 30), (4, 75, 30), (5, 90, 30)]


class Moment(NamedTuple):
    seconds: float
    cost: float
    gap: float


def history(problem: Problem, gap: float, seconds: float) -> list[Moment]:
    """The best plan and its proven gap, each time that either may have changed."""
    moments, started = [], time.perf_counter()

    class Watched(Record):
        def offer(self, solution: Solution) -> bool:
            is_sound = super().offer(solution)
            self.note()
            return is_sound

        def prove(self, bound: float) -> None:
            super().prove(bound)
            self.note()

        def note(self) -> None:
            moments.append(Moment(time.perf_counter() - started, self.cost, self.gap))

    with mock.patch("geonet.solver.solve.Record", Watched):
        solve_problem(problem, gap=gap, time_limit=seconds)
    return moments


def report_studies(only: str, cap: float, seconds: float) -> None:
    print(
        "| Study | Cost | Above that at 5 s | At 20 s | 1% proven in | Proven at the end | Peers |"
    )
    ratios = []
    for name, study in families.STUDIES.items():
        if only not in name:
            continue
        problem = formulate(study())[1]
        moments = history(problem, 1e-3, seconds)
        last = moments[-1]
        costs = (min([m.cost for m in moments if m.seconds <= at] + [math.inf]) for at in (5, 20))
        ours = next((m.seconds for m in moments if m.gap <= _PEERS_GAP), math.inf)
        row = [name, f"{last.cost / 1e6:,.1f}M", *(f"{cost / last.cost - 1:.2%}" for cost in costs)]
        row += [f"{ours:.1f} s", f"{last.gap:.2%} in {last.seconds:.0f} s"]
        if cap:
            with tempfile.TemporaryDirectory() as folder:
                (path := Path(folder) / "problem.pickle").write_bytes(pickle.dumps(problem))
                peers = race(["HiGHS", "SCIP"], path, _PEERS_GAP, cap)
            if any(peer.cost < last.cost * (1 - last.gap - 1e-6) for peer in peers):
                raise RuntimeError(f"{name}: a peer's plan is below geonet's bound.")
            proofs = [peer.seconds for peer in peers if peer.is_proven]
            ratios.append(min(proofs or [cap]) / min(ours, seconds))
            row.append(f"{'>' * (not proofs)}{min(proofs or [cap]):.0f} s")
        print("|", " | ".join(row), "|", flush=True)
    if ratios:
        print(f"The faster peer over geonet, at least: {statistics.geometric_mean(ratios):.0f}")


def report_packing() -> None:
    print("| Customers x sites | geonet | Its bound | --method milp | CP-SAT |")
    for seed, customers, sites in _PACKED:
        problem = families.tight_single_source(seed, customers, sites)
        ours, milp = (
            solve_problem(problem, method=m, time_limit=_PACKING_S) for m in ("auto", "milp")
        )
        rivals = milp.cost, textbook(problem, "CP-SAT", 1e-3, _PACKING_S)[1]
        row = [
            f"{ours.cost:,.0f}",
            *(f"{each / ours.cost - 1:+.2%}" for each in (ours.bound, *rivals)),
        ]
        print(f"| {customers} x {sites} |", " | ".join(row), "|", flush=True)


def solve_at_size(customers: int, count: int, split: bool) -> None:
    study = families.products(1, count=count, customers=customers, split=split)
    started = time.perf_counter()
    plan = solve_study(study.with_overrides({"solver.gap": 0.01, "solver.time_limit": 300}))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    size = f"{customers:,} x {count} | {'split' if split else 'single'}"
    seconds = time.perf_counter() - started
    print(f"| {size} | {seconds:.0f} s | {peak:.2f} GB | {plan.gap:.2%} |")


def report_memory() -> None:
    print("| Customers x products | Sourcing | Time | Peak | Proven gap |", flush=True)
    for size in ("900, 10, False", "9000, 100, False", "900, 10, True", "9000, 10, True"):
        code = f"from benchmarks.networks import solve_at_size; solve_at_size({size})"
        subprocess.run([sys.executable, "-c", code], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="studies whose name holds this")
    parser.add_argument("--peers", type=float, default=0, help="seconds that they may take")
    parser.add_argument("--seconds", type=float, default=60, help="that geonet may take")
    parser.add_argument("--packing", action="store_true", help="tight single sourcing instead")
    parser.add_argument("--memory", action="store_true", help="larger and larger studies instead")
    arguments = parser.parse_args()
    if arguments.memory:
        report_memory()
    elif arguments.packing:
        solve_problem(families.tight_single_source(0, 40, 20), time_limit=2)  # Loads the code.
        report_packing()
    else:
        solve_problem(formulate(families.tiers(0))[1], gap=0.05)
        report_studies(arguments.only, arguments.peers, arguments.seconds)


if __name__ == "__main__":
    main()
