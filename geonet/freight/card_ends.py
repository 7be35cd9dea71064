"""Which of a rate card's origins and destinations name which places."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from geonet.core.arrays import IntArray

# How closely a label names a place. A postal prefix adds its length.
ANYWHERE, COUNTRY, STATE, POSTAL_PREFIX, GROUP, ID = 0, 1, 2, 3, 62, 63
_PLACE_COLUMNS = ("id", "group", "postal_code", "state", "country")


class Matches(NamedTuple):
    """The labels that name each place, closest first. Both are (most labels, places)."""

    label: IntArray  # -1 once a place has no more
    closeness: IntArray


def text_column(table: pd.DataFrame, name: str) -> pd.Series:
    """A column as trimmed text, which is blank where it or its value is missing."""
    if name not in table:
        return pd.Series("", index=range(len(table)), dtype="str")
    return table[name].astype("str").fillna("").str.strip().reset_index(drop=True)


def folded_column(table: pd.DataFrame, name: str) -> pd.Series:
    """A text column as it is compared: without case."""
    codes, texts = pd.factorize(text_column(table, name))
    return pd.Series(texts.str.casefold().take(codes), dtype="str")


def match_places(labels: Mapping[str, int], places: pd.DataFrame) -> Matches:
    """Find each place among `labels`, which maps folded text to its number."""
    found: list[dict[int, int]] = []
    for names in names_of_places(places):
        # Read from the loosest, so that a label that fits twice keeps its closer reading.
        found.append({labels[name]: level for name, level in reversed(names) if name in labels})
    label = np.full((max(map(len, found), default=0), len(places)), -1)
    closeness = np.zeros_like(label)
    for place, closeness_of in enumerate(found):
        for slot, (number, level) in enumerate(reversed(closeness_of.items())):
            label[slot, place], closeness[slot, place] = number, level
    return Matches(label, closeness)


def names_of_places(places: pd.DataFrame) -> Iterator[list[tuple[str, int]]]:
    """For each place, every label that would name it and how closely, closest first."""
    columns = (folded_column(places, name).tolist() for name in _PLACE_COLUMNS)
    for place_id, groups, postal_code, state, country in zip(*columns, strict=True):
        longest = min(len(postal_code), GROUP - POSTAL_PREFIX - 1)
        names = [
            (place_id, ID),
            *((group.strip(), GROUP) for group in groups.split(";")),
            *((postal_code[:length], POSTAL_PREFIX + length) for length in range(longest, 0, -1)),
            (state, STATE),
            (country, COUNTRY),
        ]
        yield [*(pair for pair in names if pair[0]), ("", ANYWHERE)]
