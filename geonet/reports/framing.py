"""Keeping a small map to where the network is. One island would shrink a whole country."""

import numpy as np
import pandas as pd

from geonet.reports.pages.wording import counted

_FAR_SHARE = 0.005  # of demand, on each side
_LEAST_MARGIN = 3.0  # degrees


def without_far_off(customers: pd.DataFrame, sites: pd.DataFrame) -> pd.DataFrame:
    """The customers, with no location for those far from all sites and nearly all demand."""
    placed = customers[customers["lat"].notna() & (customers["demand"] > 0)]
    if placed.empty:
        return customers
    is_far, shares = pd.Series(False, customers.index), [_FAR_SHARE, 1 - _FAR_SHARE]
    for axis in ("lat", "lon"):
        most = np.quantile(placed[axis], shares, weights=placed["demand"], method="inverted_cdf")
        ends = [*most, *sites[axis].dropna()]
        low, high = min(ends), max(ends)
        margin = max((high - low) / 4, _LEAST_MARGIN)
        is_far |= (customers[axis] < low - margin) | (customers[axis] > high + margin)
    return customers.assign(lat=customers["lat"].mask(is_far))


def off_the_map(customers: pd.DataFrame, drawn: pd.DataFrame) -> str:
    """A remark on those of the customers that `without_far_off` left out, if it did."""
    count = int((customers["lat"].notna() & drawn["lat"][customers.index].isna()).sum())
    return f"Off the map: {counted(count, 'small, distant customer')}." * bool(count)
