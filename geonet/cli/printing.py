"""Printing answers that hold users' text."""

import re
import sys

import typer


def echo_text(text: str) -> None:
    """Print without control characters, and within what the output's code page can hold."""
    text = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text.replace("\N{MINUS SIGN}", "-"))
    encoding = sys.stdout.encoding or "utf-8"
    typer.echo(text.encode(encoding, "replace").decode(encoding))
