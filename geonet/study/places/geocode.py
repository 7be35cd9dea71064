"""Offline geocoding in the US: ZIP codes, counties, towns and states."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from geonet.core.sphere import great_circle_km
from geonet.reference import counties, gazetteer, outlines
from geonet.study.validation import did_you_mean

SAME_PLACE_KM = 25  # between two points for one town
OTHER_TOWN_KM = 80  # from a postal code to a town that cannot be its own
LARGEST_NAMESAKE = "several towns have this name, and the largest is used"
_COUNTY_KIND = r"\s+(county|parish|borough|census area|planning region|city and borough|co\.?)$"
_IN_FULL = {"st": "saint", "ste": "sainte", "ft": "fort", "mt": "mount"}
_ABBREVIATION = re.compile(rf"\b(?:{'|'.join(_IN_FULL)})\b")
_ZIP_CODE = re.compile(r"(?:(\d{3,5})[- ]?\d{4}|(\d{3,5}))(?:\.0+)?")
_RIVAL = 0.03  # of a town's people, in a namesake that may have been meant


class Match(NamedTuple):
    """Where a place is, and how that is known; or why it is not."""

    lat: float = np.nan
    lon: float = np.nan
    fips: str = ""
    quality: str = ""
    advice: str = ""
    doubt: str = ""
    state: str = ""


@lru_cache(maxsize=200_000)
def name_key(name: str) -> str:
    """A name without its case, accents, punctuation and usual abbreviations."""
    plain = unicodedata.normalize("NFKD", name.casefold())
    plain = _ABBREVIATION.sub(lambda short: _IN_FULL[short[0]], plain)
    return re.sub(r"[\W_]", "", plain)


def zip_code(text: str) -> str:
    """Five digits, from ZIP+4 or from a number that lost its zeros; "" for anything else."""
    found = _ZIP_CODE.fullmatch(text)
    return (found[1] or found[2]).zfill(5) if found else ""


def county_codes(fips: pd.Series, state: pd.Series, county: pd.Series) -> pd.Series:
    """Five digits, from a whole code or from its state and county parts; "" for anything else."""
    fips = fips.str.replace(r"^0500000US|\.0+$", "", regex=True)
    parts = state.str.fullmatch(r"\d{1,2}") & county.str.fullmatch(r"\d{1,3}")
    joined = (state.str.zfill(2) + county.str.zfill(3)).where(parts, "")
    return fips.str.zfill(5).where(fips.str.fullmatch(r"\d{4,5}"), joined)


def by_zip(code: str) -> Match:
    """A ZIP code's point."""
    if found := _zips().get(code):
        return found
    return Match(advice="No such ZIP code is known. Correct it, or add the city and state.")


def by_zip3(code: str) -> Match:
    """Where the people of a three-digit ZIP area live."""
    return _centres("zip3").get(code) or Match(advice="No ZIP code starts with these digits.")


def by_state(state: str) -> Match:
    """Where a state's people live."""
    return _centres("state").get(state_code(state)) or Match(advice="That is no US state.")


def zip_homes(codes: pd.Series) -> pd.DataFrame:
    """Each ZIP code's `lat`, `lon`, and its `city` and `state` by the post office, or ""."""
    homes = gazetteer.zips().set_index("zip")[["city", "state", "lat", "lon"]]
    return homes.reindex(codes).fillna({"city": "", "state": ""}).set_axis(codes.index)


def zip_town(code: str) -> str:
    """A known ZIP code's town, by the post office."""
    return _zip_towns()[code]


def zip_town_key(code: str) -> str:
    """The same, as a `name_key`."""
    return name_key(zip_town(code))


@lru_cache(maxsize=100_000)
def km_from_town(code: str, city: str, state: str) -> float:
    """How far a ZIP code is from the nearest town of that name in a state; NaN if it has none."""
    key, area, home = name_key(city), state_code(state), by_zip(code)
    towns = _towns_of(area)
    points = towns.loc[[key], ["lat", "lon"]].to_numpy().tolist() if key in towns.index else []
    points += [postal[:2]] if (postal := _postal_towns(area).get(key)) else []
    return min((float(great_circle_km(*home[:2], *point)) for point in points), default=np.nan)


def by_fips(code: str) -> Match:
    """Where a county's people live."""
    if found := _counties().get(code):
        return found
    return Match(advice="No county of the 50 states and DC has this FIPS code.")


def by_county_name(county: str, state: str) -> Match:
    """A county, by its name and its state's."""
    names = _county_names().get(state_code(state), {})
    if code := names.get(name_key(county)):
        return by_fips(code)
    return Match(advice=f"No such county is known in '{state}'.{did_you_mean(county, names)}")


def has_town(city: str, state: str) -> bool:
    """Whether a state, given by its code, has a town or a county of this name."""
    key = name_key(city)
    return key in _town_keys(state) or key in _postal_towns(state) or _is_county(city, state)


