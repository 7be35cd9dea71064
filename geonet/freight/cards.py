"""Rate cards: the most specific row that covers a shipment prices it. See docs/rates.md."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geonet.core.arrays import FloatArray, IntArray, offsets_of
from geonet.core.units import KM_PER_MILE
from geonet.freight import card_ends
from geonet.freight.card_bands import Pieces, covered_range
from geonet.freight.card_ends import Matches, folded_column, match_places, text_column

CHARGES = ("per_shipment", "per_kg", "per_km", "per_kg_km", "minimum_charge")
COLUMNS = ("mode", "origin", "destination", "from_km", "to_km", "from_kg", "to_kg", *CHARGES)
_WIDEST_CRACK_KG, _WIDEST_CRACK_KM = 1.0, KM_PER_MILE
_UNKNOWN_KM = -1.0  # Only rows that need no distance reach below zero.
_CHUNK = 1 << 17  # Shipments priced at once, which bounds the memory.
_ROW_RANKS, _END_RANKS = 6, card_ends.ID + 1


class RateCard:
    """A table with `COLUMNS`, any of which may be absent.

    A shipment pays max(minimum_charge, per_shipment + per_kg kg + per_km km + per_kg_km kg km).
    Of the rows that cover it, the winner has, in order: more named ends, the closer destination,
    the closer origin, a named mode, limits on more of weight and distance, and the lowest price.
    """

    def __init__(self, table: pd.DataFrame) -> None:
        self.table = table
        self._mode = folded_column(table, "mode")
        ends = pd.concat([folded_column(table, "origin"), folded_column(table, "destination")])
        numbers, labels = pd.factorize(ends)
        self._labels = {label: number for number, label in enumerate(labels)}
        self._lane = numbers[: len(table)] * len(labels) + numbers[len(table) :]
        self._charges = np.array([_numbers(table, name, 0.0) for name in CHARGES])

        kg = _numbers(table, "from_kg", 0.0), _numbers(table, "to_kg", np.inf)
        km = _numbers(table, "from_km", 0.0), _numbers(table, "to_km", np.inf)
        alike = _families(self._lane, self._mode.to_numpy())
        self._kg = covered_range(*kg, _WIDEST_CRACK_KG, [_families(alike, *km), alike])
        self._km = covered_range(*km, _WIDEST_CRACK_KM, [_families(alike, *kg), alike])
        limits_kg, limits_km = ((start > 0) | np.isfinite(end) for start, end in (kg, km))
        _, _, per_km, per_kg_km, _ = self._charges
        self._km[0][~limits_km & (per_km == 0) & (per_kg_km == 0)] = _UNKNOWN_KM
        self._rank = 3 * (self._mode != "").to_numpy() + limits_kg + limits_km

    @property
    def modes(self) -> list[str]:
        """The modes that rows name, each as it is first written."""
        is_first = ~self._mode.duplicated() & (self._mode != "")
        return list(text_column(self.table, "mode")[is_first])

    def between(self, mode: str, origins: pd.DataFrame, destinations: pd.DataFrame) -> "CardPrices":
        """Prepare to price between these places, by the rows of `mode` and those that name none."""
        rows = np.flatnonzero(self._mode.isin(["", mode.strip().casefold()]))
        lanes, lane_of_row = np.unique(self._lane[rows], return_inverse=True)
        by_km = Pieces(lane_of_row, self._km[0][rows], self._km[1][rows])
        rows = rows[by_km.covered_by]
        by_kg = Pieces(by_km.piece, self._kg[0][rows], self._kg[1][rows])
        rows = rows[by_kg.covered_by]

        rank = np.full(by_kg.count, -1)
        np.maximum.at(rank, by_kg.piece, self._rank[rows])
        can_win = self._rank[rows] == rank[by_kg.piece]
        rows, piece = rows[can_win], by_kg.piece[can_win]
        origin_labels, destination_labels = np.divmod(lanes, max(len(self._labels), 1))
        return CardPrices(
            origins=match_places(self._only(origin_labels), origins),
            destinations=match_places(self._only(destination_labels), destinations),
            label_count=len(self._labels),
            lanes=pd.Index(lanes),
            by_km=by_km,
            by_kg=by_kg,
            rank=rank,
            first_row=offsets_of(np.bincount(piece, minlength=by_kg.count)),
            charges=self._charges[:, rows[np.argsort(piece, kind="stable")]],
        )

    def unmatched_ends(self, places: pd.DataFrame) -> list[str]:
        """The origins and destinations, as written, that name none of `places`."""
        matched = {name for names in card_ends.names_of_places(places) for name, _ in names}
        return self._as_written(self._labels.keys() - matched)

    def ambiguous_ends(self, places: pd.DataFrame) -> list[str]:
        """Those that name places in two ways, as `CA` does California and Canada."""
        readings = defaultdict(set)
        for names in card_ends.names_of_places(places):
            for name, closeness in dict(reversed(names)).items():
                if name in self._labels:
                    readings[name].add(closeness)
        return self._as_written({name for name, ways in readings.items() if len(ways) > 1})

    def _as_written(self, labels: set[str]) -> list[str]:
        ends = [*text_column(self.table, "origin"), *text_column(self.table, "destination")]
        return [end for end in dict.fromkeys(ends) if end and end.casefold() in labels]

    def _only(self, numbers: IntArray) -> dict[str, int]:
        wanted = set(numbers.tolist())
        return {label: number for label, number in self._labels.items() if number in wanted}


@dataclass(frozen=True, kw_only=True)
class CardPrices:
    """A card prepared for one mode and two tables of places."""

    origins: Matches
    destinations: Matches
    label_count: int
    lanes: pd.Index  # origin's label x label_count + destination's label
    by_km: Pieces  # of each lane
    by_kg: Pieces  # of each piece of `by_km`
    rank: IntArray  # (pieces,) of the rows that can win there; -1 where none covers
    first_row: IntArray  # (pieces + 1,) into `charges`
    charges: FloatArray  # (CHARGES, rows that can win)

    def price(
        self, kg: ArrayLike, km: ArrayLike, origin_index: ArrayLike, destination_index: ArrayLike
    ) -> FloatArray:
        """What each shipment pays; NaN if no row covers it. The arguments broadcast."""
        shipments = np.broadcast_arrays(
            np.asarray(kg, dtype=float),
            np.asarray(km, dtype=float),
            np.asarray(origin_index, dtype=np.int64),
            np.asarray(destination_index, dtype=np.int64),
        )
        prices = np.empty(shipments[0].size)
        for start in range(0, len(prices), _CHUNK):
            chunk = slice(start, start + _CHUNK)
            prices[chunk] = self._price_chunk(*(values.flat[chunk] for values in shipments))
        return prices.reshape(shipments[0].shape)

    def _price_chunk(
        self, kg: FloatArray, km: FloatArray, origin: IntArray, destination: IntArray
    ) -> FloatArray:
        km = np.where(np.isfinite(km), km, _UNKNOWN_KM)
        prices, best_rank = np.full(len(kg), np.nan), np.full(len(kg), -1)
        for (starts, start_closeness), (ends, end_closeness) in product(
            zip(*self.origins, strict=True), zip(*self.destinations, strict=True)
        ):
            start, end = starts[origin], ends[destination]
            lane_rank = _lane_rank(start_closeness[origin], end_closeness[destination])
            at = np.flatnonzero((start >= 0) & (end >= 0) & (lane_rank + _ROW_RANKS > best_rank))
            lane = self.lanes.get_indexer(start[at] * self.label_count + end[at])
            at, lane = at[lane >= 0], lane[lane >= 0]
            piece = self.by_kg.find(self.by_km.find(lane, km[at]), kg[at])
            rank = lane_rank[at] + self.rank[piece]
            competes = (self.rank[piece] >= 0) & (rank >= best_rank[at])
            at, piece, rank = at[competes], piece[competes], rank[competes]
            rival = np.where(rank == best_rank[at], prices[at], np.inf)
            prices[at] = np.minimum(self._cheapest_row(piece, kg[at], km[at]), rival)
            best_rank[at] = rank
        return prices

    def _cheapest_row(self, piece: IntArray, kg: FloatArray, km: FloatArray) -> FloatArray:
        prices = np.full(len(piece), np.inf)
        at, row = np.arange(len(piece)), self.first_row[piece]
        while len(at):
            per_shipment, per_kg, per_km, per_kg_km, minimum = self.charges[:, row]
            charge = per_shipment + per_kg * kg[at] + (per_km + per_kg_km * kg[at]) * km[at]
            prices[at] = np.minimum(prices[at], np.maximum(minimum, charge))
            has_more = row + 1 < self.first_row[piece[at] + 1]
            at, row = at[has_more], row[has_more] + 1
        return prices


def _lane_rank(origin: IntArray, destination: IntArray) -> IntArray:
    """Order lanes by how closely they name their ends, with room between for their rows' ranks."""
    named_ends = np.sign(origin) + np.sign(destination)
    return np.asarray(((named_ends * _END_RANKS + destination) * _END_RANKS + origin) * _ROW_RANKS)


def _numbers(table: pd.DataFrame, name: str, blank: float) -> FloatArray:
    if name not in table:
        return np.full(len(table), blank)
    values = table[name].to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isnan(values), blank, values)


def _families(*columns: ArrayLike) -> IntArray:
    """A number for each row, alike for rows that agree in every column."""
    table = pd.DataFrame(dict(enumerate(columns)))
    return np.asarray(table.groupby(list(table.columns)).ngroup(), dtype=np.int64)
