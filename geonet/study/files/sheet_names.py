"""Which of a study's tables the name of a sheet, a layer or a file stands for."""

import re

from geonet.study.vocabulary import signs, vocabulary
from geonet.study.vocabulary.words import meaning, words_of

PARTLY = 100.0  # the rank of a name that has other words too
_ABOUT = r"(?i)\b(?:by|per|for|from|nach|pro|par|por)\b"
_AND = r"(?i)\b(?:and|und|et|y|e)\b|[&+]"
_OF = r"(?i)\b(?:de|des|du|del|do|da)\b"


def name_rank(table: str, name: str) -> float | None:
    """How well a name suits a table, where 0 is best. `Sales by site` is not of sites."""
    usual = vocabulary("columns")["tables"].get(table, {}).get("sheets", [])
    ranks = []
    for part in re.split(_AND, re.split(_ABOUT, name.replace("_", " "))[0]):
        words = _telling_words(part)
        # A name is of its last word, or in the Romance languages of the word before "de".
        subject = _telling_words(re.split(_OF, part)[0])[-1:]
        if subject == ["location"] and table != "places":
            subject = words[-2:-1]
        if table == "lanes":
            subject = [word for word in words if word in usual]
        if subject and subject[0] in usual:
            ranks.append(usual.index(subject[0]) if len(words) == 1 else PARTLY)
    return min(ranks, default=None)


def named_as(table: str, names: list[str]) -> list[str]:
    """Those of the names that suit the table best."""
    ranks = {name: rank for name in names if (rank := name_rank(table, name)) is not None}
    return [name for name, rank in ranks.items() if rank == min(ranks.values())]


def _telling_words(text: str) -> list[str]:
    words = [meaning(word) for word in words_of(text) if not word.isdigit()]
    return [word for word in words if word not in signs("sheet_fillers") and word != "fiscal"]
