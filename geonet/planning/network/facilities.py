"""Sites and plants as one kind of facility, which opens, closes, receives and sends."""

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray
from geonet.study.settings.rules import Rules
from geonet.study.study import Study
from geonet.study.tables.common import listed, members_of

_ONE_OFF_AND_FIXED = ["fixed_cost", "opening_cost", "closing_cost"]
_STATUSES = ["open", "existing", "candidate", "closed"]  # A plant has the first that a row has.
_OF_A_PLANT: dict[str, object] = {"products": "", "region": "", "delivers": True}


def plant_rows(study: Study) -> pd.DataFrame:
    """The plants' table in a fixed order, with no rows if there is none."""
    if study.plants is None:
        empty = pd.DataFrame(study.sites).head(0)
        return empty.assign(unit_cost=0.0, product="", recipe="").astype({"product": "str"})
    order = ["id", "size", "product", "recipe"]
    return pd.DataFrame(study.plants).sort_values(order, ignore_index=True)


def size_table(sites: pd.DataFrame, plants: pd.DataFrame, rules: Rules) -> pd.DataFrame:
    """A row for each size of each site, and then of each plant. `site` numbers the facilities.

    A facility `is_existing` if one of its sizes `is_built`. A plant's limits stay with its rows.
    """
    parts = [pd.DataFrame(sites).sort_values(["id", "size"]).assign(type="site")]
    if len(plants):
        usable = plants.sort_values(
            "status", key=lambda status: status.map(_STATUSES.index), kind="stable"
        )
        own = usable.drop_duplicates(["id", "size"]).sort_index()
        # Its sizes are ordered by their capacities, but those bind row by row.
        rank = plants["capacity"].fillna(np.inf).groupby([plants["id"], plants["size"]])
        own = own.assign(type="plant", largeness=rank.transform("sum"), **_OF_A_PLANT)
        own["group"] = plants.groupby("id")["group"].transform(lambda cells: ";".join(cells))
        limits = ["capacity", "min_throughput", "unit_cost", "product", "recipe"]
        parts.append(own.drop(columns=limits))
    sizes = pd.concat(parts, ignore_index=True)
    sizes["site"] = sizes.groupby(["type", "id"], sort=False).ngroup()
    is_site = sizes["type"] == "site"
    largeness = sizes["largeness"] if len(plants) else np.nan
    sizes["largeness"] = sizes["capacity"].fillna(np.inf).where(is_site, largeness)
    return _with_freedom(sizes, plants, rules)


def _with_freedom(sizes: pd.DataFrame, plants: pd.DataFrame, rules: Rules) -> pd.DataFrame:
    def for_any_size(marks: pd.Series) -> pd.Series:
        return marks.groupby(sizes["site"]).transform("any")

    # Where a site and a plant share an id, a rule means the site.
    is_meant = (sizes["type"] == "site") | ~sizes["id"].isin(sizes["id"][sizes["type"] == "site"])
    is_opened, is_closed = (sizes["id"].isin(ids) & is_meant for ids in (rules.open, rules.closed))
    sizes["is_built"] = sizes["status"] == "existing"
    sizes["is_existing"] = for_any_size(sizes["is_built"])
    is_shut = (sizes["status"] == "closed") & ~(
        is_opened & ~for_any_size(sizes["status"] != "closed")
    )
    sizes["may_open"] = ~is_closed & ~is_shut
    sizes["may_open_any"] = for_any_size(sizes["may_open"])
    is_forced = is_opened | (for_any_size(sizes["status"] == "open") & ~is_closed)
    counted = {rule.group.lower() for rule in rules.groups if rule.site_count is not None}
    has_choice = (sizes[_ONE_OFF_AND_FIXED] > 0).any(axis=1) | sizes["site"].duplicated()
    has_choice |= sizes["group"].map(lambda cell: bool(counted & set(listed(cell.lower()))))
    has_choice |= sizes["id"].isin(plants["id"][plants["min_throughput"] > 0])
    # A plant that costs nothing to keep needs no decision.
    sizes["is_free"] = (sizes["type"] == "plant") & ~for_any_size(has_choice) & sizes["may_open"]
    sizes["must_open"] = is_forced | sizes["is_free"]
    return sizes


def in_group(sizes: pd.DataFrame, label: str) -> BoolArray:
    """The facilities that have a label."""
    is_member = np.zeros(sizes["site"].max() + 1, dtype=bool)
    members = members_of(sizes.assign(id=sizes["site"].astype("str")))
    is_member[members["id"][members["label"] == label.lower()].astype(int)] = True
    return is_member


def named_in(cell: str, sizes: pd.DataFrame) -> BoolArray:
    """The facilities that a cell such as `reno; ports` names, by id or by group."""
    ids = sizes.drop_duplicates("site")["id"]
    is_named = ids.isin(listed(cell)).to_numpy()
    groups = [in_group(sizes, name) for name in listed(cell) if name not in set(ids)]
    return np.asarray(np.any([is_named, *groups], axis=0))
