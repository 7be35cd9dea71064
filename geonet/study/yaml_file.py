"""Reading YAML as planners mean it: safely, within limits, and with ids kept as text."""

import contextlib
import re
from pathlib import Path
from typing import Any

import yaml

from geonet.core.errors import InputError
from geonet.study import limits
from geonet.study.files.text_file import decoded, read_bytes

_TAG = "tag:yaml.org,2002:"
_HINTS = {
    "'\\t'": " Indent with spaces, not tabs.",
    "escape": " Write a Windows path without double quotes, or with / for \\.",
    "mapping values": " Check the indent, and put quotes round text that holds a colon.",
}


class _Reading(yaml.constructor.SafeConstructor, yaml.resolver.BaseResolver):
    """YAML 1.1 would read ZIP code 02134 as octal, Norway's NO as false and 1e6 as text."""

    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key '{key.value}' is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


for _kind, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9_]*)",
    "float": r"[-+]?((0|[1-9][0-9_]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?",
    "merge": r"<<",
}.items():
    _Reading.add_implicit_resolver(_TAG + _kind, re.compile(f"^(?:{_pattern})$"), None)


class _Loader(_Reading, yaml.SafeLoader):
    """Slow, but its messages say what is wrong."""


class _QuickLoader(_Reading, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """libyaml's parser, where PyYAML has it."""


def read_yaml(path: Path) -> dict[str, Any]:
    """The keys and values in a file."""
    text, guess = decoded(read_bytes(path, limits.YAML_BYTES), str(path))
    if guess and not guess.endswith(("cp1252", "latin-1")):
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.")
    # Text copied from a web page or a mail has no-break spaces.
    document = parse_yaml(text.replace("\u00a0", " "), str(path))
    if document is not None and not isinstance(document, dict):
        raise InputError(f"{path} should hold lines of the form `key: value`.")
    return document or {}


def parse_yaml(text: str, label: str) -> Any:
    """The value that some YAML text stands for."""
    try:
        with contextlib.suppress(yaml.YAMLError, UnicodeError):
            return _loaded(text, label, _QuickLoader)
        return _loaded(text, label, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = next((fix for sign, fix in _HINTS.items() if sign in str(error.problem)), "")
        raise InputError(f"{label}{line}: not valid YAML: {error.problem}.{hint}") from error
    except (yaml.YAMLError, ValueError, LookupError, AttributeError) as error:
        raise InputError(f"{label} is not valid YAML: {error}") from error


def _loaded(text: str, label: str, loader: Any) -> Any:
    _require_within_limits(loader(text), label)
    return yaml.load(text, loader)


def _require_within_limits(parser: Any, label: str) -> None:
    """Count values as aliases would expand them, without expanding any."""
    values = 0
    sizes: dict[str | None, int] = {}
    opened: list[tuple[str | None, int]] = []
    for event in iter(parser.get_event, None):
        if type(event) is yaml.ScalarEvent:
            values += 1
        elif isinstance(event, yaml.AliasEvent):
            if any(anchor == event.anchor for anchor, _ in opened):
                raise InputError(f"{label}: the alias *{event.anchor} refers to itself.")
            values += sizes.get(event.anchor, 1)
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = values - before
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, values))
            values += 1
            limits.require_within(label, len(opened), limits.YAML_DEPTH, "levels of nesting")
        if values > limits.YAML_VALUES:
            limits.require_within(
                label, values, limits.YAML_VALUES, "values, with aliases expanded"
            )
