"""Random bits for kernels, the same on every machine: Knuth's 64-bit congruential generator."""

import numpy as np

from geonet.core.jit import inner


@inner
def seeded(seed: int) -> np.uint64:
    """The first state."""
    return np.uint64(seed * 2654435761 + 1)


@inner
def advanced(state: np.uint64) -> np.uint64:
    """The next state."""
    return state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)


@inner
def top_bits(state: np.uint64, count: int) -> int:
    """Some bits of a state. Its lowest ones repeat too soon to be used."""
    return int(np.int64(state >> np.uint64(64 - count)))
