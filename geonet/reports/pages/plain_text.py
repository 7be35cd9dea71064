"""A page's words and tables as text for a terminal. Drawings and folded parts are left out."""

import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from geonet.reports.pages.blocks import Block, Cell, Columns, Page, Section, Table, Text

_PROSE_WIDTH = 96


def plain_text(page: Page) -> str:
    """The title, the answer, then each table."""
    return "\n\n".join([_printable(page.title), _prose(page.lead), *_paragraphs(page.blocks)])


def _printable(text: str) -> str:
    """Names come from files, and their control characters must not steer the terminal."""
    return "".join(" " if unicodedata.category(each) in ("Cc", "Cs") else each for each in text)


def _prose(text: str) -> str:
    return textwrap.fill(_printable(text), _PROSE_WIDTH)


def _paragraphs(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Text):
            yield _prose(block.text)
        elif isinstance(block, Table):
            yield _table(block)
        elif isinstance(block, Columns):
            yield from _paragraphs(block.blocks)
        elif isinstance(block, Section) and not block.folded:
            inside = "\n\n".join(_paragraphs(block.blocks))
            yield from [f"{block.title}\n{inside}"] * bool(inside)


def _table(table: Table) -> str:
    def texts(row: Sequence[Cell]) -> list[str]:
        return [_printable(cell) if isinstance(cell, str) else "" for cell in row]

    header, total, body = texts(table.header), texts(table.total), list(map(texts, table.rows))
    columns = zip(*filter(None, [total, *body]), strict=True)
    widths = [max(map(len, column)) for column in columns]
    # A long heading wraps, so that the table stays about as narrow as its figures.
    headings = [
        textwrap.wrap(name, max(width, 10), break_long_words=False)
        for name, width in zip(header or [""] * len(widths), widths, strict=True)
    ]
    widths = [max([width, *map(len, lines)]) for width, lines in zip(widths, headings, strict=True)]
    height = max(map(len, headings))
    above = list(zip(*([""] * (height - len(lines)) + lines for lines in headings), strict=True))
    rule = ["-" * width for width in widths]
    lines = [
        "  ".join(
            cell.ljust(width) if at < table.text_columns else cell.rjust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in (*above, rule, *body, *([rule, total] if total else []))
    ]
    return "\n".join(filter(None, [table.caption, *lines]))
