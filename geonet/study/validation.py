"""Checking a document against its schema, with messages that name the key and the fix."""

import copy
import re
import typing
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from geonet.core.errors import InputError
from geonet.study.settings.sources import ORIGINS, TABLES
from geonet.study.yaml_file import parse_yaml

Schema = TypeVar("Schema", bound=BaseModel)
_MOST_PRUNINGS = 4
_GATHERED = ("ignore", "trust", "ignore_sheets")  # Each doubt may ask for one more.


def validated(schema: type[Schema], document: Mapping[str, Any], label: str) -> Schema:
    """`document` as an instance of `schema`. Raises an InputError that lists every fault."""
    try:
        return schema.model_validate(document)
    except ValidationError as error:
        faults: dict[str, str] = {}
        for detail in error.errors():
            key, section = _follow(schema, detail["loc"])
            given = _in_miles(document, key) or (key, detail["input"])
            message = _describe({**detail, "input": given[1]}, given[0], section, schema)
            faults.setdefault(key, f"{label}: {message}")
        raise InputError(list(faults.values())) from None


def usable_settings(
    schema: type[Schema], document: Mapping[str, Any], label: str, faults: list[str]
) -> Schema:
    """The settings less any that are at fault, so that the tables can be checked as well."""
    try:
        return validated(schema, document, label)
    except InputError as error:
        refusal = error
    rest = copy.deepcopy(dict(document))
    for _ in range(_MOST_PRUNINGS):
        try:
            settings = schema.model_validate(rest)
        except ValidationError as error:
            paths = [_follow(schema, detail["loc"])[0].split(".") for detail in error.errors()]
            if any(map(_hides_the_tables, paths)):
                break
            for path in paths:
                _remove(rest, path)
        else:
            if not (rest.get("demand") or rest.get("workbook")):
                break
            faults += refusal.faults
            return settings
    raise refusal


def _hides_the_tables(path: list[str]) -> bool:
    is_source = path[0] in TABLES and (len(path) == 1 or (len(path) == 2 and path[1] in ORIGINS))
    return is_source or path[0] in ("", "format_version")


def _remove(document: dict[str, Any], path: list[str]) -> None:
    """Remove a key, or else the nearest one that holds it."""
    inner = document.get(path[0])
    if path[1:] and isinstance(inner, dict) and path[1] in inner:
        _remove(inner, path[1:])
    else:
        document.pop(path[0], None)


