"""Finding a town outside the US by any of its names, within its state."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from geonet.core.sphere import great_circle_km
from geonet.reference import world
from geonet.reference.spelling import town_key
from geonet.study.places.geocode import LARGEST_NAMESAKE, SAME_PLACE_KM
from geonet.study.validation import did_you_mean

_VILLAGE = 200  # people, where they are not known
_DOMINANT = 10  # times the people of any namesake
_LEAST_LIKENESS = 86  # in a hundred: about one wrong letter in eight
# How likely a town is to be meant by another name, or by the start of its own, against that name.
_ALIAS, _QUALIFIED, _SHORTENED = 0.5, 0.2, 0.02
_QUALIFIER = re.compile(r" ?[(/,]|[ -](am|an|im|in|bei|ob|upon|on|sur|en|aan|nad|pod)[ -]")
_OF = re.compile(r" (de|del|do|da|dos|das|di|la|el) ")
_AFTER_NAME = re.compile(r"(?i)\s*([(/,\\]| - |\bcedex\b|\d).*|[ -](city|shi|town)$")


class Town(NamedTuple):
    """`weight` is its people, less if the name asked for is not its own."""

    name: str
    lat: float
    lon: float
    area: int
    weight: float
    doubt: str = ""


class Gazetteer:
    """One country's towns."""

    def __init__(self, country: str) -> None:
        table = world.towns(country)
        self._names: list[str] = table["name"].tolist()
        self._lat, self._lon, self._area = (table[c].to_numpy() for c in ("lat", "lon", "area"))
        self._people = np.maximum(table["population"].to_numpy(), _VILLAGE)
        self._division = table["division"].to_numpy(dtype=str)
        self._rows: dict[str, dict[int, float]] = defaultdict(dict)
        for row, (name, aliases) in enumerate(zip(self._names, table["aliases"], strict=True)):
            for key, share in _keys(name, aliases):
                self._rows[key][row] = share
        self._within: dict[frozenset[int], np.ndarray] = {}

    def named(self, name: str, areas: frozenset[int] = frozenset()) -> list[Town]:
        """The towns of a name, likeliest first. With `areas`, only the towns in those."""
        for spelling in dict.fromkeys((name, _AFTER_NAME.sub("", name), name.lstrip("0123456789"))):
            rows = self._rows.get(town_key(spelling), {}) if spelling else {}
            if towns := self._towns(rows, areas):
                return towns
        return []

    def spelt_like(self, name: str, areas: frozenset[int]) -> list[Town]:
        """The towns in these areas with the one name that is nearly this."""
        from rapidfuzz import fuzz, process

        names = list(dict.fromkeys(self._names[row] for row in self._rows_in(areas)))
        close = process.extract(
            name, names, scorer=fuzz.ratio, processor=town_key, score_cutoff=_LEAST_LIKENESS
        )
        if not close or (len(close) > 1 and close[1][1] == close[0][1]):
            return []
        doubt = "no town has this name, and one spelt nearly so is used"
        return [town._replace(doubt=doubt) for town in self.named(close[0][0], areas)]

    def hint(self, name: str, areas: frozenset[int]) -> str:
        """A sentence that suggests a name."""
        return did_you_mean(name, [self._names[row] for row in self._rows_in(areas)])

    def km_from(self, areas: frozenset[int], lat: float, lon: float) -> float:
        """How far a point is from the nearest town in some areas."""
        rows = self._rows_in(areas)
        return float(
            great_circle_km(lat, lon, self._lat[rows], self._lon[rows]).min(initial=np.inf)
        )

    def centre(self, areas: frozenset[int]) -> Town | None:
        """The town nearest the middle of some areas' people."""
        if not len(rows := self._rows_in(areas)):
            return None
        lat, lon, people = self._lat[rows], self._lon[rows], self._people[rows]
        middle = np.average(lat, weights=people), np.average(lon, weights=people)
        return self._town(int(rows[great_circle_km(*middle, lat, lon).argmin()]), 1.0)

    def _towns(self, shares: dict[int, float], areas: frozenset[int]) -> list[Town]:
        rows = [row for row in shares if not areas or self._area[row] in areas]
        rows = rows or [row for row in shares if self._is_at_edge(row, areas)]
        return sorted((self._town(row, shares[row]) for row in rows), key=lambda t: -t.weight)

    def _is_at_edge(self, row: int, areas: frozenset[int]) -> bool:
        """Outlines are rough, and counties overlap. GeoNames must still put it in that state."""
        division = self._division[row]
        is_same = bool(division) and division in self._division[self._rows_in(areas)]
        return is_same and self.km_from(areas, self._lat[row], self._lon[row]) < SAME_PLACE_KM

    def _town(self, row: int, share: float) -> Town:
        doubt = "no town has just this name, and one whose name starts so is used"
        point = float(self._lat[row]), float(self._lon[row]), int(self._area[row])
        weight = float(share * self._people[row])
        return Town(self._names[row], *point, weight, doubt * (share == _SHORTENED))

    def _rows_in(self, areas: frozenset[int]) -> np.ndarray:
        if areas not in self._within:
            self._within[areas] = np.flatnonzero(np.isin(self._area, list(areas)) | (not areas))
        return self._within[areas]


@cache
def gazetteer_of(country: str) -> Gazetteer:
    """A country's towns, indexed once."""
    return Gazetteer(country)


def likeliest(namesakes: list[Town]) -> Town:
    """The first, with a doubt unless it dwarfs those elsewhere."""
    if has_rival(namesakes, _DOMINANT):
        return namesakes[0]._replace(doubt=LARGEST_NAMESAKE)
    return namesakes[0]


def has_rival(namesakes: list[Town], times: float) -> bool:
    """Whether the first is less than so many times as likely as one somewhere else."""
    first = namesakes[0]
    return any(
        other.weight * times > first.weight
        and great_circle_km(first.lat, first.lon, other.lat, other.lon) > SAME_PLACE_KM
        for other in namesakes[1:]
    )


def _keys(name: str, aliases: str) -> Iterator[tuple[str, float]]:
    """From the least likely, so that a likelier use of a key replaces it."""
    for pattern, share in ((_OF, _SHORTENED), (_QUALIFIER, _QUALIFIED)):
        if (found := pattern.search(name)) and found.start() > 2:
            yield town_key(name[: found.start()]), share
    yield from ((alias, _ALIAS) for alias in aliases.split(";") if alias)
    yield town_key(name), 1.0
