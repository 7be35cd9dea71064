"""The page's buttons, read from the steps in geonet's messages.

A message tells the terminal's user to `set KEY=VALUE`. Buttons come from those same words, so that
the two fronts cannot offer different steps. Only geonet's own words may make one: a doubt's `fix`,
or what follows the last of the user's text in any other message.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from geonet.api.desk.marks import SETTING_MARK, Setting, looks_like_a_step, marked
from geonet.api.desk.words import column_words, vocabulary
from geonet.core.doubts import Doubt
from geonet.core.errors import name_some
from geonet.study.settings.sources import TABLES

Document = Mapping[str, Any]
_UNITS = ("pallets", "cases", "pieces", "kg", "lb")
_STEP = re.compile(rf"\b[Ss]et {SETTING_MARK.pattern}(?=(?P<rest>[^.]*))")
# Quoted text may itself hold quotes, so it is taken to run on to the very last.
_ALL_QUOTED = (r"(?s)(?<!\w)'.*'(?!\w)", r'''"[^"]*'[^"]*"''')


@dataclass(frozen=True)
class Choice:
    """A button, or with `asks` (a key, and `number` or `text`) a field and a button."""

    label: str
    overrides: dict[str, Any] = field(default_factory=dict)
    changes: list[dict[str, Any]] = field(default_factory=list)
    asks: tuple[str, str] | None = None
    detail: str = ""


def choices_in(message: Doubt | str, names: Collection[str], document: Document) -> list[Choice]:
    """`names` are texts of the user's. `document` is the study, whose lists a button adds to."""
    start = len(message.message) if isinstance(message, Doubt) else _after_own_text(message, names)
    text, settings, _ = marked(str(message), names, start)
    return [
        choice
        for step in _STEP.finditer(text)
        for choice in _choices(settings[int(step[1])], step["rest"], document)
    ]


def added_to(key: str, values: list[str], document: Document) -> Choice:
    """The button that adds to a list, such as `demand.ignore`."""
    table, _, option = key.partition(".")
    section = document.get(table) if option else document
    earlier = (section.get(option or key) if isinstance(section, Mapping) else None) or []
    label = "It is right as read" if option == "trust" else f"Do without {name_some(values, 3)}"
    return Choice(label, {key: [*([earlier] if isinstance(earlier, str) else earlier), *values]})


def _after_own_text(message: str, names: Collection[str]) -> int:
    patterns = [*_ALL_QUOTED, *map(re.escape, filter(looks_like_a_step, names))]
    return max((own.end() for each in patterns for own in re.finditer(each, message)), default=0)


def _choices(setting: Setting, rest_of_sentence: str, document: Document) -> Iterator[Choice]:
    key, value, _ = setting
    table, _, option = key.partition(".")
    general = f"*.{option}" if table in TABLES and key not in vocabulary()["questions"] else key
    if option.startswith(("columns.", "where.")) or (option == "sheet" and value):
        yield from _on_a_name(setting)
    elif isinstance(value, list):
        yield added_to(key, value, document)
    elif option in ("values", "length") and value:
        yield Choice(f"Read them as {column_words(value)}", {key: value})
    elif key == "units.distance":
        yield Choice("It is in miles", {key: "mi"})
    elif key == "units.flow":
        units = dict.fromkeys([value, *_UNITS] if value else _UNITS)
        yield from (Choice(f"It is in {unit}", {key: unit}) for unit in units)
    elif key == "units.currency":
        codes = re.findall(r"\b[A-Z]{3}\b", rest_of_sentence)
        yield from (Choice(f"Amounts are in {code}", {key: code}) for code in codes)
    elif offers := vocabulary()["offers"].get(general):
        yield from (Choice(label, {key: offered}) for label, offered in offers)
    elif question := vocabulary()["questions"].get(general):
        yield Choice(question[0], asks=(key, question[1]))


def _on_a_name(setting: Setting) -> Iterator[Choice]:
    """Nothing for a value that is not known as the user's: it may be cut short, or an example."""
    key, value, is_name = setting
    if not (is_name or isinstance(value, list)):
        return
    table, _, option = key.partition(".")
    kind, _, column = option.partition(".")
    if kind == "where":
        kept = [value] if is_name else value
        # Nested, since a header may hold a dot.
        overrides = {f"{table}.where": {column: kept}}
        yield Choice(f"Keep only the rows marked {name_some(kept, 3)}", overrides)
    elif kind == "sheet":
        yield Choice(f"Read the sheet '{value}' as {table}", {key: value})
    else:
        yield Choice(f"Read '{value}' as {column_words(column)}", {key: value})
