"""Lanes whose ends name a group: each stands for a lane to or from every member."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from geonet.study.cells.fields import Fields
from geonet.study.cells.ids import positions_of
from geonet.study.tables.common import members_of

_ENDS = ("origin", "destination")


def expand_groups(fields: Fields, tables: Mapping[str, pd.DataFrame | None]) -> None:
    """Give each member its own row. A row that names it, or fewer groups, wins."""
    members = pd.concat(
        members_of(table).assign(kind=kind) for kind, table in tables.items() if table is not None
    )
    if members.empty or not all(end in fields.headers for end in _ENDS):
        return
    ids = pd.concat(table["id"] for table in tables.values() if table is not None)
    lanes = pd.DataFrame({"at": np.arange(len(fields)), "groups": 0})
    for end in _ENDS:
        text, kind = (
            fields.text(column).to_numpy()[lanes["at"]] for column in (end, f"{end}_type")
        )
        is_id = positions_of(pd.Series(text, dtype="str"), ids.drop_duplicates()) >= 0
        label = pd.Series(text, dtype="str").str.lower().mask(is_id, "")
        may_be = members[members["kind"] != "customer"] if end == "origin" else members
        lanes = lanes.assign(label=label.array, **{end: text, f"{end}_type": kind})
        lanes = lanes.merge(may_be, "left", "label")
        stated = lanes[f"{end}_type"].str.lower()
        lanes = lanes[lanes["id"].isna() | (stated == "") | (stated == lanes["kind"])]
        lanes["groups"] += lanes["id"].notna()
        lanes[end] = lanes.pop("id").fillna(lanes[end])
        lanes[f"{end}_type"] = lanes.pop("kind").fillna(lanes[f"{end}_type"])
    if not lanes["groups"].any():
        return
    for column in ("mode", "product"):
        lanes[column] = fields.text(column).to_numpy()[lanes["at"]]
    fewest = lanes.groupby([*_ENDS, "mode", "product"])["groups"].transform("min")
    lanes = lanes[lanes["groups"] == fewest]
    fields.repeat(lanes["at"].to_numpy())
    for column in (*_ENDS, *(f"{end}_type" for end in _ENDS)):
        header = fields.headers.get(column) or fields.headers[column.removesuffix("_type")]
        fields.take_column(column, header, lanes[column].astype("str").set_axis(fields.rows))
