"""What reading a study turns up, gathered so that every problem is reported at once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from geonet.core.doubts import Doubt
from geonet.core.errors import InputError


class FaultyCell(NamedTuple):
    """Where a fault is. `header` is blank if it is the whole row's, and `cells` are the row's."""

    fault: str
    table: str
    row: int
    header: str
    cells: dict[str, str]


@dataclass
class Findings:
    """Faults stop a study. Doubts may mean a misreading, and each has a step that settles it.

    Warnings are true and worth a look. Notes say how the input was read.
    """

    faults: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faulty_cells: list[FaultyCell] = field(default_factory=list)
    currencies: dict[str, str] = field(default_factory=dict)  # each one met, and where
    first_rows: dict[str, Any] = field(default_factory=dict)  # by table: cells as they were given
    columns: dict[str, dict[str, str]] = field(default_factory=dict)  # by table: name to header
    doubted: set[tuple[str, str]] = field(default_factory=set)  # the table and column of a doubt
    sheets: dict[str, str] = field(default_factory=dict)  # by table: the one that was read
    inputs: dict[str, str] = field(default_factory=dict)  # each file's SHA-256
    document: Any = None  # the study's keys and values, and the folder that its paths start from
    read_so_far: Any = None  # the tables, which can be drawn even if some have faults
    _lasting: set[Doubt] = field(default_factory=set, repr=False)

    @property
    def cautions(self) -> list[str]:
        """The doubts and the warnings, each once, where the two are not shown apart."""
        return list(dict.fromkeys([*map(str, self.doubts), *self.warnings]))

    @property
    def _messages(self) -> tuple[list[Any], ...]:
        return self.faults, self.doubts, self.warnings, self.notes

    def branched(self) -> "Findings":
        """A copy without the faults, to which a variant of the study may add its own messages."""
        doubts, warnings, notes = list(self.doubts), list(self.warnings), list(self.notes)
        return replace(self, faults=[], doubts=doubts, warnings=warnings, notes=notes)

    def drop_repeats(self) -> None:
        """Keep each message once."""
        for messages in self._messages:
            messages[:] = dict.fromkeys(messages)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep an InputError's faults, and go on."""
        try:
            yield
        except InputError as error:
            self.faults.extend(error.faults)

    @contextmanager
    def lasting(self) -> Iterator[None]:
        """Keep the doubts that are raised within from being forgotten."""
        known = len(self.doubts)
        yield
        self._lasting.update(self.doubts[known:])

    def checkpoint(self) -> Callable[[], None]:
        """A function that forgets the messages found from now on, but for `lasting` doubts."""
        lengths = list(map(len, self._messages))

        def forget() -> None:
            for messages, length in zip(self._messages, lengths, strict=True):
                messages[length:] = [each for each in messages[length:] if each in self._lasting]

        return forget

    def raise_faults(self) -> None:
        """Stop if anything is wrong."""
        if self.faults:
            raise InputError(list(dict.fromkeys(self.faults)))
