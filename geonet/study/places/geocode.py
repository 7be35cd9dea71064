"""Offline geocoding: US ZIP codes, counties and towns, and the world's cities."""

import re
import unicodedata
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from geonet.core.sphere import great_circle_km
from geonet.reference import counties, gazetteer, outlines
from geonet.study.validation import did_you_mean

_COUNTY_KIND = r"\s+(county|parish|borough|census area|planning region|city and borough|co\.?)$"
_SAME_PLACE_KM = 25
_IN_FULL = {"st": "saint", "ste": "sainte", "ft": "fort", "mt": "mount"}
_ABBREVIATION = re.compile(rf"\b(?:{'|'.join(_IN_FULL)})\b")


class Match(NamedTuple):
    """Where a place is, and how that is known; or why it is not."""

    lat: float = np.nan
    lon: float = np.nan
    fips: str = ""
    quality: str = ""
    advice: str = ""


def name_key(name: str) -> str:
    """A name without its case, accents, punctuation and usual abbreviations."""
    plain = unicodedata.normalize("NFKD", name.casefold())
    plain = _ABBREVIATION.sub(lambda short: _IN_FULL[short[0]], plain)
    return re.sub(r"[\W_]", "", plain)


def zip_codes(text: pd.Series) -> pd.Series:
    """Five digits, from ZIP+4 or from a number that lost its zeros; "" for anything else."""
    text = text.str.replace(r"\.0+$", "", regex=True)
    text = text.str.replace(r"^(\d{3,5})[- ]?\d{4}$", r"\1", regex=True)
    return text.str.zfill(5).where(text.str.fullmatch(r"\d{3,5}"), "")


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
    """The `city` and `state` that the post office gives each ZIP code; "" for an unknown one."""
    homes = gazetteer.zips().set_index("zip")[["city", "state"]]
    return homes.reindex(codes).fillna("").set_axis(codes.index)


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


def by_city(city: str, state: str, country: str) -> Match:
    """A town. `city` may hold the rest too, as in "Reno, NV" or "Lyon, France"."""
    if not state and not country and "," in city:
        city, state, *rest = (part.strip() for part in city.split(","))
        country = rest[-1] if rest else ""
    elif not state and "," in city:
        city, state, *_ = (part.strip() for part in city.split(","))
    elif not state and re.search(r" [A-Z]{2}$", city) and state_code(city[-2:]):
        city, state = city[:-3], city[-2:]
    state = re.sub(r" +\d{5}(-\d{4})?$", "", state)
    in_state = state_code(state) if country_code(country) == "US" or not country else ""
    if in_state:
        towns = _towns_of(in_state)
        if name_key(city) in towns.index:
            return _likeliest(towns.loc[[name_key(city)]], in_state)
        if postal := _postal_towns(in_state).get(name_key(city)):
            return postal
        if re.search(_COUNTY_KIND, city.lower()):
            return by_county_name(city, state)
        # DE, CA and IN are countries too.
        abroad = (
            Match() if country or country_code(state) in ("", "US") else by_city(city, "", state)
        )
        if not abroad.quality:
            return Match(advice=f"No such town in {in_state}.{did_you_mean(city, towns['name'])}")
        return abroad._replace(quality="town outside the US")
    nation = country_code(country or state) or ("CA" if state.upper() in _PROVINCES else "")
    if not nation:
        problem = f"'{country or state}' is no known" if country or state else "Add its"
        return Match(advice=f"{problem} US state or country.")
    cities = _cities_of(nation)
    if name_key(city) not in cities.index:
        hint = did_you_mean(city, cities["name"]) or " Give its lat and lon."
        return Match(advice=f"No such city in {nation}.{hint}")
    namesakes = cities.loc[[name_key(city)]]
    in_province = namesakes[namesakes["admin"] == _PROVINCES.get(state.upper(), state)]
    return _likeliest(in_province if len(in_province) else namesakes, nation)


# GeoNames' codes for Canada's provinces.
_PROVINCES = dict(
    zip(
        ["AB", "BC", "MB", "NB", "NL", "NS", "ON", "PE", "QC", "SK"],
        ["01", "02", "03", "04", "05", "07", "08", "09", "10", "11"],
        strict=True,
    )
)


def state_code(state: str) -> str:
    """A US state's postal code, from that or its name; else ""."""
    return _states().get(name_key(state), "")


def country_code(country: str) -> str:
    """A country's two-letter code; else ""."""
    return _countries().get(name_key(country), "")


def _likeliest(namesakes: pd.DataFrame, area: str) -> Match:
    namesakes = namesakes.sort_values("population", ascending=False, kind="stable")
    lat, lon, people = (namesakes[column].to_numpy() for column in ("lat", "lon", "population"))
    rivals = people[great_circle_km(lat[0], lon[0], lat, lon) > _SAME_PLACE_KM]
    if len(rivals) and people[0] <= 3 * rivals[0]:
        return Match(advice=f"{area} has several such towns. Give a ZIP code, or lat and lon.")
    return Match(lat[0], lon[0], quality="largest town of that name" if len(rivals) else "town")


@cache
def _zips() -> dict[str, Match]:
    quality = {"zip": "ZIP code", "city": "ZIP code's town", "county": "ZIP code's county"}
    table = gazetteer.zips()
    columns = (table["lat"], table["lon"], table["fips"], table["quality"].map(quality))
    return dict(zip(table["zip"], map(Match, *columns), strict=True))


@cache
def _centres(level: str) -> dict[str, Match]:
    table = gazetteer.zips()
    area = table["zip"].str[:3] if level == "zip3" else table["state"]
    weight = table["population"] + 1e-3
    sums = table[["lat", "lon"]].mul(weight, axis=0).groupby(area).sum()
    centres = sums.div(weight.groupby(area).sum(), axis=0)
    quality = "ZIP3 area" if level == "zip3" else "state"
    return {code: Match(lat, lon, "", quality) for code, lat, lon in centres.itertuples()}


@cache
def _counties() -> dict[str, Match]:
    table = pd.concat([counties.counties(), counties.former_counties()])
    current = table["current_fips"].fillna(table["fips"])
    rows = zip(table["fips"], table["lat"], table["lon"], current, strict=True)
    return {code: Match(lat, lon, fips, "county") for code, lat, lon, fips in rows}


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
    towns = gazetteer.us_places().query("state == @state")
    return towns.set_index(towns["name"].map(name_key).rename("key"))


@cache
def _postal_towns(state: str) -> dict[str, Match]:
    """Addresses name some towns that the Census does not list."""
    zips = gazetteer.zips().query("state == @state").sort_values("population", kind="stable")
    rows = zip(zips["city"], zips["lat"], zips["lon"], strict=True)
    return {name_key(city): Match(lat, lon, quality="town") for city, lat, lon in rows}


@cache
def _cities_of(country: str) -> pd.DataFrame:
    cities = gazetteer.world_cities().query("country == @country")
    cities = cities.assign(key=(cities["name"] + ";" + cities["alternate_names"]).str.split(";"))
    cities = cities.explode("key").query("key != ''")
    return cities.assign(key=cities["key"].map(name_key)).drop_duplicates().set_index("key")
