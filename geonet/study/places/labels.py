"""Each row's country, state and postal code, in one spelling."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from geonet.reference import world
from geonet.reference.outlines import country_at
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
        there = country_at(found["lat"][rows], found["lon"][rows])
        # Outlines are rough at borders, where the row's own state is surer.
        is_us = (for_each(state[rows], geocode.state_code) != "") & np.isin(there, ["CA", "MX", ""])
        country[rows] = np.where(is_us, "US", there)
    return country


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
