"""The units that a header, a caption or a cell states."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from geonet.study.vocabulary import vocabulary
from geonet.study.vocabulary.words import fillers, meaning, plain, words_of

Units = Mapping[str, str | float]  # by kind
_PER = ("per", "/", "pro", "je", "par", "por")
# ISO codes that are also words. They count only in a cell, or in capitals among small letters.
_WORDLIKE = ("ALL", "TOP", "CUP", "BOB", "GEL", "SOS", "MOP", "SHP", "AMD", "SRD", "MAD", "STN")


class Unit(NamedTuple):
    """What a word states."""

    kind: str
    value: str | float


class FlowSize(NamedTuple):
    """One unit of flow, in pallets, cases, pieces, kg, m3 or litres."""

    base: str
    size: float


def flow_size(unit: str) -> FlowSize:
    """The size of a unit of flow."""
    entry = vocabulary("units")["flow"][unit]
    return FlowSize(entry["base"], entry["size"])


@cache
def currencies() -> dict[str, str]:
    """The currency that each ISO code, symbol or name stands for, in lower case."""
    from babel.core import get_global

    spells = get_global("territory_currencies").values()
    in_use = {code for each in spells for code, _, end, tender in each if tender and end is None}
    named = vocabulary("units")["kinds"]["currency"]
    by_name = {word: code for words, code in named.items() for word in words.split()}
    return {code.lower(): code for code in in_use} | by_name


@cache
def _units() -> dict[str, Unit]:
    table = vocabulary("units")
    found = {
        plain(word): Unit("currency", code)
        for word, code in currencies().items()
        if word.upper() not in _WORDLIKE
    }
    for kind, values in table["kinds"].items():
        for words, value in values.items():
            found |= {w: Unit(kind, w if kind == "other" else value) for w in words.split()}
    for name, unit in table["flow"].items():
        found |= dict.fromkeys([name, *unit["words"].split()], Unit("flow", name))
    return found


def stated(words: tuple[str, ...], text: str = "") -> Iterator[Unit | None]:
    """The unit that each word states. After "per", a flow is `per_flow` and a scale divides."""
    is_below = False
    for at, word in enumerate(words):
        unit = _span(words[at : at + 2]) or _span(words[max(at - 1, 0) : at + 1])
        unit = unit or _units().get(word)
        if word.upper() in _WORDLIKE and word.upper() in text and not text.isupper():
            unit = Unit("currency", word.upper())
        if unit and is_below and unit.kind in ("flow", "other"):
            unit = Unit(f"per_{unit.kind}", unit.value)
        elif unit and is_below and unit.kind == "times":
            unit = Unit("per_times", unit.value)
        yield unit
        is_below = word in _PER or (is_below and (unit is None or unit.kind == "per_times"))


def _span(words: tuple[str, ...]) -> Unit | None:
    """Two words such as "12 months", which are a year."""
    if len(words) == 2 and re.fullmatch(r"[1-9]\d{0,2}", words[0]) and words[1][-2:] != "ly":
        unit = _units().get(words[1])
        if unit and unit.kind == "a_year" and words[0] != "100":
            return Unit("a_year", float(unit.value) / int(words[0]))
    return None


def units_in(text: str) -> dict[str, str | float]:
    """Every unit in a text. A leading "min" is a minimum, and "(l)" is litres."""
    found: dict[str, str | float] = {}
    for part in re.split(r"[(\[]", text[:200]):
        words = words_of(part)
        if words == ("l",):
            words = ("litres",)
        for word, unit in zip(words, stated(words, text), strict=True):
            is_minimum = word == "min" and part == text[: len(part)] and words[0] == word
            if unit and not is_minimum and (unit.value != "$" or "currency" not in found):
                found[unit.kind] = unit.value
    return found


def unit_in_cell(text: str) -> dict[str, str | float] | None:
    """The units in a cell that holds nothing else; None for any other cell."""
    # ERP systems' codes, which would be other words in a header.
    code = {"each": "ea", "st": "ea", "un": "ea", "to": "t", "ca": "cs", "ct": "cs", "pa": "pal"}
    text = code.get(text.lower(), text)
    if text.upper() in _WORDLIKE:
        return {"currency": text.upper()}
    units = units_in(text)
    return None if strange_words(text) or not (units or meaning(plain(text)) == "unit") else units


def strange_words(text: str) -> str:
    """The words of a text that are neither units nor fillers."""
    words = words_of(text)
    return " ".join(
        word
        for word, unit in zip(words, stated(words, text), strict=True)
        if unit is None and word not in (*fillers(), *_PER) and meaning(word) not in ("unit", "run")
    )
