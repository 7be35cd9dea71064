"""Each row's country, state and postal code, in one spelling."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geonet.core.sphere import great_circle_km
from geonet.reference import world
from geonet.reference.borders import countries_around, is_at_border
from geonet.reference.states import country_of
from geonet.study.cells.fields import Fields
from geonet.study.cells.text import for_each, groups_of
from geonet.study.places import geocode, postcodes
from geonet.study.places.address import US_POST, country_named


def state_label(country: str, name: str) -> str:
    """A state as the `state` column has it: its usual code, else its name; "" if it is unknown."""
    if not name or not country:
        return ""
    return geocode.state_code(name) if country in US_POST else world.state_named(country, name)


def postal_label(country: str, code: str) -> str:
    """A postal code as the `postal_code` column has it."""
    if not code or not country:
        return code
    return (
        (geocode.zip_code(code) or code) if country in US_POST else postcodes.spelt(country, code)
    )


def countries_given(fields: Fields, found: pd.DataFrame) -> pd.Series:
    """The country that each row names. For a point with a state or a code, the one it lies in."""
    country = for_each(fields.text("country"), country_named).astype("str")
    state = fields.text("state")
    rows = (country == "") & found["lat"].notna() & ((state != "") | (fields.text("zip") != ""))
    if rows.any():
        points = found.loc[rows, ["lat", "lon"]].assign(state=state, code=fields.text("zip"))
        owner, first = groups_of(*(pd.factorize(points[column])[0] for column in points))
        country[rows] = _countries_of(points.iloc[first])[owner]
    return country


def _countries_of(points: pd.DataFrame) -> NDArray[np.str_]:
    """Outlines are rough at borders and coasts, where the row's own code and state are surer."""
    lat, lon, state, code = (points[name].to_numpy() for name in ("lat", "lon", "state", "code"))
    country = country_of(lat, lon)
    has_us_state = (for_each(points["state"], geocode.state_code) != "").to_numpy()
    for at in np.flatnonzero(has_us_state & np.isin(country, ["CA", "MX", ""])):
        country[at] = country[at] if state_label(str(country[at]), state[at]) else "US"
    rows = np.flatnonzero(is_at_border(lat, lon, country))
    for at, around in zip(rows, countries_around(lat[rows], lon[rows]).tolist(), strict=True):
        likely = [each for each in dict.fromkeys([str(country[at]), *around]) if each]
        by_code = (each for each in likely if _is_code_near(each, code[at], lat[at], lon[at]))
        by_state = (each for each in likely if state_label(each, state[at]))
        country[at] = next(by_code, "") or next(by_state, likely[0])
    return country


def _is_code_near(country: str, code: str, lat: float, lon: float) -> bool:
    if not code:
        return False
    label = postal_label(country, code)
    home = geocode.by_zip(label) if country in US_POST else postcodes.find(country, label)
    return home is not None and bool(great_circle_km(lat, lon, *home[:2]) < geocode.SAME_PLACE_KM)


def complete_labels(fields: Fields, found: pd.DataFrame) -> None:
    """Fill in `state` and `postal_code` from the row itself, where no lookup gave them."""
    found["postal_code"] = found["postal_code"].mask(found["postal_code"] == "", found["zip"])
    for column, source, label in (
        ("state", "state", state_label),
        ("postal_code", "zip", postal_label),
    ):
        if source in fields and (rows := (found[column] == "") & (fields.text(source) != "")).any():
            given = fields.text(source)[rows]
            labels = _for_each_pair(found["country"][rows], given, label)
            found.loc[rows, column] = labels.mask(labels == "", given)


def _for_each_pair(
    first: pd.Series, second: pd.Series, function: Callable[[str, str], str]
) -> pd.Series:
    owner, rows = groups_of(pd.factorize(first)[0], pd.factorize(second)[0])
    values = list(map(function, first.iloc[rows].tolist(), second.iloc[rows].tolist()))
    return pd.Series(values, dtype="str").take(owner).set_axis(first.index)
