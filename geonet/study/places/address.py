"""What a row says of its place, and the names of countries."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from geonet.study.places import geocode

# The US post serves these too.
US_POST = ("US", "PR", "GU", "VI", "AS", "MP")
# Number plates' letters, and the European Union's code for Greece.
_OTHER_CODES = {
    "D": "DE",
    "F": "FR",
    "I": "IT",
    "E": "ES",
    "A": "AT",
    "B": "BE",
    "P": "PT",
    "S": "SE",
    "N": "NO",
    "L": "LU",
    "H": "HU",
    "EL": "GR",
}
_LANGUAGES = ("en", "de", "fr", "es", "pt", "it", "nl", "pl", "sv", "tr", "ru", "zh", "ja")


class Address(NamedTuple):
    """As written, with "" for what is not given. `code` is the postal code."""

    code: str = ""
    city: str = ""
    state: str = ""
    country: str = ""

    @property
    def facts(self) -> int:
        """How many things it says besides its country."""
        return bool(self.code) + bool(self.city) + bool(self.state)


def address_of(code: str, city: str, state: str, country: str) -> Address:
    """`city` may hold the rest too, as in "Reno, NV" or "Lyon, France"."""
    if not state and "," in city:
        city, state, *rest = (part.strip() for part in city.split(","))
        country = country or (rest[-1] if rest else "")
    elif not state and city[-3:-2] == " " and city[-2:].isupper() and geocode.state_code(city[-2:]):
        city, state = city[:-3], city[-2:]
    if state[-1:].isdigit():
        state = re.sub(r" +\d{5}(-\d{4})?$", "", state)
    if not country and _is_only_a_country(state):
        state, country = "", state
    return Address(code, city, state, country)


@lru_cache(maxsize=10_000)
def country_named(name: str) -> str:
    """A country's two-letter code, from any of its codes or its name in a major language."""
    if not name:
        return ""
    known = geocode.country_code(name) or _OTHER_CODES.get(name.upper())
    return known or _translated().get(geocode.name_key(name), "")


def _is_only_a_country(state: str) -> bool:
    """Codes of two or three letters may be states as well, as SK and COL are."""
    if len(state) <= 3 or geocode.state_code(state):
        return state.upper() in ("US", "USA")
    return bool(geocode.country_code(state))


@cache
def _translated() -> dict[str, str]:
    from babel import Locale

    return {
        geocode.name_key(name): code
        for language in reversed(_LANGUAGES)
        for code, name in Locale(language).territories.items()
        if len(code) == 2 and geocode.country_code(code) == code
    }
