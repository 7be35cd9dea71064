"""Reading US ZIP codes, and doubting those that contradict their row."""

import pandas as pd

from geonet.core.sphere import great_circle_km
from geonet.study.cells.fields import Fields
from geonet.study.cells.text import for_each
from geonet.study.places import geocode

_OTHER_TOWN_KM = 80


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
    if not (codes != "").any() or "state" not in fields:
        return
    home, city = geocode.zip_homes(codes), fields.text("city")
    state, is_known = for_each(fields.text("state"), geocode.state_code), home["state"] != ""
    town = for_each(city, lambda name: geocode.name_key(name.split(",")[0]))
    is_other_town = is_known & (city != "") & (town != for_each(home["city"], geocode.name_key))
    is_elsewhere = is_known & (state != "") & (state != home["state"])
    if is_elsewhere.any():
        code, there = codes[is_elsewhere].iloc[0], home["state"][is_elsewhere].iloc[0]
        message = (
            f"the ZIP code is not in the row's state, as with {code}, which is in {there}. "
            "The ZIP code is used."
        )
        fields.doubt("zip", message, "Correct it, or clear it to use the town.", is_elsewhere)
    _check_towns(fields, codes, is_other_town & ~is_elsewhere & (state != ""))


def _check_towns(fields: Fields, codes: pd.Series, rows: pd.Series) -> None:
    """A ZIP code may go by a neighbouring town's name, but not by a distant one's."""
    if not rows.any():
        return
    code, city, state = codes[rows], fields.text("city")[rows], fields.text("state")[rows]
    apart = pd.Series(list(map(geocode.km_from_town, code, city, state)), code.index)
    if (is_far := apart > _OTHER_TOWN_KM).any():
        row = is_far.idxmax()
        message = (
            f"the ZIP code is far from the row's town, as with {code[row]}, which is "
            f"{apart[row]:,.0f} km from {city[row]}. The ZIP code is used."
        )
        fix = "Correct it, or clear it to use the town."
        fields.doubt("zip", message, fix, is_far.reindex(codes.index, fill_value=False))


def check_points(fields: Fields, found: pd.DataFrame) -> None:
    """Compare given coordinates with the ZIP codes beside them."""
    if "zip" not in fields or fields.source.trust_coordinates or "lat" not in fields.headers:
        return
    home = geocode.zip_homes(found["zip"])
    state = for_each(fields.text("state"), geocode.state_code)
    apart = great_circle_km(found["lat"], found["lon"], home["lat"], home["lon"])
    # Without a state, the codes may be another country's; then none would be near its point.
    is_us = (state != "") | ((fields.text("state") == "") & ((apart < _OTHER_TOWN_KM).mean() > 0.5))
    if (is_far := (apart > 2 * _OTHER_TOWN_KM) & is_us).any():
        at = int(is_far.argmax())
        message = (
            f"the point is far from the row's ZIP code, as {apart[at]:,.0f} km from "
            f"{found['zip'].iloc[at]}. The point is used."
        )
        fields.doubt("lat", message, "Correct it, or clear it to use the ZIP code.", is_far)
