"""Columns that no name fits, known by their units and by a telling word among unknown ones."""

from collections.abc import Callable, Mapping

import numpy as np

from geonet.study.cells.contents import Contents
from geonet.study.cells.headers import Header
from geonet.study.cells.series import is_money
from geonet.study.vocabulary.words import meanings_in

Test = Callable[[Header, set[str], Contents], bool]

_OTHER_PARTY = {"billto", "origin", "warehouse", "site", "plant"}
_NOT_RUNNING = {"freight", "transport", "opening", "closing", "price", "revenue", "sales", "value"}
_NOT_A_FLOW = {"maximum", "minimum", "capacity", "stock", "unit", "price", "cost", "per", "/"}


def _is_place(word: str) -> Test:
    return lambda _, words, content: word in words and not words & _OTHER_PARTY


def _is_town(header: Header, words: set[str], content: Contents) -> bool:
    return _is_place("city")(header, words, content) and not content.has_digits


def _is_quantity(header: Header, words: set[str], content: Contents) -> bool:
    is_goods = content.is_numbers and not is_money(header, content) and not words & _NOT_A_FLOW
    return is_goods and bool(words & {"quantity", "demand"})


def _is_running_cost(header: Header, words: set[str], content: Contents) -> bool:
    is_cost = "currency" in header.units or "cost" in words
    is_for_other = {"sqft", "hours", "km"} & set(header.units) or header.units.get("times") == 0.01
    return is_cost and content.is_numbers and not (is_for_other or words & _NOT_RUNNING)


def _is_for_each_unit(header: Header, words: set[str]) -> bool:
    return "per_flow" in header.units or ("unit" in words and bool(words & {"per", "/"}))


def _is_yearly_cost(header: Header, words: set[str], content: Contents) -> bool:
    is_for_a_time = "a_year" in header.units or "fixed" in words
    is_of_site = not (_is_for_each_unit(header, words) or "wage" in words or "flow" in header.units)
    return _is_running_cost(header, words, content) and is_for_a_time and is_of_site


def _is_unit_cost(header: Header, words: set[str], content: Contents) -> bool:
    is_handling = _is_for_each_unit(header, words) and not {"a_year", "flow"} & set(header.units)
    return _is_running_cost(header, words, content) and is_handling and "storage" not in words


def _is_capacity(header: Header, words: set[str], content: Contents) -> bool:
    is_flow = {"flow", "a_year"} <= set(header.units) and not is_money(header, content)
    return is_flow and content.is_numbers and bool(words & {"maximum", "capacity"})


_PLACE: dict[str, Test] = {"zip": _is_place("zip"), "city": _is_town}
_TESTS: dict[str, dict[str, Test]] = {
    "demand": {"demand": _is_quantity},
    "sites": {
        "fixed_cost": _is_yearly_cost,
        "variable_cost": _is_unit_cost,
        "capacity": _is_capacity,
    },
    "plants": {"unit_cost": _is_unit_cost, "capacity": _is_capacity},
}


def guesses(
    table: str, free: list[Header], contents: Mapping[int, Contents], *, has_place: bool
) -> dict[str, Header]:
    """For each column that could be guessed, the one header that fits. Between two, none does."""
    found = {}
    for column, test in (({} if has_place else _PLACE) | _TESTS.get(table, {})).items():
        fitting = [
            header
            for header in free
            if not contents[header.position].is_idle
            and test(header, meanings_in(header.text), contents[header.position])
        ]
        if len(fitting) == 1:
            found[column] = fitting[0]
    return found


def parts_of(total: Header, others: list[Header], contents: Mapping[int, Contents]) -> list[Header]:
    """The columns just before a total that add up to it, as rent and labour do to a fixed cost."""
    whole, before = contents[total.position].numbers.sum(), {h.position: h for h in others}
    parts: list[Header] = []
    while (part := before.get(total.position - len(parts) - 1)) is not None:
        parts.append(part)
        summed = sum(contents[each.position].numbers.sum() for each in parts)
        if len(parts) > 1 and whole > 0 and np.isclose(summed, whole, rtol=2e-3):
            return parts
    return []
