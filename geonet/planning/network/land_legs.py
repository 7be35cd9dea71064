"""The drives to and from the ports, which are part of a sea lane and are priced as trucks."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.planning.network import vehicles
from geonet.planning.network.distances import Distances
from geonet.planning.network.goods import Cargo
from geonet.planning.network.market import has_own_cost
from geonet.planning.network.price_levels import freight_levels
from geonet.study.settings.root import Settings


class LandLegs:
    """Of the lanes between two tables of places. A lane of a listed length has none."""

    def __init__(
        self,
        settings: Settings,
        distances: Distances,
        ends: tuple[pd.DataFrame, pd.DataFrame],
        listed: pd.DataFrame,
    ) -> None:
        self._settings, self._truck = settings, settings.transport.mode("truckload")
        km = [distances.to_port_km(end) for end in ends]
        is_own = has_own_cost(settings, "truckload")
        levels = [1.0 if is_own else freight_levels(end, settings) for end in ends]
        self.km = np.add.outer(*km)
        self._priced_km = np.add.outer(km[0] * levels[0], km[1] * levels[1])
        known = listed[listed["distance_km"].notna()]
        self.km[known["row"], known["column"]] = self._priced_km[known["row"], known["column"]] = 0

    def unit_cost(self, cargo: Cargo, at: Any) -> FloatArray:
        """Of one unit, as its share of a truck."""
        in_currency = partial(self._settings.in_currency, self._truck, "transport.modes.truckload")
        cost = vehicles.unit_cost(self._truck, in_currency, cargo, self._priced_km[at])
        return np.where(self.km[at] > 0, cost, 0.0)

    def unit_co2_kg(self, cargo: Cargo, at: Any) -> FloatArray:
        """Likewise."""
        return vehicles.unit_co2_kg(self._truck, cargo, self.km[at])
