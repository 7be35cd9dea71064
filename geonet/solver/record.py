"""The best checked solution and bound so far. Kept here, so stopping a method loses nothing."""

import math
import time
from typing import Literal

from geonet.core.jit import compiling_seconds
from geonet.core.progress import log
from geonet.solver.check import cost_of, violations
from geonet.solver.problem import Outcome, Problem, Solution

# A relative gap below this is round-off.
ROUND_OFF = 1e-9
_REPORT_EVERY_S = 5.0
_COUNTING_SLACK = 1e-4  # A bound this little above a whole number may be round-off.


class Clock:
    """Counts down a time limit. Compiling on a first run does not count against it."""

    def __init__(self, seconds: float) -> None:
        self._ends = self._now() + seconds

    @staticmethod
    def _now() -> float:
        # On Windows before Python 3.13, time.monotonic moves in steps of 16 ms.
        return time.perf_counter() - compiling_seconds()

    def stop(self) -> None:
        """End the time now."""
        self._ends = -math.inf

    @property
    def left(self) -> float:
        """Seconds until the limit."""
        return self._ends - self._now()

    @property
    def is_out(self) -> bool:
        """Whether the limit has passed."""
        return self.left <= 0


class Record:
    """Collects solutions and bounds for one problem from whichever method finds them."""

    def __init__(self, problem: Problem, gap: float, clock: Clock, *, quiet: bool = False) -> None:
        self.problem = problem
        self.wanted_gap = max(gap, ROUND_OFF)
        self.clock = clock
        self.solution: Solution | None = None
        self.cost = math.inf
        self.bound = -math.inf
        self.methods: set[str] = set()
        self._next_report = -math.inf if quiet else clock.left - _REPORT_EVERY_S

    def offer(self, solution: Solution) -> bool:
        """Keep `solution` if it is the best yet. Returns whether it passed the checker."""
        if violations(self.problem, solution):
            return False
        cost = cost_of(self.problem, solution)
        if cost < self.cost:
            self.solution, self.cost = solution, cost
        return True

    def prove(self, bound: float) -> None:
        """Note that no solution costs less than `bound`; infinity means that there is none."""
        if math.isfinite(bound) and self.problem.only_counts:
            bound = float(math.ceil(bound - _COUNTING_SLACK))
        self.bound = max(self.bound, bound)
        if self.clock.left < self._next_report:
            self._next_report = self.clock.left - _REPORT_EVERY_S
            found = f"the best plan is within {self.gap:.2%}" if self.gap < 1 else "no proof yet"
            log.info("Still solving: %s", found)

    @property
    def gap(self) -> float:
        """How far the best solution can be from the optimum, as a share of its cost."""
        if self.solution is None:
            return math.inf
        excess = self.cost - self.bound
        if excess <= ROUND_OFF * max(abs(self.cost), ROUND_OFF):
            return 0.0
        return excess / abs(self.cost) if self.cost else math.inf

    @property
    def cutoff(self) -> float:
        """A bound at or above this leaves nothing worth finding."""
        if self.solution is None:
            return math.inf
        # Just inside the gap, so that round-off cannot leave the proof short.
        room = 0.999 * self.wanted_gap * abs(self.cost)
        return self.cost - max(room, (1 - 2 * _COUNTING_SLACK) * self.problem.only_counts)

    @property
    def is_settled(self) -> bool:
        """Whether the gap is closed, or the problem is proven infeasible."""
        return self.bound == math.inf or self.gap <= self.wanted_gap

    @property
    def is_over(self) -> bool:
        """Whether to stop working."""
        return self.is_settled or self.clock.is_out

    def outcome(self, *, interrupted: bool = False) -> Outcome:
        """What is known now."""
        status: Literal["optimal", "feasible", "infeasible", "unknown"]
        if self.solution is None:
            status = "infeasible" if self.is_settled else "unknown"
        else:
            status = "optimal" if self.is_settled else "feasible"
        return Outcome(
            status=status,
            solution=self.solution,
            cost=self.cost,
            bound=min(self.bound, self.cost),
            gap=self.gap,
            method="+".join(sorted(self.methods, reverse=True)),
            interrupted=interrupted,
        )
