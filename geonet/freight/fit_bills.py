"""Freight bills as arrays, and why some cannot be used."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.core.errors import InputError, listing
from geonet.freight.card_ends import folded_column, text_column

FEWEST_BILLS = 5
NO_CHARGE = "no amount paid above zero"
NO_WEIGHT = "no weight above zero"
NO_DISTANCE = "no distance"
OUTLIER = "far from what similar shipments paid"


@dataclass(frozen=True, kw_only=True)
class Bills:
    """One value for each bill in every array."""

    origin: IntArray  # position among the origins
    destination: IntArray
    kg: FloatArray
    km: FloatArray
    paid: FloatArray
    mode: IntArray  # position among the modes, of which the first is ""

    def __len__(self) -> int:
        return len(self.paid)

    def take(self, which: BoolArray | IntArray) -> "Bills":
        """Some of the bills."""
        return Bills(**{field.name: getattr(self, field.name)[which] for field in fields(self)})

    def sample(self, most: int) -> "Bills":
        """At most this many, the same ones every time."""
        if len(self) <= most:
            return self
        return self.take(np.sort(np.random.default_rng(0).choice(len(self), most, replace=False)))

    def lanes(self) -> IntArray:
        """A number from 0 for each pair of origin and destination, whatever the bills' order."""
        pair = self.origin * (self.destination.max(initial=0) + 1) + self.destination
        return np.asarray(pd.factorize(pair, sort=True)[0], dtype=np.int64)


def bill_arrays(table: pd.DataFrame) -> tuple[Bills, list[str]]:
    """The bills, and the modes that they count in, each as it is first written."""
    mode = folded_column(table, "mode")
    firsts = mode.drop_duplicates()
    spelling = {
        **dict(zip(firsts, text_column(table.iloc[firsts.index], "mode"), strict=True)),
        "": "",
    }
    modes = sorted(spelling)
    kg, km, paid = (table[name].to_numpy(float, na_value=np.nan) for name in ("kg", "km", "paid"))
    bills = Bills(
        origin=table["origin"].to_numpy(np.int64),
        destination=table["destination"].to_numpy(np.int64),
        kg=kg,
        km=km,
        paid=paid,
        mode=pd.Index(modes).get_indexer(mode).astype(np.int64),
    )
    return bills, [spelling[each] for each in modes]


def reasons_unusable(bills: Bills, origins: pd.DataFrame, destinations: pd.DataFrame) -> pd.Series:
    """For each bill, why it says nothing about prices, or "" if it does."""
    # Between two different places, a distance of zero stands for a missing one.
    is_local = (bills.km == 0) & _is_one_place(bills, origins, destinations)
    faults = {
        NO_CHARGE: ~_is_positive(bills.paid),
        NO_WEIGHT: ~_is_positive(bills.kg),
        NO_DISTANCE: ~(_is_positive(bills.km) | is_local),
    }
    first_fault = np.select(list(faults.values()), list(range(1, len(faults) + 1)))
    return pd.Series(pd.Categorical.from_codes(first_fault, ["", *faults, OUTLIER]))


def require_enough(reasons: pd.Series) -> None:
    """Refuse to fit too few bills, saying what is wrong with the rest."""
    counts = reasons.value_counts()
    if counts[""] < FEWEST_BILLS:
        faults = [f"{count:,} with {why}" for why, count in counts.items() if why and count]
        raise InputError(
            f"A tariff needs at least {FEWEST_BILLS} bills with a weight, a distance and an amount "
            f"paid, and {counts['']} of these {len(reasons):,} can be used"
            + (f": there are {listing(faults)}." if faults else ".")
            + " Add more bills, or give a rate card."
        )


def _is_positive(values: FloatArray) -> BoolArray:
    return np.asarray(np.isfinite(values) & (values > 0))


def _is_one_place(bills: Bills, origins: pd.DataFrame, destinations: pd.DataFrame) -> BoolArray:
    is_same = np.zeros(len(bills), dtype=bool)
    at = np.flatnonzero(bills.km == 0)
    start, end = origins.iloc[bills.origin[at]], destinations.iloc[bills.destination[at]]
    for name in ("id", "postal_code"):
        label = folded_column(start, name)
        is_same[at] |= ((label != "") & (label == folded_column(end, name))).to_numpy()
    is_same[at] |= (coordinates(start) == coordinates(end)).all(axis=1)
    return is_same


def coordinates(places: pd.DataFrame) -> FloatArray:
    """(places, 2): latitude and longitude, NaN where unknown."""
    return np.asarray(places.reindex(columns=["lat", "lon"]).to_numpy(float, na_value=np.nan))
