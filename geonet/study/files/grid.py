"""Finding the tables in a grid of cells: where each starts, and its one or two rows of header."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geonet.core.errors import InputError
from geonet.study.files.sheet import Recognise, Sheet, cell_text
from geonet.study.vocabulary.calendar import period_in
from geonet.study.vocabulary.units import strange_words, unit_in_cell
from geonet.study.vocabulary.words import meanings_in

_HEADER_WITHIN = 60  # rows from the top
_WIDEST_ROW_READ = 500
_PARTIES = {"shipto", "billto", "origin"}


class Merge(NamedTuple):
    """Merged cells. The last row and column are included."""

    top: int
    left: int
    bottom: int
    right: int


def sheet_from_grid(
    label: str, grid: pd.DataFrame, recognise: Recognise, merges: Sequence[Merge] = (), **rest: Any
) -> Sheet:
    """The table in a grid whose blank cells are "". Of several side by side, the best known."""
    if not any(map(any, _top(grid))):
        raise InputError(f"{label} is empty.")
    tables = [_table(label, part, recognise, merges, rest) for part in _side_by_side(grid)]
    best = max(tables, key=lambda table: sum(map(recognise, table.headers[:_WIDEST_ROW_READ])))
    return replace(best, beside=tuple(table for table in tables if table is not best))


def header_row(top: list[list[str]], recognise: Recognise) -> int:
    """The row with the most known names; failing that, the first that is about as full as any."""
    filled = [sum(map(bool, row)) for row in top]
    known = [sum(recognise(cell) for cell in set(row[:_WIDEST_ROW_READ]) if cell) for row in top]
    if max(known) >= 2:
        return known.index(max(known))
    # A matrix may have a blank corner.
    enough = max(max(filled) - 1, min(2, max(filled)))
    full = [row for row, count in enumerate(filled) if count >= enough]
    return next((row for row in range(full[0] + 1) if known[row] and filled[row] > 1), full[0])


def _top(grid: pd.DataFrame) -> list[list[str]]:
    return [[cell_text(cell) for cell in row] for row in grid.head(_HEADER_WITHIN).to_numpy()]


def _side_by_side(grid: pd.DataFrame) -> list[pd.DataFrame]:
    """The grid, cut at each empty column that has another table to its right."""
    is_empty = (grid.head(_HEADER_WITHIN) == "").all().to_numpy()
    starts = np.flatnonzero(~is_empty & np.append(True, is_empty[:-1]))
    cuts = [0]
    for start, end in zip(starts[1:20], [*starts[2:20], grid.shape[1]], strict=False):
        if _is_apart(grid.iloc[:, cuts[-1] : start], grid.iloc[:, start:end]):
            cuts.append(int(start))
    return [grid.iloc[:, a:b] for a, b in zip(cuts, [*cuts[1:], grid.shape[1]], strict=True)]


def _is_apart(left: pd.DataFrame, right: pd.DataFrame) -> bool:
    """Columns after a spacer share the left side's rows. Another table has its own."""
    tops = _top(left), _top(right)
    if any(sum(sum(map(bool, row)) > 1 for row in top) < 2 for top in tops):
        return False
    headers = [top[header_row(top, lambda _: False)] for top in tops]
    if set(map(str.lower, headers[0])) & set(map(str.lower, headers[1])) - {""}:
        return True
    last_rows = [np.flatnonzero((side != "").any(axis=1))[-1] for side in (left, right)]
    labels = [row[0] for row in tops[1] if sum(map(bool, row)) > 1][1:]
    is_labelled = all(re.search(r"[^\W\d]", label) for label in labels)
    return bool(last_rows[0] != last_rows[1]) and is_labelled and len(set(labels)) == len(labels)


def _table(
    label: str, grid: pd.DataFrame, recognise: Recognise, merges: Sequence[Merge], rest: Any
) -> Sheet:
    top, left = _top(grid), int(grid.columns[0])
    merges = [merge._replace(left=merge.left - left, right=merge.right - left) for merge in merges]
    row = header_row(top, recognise)
    if row + 2 < len(top) and _is_second_header(top[row + 1], top[row], recognise):
        row += 1
    names, body = top[row], row + 1
    above = _row_above(top, row, merges)
    below = [""] * len(names)
    if body + 1 < len(top) and _is_row_of_units(top[body]):
        below, body = top[body], body + 1
    names = _joined(names, above, top[row - 1] if any(above) else above)
    cells = grid.iloc[body:].set_axis(np.arange(body + 1, len(grid) + 1))
    cells.columns = pd.Index(names, dtype=object)
    is_used = [bool(name) or (cells.iloc[:, at] != "").any() for at, name in enumerate(names)]
    captions = {
        name: f"{over} ({under})" if under else over
        for name, over, under in zip(names, above, below, strict=True)
        if over or under
    }
    title = " ".join(cell for line in top[: row - any(above)] for cell in line if cell)
    return Sheet(
        label,
        cells.loc[:, is_used],
        may_have_strays=True,
        title=title,
        captions=captions,
        first_column=left,
        **rest,
    )


def _is_second_header(row: list[str], first: list[str], recognise: Recognise) -> bool:
    """Whether a row divides the groups of the header above it, as City and State do Location."""
    cells = [cell for cell in row[:_WIDEST_ROW_READ] if cell]
    divides = any(cell and not over for cell, over in zip(row, first, strict=True))
    is_named = all(recognise(cell) or period_in(cell) or not strange_words(cell) for cell in cells)
    is_named = is_named and not all(unit_in_cell(cell) is not None for cell in cells)
    return len(cells) > 1 and divides and is_named


def _is_row_of_units(row: list[str]) -> bool:
    cells = [cell for cell in row[:_WIDEST_ROW_READ] if cell and cell != "-"]
    return bool(cells) and all(
        unit_in_cell(cell) is not None and not re.fullmatch(r"[1-9]\d*|[A-Z]{2}", cell)
        for cell in cells
        if cell not in ("KG", "LB", "CS", "EA", "KM")
    )


def _row_above(top: list[list[str]], row: int, merges: Sequence[Merge]) -> list[str]:
    """The text that stands over each header, unless that row is a title."""
    width = len(top[row])
    over = top[row - 1] if row else []
    filled = [at for at, cell in enumerate(over) if cell]
    first = next(at for at, cell in enumerate(top[row]) if cell)
    spans = {each.left: each.right for each in merges if each.top == row - 1}
    is_lone = len(filled) == 1 and filled[0] <= first and top[row][filled[0]] != ""
    if not filled or is_lone or any(over[at].endswith(":") for at in filled):
        return [""] * width
    spread = [""] * width
    for start, following in zip(filled, [*filled[1:], width], strict=True):
        end = min(spans.get(start, start) + 1, width) if spans else following
        spread[start:end] = [over[start]] * (end - start)
    return spread


def _joined(names: list[str], above: list[str], over: list[str]) -> list[str]:
    """Headers that mean little alone take in the text above: Ship to City, 2024 Jan."""
    count = Counter(names)
    return [
        f"{group} {name}"
        if name and group and (count[name] > 1 or _completes(group, name))
        else name or lone
        for name, group, lone in zip(names, above, over, strict=True)
    ]


def _completes(group: str, name: str) -> bool:
    period = period_in(group)
    if period and not period.year and period_in(name):
        return False  # January needs no Q1.
    return bool(meanings_in(group) & _PARTIES) or (period is not None and not period.rest)
