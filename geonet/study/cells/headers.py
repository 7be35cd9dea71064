"""Recognising the column that a header names. The names are in vocabulary/columns.toml."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import product
from typing import Any, NamedTuple

from geonet.study.vocabulary import vocabulary
from geonet.study.vocabulary.units import Unit, Units, flow_size, stated, strange_words, units_in
from geonet.study.vocabulary.words import bare_words, fillers, meaning, words_of

_COLUMNS = vocabulary("columns")
PLACE_COLUMNS = tuple(column for column in _COLUMNS["place"] if column not in ("id", "name"))
MEASURES = {
    column: measure
    for measure, each in (*_COLUMNS["measures"].items(), *vocabulary("freight")["measures"].items())
    for column in each.split()
}
# The kinds of unit that may stand in the name of a column, outside brackets.
_SUITED = {
    "text": "",
    "flow": "flow other a_year times m currency sqft",
    "money": "flow per_flow per_times a_year times m currency sqft hours km",
    "distance": "km m times",
    "time": "hours a_year",
    "area": "sqft times",
    "number": "times",
}
_MOST_WORDS = 8
_SHAPEFILE_LETTERS = 10


@dataclass(frozen=True)
class Header:
    """A column of a sheet, and the units that are stated for it, by kind."""

    position: int
    text: str
    units: Units
    unknown_units: str = ""
    unit_column: int | None = None  # the position of one that gives each row's unit
    is_guess: bool = False  # taken for its cells, not for its name
    is_scaled_by_title: bool = False


class Fit(NamedTuple):
    """The column that a header names, and how well: 0 is best."""

    column: str
    rank: float
    units: Units
    party: str = ""  # `shipto` or `billto`, where the header says whose it is


class _Sense(NamedTuple):
    """One way to take a word: as part of the name, or set aside."""

    kept: str = ""
    unit: Unit | None = None
    spare: str = ""


@dataclass(frozen=True, eq=False)
class Names(Mapping[str, list[str]]):
    """A table's columns, each with the names that it goes by."""

    columns: Mapping[str, list[str]]
    subjects: frozenset[str] = frozenset()
    origins: frozenset[str] = frozenset()
    spare: Mapping[str, frozenset[str]] = field(default_factory=dict)  # by column; "" for all
    checks_units: bool = False

    __hash__ = object.__hash__

    @classmethod
    def of(cls, columns: Mapping[str, str]) -> "Names":
        """From each column's names, closed up and joined by spaces."""
        return cls({column: names.split() for column, names in columns.items()})

    def __getitem__(self, column: str) -> list[str]:
        return self.columns[column]

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)

    @cached_property
    def by_name(self) -> dict[str, tuple[str, int]]:
        """Each name, both closed up and as its sorted words, with its column and its rank."""
        found: dict[str, tuple[str, int]] = {}
        for column, names in self.columns.items():
            for rank, name in enumerate(names):
                for key in (name.replace(" ", ""), " ".join(sorted(name.split()))):
                    found.setdefault(key, (column, rank))
        return found


def _names(table: Mapping[str, Any]) -> Names:
    if "like" in table:
        model = _COLUMNS["tables"][table["like"]]
        own = {k: v for k, v in model["columns"].items() if k not in table["without"].split()}
        table = {**model, "columns": own}
    if table.get("ends"):
        table = {part: each | table[part] for part, each in vocabulary("freight")["ends"].items()}
    columns = {**(_COLUMNS["place"] if table.get("places") else {}), **table.get("columns", {})}
    if "origins" in table:
        columns |= {f"origin_{name}": [] for name in ("lat", "lon", "zip", "city", "state")}
        columns["origin_country"] = []
    spare = {"": table.get("spare", ""), **table.get("spare_for", {})}
    return Names(
        columns,
        frozenset(table.get("subjects", "").split()),
        frozenset(table.get("origins", "").split()),
        {column: frozenset(words.split()) for column, words in spare.items()},
        checks_units=True,
    )


NAMES = {name: _names(table) for name, table in _COLUMNS["tables"].items()}


