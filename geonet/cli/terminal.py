"""What the command line writes to standard error: progress, warnings and errors."""

import logging
import time
from collections.abc import Iterable

import typer

from geonet.cli.printing import printable
from geonet.core.doubts import Doubt
from geonet.core.errors import GeonetError
from geonet.core.progress import log


class _TerminalHandler(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.started = time.time()

    def emit(self, record: logging.LogRecord) -> None:
        message = printable(record.getMessage())
        if record.levelno >= logging.WARNING:
            typer.secho(f"Warning: {message}", fg="yellow", err=True)
        else:
            elapsed = record.created - self.started
            typer.secho(f"[{elapsed:5.1f} s] {message}", dim=True, err=True)


def show_progress(*, quiet: bool) -> None:
    """Send the package's log to standard error."""
    log.handlers = [_TerminalHandler()]
    log.setLevel(logging.WARNING if quiet else logging.INFO)


def show_doubts(doubts: Iterable[Doubt]) -> None:
    """Print each doubt with its fix, however quiet the command is."""
    for doubt in doubts:
        typer.secho(printable(f"Doubt: {doubt.message}\n  {doubt.fix}"), fg="yellow", err=True)


def show_error(error: GeonetError) -> None:
    """Print an error's message, with no traceback."""
    typer.secho(printable(f"Error: {error}"), fg="red", err=True)
