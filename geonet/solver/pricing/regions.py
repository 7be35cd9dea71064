"""Parts of a problem, in which some sites and options are decided, and how to halve them."""

from dataclasses import dataclass, replace

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray, IntArray, sums_from_here
from geonet.solver.problem import Problem

_SENDERS_FIRST = 3.0  # Deciding one changes the costs of all that it could feed.


@dataclass(frozen=True, eq=False)
class Region:
    """The options that may be taken, and the facilities that must take one."""

    allowed: BoolArray
    must_open: BoolArray

    @classmethod
    def whole(cls, problem: Problem) -> "Region":
        """Nothing is decided."""
        return cls(np.ones(len(problem.options), dtype=bool), problem.must_open.ravel())

    @classmethod
    def around(cls, problem: Problem, options: IntArray, is_free: BoolArray) -> "Region":
        """These options, except at the sites that are free."""
        allowed = is_free[problem.options.site]
        kept = options[~allowed[options]]
        must_open = problem.must_open.flatten()
        allowed[kept] = must_open[problem.option_facility[kept]] = True
        return cls(allowed, must_open)

    def of(self, problem: Problem) -> Problem:
        """The problem within the region. Its options keep their numbers."""
        options = replace(problem.options, high=np.where(self.allowed, problem.options.high, -1))
        return replace(
            problem, options=options, must_open=self.must_open.reshape(-1, problem.sites)
        )

    def split_at(self, is_lower: BoolArray, is_own: BoolArray, facility: int) -> list["Region"]:
        """Without the `is_lower` among a facility's options, and open under one of them."""
        must_open = self.must_open.copy()
        must_open[facility] = True
        return [
            Region(self.allowed & ~is_lower, self.must_open),
            Region(self.allowed & ~(is_own & ~is_lower), must_open),
        ]


def halves(problem: Problem, region: Region, taking: FloatArray, whole: float) -> list[Region]:
    """Split a facility's options where `taking` is most divided, and the two sides differ most.

    Shares within `whole` of 0 or 1 count as decided. Empty if all are.
    """
    facility, fixed = problem.option_facility, problem.options.fixed
    first = np.searchsorted(facility, facility)
    later, paid = sums_from_here(taking, facility), sums_from_here(taking * fixed, facility)
    earlier = np.where(region.must_open[facility], later[first], 1) - later
    is_divided = (np.minimum(later, earlier) > whole) & region.allowed
    if not is_divided.any():
        return []
    # How far the two sides' mean fixed costs are apart, weighed by the smaller side.
    step = np.abs(paid * earlier - (paid[first] - paid) * later)
    step /= np.maximum(later, earlier).clip(min=whole)
    score = step + np.minimum(later, earlier) * (0.01 * np.abs(fixed).mean() + 1e-9)
    score *= np.where(problem.senders[facility], _SENDERS_FIRST, 1)
    option = int(np.where(is_divided, score, -1).argmax())
    is_own = facility == facility[option]
    return region.split_at(is_own & (np.arange(len(taking)) >= option), is_own, facility[option])
