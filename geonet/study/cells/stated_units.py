"""The units that a sheet states for a column outside its header: beside it, or in its title."""

import re
from collections.abc import Iterator, Mapping

from geonet.study.cells.contents import Contents
from geonet.study.cells.headers import MEASURES, Names, column_of
from geonet.study.vocabulary.units import Units, strange_words, units_in
from geonet.study.vocabulary.words import meanings_in

_PHRASE = (
    r"(?i)\(([^()]*)\)|(?=((?:[$€£] )?\b(?:in|en|em|per|pro) [^(),;:.]*))"
    r"|\b(\w+ly\b|(?<=[,:] )\w{4,}$)"
)
_YEARLY_MONEY = ("fixed_cost", "opening_cost", "closing_cost")


def unit_columns(
    texts: list[str], contents: Mapping[int, Contents], names: Names
) -> dict[int, int | None]:
    """For each column of units, the position of the figures that it is for.

    None stands for all amounts of money, in a column of currencies.
    """
    found: dict[int, int | None] = {}
    for position, content in contents.items():
        fit, words = column_of(texts[position], names), meanings_in(texts[position])
        is_named = words == {"unit"} or (fit is not None and fit.column == "unit")
        if fit and fit.column not in ("unit", "demand"):
            continue
        if "unit" not in words and not (content.values.str.len() > 1).any():
            continue  # Sizes and grades go by S, M and T too.
        if "currency" in words and content.is_units:
            found[position] = None
        elif content.is_units or (is_named and not content.is_blank and not content.has_digits):
            is_money = all("currency" in units_in(cell) for cell in content.values)
            owner = _figures_of(position, texts, contents)
            if owner is not None or is_money:
                found[position] = None if is_money and not content.has_digits else owner
    return found


def _figures_of(position: int, texts: list[str], contents: Mapping[int, Contents]) -> int | None:
    """The column that the unit's header names, as `Weight UoM` does, or else the nearest."""
    words = meanings_in(texts[position]) - {"unit", "code", "of", "sales", "order"}
    figures = [at for at, content in contents.items() if content.is_numbers]
    named = [at for at in figures if words and words <= meanings_in(texts[at])]
    labels = {"id", "code", "number", "zip", "date", "product", "line", "price", "lat", "lon"}
    plain = [at for at in figures if not meanings_in(texts[at]) & labels]
    return min(named or plain, key=lambda at: (abs(at - position), at), default=None)


def title_units(title: str, column: str, is_dated: bool) -> Units:
    """What a title such as "Volumes in 000 cases per month" says of a column."""
    found: dict[str, str | float] = {}
    for units in _phrases(title):
        is_of_money = "currency" in units
        if column == "demand" and not is_of_money:
            found |= {kind: units[kind] for kind in ("flow", "times", "a_year") if kind in units}
        elif MEASURES.get(column) == "money" and is_of_money:
            kinds = ("currency", "times", "m") if column in _YEARLY_MONEY else ("currency",)
            found |= {kind: units[kind] for kind in kinds if kind in units}
        elif column == "distance_km" and "km" in units:
            found["km"] = units["km"]
    if is_dated or found.get("a_year") == 1:
        found.pop("a_year", None)
    return found


def states_scale(title: str) -> bool:
    """Whether a title scales some figures."""
    return any("times" in units for units in _phrases(title))


def _phrases(title: str) -> Iterator[Units]:
    for match in re.finditer(_PHRASE, title[:2000]):
        words = (match[1] or match[2] or match[3] or "").split()[:6]
        # "in MN" is a state, and "(100)" a count.
        while words and strange_words(" ".join(words)):
            words.pop()
        phrase = " ".join(words)
        if not re.fullmatch(r"(in )?([A-Z]{2}|[1-9]\d*|%)", phrase):
            yield units_in(phrase)
