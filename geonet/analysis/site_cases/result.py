"""What running a case gives."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from geonet.study.settings.site_cases import Case

Kind = TypeVar("Kind", bound=Case, covariant=True)


@dataclass(frozen=True)
class CaseResult(Generic[Kind]):
    """`figures` is ready for JSON. `rows` is its main table, with one value in each cell."""

    command: str
    case: Kind
    figures: dict[str, Any]
    rows: Sequence[dict[str, Any]]
    warnings: Sequence[str] = ()

    def as_json(self) -> str:
        """The figures, under the version of their format."""
        head = {"format_version": 1, "command": self.command, "name": self.case.name}
        whole = {**head, **self.figures, "warnings": list(self.warnings)}
        # Indenting is several times slower, and nobody reads so many rows by eye.
        return json.dumps(whole, indent=2 if len(self.rows) <= 5000 else None, allow_nan=False)