@lru_cache(maxsize=50_000)
def column_of(header: str, names: Names) -> Fit | None:
    """The column that a header names, once its units and fillers are set aside."""
    if not any(map(str.isalpha, header)):
        return None
    name, bracket, remarks = re.sub(r"\[", "(", header[:200]).partition("(")
    words = words_of(name)
    fit = _best_fit(words, header, names) if len(words) <= _MOST_WORDS else None
    if header in names.columns and (fit is None or fit.column != header) and header != "shipments":
        fit = Fit(header, 0, {})
    if fit is None and len(header) == _SHAPEFILE_LETTERS:
        fit = _cut_short(header, names)
    if fit is None:
        return None
    units = {**fit.units, **units_in(bracket + remarks)}
    if fit.column == "size" and "sqft" in units:
        return Fit("area", 1, units)
    is_exact = header.lower() == fit.column or (fit.rank == 0 and not units and not bracket)
    return fit._replace(rank=fit.rank + 0.5 * (not is_exact), units=units)


def unknown_units(header: str) -> str:
    """The words in a header's brackets that are no known unit."""
    remarks = " ".join(re.split(r"[(\[]", header[:200])[1:])
    return "" if units_in(f"({remarks}") == {"flow": "litres"} else strange_words(remarks)


def _best_fit(words: tuple[str, ...], header: str, names: Names) -> Fit | None:
    """Of all the ways to take the words, the one that keeps most of them in a known name."""
    units = stated(words, header)
    senses = [_senses(word, unit, names) for word, unit in zip(words, units, strict=True)]
    fits = []
    for way in product(*senses):
        kept = [sense.kept for sense in way if sense.kept]
        as_written = "".join(word for word, sense in zip(words, way, strict=True) if sense.kept)
        for key in (" ".join(sorted(kept)), as_written):
            if (found := names.by_name.get(key)) and (fit := _checked(*found, way, names)):
                fits.append(((-len(kept), "@" in kept, fit.rank), fit))
    if not fits:
        return None
    fit = min(fits, key=lambda each: each[0])[1]
    meant = set(map(meaning, words))
    party = next((party for party in ("billto", "shipto") if party in meant), "")
    return fit._replace(party=party if names.origins else "")


def _senses(word: str, unit: Unit | None, names: Names) -> list[_Sense]:
    meant = meaning(word)
    senses = [_Sense(kept=meant)]
    if unit is not None:
        senses += [_Sense(unit=unit), _Sense(f"<{unit.kind}>", unit)]
        if unit.kind == "flow" and (base := flow_size(str(unit.value)).base) in ("kg", "m3"):
            senses.append(_Sense("<mass>" if base == "kg" else "<volume>", unit))
    if word in fillers() or word == "/":
        senses.append(_Sense())
    if meant in names.subjects:
        senses.append(_Sense(kept="@"))
    is_spare = any(meant in words for words in names.spare.values())
    if is_spare or meant in names.subjects | names.origins or meant == "unit":
        senses.append(_Sense(spare=meant))
    return senses


def _checked(column: str, rank: int, way: tuple[_Sense, ...], names: Names) -> Fit | None:
    """The fit, unless a word that was set aside does not belong with this column."""
    units = {sense.unit.kind: sense.unit.value for sense in way if sense.unit}
    if not names.checks_units:
        return Fit(column, rank, units)
    spare = {sense.spare for sense in way if sense.spare} - names.subjects - names.spare[""]
    spare -= names.spare.get(column, set())
    if spare & names.origins and f"origin_{column}" in names.columns:
        column, spare = f"origin_{column}", spare - names.origins
    suited = _SUITED[MEASURES.get(column, "text")].split()
    if column in ("weight_kg", "volume_m3"):
        suited.append("per_flow")
    if spare or any(s.unit and not s.kept and s.unit.kind not in suited for s in way):
        return None
    return Fit(column, rank, units)


def _cut_short(header: str, names: Names) -> Fit | None:
    """Shapefiles keep ten letters of a header, as in `max_throug`."""
    start = "".join(bare_words(header))
    fits = {
        column
        for column, usual in names.columns.items()
        for name in (column, *usual, *(re.sub(r"\b(max|min)imum", r"\1", each) for each in usual))
        if re.sub("[ _]", "", name).startswith(start)
    }
    return Fit(fits.pop(), 1, {}) if len(fits) == 1 and len(start) > 7 else None
