"""A colour for each open site, such that neighbouring territories differ."""

from collections import Counter, defaultdict
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.spatial import Delaunay, QhullError

# Paul Tol's muted scheme, which stays distinct under colour blindness.
PALETTE = (
    *("#88ccee", "#cc6677", "#ddcc77", "#117733", "#6f63b5"),
    *("#44aa99", "#aa4499", "#999933", "#882255"),
)
_MOST_POINTS = 6000


def site_colours(
    sites: pd.DataFrame, customers: pd.DataFrame, earlier: Mapping[str, str] | None = None
) -> dict[str, str]:
    """By id. A site keeps its `earlier` colour unless a neighbour has taken it."""
    earlier, opened = earlier or {}, sites[sites["open"]]
    sample = customers.iloc[:: 1 + len(customers) // _MOST_POINTS]
    points = pd.concat(
        [sample[["site", "lat", "lon"]], opened[["lat", "lon"]].assign(site=opened["id"])]
    )
    borders = _borders(points.dropna())
    colours: dict[str, str] = {}
    used: Counter[str] = Counter()
    for site in sorted(opened["id"], key=lambda each: (each not in earlier, -len(borders[each]))):
        clashes: Counter[str] = Counter()
        for other, length in borders[site].items():
            clashes[colours.get(other, "")] += length
        colours[site] = min(PALETTE, key=lambda c: (clashes[c], c != earlier.get(site), used[c]))
        used[colours[site]] += 1
    return colours


def _borders(points: pd.DataFrame) -> defaultdict[str, Counter[str]]:
    """How many neighbouring points each pair of sites has."""
    borders: defaultdict[str, Counter[str]] = defaultdict(Counter)
    try:
        triangles = Delaunay(points[["lon", "lat"]].to_numpy(), qhull_options="QJ").simplices
    except (QhullError, ValueError):  # So few points that every site gets its own colour.
        return borders
    site, ids = pd.factorize(points["site"])
    one, other = site[triangles].ravel(), site[np.roll(triangles, 1, axis=1)].ravel()
    names = list(ids)
    for a, b in zip(one[one != other].tolist(), other[one != other].tolist(), strict=True):
        borders[names[a]][names[b]] += 1
        borders[names[b]][names[a]] += 1
    return borders
