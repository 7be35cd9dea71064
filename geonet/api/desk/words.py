"""geonet's messages in the page's words, which name no setting."""

import re
import tomllib
from collections.abc import Collection
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

from geonet.api.desk.marks import KEY, OWN, OWN_MARK, SETTING, SETTING_MARK, Setting, marked
from geonet.core.doubts import Doubt
from geonet.planning.plan.result import PlanData
from geonet.reports.pages.blocks import Block, Doubts, Notes, Page
from geonet.study.cells.headers import NAMES

_BETWEEN_SENTENCES = re.compile(rf"(?<=[.?])\s+(?=[A-Z`{SETTING}{OWN}])")
_CLOSING_STEP = re.compile(rf"(?:,? (?:or|and)|:) set {SETTING}.*")
_HOW_TO_SETTLE = "Settle it on the planning page, under Data."


@cache
def vocabulary() -> dict[str, Any]:
    """The sections of vocabulary.toml."""
    return tomllib.loads((files("geonet.api.desk") / "vocabulary.toml").read_text("utf-8"))


def column_words(column: str) -> str:
    """One of geonet's columns, as the page calls it."""
    return str(vocabulary()["columns"].get(column, column.replace("_", " ")))


def setting_words(key: str) -> str:
    """A setting, as the page calls it."""
    return str(vocabulary()["settings"].get(key, "the " + column_words(key.rpartition(".")[2])))


def plain(message: str, names: Collection[str] = ()) -> str:
    """The message without the steps that only a study file or the terminal can take.

    Quoted text stays as it is, and so do the user's `names`.
    """
    text, settings, own = marked(message, names)
    lines = (
        " ".join(
            filter(None, (_reworded(each, settings) for each in _BETWEEN_SENTENCES.split(line)))
        )
        for line in text.split("\n")
    )
    return OWN_MARK.sub(lambda mark: own[int(mark[1])], "\n".join(filter(None, lines)))


def _reworded(sentence: str, settings: list[Setting]) -> str:
    def with_keys(text: str) -> str:
        return SETTING_MARK.sub(lambda mark: settings[int(mark[1])].key, text)

    words = with_keys(sentence)
    for pattern, replacement in vocabulary()["phrases"].items():
        words = re.sub(pattern, replacement, words)
    if words == with_keys(sentence):
        words = with_keys(_CLOSING_STEP.sub(".", sentence))
    if re.search(rf"\b[Ss]et {KEY}", words):  # Its button says it all.
        return ""
    words = re.sub(rf"\b{KEY}", lambda key: setting_words(key[0]), words).replace("`", "")
    words = re.sub(r"\b[a-z]+(?:_[a-z0-9]+)+\b", _as_words, words)
    return re.sub(r"^(- )?the ", r"\1The ", words)


def _as_words(name: re.Match[str]) -> str:
    """Only geonet's own names: a site's may hold an underscore too."""
    known = vocabulary()["columns"], *NAMES.values()
    is_ours = any(name[0] in names for names in known) or name[0].startswith(("per_", "distance_"))
    return column_words(name[0]) if is_ours else name[0]


def plain_plan(plan: PlanData) -> PlanData:
    """The plan with its doubts and notes in plain words."""
    doubts = tuple(Doubt(plain(doubt.message), _HOW_TO_SETTLE) for doubt in plan.doubts)
    notes = tuple(filter(None, map(plain, plan.notes)))
    return replace(plan, doubts=doubts, notes=notes, today=plan.today and plain_plan(plan.today))


def plain_page(page: Page) -> Page:
    """The page with its doubts and notes in plain words."""
    return replace(page, blocks=list(map(_plain_block, page.blocks)))


def _plain_block(block: Block) -> Block:
    if isinstance(block, Notes):
        return replace(block, items=list(filter(None, map(plain, block.items))))
    if isinstance(block, Doubts):
        return Doubts([(plain(message), _HOW_TO_SETTLE) for message, _ in block.items])
    return block
