"""What a unit costs and emits on each lane, over the mix of shipments that it goes in."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray, IntArray
from geonet.freight.load import Load
from geonet.planning.network.carriers import Trips, of_chosen
from geonet.planning.network.market import Market, Offer
from geonet.planning.network.shipments import Mix
from geonet.roads.cells import Cells

_BLOCK = 250_000  # prices worked out at once, few enough to stay in the processor's cache
# From an offer, some trips, and their prices and carriers, a figure for each unit on them.
PerUnit = Callable[[Offer, Trips, FloatArray, IntArray], FloatArray]


def _cost(offer: Offer, trips: Trips, price: FloatArray, choice: IntArray) -> FloatArray:
    return price / trips.units


def _co2_kg(offer: Offer, trips: Trips, price: FloatArray, choice: IntArray) -> FloatArray:
    return np.nan_to_num(of_chosen(offer.everyone, choice, trips, "co2_kg")) / trips.units


class Consignments:
    """A mix of shipments on the lanes of `cells`. `unit` is one unit for each destination."""

    def __init__(self, market: Market, mix: Mix, unit: Load, cells: Cells) -> None:
        self.market, self.mix, self._cells = market, mix, cells
        self._load = Load(*(each[mix.destination] * mix.size for each in unit))

    @cached_property
    def cost(self) -> FloatArray:
        """Infinite where some shipment cannot go."""
        return self._on_every_lane(_cost)

    @cached_property
    def co2_kg(self) -> FloatArray:
        """By the vehicles that the prices are for."""
        return self._on_every_lane(_co2_kg)

    @cached_property
    def uncovered(self) -> FloatArray:
        """The share that no row of the rate card prices."""

        def is_estimated(offer: Offer, trips: Trips, _: FloatArray, choice: IntArray) -> FloatArray:
            is_own = [
                n < len(offer.by_card) or c.name == "rounds" for n, c in enumerate(offer.everyone)
            ]
            return np.asarray(1.0 - np.array([*is_own, False])[choice])

        return self._on_every_lane(is_estimated)

    def late(self, days: float) -> FloatArray:
        """The share that takes longer."""
        return self._on_every_lane(
            lambda offer, trips, _, choice: np.where(
                of_chosen(offer.everyone, choice, trips, "days") <= days, 0.0, 1.0
            )
        )

    def by_carrier(self, origin: IntArray, destination: IntArray) -> pd.DataFrame:
        """`lane, mode, label, days, share`, and the `cost` and `co2_kg` of that share of a unit.

        The `label` is the mode as the history names it.
        """
        lane, classes = self.mix.on_lanes(origin, destination)
        parts = []
        for which, offer, trips in self._by_mode(classes, self._trips(origin[lane], classes)):
            price, choice = offer.quote(trips)
            share = self.mix.share[classes[which]]
            columns = {
                "lane": lane[which],
                "mode": np.array([*(each.name for each in offer.everyone), ""])[choice],
                "label": np.array(self.mix.modes)[self.mix.mode[classes[which]]],
                "days": of_chosen(offer.everyone, choice, trips, "days"),
                "share": share,
                "cost": share * _cost(offer, trips, price, choice),
                "co2_kg": share * _co2_kg(offer, trips, price, choice),
            }
            parts.append(pd.DataFrame(columns))
        return (
            pd.concat(parts)
            .groupby(["lane", "mode", "label", "days"], as_index=False, dropna=False)
            .sum()
        )

    def _on_every_lane(self, per_unit: PerUnit) -> FloatArray:
        mix, (origins, destinations) = self.mix, self._cells.distance_km.shape
        matrix, every_origin = np.empty((origins, destinations)), np.arange(origins)[:, None]
        step = max(1, _BLOCK * destinations // max(origins * mix.first[destinations], 1))
        for start in range(0, destinations, step):
            first = mix.first[start : min(start + step, destinations) + 1]
            values = self._weighed(per_unit, every_origin, np.arange(first[0], first[-1]))
            matrix[:, start : start + step] = np.add.reduceat(values, first[:-1] - first[0], axis=1)
        if mix.own is not None:
            origin, destination = (mix.own.get_level_values(end).to_numpy() for end in (0, 1))
            lane, classes = mix.on_lanes(origin, destination)
            values = self._weighed(per_unit, origin[lane], classes)
            matrix[origin, destination] = np.bincount(lane, values)
        return matrix

    def _weighed(self, per_unit: PerUnit, origin: IntArray, classes: IntArray) -> FloatArray:
        every = self._trips(origin, classes)
        values = np.empty(every.km.shape)
        for which, offer, trips in self._by_mode(classes, every):
            values[..., which] = per_unit(offer, trips, *offer.quote(trips))
        values *= self.mix.share[classes]
        return values

    def _trips(self, origin: IntArray, classes: IntArray) -> Trips:
        destination, cells = self.mix.destination[classes], self._cells
        at = (slice(None), destination) if origin.ndim == 2 else (origin, destination)
        km, hours, overseas = cells.distance_km[at], cells.duration_h[at], cells.overseas[at]
        load = Load(*(each[classes] for each in self._load))
        return Trips(load, self.mix.size[classes], km, hours, overseas, origin, destination)

    def _by_mode(
        self, classes: IntArray, trips: Trips
    ) -> Iterator[tuple[IntArray | slice, Offer, Trips]]:
        mode = self.mix.mode[classes]
        for number in np.flatnonzero(np.bincount(mode)):
            which = slice(None) if (mode == number).all() else np.flatnonzero(mode == number)
            yield which, self.market.offer(self.mix.modes[number]), trips.take(which)
