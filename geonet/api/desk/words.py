"""geonet's messages for the page: no setting's name, and a button for each that was named.

A message tells the terminal's user to `set KEY=VALUE`. Buttons are read from those same words, so
that the two fronts cannot offer different steps.
"""

import json
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from typing import Any

from geonet.core.doubts import Doubt
from geonet.core.errors import name_some
from geonet.planning.plan.result import PlanData
from geonet.reports.pages.blocks import Doubts, Notes, Page
from geonet.study.cells.headers import NAMES
from geonet.study.settings.root import Settings
from geonet.study.settings.sources import TABLES

_KEY = (
    rf"(?:(?:{'|'.join(Settings.model_fields)})(?:\.[a-z][a-z0-9_]*)+"
    "|ignore_sheets|sites_from_origins|format_version)"
)
_FILE = (
    r"[^\s,:]*\.(?:csv|tsv|txt|gz|xls[xbm]?|ods|parquet|gpkg|geojson|json|shp|zip|npz)\b(?![.=]\w)"
)
_QUOTED = r"""(?<![\w])'.*?'(?![\w])|"[^"]*\""""
_FOUND = re.compile(
    rf"(?P<own>{_QUOTED}|(?<!columns\.)(?<![\w.])(?!\w+\.columns\.){_FILE})"
    rf"|(?:--set )?\b(?P<key>\w+\.where\.[^=]+(?==)|{_KEY})(?P<equals>=?)"
)
_SETS = re.compile(r"\b[Ss]et \x00")
_HELD = re.compile("[\x00\x01](\\d+)\x02")  # a setting (0), or the user's own text (1)
_UNITS = ("pallets", "cases", "pieces", "kg", "lb")


@dataclass(frozen=True)
class Choice:
    """A button, or with `asks` (a key, and `number` or `text`) a field and a button."""

    label: str
    overrides: dict[str, Any] = field(default_factory=dict)
    changes: list[dict[str, Any]] = field(default_factory=list)
    asks: tuple[str, str] | None = None
    detail: str = ""


@cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads((files("geonet.api.desk") / "vocabulary.toml").read_text("utf-8"))


def column_words(column: str) -> str:
    """One of geonet's columns, as the page calls it."""
    return str(_vocabulary()["columns"].get(column, column.replace("_", " ")))


def setting_words(key: str) -> str:
    """A setting, as the page calls it."""
    return str(_vocabulary()["settings"].get(key, "the " + column_words(key.rpartition(".")[2])))


def plain(message: str) -> str:
    """The message without the steps that only a study file or the terminal can take."""
    return advice(message)[0]


def advice(
    message: str, names: Collection[str] = (), document: Mapping[str, Any] | None = None
) -> tuple[str, list[Choice]]:
    """A message's plain words and its buttons.

    `names` are the user's headers and sheets, which may hold any mark. `document` is the study,
    whose lists a button adds to.
    """
    text, settings, own = _held_apart(message, names)
    choices: list[Choice] = []
    lines = []
    for line in text.split("\n"):
        kept = []
        for sentence in re.split(r"(?<=[.?])\s+(?=[A-Z`\x00\x01])", line):
            named = [settings[int(number)] for number in re.findall("\x00(\\d+)", sentence)]
            if _SETS.search(sentence) or any(value is not None for _, value in named):
                for key, value in named:
                    choices += _choices(key, value, sentence, document or {})
            kept.append(_reworded(sentence, settings))
        lines.append(" ".join(filter(None, kept)))
    text = _HELD.sub(lambda held: own[int(held[1])], "\n".join(filter(None, lines)))
    return text, choices


def _held_apart(
    message: str, names: Collection[str]
) -> tuple[str, list[tuple[str, Any]], list[str]]:
    """The message with a mark in place of each setting, and of each piece of the user's text."""
    message = re.sub("[\x00-\x02]", "", message)
    parts, at = [], 0
    settings: list[tuple[str, Any]] = []
    own: list[str] = []
    while found := _FOUND.search(message, at):
        parts.append(message[at : found.start()])
        at = found.end()
        if found["own"]:
            parts.append(f"\x01{len(own)}\x02")
            own.append(found["own"])
            continue
        value, length = _value(message[at:], names) if found["equals"] else (None, 0)
        parts.append(f"\x00{len(settings)}\x02")
        settings.append((found["key"], value))
        at += length
    return "".join(parts) + message[at:], settings, own


def _value(rest: str, names: Collection[str]) -> tuple[Any, int]:
    """The value at the start of a text, and its length."""
    if fits := [name for name in names if name and re.match(rf"{re.escape(name)}[.,]( |$)", rest)]:
        return max(fits, key=len), max(map(len, fits))
    if rest.startswith('["'):
        try:
            return json.JSONDecoder().raw_decode(rest)
        except ValueError:
            pass
    text = re.split(r"[,;] or |\.(?: |$)| to leave ", rest)[0]
    return text, len(text)


