"""One colour for each of a study's sites, whichever of them a plan opens."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.core.sphere import unit_vectors

# The first nine are Paul Tol's muted scheme, which stays distinct under colour blindness.
PALETTE = (
    *("#88ccee", "#cc6677", "#ddcc77", "#117733", "#6f63b5", "#44aa99", "#aa4499", "#999933"),
    *("#882255", "#ee8833", "#2277bb", "#99cc66", "#eeaacc", "#8c5a2b", "#b8a6e8", "#cc3311"),
    *("#225566", "#f2c318", "#7fe0c3", "#332288", "#f5b08a", "#3fae49", "#e0409a", "#11b5d6"),
)
GREY = "#9aa5af"
_NEAREST = 1e-8  # Squared, on the unit sphere: about 600 m.
_ALIKE = 0.09  # in OKLab


def site_colours(sites: pd.DataFrame, earlier: Mapping[str, str] | None = None) -> dict[str, str]:
    """The colour of each open site, by id. A site in `earlier` keeps the colour it has there.

    Each candidate in turn, open or not, takes the colour least like those of the candidates near
    it. Turns go by the column `position` if there is one, so that a site added at the end of a
    study's table changes no other's colour; else by id.
    """
    sites = sites.sort_values(["position", "id"] if "position" in sites else "id")
    is_open = sites["open"].to_numpy(bool)
    needed = sites.iloc[: np.flatnonzero(is_open).max(initial=-1) + 1]
    points = np.nan_to_num(unit_vectors(*needed[["lat", "lon"]].to_numpy(float).T))
    likeness, chosen = _likeness(), np.zeros(len(needed), dtype=np.intp)
    for turn in range(1, len(needed)):
        nearness = 1 / np.maximum(2 - 2 * points[:turn] @ points[turn], _NEAREST)
        chosen[turn] = np.argmin(likeness @ np.bincount(chosen[:turn], nearness, len(PALETTE)))
    return {
        site: (earlier or {}).get(site, PALETTE[colour])
        for site, colour, opened in zip(needed["id"], chosen, is_open, strict=False)
        if opened
    }


def _likeness() -> FloatArray:
    """Of each pair of colours, from 0 to 1, by their distance in Ottosson's OKLab."""
    rgb = (np.array([list(bytes.fromhex(colour[1:])) for colour in PALETTE]) / 255) ** 2.2
    to_cones = [[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]]
    to_lab = [[0.2105, 0.7936, -0.0041], [1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]]
    lab = np.cbrt(rgb @ np.transpose(to_cones)) @ np.transpose(to_lab)
    lab *= [0.7, 0.7, 1]  # Pale fills flatten lightness, and colour blindness red against green.
    apart = np.linalg.norm(lab[:, None] - lab, axis=2)
    # Rounded to a floor, so that clearly different colours tie and the earlier one wins.
    return np.asarray(np.exp(-((apart / _ALIKE) ** 2)).round(1) ** 2)
