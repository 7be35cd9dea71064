"""Write docs/study-reference.md from the schema: `python -m docs.generate_reference`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from geonet.study.settings.root import Settings
from geonet.study.settings.sources import TableSource
from geonet.study.settings.transport import BUILT_IN_MODES, Mode

PAGE = Path(__file__).with_name("study-reference.md")
_INTRODUCTION = """\
# Study keys

<!-- Written by `python -m docs.generate_reference`. To change it, edit geonet/study/settings. -->

Every key of a study file. `--set` and scenarios name them with dots, as in `rules.site_count=5`;
`--set` wins over a scenario, which wins over the file. A key that ends in `_km` may be given in
miles as `_mi`. A default marked $ is in US dollars. [inputs.md](inputs.md) describes the tables.
"""


def _nested(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _nested(argument)


def _section_in(field: FieldInfo) -> type[BaseModel] | None:
    kinds = (kind for kind in _nested(field.annotation) if isinstance(kind, type))
    return next((kind for kind in kinds if issubclass(kind, BaseModel)), None)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default in (None, (), {}) or isinstance(field.default, BaseModel):
        return ""
    if isinstance(field.default, float):
        return f"{field.default:.6g}"
    return json.dumps(field.default).replace('"', "")


def _row(name: str, field: FieldInfo) -> str:
    extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
    literals = (kind for kind in _nested(field.annotation) if get_origin(kind) is Literal)
    choices = [f"`{choice}`" for kind in literals for choice in get_args(kind)]
    meaning = (
        f"{field.description or ''}{' One of ' + ', '.join(choices) + '.' if choices[1:] else ''}"
    )
    default = "$" * bool(extra.get("dollars")) + _default(field)
    return f"| `{name}` | {default} | {meaning} | {extra.get('source', '')} |"


def _mode_differences() -> Iterator[str]:
    yield "\nThe other built-in modes differ from `truckload` in these keys:\n"
    for name, mode in BUILT_IN_MODES.items():
        changed = [
            f"`{key}` {_default(field)}"
            for key, field in mode.model_fields.items()
            if field.default != Mode.model_fields[key].default
        ]
        if changed:
            yield f"- `{name}`: {', '.join(changed)}."


def _lines(section: type[BaseModel], path: str, shown: set[type[BaseModel]]) -> Iterator[str]:
    shown.add(section)
    title = "Each table" if section is TableSource else f"`{path}`" if path else "Top level"
    yield f"\n## {title}\n\n| Key | Default | Meaning | Source |\n|---|---|---|---|"
    yield from (_row(name, field) for name, field in section.model_fields.items())
    if section is Mode:
        yield from _mode_differences()
    for name, field in section.model_fields.items():
        if (inner := _section_in(field)) and inner not in shown:
            container = get_origin(field.annotation)
            each = ".NAME" if container is dict else "[]" if container is tuple else ""
            yield from _lines(inner, f"{path}.{name}{each}".lstrip("."), shown)


def reference_page() -> str:
    """The page's Markdown."""
    return _INTRODUCTION + "\n".join(_lines(Settings, "", set())) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference_page(), encoding="utf-8")