def _reworded(sentence: str, settings: list[tuple[str, Any]]) -> str:
    def spelt(held: re.Match[str]) -> str:
        return settings[int(held[1])][0]

    whole = original = re.sub("\x00(\\d+)\x02", spelt, sentence)
    for pattern, words in _vocabulary()["phrases"].items():
        if "x00" not in pattern:
            whole = re.sub(pattern, words, whole)
        elif whole == original and (cut := re.sub(pattern, words, sentence)) != sentence:
            # "If it is right, set …" leaves half a sentence, which its button finishes.
            whole = "" if _SETS.search(cut) else re.sub("\x00(\\d+)\x02", spelt, cut)
    if re.search(rf"\b[Ss]et {_KEY}", whole):
        return ""
    whole = re.sub(rf"\b{_KEY}", lambda key: setting_words(key[0]), whole).replace("`", "")
    whole = re.sub(r"\b[a-z]+(?:_[a-z0-9]+)+\b", _as_words, whole)
    return re.sub(r"^(- )?the ", r"\1The ", whole)


def _as_words(name: re.Match[str]) -> str:
    """Only geonet's own names: a site's may hold an underscore too."""
    known = _vocabulary()["columns"], *NAMES.values()
    is_ours = any(name[0] in names for names in known) or name[0].startswith(("per_", "distance_"))
    return column_words(name[0]) if is_ours else name[0]


def _choices(key: str, value: Any, sentence: str, document: Mapping[str, Any]) -> Iterator[Choice]:
    table, _, rest = key.partition(".")
    general = f"*.{rest}" if table in TABLES and key not in _vocabulary()["questions"] else key
    if isinstance(value, list):
        yield _from_list(key, value, document)
    elif rest.startswith("columns.") and value not in (None, "HEADER", "Location"):
        yield Choice(f"Read '{value}' as {column_words(rest.partition('.')[2])}", {key: value})
    elif rest.startswith("where.") and value:
        yield _from_list(key, [value], document)
    elif rest == "sheet" and value:
        yield Choice(f"Read the sheet '{value}' as {table}", {key: value})
    elif rest in ("values", "length") and value:
        yield Choice(f"Read them as {column_words(value)}", {key: value})
    elif key == "units.distance":
        yield Choice("It is in miles", {key: "mi"})
    elif key == "units.flow":
        units = dict.fromkeys([value, *_UNITS] if value else _UNITS)
        yield from (Choice(f"It is in {unit}", {key: unit}) for unit in units)
    elif key == "units.currency":
        codes = re.findall(r"\b[A-Z]{3}\b", sentence)
        yield from (Choice(f"Amounts are in {code}", {key: code}) for code in codes)
    elif offers := _vocabulary()["offers"].get(general):
        yield from (Choice(label, {key: offered}) for label, offered in offers)
    elif question := _vocabulary()["questions"].get(general):
        yield Choice(question[0], asks=(key, question[1]))


def _from_list(key: str, values: list[str], document: Mapping[str, Any]) -> Choice:
    table, _, rest = key.partition(".")
    if rest.startswith("where."):
        # Nested, since a header may hold a dot.
        kept = {f"{table}.where": {rest.partition(".")[2]: values}}
        return Choice(f"Keep only the rows marked {name_some(values, 3)}", kept)
    section = document.get(table) if rest else document
    earlier = (section.get(rest or key) if isinstance(section, Mapping) else None) or []
    label = "It is right as read" if rest == "trust" else f"Do without {name_some(values, 3)}"
    return Choice(label, {key: [*([earlier] if isinstance(earlier, str) else earlier), *values]})


def plain_plan(plan: PlanData) -> PlanData:
    """The plan with its doubts and notes in plain words."""
    doubts = tuple(Doubt(*_plain_doubt(*doubt)) for doubt in plan.doubts)
    notes = tuple(filter(None, map(plain, plan.notes)))
    return replace(plan, doubts=doubts, notes=notes, today=plan.today and plain_plan(plan.today))


def plain_page(page: Page) -> Page:
    """The page with its doubts and notes in plain words."""
    blocks = [
        replace(block, items=list(filter(None, map(plain, block.items))))
        if isinstance(block, Notes)
        else Doubts([_plain_doubt(*doubt) for doubt in block.items])
        if isinstance(block, Doubts)
        else block
        for block in page.blocks
    ]
    return replace(page, blocks=blocks)


def _plain_doubt(message: str, _fix: str) -> tuple[str, str]:
    return plain(message), "Settle it on the planning page, under Data."
