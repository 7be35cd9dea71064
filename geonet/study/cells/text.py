"""Columns as text, and work that is done once for each distinct value."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from geonet.core.arrays import IntArray
from geonet.study.files.sheet import cell_text

_INVISIBLE = "[\u200b\u200e\u200f\u2060\ufeff]"


def column_text(cells: pd.Series) -> pd.Series:
    """Any column as trimmed text."""
    if not isinstance(cells.dtype, pd.StringDtype):
        codes, distinct = pd.factorize(cells.map(str) if _holds_lists(cells) else cells)
        texts = pd.array([*map(cell_text, distinct.astype(object)), ""], dtype="str")
        cells = pd.Series(texts.take(codes), index=cells.index)
    text = (cells.fillna("") if cells.hasnans else cells).astype("str")
    content = bytes_of(text)
    if content.max(initial=0) > 127:
        text = text.str.replace(_INVISIBLE, "", regex=True)
        return text.str.replace("\u00a0", " ").str.normalize("NFC").str.strip()
    return text.str.strip() if content.min(initial=127) <= ord(" ") else text


def _holds_lists(cells: pd.Series) -> bool:
    return cells.dtype == object and any(isinstance(c, list | dict | np.ndarray) for c in cells)


def as_arrow(text: Any) -> pa.Array:
    """A column of text in one piece."""
    cells = text if isinstance(text, pa.Array) else pa.array(text, type=pa.large_string())
    return cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells


def bytes_of(text: Any) -> np.ndarray:
    """The UTF-8 of all cells, end to end: a quick way to rule out what no cell holds."""
    cells = as_arrow(text)
    _, offsets, content = cells.buffers()
    if content is None or not len(cells):
        return np.zeros(0, dtype=np.uint8)
    ends = np.frombuffer(offsets, np.int64)[[cells.offset, cells.offset + len(cells)]]
    return np.frombuffer(content, np.uint8)[ends[0] : ends[1]]


def repeated(value: str, index: pd.Index) -> pd.Series:
    """A column that holds one text in every row."""
    same = pa.repeat(pa.scalar(value, pa.large_string()), len(index))
    return pd.Series(pd.array(same, dtype="str"), index=index)


def for_each(text: pd.Series, function: Callable[[str], object]) -> pd.Series:
    """`function` of each value, worked out once for each distinct one."""
    codes, distinct = (
        pd.factorize(text) if len(bytes_of(text)) else (np.zeros(len(text), int), [""])
    )
    return pd.Series([function(value) for value in distinct]).take(codes).set_axis(text.index)


def groups_of(*codes: IntArray) -> tuple[IntArray, IntArray]:
    """Number the distinct combinations of some codes as they appear, and give each one's row."""
    group = np.zeros(len(codes[0]), dtype=np.int64)
    for each in codes:
        if (count := int(each.max(initial=0)) + 1) > 1:
            if int(group.max(initial=0)) * count > 2**62:
                group = pd.factorize(group)[0]
            group = group * count + each
    group = pd.factorize(group)[0]
    is_first = np.diff(np.maximum.accumulate(group), prepend=-1) > 0
    return group, np.flatnonzero(is_first)
