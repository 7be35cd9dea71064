"""Splitting a header into words, and what each of them means."""

import re
import unicodedata
from functools import cache, lru_cache

from geonet.study.vocabulary import vocabulary

_LONGEST_PHRASE = 3
_SYMBOLS = r"(?<![a-z])(?:us|ca|au|mx|[rca])\$|[$€£¥₹₩₺₱฿₫₦₪%/]"
YEAR = r"(?<![a-z])fy ?'?(?:20)?\d\d(?!\d)|(?<!\d)(?:19|20)\d\d(?!\d)"


@cache
def _meanings() -> dict[str, str]:
    listed = vocabulary("words")["parties"] | vocabulary("words")["meanings"]
    spelt = {word: meaning for meaning, words in listed.items() for word in words.split()}
    return spelt | {meaning: meaning for meaning in listed}


@cache
def fillers() -> frozenset[str]:
    """The words that add nothing to a name."""
    return frozenset(vocabulary("words")["fillers"].split())


@cache
def _known() -> frozenset[str]:
    units = vocabulary("units")
    lists = [f"{name} {unit['words']}" for name, unit in units["flow"].items()]
    lists += [words for kind in units["kinds"].values() for words in kind]
    return frozenset({*_meanings(), *fillers(), *" ".join(lists).split(), *units["shorthand"]})


def meaning(word: str) -> str:
    """A word's meaning, which is the word itself if the vocabulary lacks it."""
    return _meanings().get(word, word)


def meanings_in(text: str) -> set[str]:
    """The meanings of all the words in a text."""
    return set(map(meaning, words_of(text)))


def plain(text: str) -> str:
    """The text in lower case, without accents."""
    text = unicodedata.normalize("NFKD", text.replace("°", " ").replace("º", " ")).casefold()
    return "".join(letter for letter in text if not unicodedata.combining(letter))


def bare_words(text: str) -> list[str]:
    """The words as they are written. The year in "Demand 2024" is no part of the name."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text[:200])
    text = plain(text).replace("_", " ").replace("#", " no ").replace("p.a.", " pa ")
    text = re.sub(r"\b1[,.' ]000", "1000", re.sub(r"^popestimate", "pop", text))
    if re.search(r"[a-z]{3}", text):
        text = re.sub(YEAR, " ", text)
    return re.findall(rf"{_SYMBOLS}|[^\W_]+", text)


@lru_cache(maxsize=20_000)
def words_of(text: str) -> tuple[str, ...]:
    """The words of a text, with known phrases closed up and compounds taken apart."""
    words = [_in_full(word, text) for word in bare_words(text)]
    found: list[str] = []
    while words:
        lengths = range(min(len(words), _LONGEST_PHRASE), 1, -1)
        length = next((count for count in lengths if "".join(words[:count]) in _known()), 1)
        word, words = "".join(words[:length]), words[length:]
        found += vocabulary("units")["shorthand"].get(word, "").split() or _parts(word) or [word]
    return tuple(found)


def _in_full(word: str, text: str) -> str:
    """A word that a full stop cuts short, as in `Warenempf.`, if it can mean only one thing."""
    if len(word) < 4 or word in _known() or f"{word}." not in plain(text):
        return word
    longer = {meant: spelt for spelt, meant in _meanings().items() if spelt.startswith(word)}
    return longer.popitem()[1] if len(longer) == 1 else word


@lru_cache(maxsize=20_000)
def _parts(word: str) -> tuple[str, ...]:
    """The fewest known words that make up a compound; none if it is no such compound."""
    if word in _known():
        return (word,)
    splits = [
        (word[:cut], *rest)
        for cut in range(2, min(len(word) - 1, 30))
        if _may_compound(word[:cut]) and (rest := _parts(word[cut:])) and _may_compound(rest[0])
    ]
    # "Store" is not "st" and "ore": some part must be long enough to be no accident.
    return min((each for each in splits if max(map(len, each)) > 2), key=len, default=())


def _may_compound(word: str) -> bool:
    is_common_stub = word in ("id", "no", "nr", "dc", "kd", "km", "kg", "lb", "to")
    return word in _known() and (len(word) > 2 or is_common_stub)
