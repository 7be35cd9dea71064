"""How well addresses that name no country fit each country of the world."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from statistics import fmean

import pandas as pd

from geonet.reference import gazetteer, world
from geonet.reference.spelling import town_key
from geonet.study.places import abroad, geocode, postcodes
from geonet.study.places.address import US_POST, Address

# Stands for the reading that the `state` column holds each row's country.
STATE_AS_COUNTRY = "*"
_SHORTLIST = 6
_WEAKER = 0.75  # the worth of a code that is oddly spelt, or cannot be checked
_TOWN_FROM = 1000  # people


def fits_us(address: Address) -> bool:
    """Whether an address is borne out as a US one. This needs no table of the world."""
    state = geocode.state_code(address.state)
    if address.state and not state:
        # The territories and the forces abroad have postal codes, but are no states.
        return address.state.upper() == geocode.by_zip(geocode.zip_code(address.code)).state
    if (
        state
        and len(address.code) in (2, 3)
        and geocode.by_zip3(address.code.zfill(3)).state == state
    ):
        return True
    code = geocode.zip_code(address.code)
    if not (home := geocode.by_zip(code)).quality:
        is_coded_abroad = any(map(str.isalpha, address.code))
        if address.city:
            return bool(state) and not is_coded_abroad and geocode.has_town(address.city, state)
        return bool(state) and not address.code
    if state:
        return state == home.state or geocode.has_town(address.city, state)
    if not address.city or geocode.name_key(address.city) == geocode.zip_town_key(code):
        return True
    return geocode.km_from_town(code, address.city, home.state) < geocode.OTHER_TOWN_KM


def fits(country: str, address: Address) -> bool:
    """Whether an address is borne out in a country, or as `STATE_AS_COUNTRY`."""
    if country == STATE_AS_COUNTRY:
        country, address = geocode.country_code(address.state), address._replace(state="")
        return bool(country) and address.facts > 0 and fits(country, address)
    if country != "US":
        return abroad.fits(country, address)
    return "US" in namesakes(address.city) if is_bare_town(address) else fits_us(address)


def is_bare_town(address: Address) -> bool:
    """Whether it is a name and no more."""
    return bool(address.city) and address.facts == 1


def scores(addresses: Sequence[Address]) -> dict[str, float]:
    """For the likely countries, best first: the share of the addresses that fit.

    A bare name counts for less where a namesake abroad is larger, or Paris, Rome and Berlin
    would be plainly in the US.
    """
    found = {
        country: fmean(_score(country, each) for each in addresses) * _spelling(country, addresses)
        for country in (*_shortlist(addresses), "US", STATE_AS_COUNTRY)
    }
    return dict(sorted(found.items(), key=lambda each: -each[1]))


def namesakes(name: str) -> dict[str, int]:
    """By country, the people of its largest town of this name."""
    return _towns().get(town_key(name), {})


def _score(country: str, address: Address) -> float:
    if not is_bare_town(address) or country == STATE_AS_COUNTRY:
        is_unchecked = address.code and country not in ("US", STATE_AS_COUNTRY)
        is_unchecked = is_unchecked and not postcodes.has_codes(country)
        return fits(country, address) * (_WEAKER if is_unchecked else 1.0)
    people = namesakes(address.city)
    if country in people:
        return float((people[country] / max(people.values())) ** 0.25)
    return (0.2 if people else 1.0) * fits(country, address)


def _spelling(country: str, addresses: Sequence[Address]) -> float:
    """Bare codes count for less where every one would lack a zero or a dash."""
    if country in ("US", STATE_AS_COUNTRY) or any(each.city or each.state for each in addresses):
        return 1.0
    codes = [each.code for each in addresses if postcodes.is_telling(country, each.code)]
    is_usual = (len(postcodes.spelt(country, code)) <= len(code) for code in codes)
    return 1.0 if any(is_usual) else _WEAKER


def _shortlist(addresses: Sequence[Address]) -> list[str]:
    """The countries that have most of the towns, states and codes, each taken alone."""
    votes: Counter[str] = Counter()
    for address in addresses:
        votes.update(list(namesakes(address.city)) if address.city else ())
        votes.update(world.countries_with_state(address.state) if address.state else ())
        for country in _countries_with_codes() if address.code else ():
            votes[country] += postcodes.is_telling(country, address.code)
    ranked = [country for country, count in votes.most_common() if count and country not in US_POST]
    # Countries that tie with the best are all worth a closer look.
    ties = sum(votes[country] == votes[ranked[0]] for country in ranked)
    return ranked[: max(_SHORTLIST, ties)]


@cache
def _countries_with_codes() -> list[str]:
    return list(world.postal_codes()["country"].unique())


@cache
def _towns() -> dict[str, dict[str, int]]:
    american = gazetteer.us_places().assign(country="US", aliases="")
    table = pd.concat([world.towns(), american]).query("population >= @_TOWN_FROM")
    columns = table.sort_values("population")[["name", "aliases", "country", "population"]]
    towns: dict[str, dict[str, int]] = defaultdict(dict)
    for name, aliases, country, people in zip(*(columns[c].tolist() for c in columns), strict=True):
        for key in (town_key(name), *(aliases.split(";") if aliases else ())):
            towns[key][country] = people
    return towns
