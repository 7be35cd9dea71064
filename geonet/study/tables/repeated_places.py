"""Places that a sheet gives once for several rows."""

import numpy as np
import pandas as pd

from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import PLACE_COLUMNS


def fill_repeated_places(fields: Fields) -> None:
    """Exports put an order's address on its first line, and pivot tables a customer's name."""
    places = [column for column in PLACE_COLUMNS if column in fields.headers]
    keys = [column for column in ("id", "name") if column in fields.headers]
    if not places or not keys:
        return
    is_bare = np.asarray(fields.text(places[0]) == "")
    for column in places[1:] if is_bare.any() else ():
        is_bare = is_bare & np.asarray(fields.text(column) == "")
    if not is_bare.any() or is_bare[0]:
        return
    above = np.maximum.accumulate(np.where(is_bare, 0, np.arange(len(fields))))
    key = fields.text(keys[0]).to_numpy()
    is_nameless = is_bare & (key == "") & _differ_by_line(fields, above)
    is_filled = is_nameless | (is_bare & (key != "") & (key == key[above]))
    if not is_filled.any():
        return
    source = np.where(is_filled, above, np.arange(len(fields)))
    for column in (*places, *keys):
        cells = fields.text(column).iloc[source].set_axis(fields.rows)
        fields.take_column(column, fields.headers[column], cells)
    fields.findings.notes.append(
        f"{fields.sheet.label}: rows without a place take that of the row above: "
        f"{is_filled.sum():,} in all."
    )
    message = "the customer is blank, and is taken to be that of the row above."
    fields.doubt(keys[0], message, "Fill it in.", is_nameless)


def _differ_by_line(fields: Fields, above: np.ndarray) -> np.ndarray:
    """The rows that name a product or a time of their own, as a total would not."""
    differs = pd.Series(False, fields.rows)
    for column in ("product", "period", "date"):
        text = fields.text(column)
        differs |= (text != "") & (text != text.iloc[above].set_axis(fields.rows))
    return np.asarray(differs)
