"""Parts of a problem, in which some sites and options are decided, and how to halve them."""

from dataclasses import dataclass, replace

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.solver.problem import Problem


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
        return replace(problem, options=options, must_open=self.must_open.reshape(-1, problem.sites))

    def split_at(self, is_lower: BoolArray, is_own: BoolArray, facility: int) -> list["Region"]:
        """Without the `is_lower` among a facility's options, and open under one of them."""
        must_open = self.must_open.copy()
        must_open[facility] = True
        return [
            Region(self.allowed & ~is_lower, self.must_open),
            Region(self.allowed & ~(is_own & ~is_lower), must_open),
        ]


def halves(
    problem: Problem, region: Region, taking: FloatArray, stake: FloatArray, whole: float
) -> list[Region]:
    """Split where `taking` is most divided, by each facility's `stake`: on opening, else on options.

    Shares within `whole` of 0 or 1 count as decided. Empty if all are.
    """
    facility_of = problem.option_facility
    opening = np.bincount(facility_of, taking, len(stake))
    divided = np.minimum(opening, 1 - opening) * ~region.must_open
    if (divided > whole).any():
        facility = int(np.where(divided > whole, divided * stake, -1).argmax())
        return region.split_at(facility_of == facility, facility_of == facility, facility)
    before = np.cumsum(taking) - taking
    earlier = before - before[np.searchsorted(facility_of, facility_of)]
    divided = np.minimum(earlier, opening[facility_of] - earlier)
    if not (divided > whole).any():
        return []
    option = int(np.where(divided > whole, divided * stake[facility_of], -1).argmax())
    is_own = facility_of == facility_of[option]
    return region.split_at(is_own & (np.arange(len(taking)) >= option), is_own, facility_of[option])
