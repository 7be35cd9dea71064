"""Placing an address in a known country outside the US, by checking its parts on each other."""

from functools import lru_cache

from geonet.core.sphere import great_circle_km
from geonet.reference import world
from geonet.study.places import postcodes
from geonet.study.places.address import Address, country_named
from geonet.study.places.geocode import OTHER_TOWN_KM, SAME_PLACE_KM, Match
from geonet.study.places.postcodes import Spot
from geonet.study.places.world_towns import Town, gazetteer_of, has_rival, likeliest

_COARSE_KM = 300  # from a town to the point of a code that covers a district
_BEYOND_DOUBT = 100  # times the people of a namesake, which an unknown state may have meant
_NO_AREAS: frozenset[int] = frozenset()


@lru_cache(maxsize=200_000)
def place(country: str, address: Address) -> Match:
    """Where an address is. Its code must be `spelt`."""
    areas = _areas(country, address)
    spot = postcodes.find(country, address.code)
    towns = gazetteer_of(country).named(address.city, areas) if address.city else []
    if spot is None:
        return _by_name(country, address, areas, towns)
    nearest = min(towns, key=lambda town: _km(spot, town), default=None)
    is_in_state = _is_in(country, spot, areas)
    if nearest is None:
        if is_in_state:
            return _at_spot(country, spot, areas)
        return _at_spot(country, spot, areas)._replace(
            doubt="the postal code is not in the row's state, and is used all the same"
        )
    if _km(spot, nearest) <= _reach_km(spot):
        if spot.is_coarse or (areas and not spot.areas & areas):
            near = [town for town in towns if _km(spot, town) <= _km(spot, nearest) + SAME_PLACE_KM]
            return _at_town(near[0]._replace(doubt=""), areas)
        return _at_spot(country, spot, areas)
    if not is_in_state or not spot.is_exact:
        doubt = "the postal code is far from the row's town, and the town is used"
        return _at_town(likeliest(towns), areas)._replace(doubt=doubt)
    doubt = "the postal code is far from the row's town, and the code is used"
    return _at_spot(country, spot, areas)._replace(doubt=doubt)


def fits(country: str, address: Address) -> bool:
    """Whether all that an address says is true of one place in a country."""
    areas = world.areas_named(country, address.state)
    if address.state and not areas:
        return False
    towns = gazetteer_of(country).named(address.city, areas) if address.city else []
    if address.city and not towns:
        return False
    if not address.code or (towns and not postcodes.has_codes(country)):
        return True
    spot = postcodes.find(country, postcodes.spelt(country, address.code))
    if spot is None:
        return False
    if towns:
        return any(_km(spot, town) <= _reach_km(spot) for town in towns)
    return _is_in(country, spot, areas) if areas else postcodes.is_telling(country, address.code)


def _areas(country: str, address: Address) -> frozenset[int]:
    """The row's state. Mexico is both a state and its country, which is meant if need be."""
    areas = world.areas_named(country, address.state)
    is_country = len(address.state) > 3 and areas and country_named(address.state) == country
    if is_country and address.city and not gazetteer_of(country).named(address.city, areas):
        return _NO_AREAS
    return areas


def _by_name(country: str, address: Address, areas: frozenset[int], towns: list[Town]) -> Match:
    if not address.city and not address.code:
        centre = gazetteer_of(country).centre(areas) if areas else None
        if centre is None:
            return Match(advice=f"No such state or province is known in {country}.")
        return _at_town(centre, areas)._replace(quality="state")
    if not address.city:
        if not postcodes.has_codes(country):
            return Match(advice=f"geonet has no postal codes for {country}. Add the town.")
        return Match(
            advice=f"No such postal code is known in {country}. Correct it, or add the town."
        )
    known = gazetteer_of(country)
    elsewhere = known.named(address.city)
    if not towns and areas and not elsewhere:
        towns = known.spelt_like(address.city, areas)
    if towns:
        town = likeliest(towns)
        is_unused = address.state and not areas and country_named(address.state) != country
        if is_unused and has_rival(towns, _BEYOND_DOUBT):
            town = town._replace(doubt="the state is unknown, so the largest such town is used")
        return _at_town(town, areas)
    if elsewhere and (state := world.states_of([elsewhere[0].area], "state_name")[0]):
        return Match(
            advice=f"No such town in {address.state}, {country}; there is one in {state}. "
            "Correct the state, or give a postal code or lat and lon."
        )
    hint = known.hint(address.city, areas) or " Give its postal code, or lat and lon."
    return Match(advice=f"No such city in {f'{address.state}, ' * bool(areas)}{country}.{hint}")


def _is_in(country: str, spot: Spot, areas: frozenset[int]) -> bool:
    """A code may straddle a border."""
    if not areas or spot.areas & areas:
        return True
    return gazetteer_of(country).km_from(areas, spot.lat, spot.lon) < SAME_PLACE_KM / 2


def _reach_km(spot: Spot) -> float:
    return _COARSE_KM if spot.is_coarse else OTHER_TOWN_KM


def _km(spot: Spot, town: Town) -> float:
    return float(great_circle_km(spot.lat, spot.lon, town.lat, town.lon))


def _at_spot(country: str, spot: Spot, areas: frozenset[int]) -> Match:
    state = _state((spot.areas & areas) or (areas if _is_in(country, spot, areas) else _NO_AREAS))
    quality = "postal code" if spot.is_exact else "postal area"
    return Match(spot.lat, spot.lon, quality=quality, state=state or _state(spot.areas))


def _at_town(town: Town, areas: frozenset[int]) -> Match:
    state = _state(areas) or _state(frozenset([town.area]))
    return Match(town.lat, town.lon, quality="town", doubt=town.doubt, state=state)


def _state(areas: frozenset[int]) -> str:
    states = set(world.states_of(list(areas)).tolist())
    return str(states.pop()) if len(states) == 1 else ""
