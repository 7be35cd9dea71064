"""Finding a town from the first letters of its name."""

from functools import cache
from typing import Any

import pandas as pd

from geonet.core.sphere import great_circle_km
from geonet.reference.gazetteer import world_cities
from geonet.reference.towns import town_label

_NEAR_KM = 1500.0


def towns_named(
    text: str, near: tuple[float, float] | None, count: int = 8
) -> list[dict[str, Any]]:
    """`name, lat, lon, population` for `dal` or `Dallas, TX`. Large and near towns come first."""
    name, _, area = (part.strip() for part in _plain(pd.Series([text]))[0].partition(","))
    towns = _towns()
    towns = towns[towns["plain"].str.contains(f";{name}", regex=False) & bool(name)]
    if area:
        state, country = towns["admin"].str.lower(), towns["country"].str.lower()
        towns = towns[state.str.startswith(area) | country.str.startswith(area)]
    score = (towns["population"] + 1) * (1 + 9 * towns["plain"].str.startswith(f";{name}"))
    score *= 1 + 9 * towns["plain"].str.contains(f";{name};", regex=False)
    if near is not None:
        km = great_circle_km(*near, towns["lat"].to_numpy(), towns["lon"].to_numpy())
        score /= 1 + (km / _NEAR_KM) ** 3
    return [
        {"name": town_label(town), "population": int(town["population"])}
        | {axis: round(float(town[axis]), 5) for axis in ("lat", "lon")}
        for _, town in towns.loc[score.nlargest(count).index].iterrows()
    ]


@cache
def _towns() -> pd.DataFrame:
    towns = world_cities()
    names = ";" + towns["name"] + ";" + towns["alternate_names"].fillna("") + ";"
    return towns.assign(plain=_plain(names))


def _plain(text: pd.Series) -> pd.Series:
    return text.str.normalize("NFKD").str.lower().str.replace("[\u0300-\u036f]", "", regex=True)
