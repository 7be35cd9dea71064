"""A doubt: something in the input that may not have been read as its author meant."""

from collections.abc import Iterable
from typing import NamedTuple

from geonet.core.errors import InputError


class Doubt(NamedTuple):
    """Its cause, and the one step that settles it."""

    message: str
    fix: str

    def __str__(self) -> str:
        return f"{self.message} {self.fix}"


def refuse_doubts(doubts: Iterable[Doubt]) -> None:
    """Treat doubts as faults, as `--strict` asks."""
    if faults := [f"Doubt: {doubt}" for doubt in doubts]:
        raise InputError(faults)
