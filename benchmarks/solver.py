"""geonet's solver beside its peers, on the same instances and to the same gap.

    python -m benchmarks.solver [--cap 300] [--only TEXT]

HiGHS and SCIP race, a core each. Once one has its proof the other is stopped, since only the
fastest peer counts; spopt, which has no model with fixed costs, then gets that long for p-medians.
"""

import argparse
import contextlib
import json
import math
import os
import pickle
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.instances import Case
from geonet import load_study
from geonet.planning.solve import formulate
from geonet.solver.problem import Problem
from geonet.solver.solve import solve_problem

NATIONAL = Path(__file__).parent / "studies" / "us_25.yaml"
SAMPLE = [
    Case("orlib_cap/capa.txt", "split;capacity=10000"),
    Case("orlib_cap/capc.txt", "split;capacity=5750"),
    Case("avella_boccia/i300_1.plc", "split"),
    Case("avella_boccia/i300_16.plc", "split"),
    Case("klose_goertz/T200x100_3_1.cfl", "split"),
    Case("klose_goertz/T500x200_10_1.cfl", "split"),
    Case("orlib_pmed/pmed16.txt", "p=5"),
    Case("orlib_pmed/pmed24.txt", "p=100"),
]


def instances() -> Iterator[tuple[str, Problem, float]]:
    """Each one's name, problem and gap."""
    for sourcing in ("single source", "split"):
        study = load_study(NATIONAL, overrides={"rules.single_source": sourcing != "split"})
        yield f"national {sourcing}", formulate(study)[1], 1e-3
    for case in SAMPLE:
        yield case.name, case.problem(), 1e-4


class Peer:
    """A running peer. `seconds` is its time to a proof, or else how long it ran without one."""

    def __init__(self, name: str, path: Path, gap: float, cap: float) -> None:
        module = [sys.executable, "-m", "benchmarks.solver_peers"]
        self._process = subprocess.Popen(
            [*module, str(path), name, str(gap), str(cap)],
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        self.name, self.cost, self.is_proven = name, math.inf, False
        self._started, self._ended = math.inf, math.inf
        self._reader = threading.Thread(target=self._read)
        self._reader.start()

    def _read(self) -> None:
        for line in self._process.stdout or ():
            if line.startswith("started"):
                self._started = time.perf_counter()
            elif line.startswith("result"):
                seconds, self.cost, self.is_proven = json.loads(line.removeprefix("result"))
                self._ended = self._started + seconds

    @property
    def seconds(self) -> float:
        return max(min(self._ended, time.perf_counter()) - self._started, 0)

    def is_worth_waiting_for(self, limit: float) -> bool:
        return self._reader.is_alive() and self.seconds < limit

    def stop(self) -> None:
        self._ended = min(self._ended, time.perf_counter())
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._reader.join()
        if self._process.wait() > 0:
            raise RuntimeError(f"{self.name} failed.")


def race(names: list[str], path: Path, gap: float, cap: float) -> list[Peer]:
    """Run peers side by side, none for longer than the cap or than the winner took."""
    peers = [Peer(name, path, gap, cap) for name in names]
    while any(peer.is_worth_waiting_for(cap) for peer in peers):
        cap = min([cap, *(peer.seconds for peer in peers if peer.is_proven)])
        time.sleep(0.05)
    for peer in peers:
        peer.stop()
    return peers


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cap", type=float, default=300, help="seconds for any one solve")
    parser.add_argument("--only", default="", help="instances whose name holds this")
    arguments = parser.parse_args()
    solve_problem(Case("holmberg/p1", "single_source").problem())  # Loads the compiled code.
    print("| Instance | Gap | geonet | HiGHS | SCIP | spopt | Fastest peer / geonet |")
    ratios, is_capped = [], False
    for name, problem, gap in instances():
        if arguments.only not in name:
            continue
        times: list[float] = []
        while len(times) < 3 and sum(times) < 10:
            started = time.perf_counter()
            outcome = solve_problem(problem, gap=gap, time_limit=arguments.cap)
            times.append(time.perf_counter() - started)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "problem.pickle"
            path.write_bytes(pickle.dumps(problem))
            peers = race(["HiGHS", "SCIP"], path, gap, arguments.cap)
            if name.startswith("pmed"):
                peers += race(["spopt"], path, gap, min(peer.seconds for peer in peers))
        proofs = [peer for peer in peers if peer.is_proven]
        if any(peer.cost < outcome.bound * (1 - 1e-6) for peer in peers):
            raise RuntimeError(f"{name}: a peer's plan is below geonet's bound.")
        ours = statistics.median(times)
        ratios.append(min([peer.seconds for peer in proofs] or [arguments.cap]) / ours)
        is_capped |= not proofs
        unproven = f" ({outcome.gap:.2%} left)" * (outcome.status != "optimal")
        cells = [f"{'>' * (not peer.is_proven)}{peer.seconds:.1f} s" for peer in peers]
        row = [name, f"{gap:.2%}", f"{ours:.2f} s{unproven}", *[*cells, ""][:3]]
        print("|", " | ".join([*row, f"{'>' * (not proofs)}{ratios[-1]:.0f}"]), "|", flush=True)
    print(f"Geometric mean: {'>' * is_capped}{statistics.geometric_mean(ratios):.0f}")


if __name__ == "__main__":
    main()
