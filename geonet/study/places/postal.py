"""Telling US ZIP codes from other postal codes, and from ones that contradict their row."""

from collections.abc import Callable

import pandas as pd

from geonet.core.errors import InputError, name_some
from geonet.study.cells.fields import Fields
from geonet.study.places import geocode


def for_each(text: pd.Series, function: Callable[[str], object]) -> pd.Series:
    """`function` of each value, worked out once for each distinct one."""
    codes, distinct = pd.factorize(text)
    return pd.Series([function(value) for value in distinct]).take(codes).set_axis(text.index)


def us_zip_codes(fields: Fields) -> pd.Series:
    """Each US row's ZIP code, or "". A column of three-digit areas gives those."""
    text = fields.text("zip")
    if "zip" not in fields:
        return text
    is_abroad = for_each(fields.text("country"), _names_another_country)
    is_abroad |= for_each(fields.text("state"), _is_abroad_not_a_state)
    # Only Puerto Rico's codes could shrink to three digits by losing their zeros.
    is_island = for_each(fields.text("state"), geocode.state_code) == "PR"
    if text.str.fullmatch(r"\d{0,3}(xx|XX)?").all() and not is_island.all():
        return text.str.extract(r"(\d+)")[0].str.zfill(3).fillna("").mask(is_abroad, "")
    codes, distinct = pd.factorize(text)
    zips = geocode.zip_codes(pd.Series(distinct)).take(codes).set_axis(text.index)
    return zips.mask(is_abroad, "")


def check_zip_codes(fields: Fields, codes: pd.Series) -> None:
    """Compare the ZIP codes that will place rows with those rows' states and towns."""
    if not (codes != "").any() or not ("state" in fields or "city" in fields):
        return
    home = geocode.zip_homes(codes)
    state = for_each(fields.text("state"), geocode.state_code)
    is_known = home["state"] != ""
    if (is_elsewhere := is_known & (state != "") & (state != home["state"])).any():
        rows = name_some(codes.index[is_elsewhere]).replace("'", "")
        fields.findings.warnings.append(
            f"{fields.sheet.label}, row {rows}: the ZIP code is not in the row's state, as with "
            f"{codes[is_elsewhere].iloc[0]}, which is in {home['state'][is_elsewhere].iloc[0]}. "
            "The ZIP code is used."
        )
    city = fields.text("city")
    is_unsure = is_known & (city != "") & (state == "") & (fields.text("country") == "")
    if is_unsure.any():
        town = for_each(city[is_unsure], lambda name: geocode.name_key(name.split(",")[0]))
        if not (town == for_each(home["city"][is_unsure], geocode.name_key)).any() and (
            is_unsure.sum() > is_known.sum() / 2
        ):
            row = town.index[0]
            raise InputError(
                f"{fields.sheet.label}, row {row}: as a US ZIP code, {codes[row]} is in "
                f"{home['city'][row]}, {home['state'][row]}, not {city[row]}. Add a country "
                f"column, or set {fields.table}.fill.country."
            )


def _names_another_country(name: str) -> bool:
    return bool(name) and geocode.country_code(name) not in ("US", "PR", "GU", "VI")


def _is_abroad_not_a_state(name: str) -> bool:
    is_country = bool(geocode.country_code(name)) and not geocode.state_code(name)
    return is_country and len(name) > 2 and _names_another_country(name)
