"""The expected length of a pick tour in one block of aisles, under random storage.

Tours start and end in the front cross aisle, at the first aisle. Pickers walk down the middle of
aisles and cross aisles. The figures are expectations, worked out by conditioning on how many
aisles hold picks.
"""

from functools import lru_cache

import numpy as np
from scipy.special import gammaln

from geonet.core.arrays import FloatArray
from geonet.study.settings.site_brief import PickArea, Routing

_CELLS = 40  # into which an aisle is divided, for the two policies that look ahead


def pick_chances(area: PickArea) -> dict[int, float]:
    """The chance of each number of picks on a tour."""
    given = area.picks_per_tour
    weights = given if isinstance(given, dict) else {given: 1.0}
    return {picks: weight / sum(weights.values()) for picks, weight in weights.items()}


def mean_picks(area: PickArea) -> float:
    """Picks on an average tour."""
    return sum(picks * chance for picks, chance in pick_chances(area).items())


def tour_m(area: PickArea, aisles: int) -> float:
    """The mean length of a tour if the area has so many aisles."""
    length, total = area.aisle_length_m / aisles, 0.0
    for picks, chance in pick_chances(area).items():
        visited = _occupancy(aisles, picks)
        lengths, entries = _in_aisles(area.routing, picks)
        farthest = aisles - 1 - np.sum((np.arange(1, aisles) / aisles) ** picks)
        in_aisles = visited @ (lengths * length + entries * area.cross_aisle_m)
        total += chance * float(in_aisles + 2 * farthest * area.aisle_pitch_m)
    return total


def replenishment_m(area: PickArea, aisles: int) -> float:
    """The mean round trip to one location."""
    return area.aisle_length_m / aisles + area.cross_aisle_m + (aisles - 1) * area.aisle_pitch_m


def _occupancy(aisles: int, picks: int) -> FloatArray:
    """The chance that the picks fall in exactly 0, 1, ... `picks` aisles."""
    chance, filled = np.eye(picks + 1)[0], np.minimum(np.arange(picks + 1) / aisles, 1)
    for _ in range(picks):
        chance = chance * filled + np.append(0, (chance * (1 - filled))[:-1])
    return np.asarray(chance)


@lru_cache(maxsize=8)
def _picks_in_one_aisle(most: int) -> FloatArray:
    """[a, m, k]: the chance of k picks in one given aisle, when m picks fill exactly a aisles."""
    count = np.arange(most + 1)
    rest = count[:, None] - count
    ways = np.where(count == 0, 0.0, -np.inf)  # log of (ways to fill a aisles with m picks) / m!
    chances = np.zeros((most + 1,) * 3)
    for aisles in range(1, most + 1):
        terms = np.where((rest >= 0) & (count > 0), ways[rest] - gammaln(count + 1), -np.inf)
        ways = np.logaddexp.reduce(terms, axis=1)
        chances[aisles, aisles:] = np.exp(terms[aisles:] - ways[aisles:, None])
    return chances


@lru_cache(maxsize=1024)
def _in_aisles(routing: Routing, picks: int) -> tuple[FloatArray, FloatArray]:
    """For each number of aisles visited: aisle lengths walked, and times an aisle is entered."""
    most = next(size for size in (25, 50, 100, 200) if picks <= size)
    aisles = count = np.arange(picks + 1.0)
    in_one = _picks_in_one_aisle(most)[: picks + 1, picks, : picks + 1]
    there_and_back = in_one @ (2 * count / (count + 1))
    if routing == "s_shape":  # Every aisle is crossed, but an odd last one is entered and left.
        return np.where(aisles % 2, aisles - 1 + there_and_back, aisles), aisles
    if routing == "largest_gap":  # The first and last are crossed; others skip their largest gap.
        largest = np.cumsum(1 / (count + 1)) / (count + 1)
        lengths = 2 + (aisles - 2) * (in_one @ (2 - 2 * largest))
        entries = 2 + (aisles - 2) * (in_one @ (2 - 2 / (count + 1)))
        return np.where(aisles == 1, there_and_back, lengths), np.where(aisles == 1, 1, entries)
    return _best_sides(most)[: picks + 1, picks], aisles


@lru_cache(maxsize=4)
def _best_sides(most: int) -> FloatArray:
    """[a, m]: aisle lengths walked when each aisle is visited once, and left by the better end.

    In a single block, the combined and the aisle-by-aisle policies are both this one. The state of
    their dynamic program is how much longer it is to stand at the back than at the front.
    """
    edges = np.linspace(0, 1, _CELLS + 1)
    near, far = np.triu_indices(_CELLS)
    lead = np.linspace(-1, 1, 2 * _CELLS + 1)[:, None]
    front = np.minimum(edges[far] + edges[far + 1], lead + 1)
    back = np.minimum(1, lead + 2 - edges[near] - edges[near + 1])
    after = np.rint((back - front + 1) * _CELLS).astype(int)
    span, states = (far - near + 1) / _CELLS, len(lead)
    step, moves = np.zeros((most + 1, states)), np.zeros((most + 1, states, states))
    for picks in range(1, most + 1):
        within = [np.maximum(span - cut / _CELLS, 0) ** picks for cut in range(3)]
        chance = within[0] - 2 * within[1] + within[2]  # that the picks span exactly these cells
        step[picks] = front @ chance
        moves[picks] = [np.bincount(row, chance, states) for row in after]
    ahead, walked = np.zeros((most + 1, states)), np.zeros((most + 1, most + 1))
    count = np.arange(most + 1)
    for aisles in range(1, most + 1):
        chances = _picks_in_one_aisle(most)[aisles, aisles:]
        likely = np.flatnonzero(chances.max(axis=0) > 1e-9)[:, None]  # picks in this aisle
        before = ahead[np.maximum(count[aisles:] - likely, 0)]  # [k, picks in all, state]
        outcomes = before @ moves[likely[:, 0]].transpose(0, 2, 1) + step[likely]
        ahead = np.zeros_like(ahead)
        ahead[aisles:] = np.einsum("mk,kms->ms", chances[:, likely[:, 0]], outcomes)
        walked[aisles] = ahead[:, -1]
    return walked
