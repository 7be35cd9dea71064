"""Printing answers that hold users' text."""

import io
import re
import sys

import typer


def tolerate_any_text() -> None:
    """Redirected output on Windows has a code page. A letter beyond it must not end the run."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")


def printable(text: str) -> str:
    """The text without control characters."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text.replace("\N{MINUS SIGN}", "-"))


def echo_text(text: str) -> None:
    """Print without control characters, and within what the output's code page can hold."""
    encoding = sys.stdout.encoding or "utf-8"
    typer.echo(printable(text).encode(encoding, "replace").decode(encoding))
