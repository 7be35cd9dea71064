"""The sizes in which each customer's demand is shipped, from its history or else a default."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geonet.core.arrays import FloatArray, IntArray, offsets_of, spans
from geonet.study.settings.transport import SizeShare

USUAL_PALLETS = 3.0
_MOST_EXACT_PRICES = 4_000_000  # origins times sizes
_CLASSES_A_DOUBLING = 3


@dataclass(frozen=True, eq=False)
class Mix:
    """Classes of shipment, each with its share of its owner's quantity.

    An owner is a destination. In today's network each pair in `own` is one too, after them.
    """

    first: IntArray  # (owners + 1,)
    destination: IntArray  # (classes,), as are the rest
    size: FloatArray
    share: FloatArray
    mode: IntArray  # among `modes`
    modes: list[str]  # as the history names them; "" where it does not
    own: pd.MultiIndex | None = None  # of origin and destination
    assumed_share: float = 0.0  # of demand whose size is the default

    @classmethod
    def of_one_size(cls, size: float, destinations: int) -> "Mix":
        """Every destination takes this size."""
        each, ones = np.arange(destinations), np.ones(destinations)
        return cls(np.arange(destinations + 1), each, size * ones, ones, 0 * each, [""])

    def on_lanes(self, origin: IntArray, destination: IntArray) -> tuple[IntArray, IntArray]:
        """For every class of every lane, the lane's position and the class."""
        owner = destination
        if self.own is not None:
            pair = self.own.get_indexer(pd.MultiIndex.from_arrays([origin, destination]))
            owner = np.where(pair < 0, destination, len(self.first) - 1 - len(self.own) + pair)
        count = np.diff(self.first)[owner]
        return np.repeat(np.arange(len(owner)), count), spans(self.first[owner], count)


def numbered_history(
    history: pd.DataFrame | None, customers: ArrayLike, sites: ArrayLike
) -> pd.DataFrame | None:
    """The history's lines with their `destination` and `origin`, or -1, as numbers."""
    if history is None:
        return None
    ends = {"destination": (customers, "id"), "origin": (sites, "current_site")}
    numbers = {
        end: pd.Index(ids).get_indexer(history[column].cat.categories)[history[column].cat.codes]
        for end, (ids, column) in ends.items()
    }
    lines = history.assign(**numbers)
    return lines if (lines["destination"] >= 0).all() else lines[lines["destination"] >= 0]


def default_sizes(given: float | tuple[SizeShare, ...]) -> pd.DataFrame:
    """`size, share`."""
    pairs = (
        [(each.size, each.share) for each in given] if isinstance(given, tuple) else [(given, 1)]
    )
    table = pd.DataFrame(pairs, columns=["size", "share"], dtype=float)
    return table.assign(share=table["share"] / table["share"].sum())


def mix_of(
    lines: pd.DataFrame | None,
    usual: pd.DataFrame,
    a_year: FloatArray,
    *,
    origins: int,
    factor: float,
    by_origin: bool,
) -> Mix:
    """The mix of customers with this demand `a_year`. No `usual` size exceeds a year's demand."""
    classes, modes = _classes(lines, len(a_year))
    is_assumed = classes["size"].isna()
    weight = classes["quantity"] / classes.groupby("destination")["quantity"].transform("sum")
    weight *= a_year[classes["destination"]]
    assumed_share = float(weight[is_assumed].sum() / (weight.sum() or 1))
    assumed = classes[is_assumed].drop(columns="size").merge(usual, how="cross")
    assumed["quantity"] *= assumed.pop("share")
    most = np.where(a_year > 0, a_year, np.inf)[assumed["destination"]]
    assumed["size"] = np.minimum(assumed["size"], most)
    classes = pd.concat([classes[~is_assumed], assumed], ignore_index=True)
    classes["size"] *= factor
    owned, own = [_merged(classes.assign(owner=classes["destination"]), origins)], None
    if by_origin and len(known := classes[classes["origin"] >= 0]):
        pair, own = pd.MultiIndex.from_frame(known[["origin", "destination"]]).factorize()
        owned.append(_merged(known.assign(owner=len(a_year) + pair), 1))
    table = pd.concat(owned)
    owner, quantity = table["owner"].to_numpy(), table["quantity"].to_numpy()
    return Mix(
        first=offsets_of(np.bincount(owner)),
        destination=table["destination"].to_numpy(),
        size=table["size"].to_numpy(),
        share=quantity / np.bincount(owner, quantity)[owner],
        mode=table["mode"].to_numpy(),
        modes=modes,
        own=own,
        assumed_share=assumed_share,
    )


def _classes(lines: pd.DataFrame | None, customers: int) -> tuple[pd.DataFrame, list[str]]:
    """The lines, and one of unknown size for each customer that has none."""
    parts, modes = [], [""]
    is_known = np.zeros(customers, dtype=bool)
    if lines is not None:
        lines = lines[lines["quantity"] > 0]
        modes += list(lines["mode"].cat.categories)
        own = lines[["destination", "origin", "size", "quantity"]]
        parts.append(own.assign(mode=lines["mode"].cat.codes.astype(int) + 1))
        is_known[lines["destination"]] = True
    rest = {"origin": -1, "size": np.nan, "quantity": 1.0, "mode": 0}
    parts.append(pd.DataFrame({"destination": np.flatnonzero(~is_known)} | rest))
    return pd.concat(parts, ignore_index=True), modes


def _merged(classes: pd.DataFrame, origins: int) -> pd.DataFrame:
    """One class for each owner, mode and size. Where those are many, near sizes are one."""
    size = classes["size"].to_numpy()
    steps = np.floor(np.log2(size) * _CLASSES_A_DOUBLING + 1e-9)
    for key in (steps,) if len(size) * origins > 20 * _MOST_EXACT_PRICES else (size, steps):
        level = pd.factorize(key, sort=True)[0]
        code = (
            classes["owner"].to_numpy() * (classes["mode"].max() + 1) + classes["mode"].to_numpy()
        )
        group, distinct = pd.factorize(code * (level.max() + 1) + level, sort=True)
        if len(distinct) * origins <= _MOST_EXACT_PRICES:
            break
    quantity = np.bincount(group, classes["quantity"])
    sample = np.empty(len(distinct), dtype=np.int64)
    sample[group] = np.arange(len(group))
    mean_size = quantity / np.bincount(group, classes["quantity"] / size)
    table = classes[["owner", "destination", "mode"]].take(sample)
    return table.assign(quantity=quantity, size=size[sample] if key is size else mean_size)
