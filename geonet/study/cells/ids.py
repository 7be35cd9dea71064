"""Joining tables by id, although a spreadsheet may have changed an id's case or dropped zeros."""

import numpy as np
import pandas as pd

from geonet.core.arrays import IntArray


def positions_of(ids: pd.Series, known: pd.Series) -> IntArray:
    """Where each id stands among the distinct `known` ones, or -1.

    An id with no exact match takes the only one that differs from it in case or zeros alone.
    """
    codes, distinct = pd.factorize(ids)
    found = np.array(pd.Index(known).get_indexer(distinct), dtype=np.int64)
    if (missing := found < 0).any() and len(known):
        loose = pd.Series(np.arange(len(known)), index=_loose(pd.Series(known)))
        loose = loose[~loose.index.duplicated(keep=False)]
        found[missing] = _loose(pd.Series(distinct[missing])).map(loose).fillna(-1)
    return np.asarray(found[codes])


def _loose(ids: pd.Series) -> pd.Series:
    ids = ids.astype("str").str.lower().str.replace(r"\s+", " ", regex=True)
    if not (is_number := ids.str.fullmatch(r"\d+(\.\d*)?")).any():
        return ids
    trimmed = ids.str.replace(r"^0+(\d)", r"\1", regex=True)
    return ids.mask(is_number, trimmed.str.replace(r"(\.\d*[1-9])0+$|\.0*$", r"\1", regex=True))
