"""The country of each row: the one that it names, or else the one that its table points to."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from geonet.reference import world
from geonet.study.places import evidence, geocode
from geonet.study.places.address import Address, country_named
from geonet.study.places.evidence import STATE_AS_COUNTRY, fits, fits_us, namesakes
from geonet.study.places.home import Home

_CITY, _VILLAGE = 100_000, 5000  # people
_DWARFED = 0.02  # of a namesake's people


class Reading(NamedTuple):
    """A row's country, and its address as it is to be found there; or why there is none."""

    country: str
    address: Address
    doubt: str = ""
    advice: str = ""


def reading_of(address: Address, home: Home, fix: str) -> Reading:
    """`fix` is how to give a country."""
    if address.country:
        country = country_named(address.country)
        advice = f"'{address.country}' is no known US state or country." * (not country)
        return Reading(country, address, advice=advice)
    if evidence.is_bare_town(address):
        return _bare_town(address, home.country)
    if home.country == STATE_AS_COUNTRY and geocode.country_code(address.state):
        if fits(STATE_AS_COUNTRY, address) or not fits_us(address):
            return _state_as_country(address)
    elif home.country not in ("", "US", STATE_AS_COUNTRY):
        is_american = address.state and fits_us(address)
        if fits(home.country, address) or not (is_american or _is_stranger(address, home.country)):
            return Reading(home.country, address)
    reading = _on_its_own(address, fix)
    is_zip = reading.country == "US" and geocode.by_zip(geocode.zip_code(address.code)).quality
    if is_zip and not home.country and (address.facts == 1 or not fits_us(address)):
        return reading._replace(doubt="no country is given, and the code is read as a US ZIP code")
    return reading


def _is_stranger(address: Address, country: str) -> bool:
    """Whether the row's state, or its town and code together, belong to another country."""
    if address.state:
        return not world.areas_named(country, address.state) and bool(_fitting(address))
    return address.facts > 1 and bool(_fitting(address) or fits_us(address))


def _on_its_own(address: Address, fix: str) -> Reading:
    """A row is in the US unless something in it says otherwise."""
    if fits_us(address):
        return Reading("US", address)
    if state := geocode.state_code(address.state):
        if address.city and geocode.country_code(state) and fits(STATE_AS_COUNTRY, address):
            doubt = f"the town is not in the US state {state}, so that is read as a country"
            return _state_as_country(address)._replace(doubt=doubt)
        return Reading("US", address)
    code = geocode.zip_code(address.code)
    if address.facts == 1 and (code or re.fullmatch(r"\d{1,3}(xx|XX)?", address.code)):
        return Reading("US", address)
    if address.state and (fits("CA", address) or _is_in_canada(address)):
        return Reading("CA", address)
    if fits(STATE_AS_COUNTRY, address):
        return _state_as_country(address)
    return _without_a_us_state(address, code, _fitting(address), fix)


def _without_a_us_state(address: Address, code: str, fitting: Sequence[str], fix: str) -> Reading:
    if (home := geocode.by_zip(code)).quality:
        is_own_town = geocode.name_key(address.city) == geocode.zip_town_key(code)
        is_near = fits_us(address._replace(state=""))
        if is_own_town or (not fitting and (is_near or not address.state)):
            return Reading("US", address)
        advice = (
            f"As a US ZIP code that is in {geocode.zip_town(code)}, {home.state}, not "
            f"{address.city or address.state}."
            + "".join(f" The row would fit {country}." for country in fitting[:1])
        )
        return Reading("", address, advice=f"{advice} {fix}")
    if len(fitting) == 1:
        doubt = f"no country is given, and {fitting[0]} is the one that fits"
        return Reading(fitting[0], address, doubt)
    if geocode.country_code(address.state) and not world.countries_with_state(address.state):
        return _state_as_country(address)
    if not address.state or code:
        return Reading("US", address)
    return Reading("", address, advice=f"'{address.state}' is no known US state or country. {fix}")


def _is_in_canada(address: Address) -> bool:
    """Canada's codes are like no other's, so a town that is unknown does not matter."""
    is_coded = bool(re.match(r"(?i)[A-Z]\d[A-Z]", address.code))
    return is_coded and bool(world.areas_named("CA", address.state))


def _fitting(address: Address) -> list[str]:
    scores = evidence.scores([address])
    return [country for country, score in scores.items() if score and country != "US"]


def _state_as_country(address: Address) -> Reading:
    return Reading(geocode.country_code(address.state), address._replace(state=""))


def _bare_town(address: Address, home: str) -> Reading:
    """In the table's country, unless it is a village there and a city elsewhere."""
    people = namesakes(address.city)
    ranked = sorted(people, key=lambda country: -people[country])
    most, here = (people[ranked[0]] if ranked else 0), people.get(home, 0)
    if home not in ("", STATE_AS_COUNTRY):
        if most < _CITY or here >= _DWARFED * most:
            return Reading(home, address)
        if here >= _VILLAGE:
            doubt = f"a much larger town abroad has this name, but the one in {home} is used"
            return Reading(home, address, doubt)
    elif most < _CITY or (len(ranked) > 1 and most < 1.5 * people[ranked[1]]):
        return Reading("", address, advice="Add its US state or country.")
    return Reading(
        ranked[0], address, "no country is given, so the world's largest such town is used"
    )
