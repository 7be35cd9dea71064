"""What passes between geonet and the process that runs HiGHS."""

from typing import NamedTuple

import numpy as np

from geonet.core.arrays import FloatArray


class Job(NamedTuple):
    """A program to solve."""

    arrays: dict[str, np.ndarray]
    gap: float
    ends_at: float  # seconds since the epoch
    node_limit: int | None
    start: FloatArray | None
    journal: str  # the file to which HiGHS appends each better solution


class Answer(NamedTuple):
    """What HiGHS found. An infinite bound proves that there is no solution."""

    values: FloatArray | None = None
    duals: FloatArray | None = None  # of the rows, for a program without integers
    bound: float = -np.inf
    failure: str = ""
    interrupted: bool = False

    def unless_interrupted(self) -> "Answer":
        """Pass on a Ctrl-C that came while HiGHS ran."""
        if self.interrupted:
            raise KeyboardInterrupt
        return self