def did_you_mean(given: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence that suggests the nearest known name, or nothing."""
    from rapidfuzz import fuzz, process

    close = process.extractOne(
        given, list(known), scorer=fuzz.ratio, processor=str.lower, score_cutoff=100 * cutoff
    )
    return f" Did you mean '{close[0]}'?" if close else ""


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """Read `KEY=VALUE` texts. A value is YAML, except that bare text stays as it was typed."""
    overrides: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or not key:
            raise InputError(f"--set takes KEY=VALUE, such as rules.site_count=5; got '{key}'.")
        is_yaml = re.fullmatch(r"""[\[{"'].*|[-+]?[\w.]+([-+]\d+)?|~?""", text, re.DOTALL)
        value = parse_yaml(text, f"--set {key}") if is_yaml else text
        if key.rpartition(".")[2] in _GATHERED and value is not None:
            more = value if isinstance(value, list) else [text]
            overrides[key] = [*(overrides.get(key) or ()), *more]
        elif overrides.setdefault(key, value) != value:
            raise InputError(f"--set gives {key} twice, with different values.")
    return overrides


def overridden(document: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `document` with values set by dotted key. Mappings are merged."""
    result = copy.deepcopy(dict(document))
    # A new table comes first, so that it does not wipe out the options given with it.
    for dotted, value in sorted(overrides.items(), key=lambda item: not _replaces_table(item[0])):
        for key in reversed(str(dotted).split(".")):
            value = {key: value}
        _merge(result, _long_form(value, result))
    return result


def _replaces_table(dotted: str) -> bool:
    table, _, key = str(dotted).partition(".")
    return table in TABLES and key in ("", *ORIGINS)


def _long_form(change: dict[str, Any], document: dict[str, Any]) -> dict[str, Any]:
    """Spell out `demand: FILE` and `roads: SOURCE` on both sides, so that they merge."""
    ((key, _),) = change.items()
    if key in (*TABLES, "roads"):
        for side in (change, document):
            if isinstance(side.get(key), str):
                side[key] = {"source" if key == "roads" else "file": side[key]}
            elif isinstance(side.get(key), list | tuple):
                side[key] = {"rows": side[key]}
        if isinstance(change[key], dict) and set(ORIGINS) & set(change[key]):
            # How one table was read and scaled says nothing about the one that replaces it.
            document[key] = {}
    return change


def _merge(target: dict[str, Any], change: Mapping[str, Any]) -> None:
    for key, value in change.items():
        for unit, other in (("_km", "_mi"), ("_mi", "_km")):
            if str(key).endswith(unit):
                target.pop(key[:-3] + other, None)
        if isinstance(value, Mapping) and isinstance(target.get(key), dict):
            _merge(target[key], value)
        else:
            target[key] = copy.deepcopy(value)


def _sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _sections_in(argument)


def _follow(schema: type[BaseModel], path: tuple[Any, ...]) -> tuple[str, type[BaseModel]]:
    """The dotted key of an error, without pydantic's names for union members, and its section."""
    keys: list[str] = []
    for at, part in enumerate(path):
        keys.append(str(part))
        if part not in schema.model_fields:
            continue
        annotation = schema.model_fields[part].annotation
        if (inside := next(_sections_in(annotation), None)) is None:
            if typing.get_origin(annotation) is dict:
                keys += map(str, path[at + 1 : at + 2])
            break
        schema = inside
    return ".".join(keys), schema


def _in_miles(document: Any, key: str) -> tuple[str, Any] | None:
    """The key and the value that the document has, if it gave a `_km` key in miles."""
    if not key.endswith("_km"):
        return None
    key = f"{key[:-3]}_mi"
    try:
        for part in key.split("."):
            document = document[int(part) if isinstance(document, list | tuple) else part]
    except (LookupError, TypeError, ValueError):
        return None
    return key, document


def _every_key(schema: type[BaseModel], prefix: str = "") -> Iterator[str]:
    for name, field in schema.model_fields.items():
        yield prefix + name
        if name.endswith("_km"):
            yield f"{prefix}{name[:-3]}_mi"
        if not prefix and (section := next(_sections_in(field.annotation), None)):
            yield from _every_key(section, f"{name}.")


def _describe(detail: Any, key: str, section: type[BaseModel], root: type[BaseModel]) -> str:
    if detail["type"] == "extra_forbidden":
        parent, _, name = key.rpartition(".")
        siblings = [known for known in _every_key(section) if "." not in known]
        elsewhere = [known for known in _every_key(root) if known.endswith(f".{name}")]
        hint = f" Did you mean '{elsewhere[0]}'?" if len(elsewhere) == 1 else ""
        hint = hint or did_you_mean(name, siblings).replace(
            " '", f" '{parent}." if parent else " '"
        )
        return f"unknown key '{key}'.{hint or ' The keys here are ' + ', '.join(siblings) + '.'}"
    field = section.model_fields.get(re.sub("_mi$", "_km", key.rpartition(".")[2]))
    meaning = (field.description or "") if field else ""
    if detail["type"] == "missing":
        return f"'{key}' is missing. {meaning}".strip()
    if key == "format_version":
        return f"format_version {detail['input']} is not one that this geonet reads. Upgrade it."
    if detail["type"] == "value_error":
        return f"{key + ': ' if key else ''}{detail['ctx']['error']}."
    message = str(detail["msg"]).replace("Input should", "it should")
    message = message.replace("a valid tuple", "a list, such as [a, b]")
    message = message.replace("a valid integer", "a whole number").partition(", unable to")[0]
    if detail["type"] in ("model_type", "dict_type"):
        message = "it should hold keys and values"
    return f"'{key}' is {str(detail['input'])[:60]!r}, but {message}. {meaning}".strip()
