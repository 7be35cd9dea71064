"""Knowing places by their cells: codes, states, towns and addresses under any header."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from geonet.study.cells.contents import Contents
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import Header
from geonet.study.places import detect_abroad, geocode
from geonet.study.places.locate import has_places
from geonet.study.places.lookup import FINE_PLACES, fills
from geonet.study.vocabulary.words import meanings_in

_MOST = 0.9  # of the cells
_ADDRESS = (
    r"(?:^|.*, *)(?P<city>[^,\d]+?),? +(?P<state>[A-Z]{2})"
    r"(?:,? +(?P<zip>\d{5})(?:-\d{4})?)?(?:,? +USA?)?$"
)


def detect_places(fields: Fields, *, is_needed: bool) -> None:
    """Take columns as places for what they hold. If none `is_needed`, only mend a place."""
    _county_codes(fields)
    if "city" in fields and "state" not in fields and "zip" not in fields and "lat" not in fields:
        _state(fields)
    if ("city" in fields or "zip" in fields) and "lat" not in fields:
        _country(fields)
    if has_places(fields) and ("state" not in fields or has_fine_place(fields)):
        return
    if is_needed and len(fields):
        for detect in (_other_end, _address, _codes_abroad, _codes, _towns, _towns_abroad):
            if not has_fine_place(fields):
                detect(fields)
        if not has_places(fields) and fields.table == "demand":
            _state(fields)


def has_fine_place(fields: Fields) -> bool:
    """Whether a column says more of where a row is than its state."""
    return fields.sheet.geometry is not None or fills(fields, FINE_PLACES)


def _candidates(fields: Fields) -> list[tuple[Header, Contents]]:
    """The unused columns, then those that name the rows."""
    naming = [fields.headers[each] for each in ("name", "id", "region") if each in fields.headers]
    return [
        (header, content)
        for header in (*fields.map.left_over[:100], *naming)
        if (content := fields.map.contents.get(header.position)) and not content.is_blank
        if "billto" not in meanings_in(header.text)
    ]


def _share(content: Contents, test: Callable[[str], object]) -> float:
    return float(content.values.map(test).astype(bool).mean())


def _county_codes(fields: Fields) -> None:
    """Five digits under `county` are its FIPS code."""
    if "county" in fields.headers and fields.map.may_take("fips"):
        content = fields.map.contents[fields.headers["county"].position]
        if not content.is_blank and content.values.str.fullmatch(r"\d{4,5}").mean() > _MOST:
            fields.take_column("fips", fields.headers.pop("county"))


def _state(fields: Fields) -> None:
    for header, content in _candidates(fields) if fields.map.may_take("state") else ():
        if _share(content, geocode.state_code) > _MOST:
            return fields.take_column("state", replace(header, is_guess=True))
    return None


def _country(fields: Fields) -> None:
    """A column of countries, which is borne out by the towns, or else by the postal codes."""
    for header, content in _candidates(fields) if fields.map.may_take("country") else ():
        if _share(content, geocode.country_code) <= _MOST:
            continue
        if "city" in fields:
            countries = fields.text_at(header.position)
            is_borne_out = _are_towns(fields.text("city"), fields.text("state"), countries)
        else:
            is_borne_out = detect_abroad.has_codes_of(fields, header)
        if is_borne_out:
            return fields.take_column("country", replace(header, is_guess=True))
    return None


def _are_towns(city: pd.Series, state: pd.Series, country: pd.Series) -> bool:
    rows = slice(None, None, max(1, len(city) // 30))
    places = zip(*(column.iloc[rows] for column in (city, state, country)), strict=True)
    found = [detect_abroad.is_town(*each) for each in places]
    return sum(found) > 0.8 * len(found)


def _other_end(fields: Fields) -> None:
    """With no other place, that of a "site" or a "plant" is the customer's own."""
    ends = [column for column in fields.headers if column.startswith("origin_")]
    if not any("origin" in meanings_in(fields.header(column)) for column in ends):
        for column in ends:
            fields.take_column(column.removeprefix("origin_"), fields.headers.pop(column))


def _address(fields: Fields) -> None:
    """Cells such as "Reno, NV" and "1 Main St, Reno, NV 89501"."""
    for header, content in _candidates(fields):
        states = content.values.str.extract(_ADDRESS)["state"].fillna("")
        is_town = content.values.str.fullmatch(r"[^,\d]+, *[A-Z]{2}")
        if is_town.all() and fields.map.may_take("city"):
            return fields.take_column("city", header)
        if states.map(geocode.state_code).astype(bool).mean() > 0.7:  # Totals may be among them.
            codes, distinct = pd.factorize(fields.text_at(header.position))
            parts = pd.Series(distinct).str.extract(_ADDRESS).fillna("").take(codes)
            for column, cells in parts.set_axis(fields.rows).items():
                if fields.map.may_take(str(column)):
                    fields.take_column(str(column), header, cells)
            return None
    return None


def _codes_abroad(fields: Fields) -> None:
    detect_abroad.detect_codes(fields, [h for h, cells in _candidates(fields) if cells.has_digits])


def _towns_abroad(fields: Fields) -> None:
    # A few towns' names hold a digit, so it is the share of them that tells.
    digits = [(h, cells.values.str.contains(r"\d").mean()) for h, cells in _candidates(fields)]
    names = [header for header, share in digits if share < 1 - _MOST]
    detect_abroad.detect_towns(fields, names, [h for h, share in digits if share > _MOST])


def _codes(fields: Fields) -> None:
    """ZIP and county codes. Ids can look like either, so they are a doubt."""
    for header, content in _candidates(fields):
        is_id = header in (fields.headers.get("name"), fields.headers.get("id"))
        if is_id or content.values.str.fullmatch(r"\d{4,5}(-\d{4})?").mean() < _MOST:
            continue
        shares = {
            "zip": _share(content, lambda code: geocode.by_zip(code.zfill(5)[:5]).quality),
            "fips": _share(content, lambda code: geocode.by_fips(code.zfill(5)).quality),
        }
        column = "fips" if shares["fips"] > _MOST else "zip"
        if shares[column] > _MOST and fields.map.may_take(column):
            fields.take_column(column, replace(header, is_guess=True))
            if min(shares.values()) > _MOST or len(content.values) < 5:
                kind = {"zip": "ZIP codes", "fips": "county codes"}[column]
                fix = f"Otherwise map the place, as in {fields.table}.columns.zip=HEADER."
                fields.doubt(column, f"'{header.text}' is read as {kind}.", fix)
            return


def _towns(fields: Fields) -> None:
    """Names of towns in the state or the country that another column gives."""
    if "country" not in fields:
        _state(fields)
    if not fields.map.may_take("city") or not ("state" in fields or "country" in fields):
        return None
    areas = fields.text("state"), fields.text("country")
    for header, content in _candidates(fields):
        is_name = not content.has_digits and _share(content, geocode.state_code) <= 0.5
        if is_name and _are_towns(fields.text_at(header.position), *areas):
            return fields.take_column("city", replace(header, is_guess=True))
    return None
