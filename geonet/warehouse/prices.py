"""What space, people, money and equipment cost at a place."""

from dataclasses import dataclass, fields

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.core.errors import InputError

# One figure, or an array of them over sites or throughputs.
Amount = float | FloatArray


@dataclass(frozen=True)
class LocalPrices:
    """Cardona and Rivera-Cadavid's four cost drivers, each one figure or an array over sites."""

    rent: Amount  # per sq ft a year
    wage: Amount  # per operator a year
    cost_of_capital: Amount = np.nan  # NaN means the default
    equipment_cost_factor: Amount = np.nan  # NaN means 1

    def table(self, default_cost_of_capital: float) -> FloatArray:
        """The four prices as (4, sites), checked, with the defaults filled in."""
        names = [field.name for field in fields(self)]
        columns = [np.atleast_1d(getattr(self, name)) for name in names]
        table = np.array(np.broadcast_arrays(*columns), dtype=float)
        table[2, np.isnan(table[2])] = default_cost_of_capital
        table[3, np.isnan(table[3])] = 1.0
        faults = [
            f"The warehouse model needs a {name} of 0 or more, but got {row[unusable][0]:g}."
            for name, row in zip(names, table, strict=True)
            if (unusable := ~(np.isfinite(row) & (row >= 0))).any()
        ]
        if faults:
            raise InputError(faults)
        return table
