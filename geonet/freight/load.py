"""The size of a shipment, and the room that it takes in a vehicle."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geonet.core.arrays import FloatArray

# A load that fills its vehicles exactly must not call for another through round-off.
_ROUND_OFF = 1e-9


class Load(NamedTuple):
    """One shipment. The arrays broadcast."""

    kg: FloatArray
    pallets: FloatArray
    m3: FloatArray  # 0 where unknown

    def billed_kg(self, kg_per_m3: float, kg_per_pallet: float) -> FloatArray:
        """The weight that a carrier charges for: light goods pay for their room."""
        by_room = np.maximum(self.m3 * kg_per_m3, self.pallets * kg_per_pallet)
        return np.asarray(np.maximum(self.kg, by_room))


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """The most that a truck or a container holds."""

    payload_kg: float
    pallets: float
    m3: float

    def share(self, load: Load) -> FloatArray:
        """How many vehicles the load fills: by weight, pallets or volume, whichever is most."""
        by_room = np.maximum(load.pallets / self.pallets, load.m3 / self.m3)
        return np.asarray(np.maximum(load.kg / self.payload_kg, by_room))


def whole(count: FloatArray) -> FloatArray:
    """A count of vehicles, parcels or days, rounded up to 1 or more. NaN stays NaN."""
    return np.asarray(np.maximum(np.ceil(count - _ROUND_OFF), 1.0))


def full_and_rest(share: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The vehicles before the last, which are full, and the share of the last that is filled."""
    full = whole(share) - 1
    return full, np.minimum(share - full, 1.0)
