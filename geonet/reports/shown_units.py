"""Miles and gallons in the tables of a study that is shown in miles."""

import pandas as pd

from geonet.reports.pages.wording import Wording


def with_shown_units(table: pd.DataFrame, wording: Wording) -> pd.DataFrame:
    """The added columns stand last, since programs may count those in km and litres."""
    if wording.distance_unit != "mi":
        return table
    units = {"_km": ("_mi", wording.per_km), "_litres": ("_gallons", wording.per_litre)}
    added = {
        name.removesuffix(metric) + shown: table[name].astype(float) * factor
        for name in table.columns
        for metric, (shown, factor) in units.items()
        if name.endswith(metric)
    }
    return table.assign(**added)