def by_town(city: str, state: str) -> Match:
    """A US town. With no state, the one of that name in the whole country."""
    code, key = state_code(state), name_key(city)
    if state and not code:
        return Match(advice=f"'{state}' is no known US state or country.")
    towns = _towns_of(code)
    if key in towns.index:
        return _likeliest(towns.loc[[key]], code or "The US")
    if postal := _postal_towns(code).get(key):
        return postal
    if code and re.search(_COUNTY_KIND, city.lower()):
        return by_county_name(city, state)
    return Match(advice=f"No such town in {code or 'the US'}.{did_you_mean(city, towns['name'])}")


def _is_county(city: str, state: str) -> bool:
    is_named_so = re.search(_COUNTY_KIND, city.lower()) is not None
    return is_named_so and name_key(city) in _county_names().get(state, {})


@lru_cache(maxsize=10_000)
def state_code(state: str) -> str:
    """A US state's postal code, from that or its name; else ""."""
    return _states().get(name_key(state), "")


def country_code(country: str) -> str:
    """A country's two-letter code; else ""."""
    return _countries().get(name_key(country), "")


def _likeliest(namesakes: pd.DataFrame, area: str) -> Match:
    namesakes = namesakes.sort_values("population", ascending=False, kind="stable")
    lat, lon, people = (namesakes[column].to_numpy() for column in ("lat", "lon", "population"))
    rivals = people[great_circle_km(lat[0], lon[0], lat, lon) > SAME_PLACE_KM]
    if len(rivals) and people[0] <= 3 * rivals[0]:
        return Match(advice=f"{area} has several such towns. Give a ZIP code, or lat and lon.")
    state = namesakes["state"].iloc[0]
    if not len(rivals):
        return Match(lat[0], lon[0], quality="town", state=state)
    doubt = LARGEST_NAMESAKE if rivals[0] > _RIVAL * people[0] else ""
    return Match(lat[0], lon[0], quality="largest town of that name", doubt=doubt, state=state)


@cache
def _zips() -> dict[str, Match]:
    quality = {"zip": "ZIP code", "city": "ZIP code's town", "county": "ZIP code's county"}
    table = gazetteer.zips()
    table["quality"] = table["quality"].map(quality)
    columns = (table[each].tolist() for each in ("zip", "lat", "lon", "fips", "quality", "state"))
    return {
        code: Match(lat, lon, fips, kind, state=state)
        for code, lat, lon, fips, kind, state in zip(*columns, strict=True)
    }


@cache
def _zip_towns() -> dict[str, str]:
    table = gazetteer.zips()
    return dict(zip(table["zip"].tolist(), table["city"].tolist(), strict=True))


@cache
def _centres(level: str) -> dict[str, Match]:
    table = gazetteer.zips()
    area = table["zip"].str[:3] if level == "zip3" else table["state"]
    weight = table["population"] + 1e-3
    sums = table[["lat", "lon"]].mul(weight, axis=0).groupby(area).sum()
    centres = sums.div(weight.groupby(area).sum(), axis=0)
    quality = "ZIP3 area" if level == "zip3" else "state"
    states = table["state"][weight.groupby(area).idxmax()].set_axis(centres.index)
    return {
        code: Match(lat, lon, "", quality, state=states[code])
        for code, lat, lon in centres.itertuples()
    }


@cache
def _counties() -> dict[str, Match]:
    table = pd.concat([counties.counties(), counties.former_counties()])
    current = table["current_fips"].fillna(table["fips"])
    rows = zip(table["fips"], table["lat"], table["lon"], current, table["state"], strict=True)
    return {
        code: Match(lat, lon, fips, "county", state=state) for code, lat, lon, fips, state in rows
    }


@cache
def _county_names() -> dict[str, dict[str, str]]:
    names: dict[str, dict[str, str]] = {}
    table = pd.concat([counties.former_counties(), counties.counties()])
    for code, name, state in zip(table["fips"], table["name"], table["state"], strict=True):
        for spelling in (name, re.sub(_COUNTY_KIND, "", name.lower())):
            names.setdefault(state, {})[name_key(spelling)] = code
    return names


@cache
def _states() -> dict[str, str]:
    table = outlines.states()
    named = zip([*table["state"], *table["name"]], [*table["state"]] * 2, strict=True)
    return {name_key(name): code for name, code in named} | {"pr": "PR", "puertorico": "PR"}


@cache
def _countries() -> dict[str, str]:
    return {name_key(name): code for name, code in gazetteer.country_names().items()}


@cache
def _towns_of(state: str) -> pd.DataFrame:
    towns = gazetteer.us_places()
    towns = towns[towns["state"] == state] if state else towns
    return towns.set_index(towns["name"].map(name_key).rename("key"))


@cache
def _town_keys(state: str) -> frozenset[str]:
    return frozenset(_towns_of(state).index)


@cache
def _postal_towns(state: str) -> dict[str, Match]:
    """Addresses name some towns that the Census does not list."""
    zips = gazetteer.zips().query("state == @state").sort_values("population", kind="stable")
    rows = zip(zips["city"], zips["lat"], zips["lon"], strict=True)
    return {name_key(city): Match(lat, lon, quality="town", state=state) for city, lat, lon in rows}
