"""The words that geonet knows in headers, kept as data files beside this one."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


@cache
def vocabulary(name: str) -> dict[str, Any]:
    """The content of `words`, `units` or `columns`. The last takes in the tables of `freight`."""
    content = tomllib.loads((files(__name__) / f"{name}.toml").read_text(encoding="utf-8"))
    if name == "columns":
        content["tables"] |= vocabulary("freight")["tables"]
    return content


@cache
def signs(kind: str) -> frozenset[str]:
    """The words that show a column or a sheet to be of some kind."""
    return frozenset(vocabulary("columns")["signs"][kind].split())
