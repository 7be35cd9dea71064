"""Points on the globe with the least weighted distance to customers (multi-source Weber).

Customers are merged into a few hundred groups, and the solver chooses among the groups' centres
(a p-median). That choice, and a greedy one, are then moved freely over all customers by Cooper's
(1964) alternation of assigning and relocating. The better is a local optimum, with no bound.
"""

import heapq
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial import KDTree

from geonet.core.arrays import FloatArray, IntArray
from geonet.core.progress import log
from geonet.core.sphere import EARTH_RADIUS_KM
from geonet.solver.problem import location_problem
from geonet.solver.solve import solve_problem

_GROUPS, _GROUPS_A_SITE = 500, 6
_START_GAP, _START_SECONDS = 0.005, 3.0  # A start needs no proof, which is what takes the time.
_ROUNDS, _SETTLED = 300, 1e-7
_TOUCHING = 1e-10  # radians: under a millimetre


def best_medians(
    points: FloatArray, weights: FloatArray, counts: Sequence[int]
) -> Iterator[FloatArray]:
    """The sites for each of the ascending `counts`. Points and sites are unit vectors.

    The points are distinct, with weights above 0, and at least as many as the largest count.
    """
    weights = weights / weights.sum()
    centres, loads = _grouped(points, weights, max(_GROUPS, _GROUPS_A_SITE * max(counts)))
    cost = _arcs(centres[:, None] - centres) * EARTH_RADIUS_KM * loads
    sites = np.empty((0, 3))
    for count in counts:
        log.info("Placing %d site%s", count, "s" * (count > 1))
        problem = location_problem(np.ones(len(loads)), cost, site_count=(count, count))
        outcome = solve_problem(problem, gap=_START_GAP, time_limit=_START_SECONDS)
        if outcome.interrupted:
            raise KeyboardInterrupt
        # Building on the last count's sites ensures that one more is never worse.
        starts = [_extended(sites, count, centres, loads, cost)]
        if outcome.solution is not None:
            starts.append(centres[problem.options.site[outcome.solution.options]])
        settled = [_settled(start, points, weights) for start in starts]
        sites = min(settled, key=lambda each: float(nearest(each, points)[1] @ weights))
        yield sites


def nearest(sites: FloatArray, points: FloatArray) -> tuple[IntArray, FloatArray]:
    """Each point's nearest site, and the angle to it in radians."""
    site = KDTree(sites).query(points)[1]
    return site, _arcs(points - sites[site])


def _arcs(chords: FloatArray) -> FloatArray:
    length = np.sqrt(np.einsum("...i,...i", chords, chords))
    return np.asarray(2 * np.arcsin(np.minimum(length / 2, 1.0)))


def _grouped(points: FloatArray, weights: FloatArray, most: int) -> tuple[FloatArray, FloatArray]:
    """Centres and weights of up to `most` groups, by halving whichever is most spread out."""
    if len(points) <= most:
        return points, weights

    def entry(rows: IntArray) -> tuple[float, int, IntArray]:
        middle = np.average(points[rows], axis=0, weights=weights[rows])
        spread = _arcs(points[rows] - middle) @ weights[rows] if len(rows) > 1 else -1.0
        return -float(spread), int(rows.min()), rows

    groups = [entry(np.arange(len(points)))]
    while len(groups) < most:
        rows = heapq.heappop(groups)[2]
        along = points[rows, np.ptp(points[rows], axis=0).argmax()]
        is_low = along <= (along.min() + along.max()) / 2
        is_low[along.argmax()] = False  # The midpoint of two adjacent floats is one of them.
        heapq.heappush(groups, entry(rows[is_low]))
        heapq.heappush(groups, entry(rows[~is_low]))
    centres = np.array([weights[rows] @ points[rows] for *_, rows in groups])
    return _unit(centres), np.array([weights[rows].sum() for *_, rows in groups])


def _unit(vectors: FloatArray) -> FloatArray:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))


def _extended(
    sites: FloatArray, count: int, centres: FloatArray, loads: FloatArray, cost: FloatArray
) -> FloatArray:
    """The sites, with the centre that helps most added until there are `count`."""
    paid = nearest(sites, centres)[1] * EARTH_RADIUS_KM * loads if len(sites) else np.inf
    while len(sites) < count:
        best = np.minimum(paid, cost).sum(axis=1).argmin()
        sites, paid = np.vstack([sites, centres[best]]), np.minimum(paid, cost[best])
    return sites


def _settled(sites: FloatArray, points: FloatArray, weights: FloatArray) -> FloatArray:
    """Assign and relocate in turn, until the distance stops falling."""
    site, arcs = nearest(sites, points)
    for _ in range(_ROUNDS):
        moved = _towards_medians(sites, site, points, weights)
        new_site, new_arcs = nearest(moved, points)
        gain = ((arcs - new_arcs) * weights).sum()  # `@` would set BLAS's threads spinning.
        if gain > 0:
            sites, site, arcs = moved, new_site, new_arcs
        if gain <= _SETTLED * (arcs * weights).sum():
            break
    return _onto_customers(sites, points, weights)


def _towards_medians(
    sites: FloatArray, site: IntArray, points: FloatArray, weights: FloatArray
) -> FloatArray:
    """A step of Weiszfeld's iteration along the sphere, for every site at once.

    A customer under a site holds it back by its weight (Vardi and Zhang 2000).
    """

    def by_site(values: FloatArray) -> FloatArray:
        return np.asarray(np.bincount(site, values, len(sites)), dtype=float)

    own = sites[site]
    arcs = _arcs(points - own)
    is_apart = arcs > _TOUCHING
    reach = is_apart * weights / np.maximum(arcs, _TOUCHING)
    # Dividing by the sine makes each tangent a unit vector.
    scale = is_apart * weights / np.maximum(np.sin(arcs), _TOUCHING)
    tangents = (points - own * np.cos(arcs)[:, None]) * scale[:, None]
    pull = np.column_stack([by_site(axis) for axis in tangents.T])
    strength = np.linalg.norm(pull, axis=1)
    free = np.maximum(strength - by_site(weights * ~is_apart), 0)
    angle = np.divide(free, by_site(reach), out=np.zeros(len(sites)), where=free > 0)
    heading = pull / np.where(free > 0, strength, 1.0)[:, None]
    return _unit(sites * np.cos(angle)[:, None] + heading * np.sin(angle)[:, None])


def _onto_customers(sites: FloatArray, points: FloatArray, weights: FloatArray) -> FloatArray:
    """The iteration only creeps towards a median that lies on a customer, so try the nearest."""
    site, arcs = nearest(sites, points)
    trial = points[nearest(points, sites)[0]]
    change = np.bincount(site, (_arcs(points - trial[site]) - arcs) * weights, len(sites))
    return np.where((change < 0)[:, None], trial, sites)
