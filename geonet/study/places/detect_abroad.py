"""Knowing postal codes, states and towns outside the US by their cells."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from geonet.reference import world
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import Header
from geonet.study.places import abroad, geocode, postcodes
from geonet.study.places.address import US_POST, Address, address_of, country_named
from geonet.study.places.home import countries_that_say

_MOST = 0.9  # of the cells
_MOST_TOWNS = 0.8
_SAMPLE = 30


def is_town(city: str, state: str, country: str) -> bool:
    """Whether a town of this name lies in the state or the country."""
    address = address_of("", city, state, country)
    nation, us_state = country_named(address.country), geocode.state_code(address.state)
    if nation == "US" or (us_state and not address.country):
        return geocode.has_town(address.city, us_state)
    nation = nation or geocode.country_code(address.state)
    if city and nation and abroad.fits(nation, address._replace(state="")):
        return True
    nations = () if address.country else world.countries_with_state(address.state)
    return bool(city) and any(abroad.fits(each, address) for each in nations)


def has_codes_of(fields: Fields, countries: Header) -> bool:
    """Whether a column names foreign countries, and the rows' postal codes are known in them."""
    codes = fields.text("zip").iloc[_sampled(fields)]
    rows = [row for row in zip(_sample(fields, countries), codes, strict=True) if all(row)]
    # DE and IN are US states too.
    in_state = [geocode.by_zip(geocode.zip_code(code)).state == name.upper() for name, code in rows]
    if sum(in_state) > len(rows) / 2:
        return False
    named = [(geocode.country_code(name), code) for name, code in rows]
    known = [postcodes.is_telling(*each) for each in named if each[0] not in ("", *US_POST)]
    return sum(known) > _MOST_TOWNS * len(known)


def detect_codes(fields: Fields, headers: Sequence[Header]) -> None:
    """Postal codes that are known in the rows' countries, or in the one that the header implies."""
    given = [country_named(name) for name in fields.text("country").iloc[_sampled(fields)]]
    taken = {header.position for header in fields.headers.values()}
    for header in headers if fields.map.may_take("zip") else ():
        implied = next(iter(countries_that_say(header.text)), "")
        pairs = zip((each or implied for each in given), _sample(fields, header), strict=True)
        foreign = [(country, code) for country, code in pairs if country not in ("", "US")]
        if header.position in taken or len(foreign) <= _MOST * len(given):
            continue
        if sum(postcodes.is_telling(*each) for each in foreign) > _MOST * len(given):
            fields.take_column("zip", replace(header, is_guess=True))
            # Some countries use so many numbers that ids would pass as well.
            if not implied:
                fix = f"Otherwise map the place, as in {fields.table}.columns.city=HEADER."
                fields.doubt("zip", f"'{header.text}' is read as postal codes.", fix)
            return


def detect_towns(fields: Fields, names: Sequence[Header], codes: Sequence[Header]) -> None:
    """A column of one country's states, its towns beside it, and any codes that agree."""
    states = names if fields.map.may_take("state") else []
    states = [fields.headers["state"]] if "state" in fields.headers else states
    for state in states if fields.map.may_take("city") else ():
        for country in _countries_with(_sample(fields, state)):
            towns = (each for each in names if each != state and _fit(fields, country, each, state))
            if town := next(towns, None):
                fields.take_column("state", replace(state, is_guess=True))
                fields.take_column("city", replace(town, is_guess=True))
                is_wanted = fields.map.may_take("zip") and postcodes.has_codes(country)
                agreeing = (each for each in codes if _fit(fields, country, town, state, each))
                if is_wanted and (code := next(agreeing, None)):
                    fields.take_column("zip", replace(code, is_guess=True))
                return


def _countries_with(states: Sequence[str]) -> list[str]:
    votes = Counter(country for name in states for country in world.countries_with_state(name))
    return [country for country, count in votes.most_common(3) if count > _MOST * len(states)]


def _fit(
    fields: Fields, country: str, town: Header, state: Header, code: Header | None = None
) -> bool:
    towns = _sample(fields, town)
    codes = _sample(fields, code) if code else [""] * len(towns)
    addresses = map(Address, codes, towns, _sample(fields, state))
    whole = [each for each in addresses if each.facts == 2 + bool(code)]
    return sum(abroad.fits(country, each) for each in whole) > _MOST_TOWNS * len(towns)


def _sampled(fields: Fields) -> slice:
    return slice(None, None, max(1, len(fields) // _SAMPLE))


def _sample(fields: Fields, header: Header) -> list[str]:
    return list(fields.text_at(header.position).iloc[_sampled(fields)])
