"""The errors that users can meet, each with its exit status."""

from collections.abc import Iterable, Sequence


class GeonetError(Exception):
    """A failure with a message written for the user."""

    exit_status = 1


class InputError(GeonetError, ValueError):
    """A file, table or setting cannot be used. `faults` holds one message for each problem."""

    exit_status = 2

    def __init__(self, faults: str | Sequence[str]) -> None:
        self.faults = (faults,) if isinstance(faults, str) else tuple(faults)
        # The tuple is the only argument, so that the error survives pickling between processes.
        super().__init__(self.faults)

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return self.faults[0]
        return "\n".join([f"{len(self.faults)} problems:", *(f"- {f}" for f in self.faults)])


class InfeasibleError(GeonetError):
    """It is proven that no plan meets the study's rules."""

    exit_status = 3


class NoPlanError(GeonetError):
    """Time ran out before any plan was found; one may still exist."""

    exit_status = 4


def name_some(names: Iterable[object], most: int = 5) -> str:
    """List the first few names for a message: `'a', 'b' and 12 more`."""
    return listing([f"'{name}'" for name in names], most)


def listing(names: Sequence[str], most: int = 5) -> str:
    """`a, b and 12 more`, with semicolons if the names hold commas."""
    comma = "; " if any(", " in name for name in names[:most]) else ", "
    if len(names) > most:
        return f"{comma.join(names[:most])} and {len(names) - most:,} more"
    return " and ".join(filter(None, [comma.join(names[:-1]), *names[-1:]]))
