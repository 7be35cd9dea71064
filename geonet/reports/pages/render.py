"""Turning a page into HTML that needs no server."""

import json
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from geonet.core.files import replacing
from geonet.core.version import __version__
from geonet.reports.pages.blocks import Block, Columns, LiveMap, Page, Section
from geonet.reports.pages.wording import date_today


@cache
def asset(name: str) -> str:
    """One of the pages' own style sheets and scripts. A folder's scripts make one, in one scope."""
    assets = files("geonet.reports.pages") / "assets"
    if not (folder := assets / name.removesuffix(".js")).is_dir():
        return (assets / name).read_text(encoding="utf-8")
    parts = sorted((part for part in folder.iterdir() if part.name.endswith(".js")), key=str)
    script = "".join(part.read_text(encoding="utf-8") for part in parts)
    return f'(() => {{\n"use strict";\n{script}}})();\n'


@cache
def leaflet(extension: str) -> str:
    """Leaflet's script or style sheet, from its package."""
    import xstatic.pkg.leaflet as package

    text = (Path(package.BASE_DIR) / f"leaflet.{extension}").read_text(encoding="utf-8")
    return text.replace("//# sourceMappingURL=", "// ").replace("url(images/", "url(data:,")


def script_json(data: Any) -> Markup:
    """JSON that is safe inside a script element, and through any further templating."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return Markup(text.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026"))


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {"kind": lambda x: type(x).__name__, "script_json": script_json}
    environment.globals |= {"asset": asset, "leaflet": leaflet, "version": __version__}
    return environment.from_string(asset("page.html"))


def render(page: Page) -> str:
    """The page's HTML."""
    return _template().render(page=page, date=date_today(), has_map=_has_map(page.blocks))


def write_page(page: Page, path: Path) -> None:
    """Write the page in one step."""
    with replacing(path) as draft:
        draft.write_text(render(page), encoding="utf-8", errors="replace")


def _has_map(blocks: Iterable[Block]) -> bool:
    return any(
        isinstance(block, LiveMap)
        or (isinstance(block, Section | Columns) and _has_map(block.blocks))
        for block in blocks
    )
