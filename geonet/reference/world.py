"""Towns, postal codes and the names of states outside the US.

Each place lies in a numbered area: a state or, where states are divided as France's are, a part
of one. A place with no area has -1.
"""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from geonet.reference import store
from geonet.reference.spelling import area_key

# These places are listed twice: under their own code, and under that of the post that serves them.
ADDRESSED_AS = {
    **dict.fromkeys(("GF", "GP", "MQ", "RE", "YT"), "FR"),
    **dict.fromkeys(("GG", "IM", "JE"), "GB"),
    "AX": "FI",
}


def towns(country: str = "") -> pd.DataFrame:
    """country, name, division, area, lat, lon, population (0 where unknown), aliases.

    `division` is GeoNames' code for the state. `aliases` are keys of other names, joined by ";".
    """
    return _of("towns", country)


def postal_codes(country: str = "") -> pd.DataFrame:
    """country, code, lat, lon, area, in order of code. Codes have only letters and digits."""
    return _of("postal_codes", country)


def areas_named(country: str, name: str) -> frozenset[int]:
    """The areas that a state's or province's name or code covers; none if it is unknown."""
    return _names_in(country).get(area_key(name), frozenset()) if name else frozenset()


def countries_with_state(name: str) -> tuple[str, ...]:
    """The countries, other than the US, that have a state of this name or code."""
    return _countries_by_key().get(area_key(name), ())


def states_of(areas: ArrayLike, column: str = "state") -> NDArray[np.str_]:
    """Each area's state by its usual code, else its name. `state_name` always gives the name."""
    return np.asarray(_states(column)[np.asarray(areas, dtype=int)])


def state_named(country: str, name: str) -> str:
    """The one state that a name or code stands for or lies in; else ""."""
    states = set(states_of(list(areas_named(country, name))).tolist())
    return str(states.pop()) if len(states) == 1 else ""


def _of(name: str, country: str) -> pd.DataFrame:
    if not country:
        return store.table(name)
    table, rows = _by_country(name)
    return table.iloc[rows.get(country, [])].reset_index(drop=True)


@cache
def _by_country(name: str) -> tuple[pd.DataFrame, dict[str, NDArray[np.intp]]]:
    table = store.table(name)
    return table, dict(table.groupby("country").indices)


@cache
def _states(column: str) -> NDArray[np.str_]:
    return np.array([*store.table("areas")[column], ""])


@cache
def _names_in(country: str) -> dict[str, frozenset[int]]:
    names: dict[str, frozenset[int]] = {}
    table = _of("area_names", country)
    for key, area in zip(table["key"].tolist(), table["area"].tolist(), strict=True):
        names[key] = names.get(key, frozenset()) | {area}
    return names


@cache
def _countries_by_key() -> dict[str, tuple[str, ...]]:
    countries: dict[str, tuple[str, ...]] = {}
    table = store.table("area_names").drop_duplicates(["country", "key"])
    for key, country in zip(table["key"].tolist(), table["country"].tolist(), strict=True):
        countries[key] = (*countries.get(key, ()), country)
    return countries
