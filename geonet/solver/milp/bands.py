"""Bands of a site's lanes, which keep the relaxation from underpricing a cost curve.

Left to itself, the relaxation takes a sliver of a curve's last piece and puts all of a site's
throughput on it. With bands, that sliver can hold only its share of each band, and a site fills
its nearest bands first. This is nearly as tight as a copy of every lane for every piece.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray, IntArray

_WIDENING = 1.5  # of a band over all that come before it
_FIRST_SHARE = 1 / 100  # of the most that the facility can handle


class Bands(NamedTuple):
    """Numbered by facility, and then from its most likely loads to its least."""

    of_load: IntArray
    facility: IntArray
    most: FloatArray


def bands_of(
    facility: IntArray, taker: IntArray, unit_cost: FloatArray, most: FloatArray, room: FloatArray
) -> Bands:
    """Band the loads that facilities may send, each of at `most` so much to one `taker`.

    A load is the more likely, the better its `unit_cost` stands against the taker's best other.
    `room` is the most that each facility can handle.
    """
    loads = pd.DataFrame({"facility": facility, "taker": taker, "cost": unit_cost, "most": most})
    by_pair = loads.groupby(["facility", "taker"])  # Modes are one load.
    pairs = by_pair.agg({"cost": "min", "most": "max"}).reset_index().sort_values("cost")
    rank = pairs.groupby("taker").cumcount()
    best, second = (
        pairs["taker"].map(pairs[rank == at].set_index("taker")["cost"]) for at in (0, 1)
    )
    pairs["regret"] = pairs["cost"] - best.mask(rank == 0, second.fillna(np.inf))
    pairs = pairs.sort_values(["facility", "regret"], kind="stable")
    reached = pairs.groupby("facility")["most"].cumsum() / (room[pairs["facility"]] + 1e-300)
    pairs["step"] = np.ceil(
        np.log(reached.clip(_FIRST_SHARE, 3) / _FIRST_SHARE) / np.log(_WIDENING)
    )
    by_band = pairs.groupby(["facility", "step"])
    sums = by_band["most"].sum()
    of_pair = by_band.ngroup().sort_index().to_numpy()
    owner = sums.index.get_level_values("facility").to_numpy()
    return Bands(of_pair[by_pair.ngroup()], owner, sums.to_numpy())
