"""What reading a study turns up, gathered so that every problem is reported at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from geonet.core.errors import InputError


@dataclass
class Findings:
    """Faults stop a study. Warnings need a look. Notes say how the input was read."""

    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    currencies: dict[str, str] = field(default_factory=dict)  # each one met, and where
    first_rows: dict[str, Any] = field(default_factory=dict)  # by table: cells as they were given
    columns: dict[str, dict[str, str]] = field(default_factory=dict)  # by table: name to header
    inputs: dict[str, str] = field(default_factory=dict)  # each file's SHA-256
    read_so_far: Any = None  # the tables, which can be drawn even if some have faults

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep an InputError's faults, and go on."""
        try:
            yield
        except InputError as error:
            self.faults.extend(error.faults)

    def raise_faults(self) -> None:
        """Stop if anything is wrong."""
        if self.faults:
            raise InputError(list(dict.fromkeys(self.faults)))
