"""Points beside a national border, where the shipped outlines can be some km out."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from geonet.core.arrays import BoolArray, FloatArray
from geonet.core.sphere import EARTH_RADIUS_KM, unit_vectors
from geonet.reference.gazetteer import world_cities
from geonet.reference.land import CELLS_PER_DEGREE, land

if TYPE_CHECKING:
    from scipy.spatial import KDTree

_IN_TOWN_KM = 2.0  # Any farther, and a town is a worse guide than the outlines.
_STEPS = np.array([-1, 0, 1]) / CELLS_PER_DEGREE


def countries_around(lat: FloatArray, lon: FloatArray) -> NDArray[np.str_]:
    """For each point, the countries of nine spots about 10 km apart; "" for water."""
    grid, codes = land(), land().countries["country"].to_numpy(dtype="U2")
    spots = [grid.country_at(lat + north, lon + east) for north in _STEPS for east in _STEPS]
    return np.asarray(codes[np.column_stack(spots)])


def is_at_border(lat: FloatArray, lon: FloatArray, country: NDArray[np.str_]) -> BoolArray:
    """Whether another country is near each point. `country` is that of its outline, or ""."""
    rows, is_near = np.flatnonzero(country != ""), np.zeros(len(country), dtype=bool)
    around = countries_around(lat[rows], lon[rows])
    is_near[rows] = ((around != "") & (around != country[rows, None])).any(axis=1)
    return is_near


def by_border_towns(
    lat: FloatArray, lon: FloatArray, country: NDArray[np.str_]
) -> NDArray[np.str_]:
    """The outlines' countries, but a border town's own for the points in that town."""
    country = np.array(country, dtype="U2")
    if len(rows := np.flatnonzero(is_at_border(lat, lon, country))):
        tree, countries = _towns()
        chord, town = tree.query(unit_vectors(lat[rows], lon[rows]))
        is_beside = (countries_around(lat[rows], lon[rows]) == countries[town, None]).any(axis=1)
        is_in_town = is_beside & (chord * EARTH_RADIUS_KM < _IN_TOWN_KM)
        country[rows[is_in_town]] = countries[town[is_in_town]]
    return country


@cache
def _towns() -> tuple["KDTree", NDArray[np.str_]]:
    from scipy.spatial import KDTree

    towns = world_cities()
    tree = KDTree(unit_vectors(towns["lat"], towns["lon"]), balanced_tree=False)
    return tree, towns["country"].to_numpy(dtype="U2")
