"""Telling apart, in one of geonet's messages, its settings from the user's own text."""

import json
import re
from collections.abc import Collection
from typing import Any, NamedTuple

from geonet.study.settings.root import Settings

KEY = (
    rf"(?:(?:{'|'.join(Settings.model_fields)})(?:\.[a-z][a-z0-9_]*)+"
    "|ignore_sheets|sites_from_origins|format_version)"
)
# A mark is one of these characters, a number, and a third character.
SETTING, OWN = "\x00", "\x01"
SETTING_MARK, OWN_MARK = (re.compile(rf"{kind}(\d+)\x02") for kind in (SETTING, OWN))

_STEP = re.compile(rf"\b[Ss]et {KEY}|{KEY}=")
_QUOTED = r"""(?<!\w)'.*?'(?!\w)|"[^"]*\""""
_FILE = (
    r"(?<![\w.])(?!\w+\.(?:columns|where)\.)[^\s,:=]*"
    r"\.(?:csv|tsv|txt|gz|xls[xbm]?|ods|parquet|gpkg|geojson|json|shp|zip|npz)\b(?![.=]\w)"
)
_SETTING = rf"(?:--set )?\b(?:(?P<filter>\w+\.where\.)(?=\S.*=)|(?P<key>{KEY}))"
_END_OF_NAME = r"[.,](?: |$)"
_END_OF_WORDS = r"[,;] or |\.(?: |$)| to leave |$"


class Setting(NamedTuple):
    """`value` is None if the message gives none. It `is_name` if it is known as the user's."""

    key: str
    value: Any = None
    is_name: bool = False


class Marked(NamedTuple):
    """A message with a numbered mark in place of each of its `settings` and `own` texts."""

    text: str
    settings: list[Setting]
    own: list[str]


def looks_like_a_step(text: str) -> bool:
    """Whether a user's text could be taken for geonet's `set KEY=VALUE`."""
    return ("=" in text or "et " in text) and bool(_STEP.search(text))


def marked(message: str, names: Collection[str] = (), start: int = 0) -> Marked:
    """The message from `start` on. `names` are texts of the user's that it may hold unquoted."""
    message = re.sub("[\x00-\x02]", " ", message)
    lookalikes = sorted(filter(looks_like_a_step, names), key=len, reverse=True)
    own_text = "|".join([*(f"'?{re.escape(name)}'?" for name in lookalikes), _QUOTED, _FILE])
    pattern = re.compile(f"(?P<own>{own_text})|{_SETTING}")
    text, at = "", start
    settings: list[Setting] = []
    own: list[str] = []
    while found := pattern.search(message, at):
        text += message[at : found.start()]
        if found["own"]:
            text, at = f"{text}{OWN}{len(own)}\x02", found.end()
            own.append(found["own"])
        else:
            text += f"{SETTING}{len(settings)}\x02"
            setting, at = _setting(found, names)
            settings.append(setting)
    return Marked(text + message[at:], settings, own)


def _setting(found: re.Match[str], names: Collection[str]) -> tuple[Setting, int]:
    """The setting whose key was found, and where it ends."""
    message, key, at = found.string, found["key"], found.end()
    if found["filter"]:  # Its key ends with a header.
        header = _name_at(message, at, "=", names) or message[at:].partition("=")[0]
        key, at = found["filter"] + header, at + len(header)
    if not message.startswith("=", at):
        return Setting(key), at
    at += 1
    if name := _name_at(message, at, _END_OF_NAME, names):
        return Setting(key, name, is_name=True), at + len(name)
    if message.startswith('["', at):
        try:
            values, end = json.JSONDecoder().raw_decode(message, at)
        except ValueError:
            pass
        else:
            return Setting(key, values), end
    words = re.split(_END_OF_WORDS, message[at:])[0]
    return Setting(key, words), at + len(words)


def _name_at(message: str, at: int, ending: str, names: Collection[str]) -> str:
    """The longest text before an `ending` that is among `names`, or that the message quotes."""
    texts = (message[at : end.start()] for end in re.compile(ending).finditer(message, at))
    known = [text for text in texts if text in names or f"'{text}'" in message]
    return max(known, key=len, default="")
