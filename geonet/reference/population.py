"""Where the people of any countries live, as a table of demand."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geonet.core.arrays import IntArray
from geonet.core.errors import InputError
from geonet.core.sphere import unit_vectors
from geonet.reference import counties, store, world
from geonet.reference.towns import ids_from, largest_first, spaced, without_districts


def population(countries: Sequence[str], count: int = 1000, apart_km: float = 20) -> pd.DataFrame:
    """id, name, country, state, lat, lon, population, which adds up to each country's.

    The places are the `count` largest towns that lie `apart_km` apart, and at least the largest of
    each country. Every other town's people go to the nearest, in their own state if it has one.
    """
    towns = [_towns(country) for country in dict.fromkeys(countries)]
    centres = [each.iloc[spaced(each, apart_km)] for each in towns]
    ranked = pd.concat([each.assign(is_first=each.index == 0) for each in centres])
    ranked = ranked.sort_values(["is_first", "population"], ascending=False, kind="stable")
    chosen = ranked.head(max(count, len(towns))).groupby("country")
    table = pd.concat(
        [_gathered(each, chosen.get_group(each["country"].iloc[0])) for each in towns],
        ignore_index=True,
    )
    table["name"] += ", " + table["country"].mask(table["country"] == "US", table["state"])
    table["id"] = ids_from(table["name"])
    return table[["id", "name", "country", "state", "lat", "lon", "population"]]


def _towns(country: str) -> pd.DataFrame:
    """Largest first, and scaled up or down to the country's people."""
    if country == "US":
        table = largest_first(counties.counties().assign(country="US"))
    else:
        table = world.towns(country).query("population > 0")
        # Whoever asks for France does not mean to serve Réunion.
        for territory in (each for each, post in world.ADDRESSED_AS.items() if post == country):
            apart = world.towns(territory)
            table = table[~(table["lat"].isin(apart["lat"]) & table["lon"].isin(apart["lon"]))]
        if table.empty:
            raise InputError(f"geonet knows no towns in {country}. Leave it out of `countries`.")
        table = without_districts(table.assign(state=world.states_of(table["area"])))
    whole = store.table("economies").set_index("country")["population"].get(country, 0)
    people = table["population"] * (whole / table["population"].sum() or 1.0)
    table = table[["name", "country", "state", "lat", "lon"]].assign(population=people)
    return table.reset_index(drop=True)


def _gathered(towns: pd.DataFrame, centres: pd.DataFrame) -> pd.DataFrame:
    centre = _nearest(towns, centres)
    for state, own in centres.groupby("state").indices.items():
        rows = (towns["state"] == state).to_numpy()
        centre[rows] = own[_nearest(towns[rows], centres.iloc[own])]
    return centres.assign(population=np.bincount(centre, towns["population"], len(centres)).round())


def _nearest(towns: pd.DataFrame, centres: pd.DataFrame) -> IntArray:
    from scipy.spatial import KDTree

    tree = KDTree(unit_vectors(centres["lat"], centres["lon"]))
    return np.asarray(tree.query(unit_vectors(towns["lat"], towns["lon"]))[1])
