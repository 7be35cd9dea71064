"""Every published case: is its value reached and proven, and how soon?

python -m benchmarks.published [--only TEXT] [--against-milp] [--hard]
"""

import argparse
import statistics
import time
from typing import Literal

from benchmarks.instances import LOCATION_DATA, Case, cases
from geonet.solver.problem import Outcome
from geonet.solver.solve import solve_problem

_EXACT, _TIME_LIMIT, _HARD_LIMIT = 1e-6, 120, 15
_PUBLISHED_TO = 1e-5


def sets() -> dict[str, tuple[list[Case], float]]:
    """Each set's cases and gap."""
    library = cases("orlib_cap", "split")
    large = [case for case in library if "capacity=" in case.variant]
    return {
        "OR-Library, split": (library, _EXACT),
        "OR-Library capa to capc, to 0.01%": (large, 1e-4),
        "Avella-Boccia, split": (cases("avella_boccia", "split"), _EXACT),
        "Klose-Goertz 200 x 100": (cases("klose_goertz"), _EXACT),
        "Holmberg, single source": (cases("holmberg"), _EXACT),
        "p-median": (cases("orlib_pmed"), _EXACT),
    }


def timed(
    case: Case, gap: float, method: Literal["auto", "milp"], limit: float
) -> tuple[Outcome, float]:
    problem = case.problem()
    started = time.perf_counter()
    outcome = solve_problem(problem, method=method, gap=gap, time_limit=limit)
    return outcome, time.perf_counter() - started


def report_hard_cases() -> None:
    """Those that are not all proven in seconds, at the default gap."""
    folder = LOCATION_DATA / "klose_goertz"
    large = [Case(f"{folder.name}/{path.name}", "split") for path in folder.glob("T*500x*.cfl")]
    print("| Case | Time | Proven gap | Above the best known |")
    for case in cases("avella_boccia", "single") + sorted(large, key=lambda case: case.name):
        outcome, seconds = timed(case, 1e-3, "auto", _HARD_LIMIT)
        above = f"{outcome.cost / case.value - 1:z.2%}" if case.value > 0 else ""
        print(f"| {case.name} | {seconds:.1f} s | {outcome.gap:.2%} | {above} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="sets whose name holds this")
    parser.add_argument(
        "--against-milp", action="store_true", help="name the cases where the MILP alone is faster"
    )
    parser.add_argument("--hard", action="store_true", help="run the hardest cases instead")
    arguments = parser.parse_args()
    for method in ("auto", "milp"):
        timed(cases("holmberg")[0], _EXACT, method, _TIME_LIMIT)  # Loads code, starts HiGHS.
    if arguments.hard:
        report_hard_cases()
        return
    print("| Set | Cases | Reached | Proven | Median | Slowest |")
    for name, (chosen, gap) in sets().items():
        if arguments.only not in name:
            continue
        reached, proven, times = 0, 0, []
        for case in chosen:
            outcome, seconds = timed(case, gap, "auto", _TIME_LIMIT)
            if outcome.bound > case.value * (1 + _PUBLISHED_TO):
                raise RuntimeError(f"{case.name}: the bound is above the published value.")
            reached += abs(outcome.cost / case.value - 1) <= max(gap, _PUBLISHED_TO)
            proven += outcome.status == "optimal"
            times.append(seconds)
            if arguments.against_milp and seconds > 1:
                rival, its_seconds = timed(case, gap, "milp", seconds)
                if rival.status == "optimal":
                    print(f"  {case.name}: {seconds:.1f} s, but the MILP took {its_seconds:.1f} s")
        figures = f"{statistics.median(times):.2f} s | {max(times):.1f} s"
        print(f"| {name} | {len(chosen)} | {reached} | {proven} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
