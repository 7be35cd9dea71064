"""Reading US ZIP codes, and doubting those that contradict their row."""

from functools import lru_cache

import pandas as pd

from geonet.core.sphere import great_circle_km
from geonet.study.cells.fields import Fields
from geonet.study.cells.text import for_each
from geonet.study.places import geocode
from geonet.study.places.address import address_of
from geonet.study.places.geocode import OTHER_TOWN_KM

_ALIKE = 80  # in a hundred: a misspelt town, or a district named after its town


def us_zip_codes(fields: Fields, rows: pd.Series) -> pd.Series:
    """The marked rows' ZIP codes, and "" for others. A column of three-digit areas gives those."""
    text = fields.text("zip")
    if "zip" not in fields:
        return text
    text = text.where(rows, "")
    # Only Puerto Rico's codes could shrink to three digits by losing their zeros.
    is_island = for_each(fields.text("state"), geocode.state_code) == "PR"
    if text.str.fullmatch(r"\d{0,3}(xx|XX)?").all() and not is_island[rows].all():
        return text.str.extract(r"(\d+)")[0].str.zfill(3).fillna("")
    return for_each(text, geocode.zip_code).astype("str")


def check_zip_codes(fields: Fields, codes: pd.Series) -> None:
    """Compare the ZIP codes that will place rows with those rows' states and towns."""
    if not (codes != "").any() or not ("state" in fields or "city" in fields):
        return
    rows = geocode.zip_homes(codes).add_prefix("zip_").assign(code=codes)
    rows["town"], rows["given_state"] = _towns_and_states(fields)
    rows["state"] = for_each(rows["given_state"], geocode.state_code)
    rows["has_country"] = fields.text("country") != ""
    rows = rows[rows["zip_state"] != ""]
    is_elsewhere = (rows["state"] != "") & (rows["state"] != rows["zip_state"])
    _doubt_codes(fields, rows[is_elsewhere], "the ZIP code is not in the row's state", "state")
    # The territories and the forces abroad are no states, and have no list of towns.
    is_checkable = (rows["state"] == rows["zip_state"]) | (rows["given_state"] == "")
    own, usual = (for_each(rows[town], geocode.name_key) for town in ("town", "zip_city"))
    rows = rows[is_checkable & (own != "") & (own != usual)]
    facts = (rows[column].tolist() for column in ("code", "town", "state", "has_country"))
    is_far = pd.Series(map(_is_far_from_town, *facts), rows.index, dtype=bool)
    _doubt_codes(fields, rows[is_far], "the ZIP code is far from the row's town", "town")


def _towns_and_states(fields: Fields) -> tuple[pd.Series, pd.Series]:
    """A town's cell may hold its state too, as in "Reno, NV"."""
    city, state = fields.text("city"), fields.text("state")
    town = for_each(city, lambda name: address_of("", name, "", "").city)
    inner_state = for_each(city, lambda name: address_of("", name, "", "").state)
    return town, state.mask(state == "", inner_state)


@lru_cache(maxsize=100_000)
def _is_far_from_town(code: str, town: str, state: str, has_country: bool) -> bool:
    """A ZIP code may go by a neighbouring town's name, but not by a distant one's.

    An unknown name is let pass only if a state or a country shows that the row is in the US.
    """
    from rapidfuzz import fuzz

    apart = geocode.km_from_town(code, town, geocode.by_zip(code).state)
    if state:
        return apart > OTHER_TOWN_KM
    from_any = geocode.km_from_town(code, town, "")
    is_alike = fuzz.partial_ratio(geocode.name_key(town), geocode.zip_town_key(code)) >= _ALIKE
    if is_alike or apart <= OTHER_TOWN_KM or from_any <= OTHER_TOWN_KM:
        return False
    return from_any > OTHER_TOWN_KM or not has_country


def _doubt_codes(fields: Fields, rows: pd.DataFrame, cause: str, contradicted: str) -> None:
    if rows.empty:
        return
    first = rows.iloc[0]
    message = (
        f"{cause}, as with {first['code']}, which is in {first['zip_city']}, "
        f"{first['zip_state']}, not {first[contradicted]}. The ZIP code is used."
    )
    fix = "Correct it, or clear it to use the town."
    if not (first["state"] or first["has_country"]):
        fix = "Correct it, or if the row is outside the US, add a country column."
    fields.doubt("zip", message, fix, fields.rows.isin(rows.index))


def check_points(fields: Fields, found: pd.DataFrame) -> None:
    """Compare given coordinates with the ZIP codes beside them."""
    if fields.source.trust_coordinates or "lat" not in fields.headers:
        return
    home = geocode.zip_homes(found["zip"])
    state = for_each(fields.text("state"), geocode.state_code)
    apart = great_circle_km(found["lat"], found["lon"], home["lat"], home["lon"])
    # Without a state, the codes may be another country's; then none would be near its point.
    is_us = (state != "") | ((fields.text("state") == "") & ((apart < OTHER_TOWN_KM).mean() > 0.5))
    if (is_far := (apart > 2 * OTHER_TOWN_KM) & is_us).any():
        at = int(is_far.argmax())
        message = (
            f"the point is far from the row's ZIP code, as with {found['zip'].iloc[at]}, which is "
            f"in {home['city'].iloc[at]}, {home['state'].iloc[at]}. The point is used."
        )
        fields.doubt("lat", message, "Correct it, or clear it to use the ZIP code.", is_far)
