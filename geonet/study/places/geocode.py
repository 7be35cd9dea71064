"""Offline geocoding: US ZIP codes, counties and towns, and the world's cities."""

import re
import unicodedata
from functools import cache, lru_cache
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
_RIVAL = 0.03  # of a town's people, in a namesake that may have been meant
_PROVINCES = {
    "01": ("ab", "alberta"),
    "02": ("bc", "britishcolumbia"),
    "03": ("mb", "manitoba"),
    "04": ("nb", "newbrunswick"),
    "05": ("nl", "newfoundland", "newfoundlandandlabrador"),
    "07": ("ns", "novascotia"),
    "08": ("on", "ontario"),
    "09": ("pe", "pei", "princeedwardisland"),
    "10": ("qc", "pq", "quebec"),
    "11": ("sk", "saskatchewan"),
    "12": ("yt", "yukon"),
    "13": ("nt", "northwestterritories"),
    "14": ("nu", "nunavut"),
}


class Match(NamedTuple):
    """Where a place is, and how that is known; or why it is not."""

    lat: float = np.nan
    lon: float = np.nan
    fips: str = ""
    quality: str = ""
    advice: str = ""
    doubt: str = ""


@lru_cache(maxsize=200_000)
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
    """Each ZIP code's `lat`, `lon`, and its `city` and `state` by the post office, or ""."""
    homes = gazetteer.zips().set_index("zip")[["city", "state", "lat", "lon"]]
    return homes.reindex(codes).fillna({"city": "", "state": ""}).set_axis(codes.index)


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
        return abroad._replace(
            quality="town outside the US",
            doubt=f"the town is not in the US state {in_state}, so that is read as a country",
        )
    province = _province(state)
    if province and not country and name_key(city) in _cities_of("CA").index:
        country = "CA"  # SK, NL and PE are countries too.
    nation = country_code(country or state) or ("CA" if province and not country else "")
    if not nation:
        problem = f"'{country or state}' is no known" if country or state else "Add its"
        return Match(advice=f"{problem} US state or country.")
    cities = _cities_of(nation)
    if name_key(city) not in cities.index:
        hint = did_you_mean(city, cities["name"]) or " Give its lat and lon."
        return Match(advice=f"No such city in {nation}.{hint}")
    namesakes = cities.loc[[name_key(city)]]
    is_canadian = nation == "CA" and province
    in_state = namesakes[namesakes["admin"] == (province if is_canadian else state)]
    if len(in_state) or not state or not country:
        return _likeliest(in_state if len(in_state) else namesakes, nation)
    match = _likeliest(namesakes, nation)
    # Frankfurt (Oder) is a Frankfurt too.
    alike = pd.concat([namesakes, cities[cities["name"].str.match(rf"(?i){re.escape(city)}\b")]])
    is_apart = great_circle_km(match.lat, match.lon, alike["lat"], alike["lon"]) > _SAME_PLACE_KM
    has_rival = (alike["population"][is_apart] > _RIVAL * namesakes["population"].max()).any()
    if match.quality and (is_canadian or has_rival):
        return match._replace(doubt="the state could not be used to choose between namesakes")
    return match


def _province(state: str) -> str:
    """GeoNames' code for a Canadian province, from its postal code or its name; else ""."""
    return next((code for code, names in _PROVINCES.items() if name_key(state) in names), "")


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
    if not len(rivals):
        return Match(lat[0], lon[0], quality="town")
    doubt = "several towns have this name, and the largest is used" * bool(
        rivals[0] > _RIVAL * people[0]
    )
    return Match(lat[0], lon[0], quality="largest town of that name", doubt=doubt)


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
