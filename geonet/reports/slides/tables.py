"""A page's table as a PowerPoint table, measured so that it stays within its box."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Pt

from geonet.reports.pages.blocks import Bar, Cell, Link, Swatch, Table
from geonet.reports.slides import theme
from geonet.reports.slides.fitting import LINE, line_count, plain, shortened, width_of
from geonet.reports.slides.parts import Box
from geonet.reports.slides.texts import write

_SIZES, _PAGED_SIZE = range(15, 7, -1), 12
_ROOMY_ROW = 36
_MARGIN, _PADDING = 6, 4  # of a cell: beside its text, and over and under it
_NARROWEST_TEXT = 11  # font sizes
_MARK = "■ "


@dataclass(frozen=True)
class Grid:
    """A table's texts, from its header to its total, and the room that they take."""

    rows: Sequence[Sequence[str]]
    colours: Sequence[str]  # of the mark that starts each row, if it has one
    widths: Sequence[float]
    heights: Sequence[float]
    size: int
    text_columns: int
    has_total: bool


def measured(table: Table, width: float, height: float) -> Grid:
    """At the largest size at which it fits, with its names on two lines or else on one."""
    for size in _SIZES:
        for lines in (_most_lines(table), 1):
            grid = _grid(table, size, width, lines)
            if _fits(grid, width, height) and (lines > 1 or size <= _PAGED_SIZE):
                return _spread(grid, height)
    return grid


def in_pages(table: Table, width: float, height: float) -> Iterator[Grid]:
    """On one slide if it can still be read there; or else in parts of about one length."""
    for size in _SIZES:
        grid = _grid(table, size, width, _most_lines(table))
        if _fits(grid, width, height if size > _PAGED_SIZE else math.inf):
            break
    room, count = height - grid.heights[0], len(grid.rows)

    def starts(limit: float) -> list[int]:
        found, used = [1], 0.0
        for row in range(1, count):
            if used and used + grid.heights[row] > limit:
                found.append(row)
                used = 0.0
            used += grid.heights[row]
        return found

    fewest = len(starts(room))
    while fewest > 1 and room > 0 and len(starts(room - 10)) == fewest < count - 1:
        room -= 10
    firsts = starts(room)
    for first, end in zip(firsts, [*firsts[1:], count], strict=True):
        kept = [0, *range(first, end)]
        part = replace(
            grid,
            rows=[grid.rows[row] for row in kept],
            colours=[grid.colours[row] for row in kept],
            heights=[grid.heights[row] for row in kept],
            has_total=grid.has_total and end == count,
        )
        yield _spread(part, height) if len(firsts) == 1 else part


def _most_lines(table: Table) -> int:
    return 2 if table.text_columns == 1 else 20


def _fits(grid: Grid, width: float, height: float) -> bool:
    return sum(grid.widths) <= width + 1 and sum(grid.heights) <= height


def _spread(grid: Grid, height: float) -> Grid:
    """Taller rows, where there is room."""
    more = min((height - sum(grid.heights)) / len(grid.rows), _ROOMY_ROW - min(grid.heights))
    return replace(grid, heights=[each + max(more, 0) for each in grid.heights])


def add_table(slide: Any, box: Box, grid: Grid) -> None:
    """In the theme's own table style."""
    place = theme.lengths(box._replace(height=sum(grid.heights)))
    table = slide.shapes.add_table(len(grid.rows), len(grid.widths), *place).table
    table.last_row = grid.has_total
    for column, width in zip(table.columns, grid.widths, strict=True):
        column.width = Pt(width)
    for number, (row, texts) in enumerate(zip(table.rows, grid.rows, strict=True)):
        row.height = Pt(grid.heights[number])
        is_edge = number == 0 or (grid.has_total and number == len(grid.rows) - 1)
        for position, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
            cell.margin_left = cell.margin_right = Pt(_MARGIN)
            cell.margin_top = cell.margin_bottom = Pt(_PADDING - 1)
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            cell.fill.solid()
            band = theme.WHITE if number % 2 else theme.WASH
            cell.fill.fore_color.theme_color = theme.ACCENT if is_edge else band
            paragraph = cell.text_frame.paragraphs[0]
            paragraph.alignment = PP_ALIGN.LEFT if position < grid.text_columns else PP_ALIGN.RIGHT
            if position == 0 and (colour := grid.colours[number]):
                write(paragraph, _MARK, grid.size)
                paragraph.runs[0].font.color.rgb = RGBColor(*bytes.fromhex(colour[1:]))
                text = text.removeprefix(_MARK)
            # An empty cell would take the default size, and make its row taller.
            ink = theme.WHITE if is_edge else theme.INK
            write(paragraph, text or " ", grid.size, ink, bold=is_edge)


def _grid(table: Table, size: int, width: float, most_lines: int) -> Grid:
    cells = [table.header, *table.rows, *[table.total] * bool(table.total)]
    kept = [at for at in range(len(table.header)) if not any(isinstance(r[at], Bar) for r in cells)]
    rows = [[plain(_text(row[at])) for at in kept] for row in cells]
    widths = _widths(rows, size, width, table.text_columns)
    heights = []
    for number, row in enumerate(rows):
        most, lines = 3 if number == 0 else most_lines, 1
        for at, column in enumerate(widths):
            inner = column - 2 * _MARGIN + 0.01
            row[at] = shortened(row[at], size, inner, most, bold=True)
            lines = max(lines, line_count(row[at], size, inner, bold=True))
        heights.append(lines * size * LINE + 2 * _PADDING)
    colours = [row[0].colour if isinstance(row[0], Swatch) else "" for row in cells]
    return Grid(rows, colours, widths, heights, size, table.text_columns, bool(table.total))


def _widths(rows: list[list[str]], size: int, width: float, text_columns: int) -> list[float]:
    """Figures never wrap. Columns of text share what is left, the shortest served first."""

    def widest(texts: Sequence[str]) -> float:
        return max(width_of(text, size, bold=True) for text in texts) + 2 * _MARGIN

    needs = [
        widest([*body, *(shortened(word, 1, 9) for word in title.split(" "))])
        for title, *body in zip(*rows, strict=True)
    ]
    needs = [
        max(need, min(widest([title]), widest([title]) / 2 + 2 * size, _NARROWEST_TEXT * size))
        for need, title in zip(needs, rows[0], strict=True)
    ]
    left = width - sum(needs[text_columns:])
    for served, at in enumerate(sorted(range(text_columns), key=needs.__getitem__)):
        needs[at] = min(needs[at], max(left / (text_columns - served), _NARROWEST_TEXT * size))
        left -= needs[at]
    return [need + max(left, 0) / len(needs) for need in needs]


def _text(cell: Cell) -> str:
    if isinstance(cell, Swatch):
        return _MARK + _text(cell.content)
    return cell.text if isinstance(cell, Link) else str(cell)
