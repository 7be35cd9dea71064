"""Which pairs of ends deserve rate rows of their own.

A row cannot multiply another, so each pair of ends and mode with its own price needs a *block*:
a scaled copy of a surface's cells. Pairs are tried from the loosest to the closest, as a card
ranks them, and one is kept if the squared error that it mends is worth its rows.
"""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray, IntArray
from geonet.freight.card_ends import text_column
from geonet.freight.fit_bills import Bills
from geonet.freight.fit_effects import LEVELS, POSTAL_DIGITS, Effects, LaneFactors, place_labels

_TIERS = ("", "country", "state", "postal_code", "id")  # The ways in which a row names an end.
_STATE, _ID = _TIERS.index("state"), _TIERS.index("id")
_NEW_LANES, _NEW_LANES_SHARE = 10_000, 0.3
_OTHER_MODES_SHARE = 0.2
NEGLIGIBLE = 0.003  # A share of a price.


class Block(NamedTuple):
    """Rows between two ends: the surface at position `surface`, times `factor`."""

    origin: str
    destination: str
    surface: int
    factor: float


class _End(NamedTuple):
    """One end of some lanes. All but `state` are (tiers, lanes)."""

    name: np.ndarray  # as written
    number: IntArray  # of the name; -1 where the end has none
    effect: FloatArray  # what the name tells of the end's log factor
    state: IntArray  # (lanes,) into the corridors


@dataclass(frozen=True)
class _TierPair:
    """Lanes grouped by their names at one tier of origin and one of destination."""

    lanes: IntArray  # those that have both names
    group: IntArray  # (lanes,) of each
    origin: np.ndarray  # (groups,) names
    destination: np.ndarray
    effect: FloatArray  # (groups,) log factor
    miss: FloatArray  # (lanes,) the squared error left if the group gets a block


class BlockChooser:
    """Judges blocks on the bills' lanes and on made-up new ones, which a study also prices.

    `cost` is (bills, surfaces): each bill's price, under its own surface. The first is the usual.
    """

    def __init__(
        self,
        effects: Effects,
        bills: Bills,
        cost: FloatArray,
        origins: pd.DataFrame,
        destinations: pd.DataFrame,
    ) -> None:
        lane, random = bills.lanes(), np.random.default_rng(0)
        _, a_bill = np.unique(lane, return_index=True)
        shipped = np.column_stack([np.bincount(lane, each) for each in cost.T]) / cost.sum()
        mix = (shipped.sum(axis=0) + 1 / cost.shape[1]) / 2
        shipped += _OTHER_MODES_SHARE * np.outer(shipped.sum(axis=1), mix)
        new = np.tile(mix * _NEW_LANES_SHARE / _NEW_LANES, (_NEW_LANES, 1))
        self._weight = np.vstack([shipped, new])  # (lanes, surfaces)

        factors = effects.between(place_labels(origins), place_labels(destinations))
        ends = []
        for places, place, by_level, state in (
            (origins, bills.origin, effects.origins, factors.origin_state),
            (destinations, bills.destination, effects.destinations, factors.destination_state),
        ):
            # A new lane's end is a known place, a new one in a known state, or quite unknown.
            depth = np.append(
                np.full(len(a_bill), _ID), random.choice([0, _STATE, _ID, _ID], _NEW_LANES)
            )
            place = np.append(place[a_bill], random.choice(np.unique(place), _NEW_LANES))
            labels = place_labels(places).iloc[place]
            parts = [by_level[name].reindex(labels[name], fill_value=0.0) for name in LEVELS]
            ends.append(_end(places.iloc[place], np.array(parts), state[place], depth))
        start, end = ends
        target = _log_factor(start, end, _ID, _ID, factors)
        self._first_miss = _squared_miss(target)
        tiers = sorted(product(range(len(_TIERS)), range(len(_TIERS))), key=_precedence)[1:]
        pairs = (_tier_pair(start, end, *tier, factors, target) for tier in tiers)
        self._pairs = [pair for pair in pairs if len(pair.lanes)]

    def choose(self, rows: IntArray, mode_miss: FloatArray, row_price: float) -> list[Block]:
        """The blocks that mend more than `row_price` for each row.

        Each surface takes `rows`, and without a block its bills are off by `mode_miss`, squared.
        """
        has_mode = self._weight.sum(axis=0) * mode_miss > row_price * rows
        has_mode[0] = True
        blocks = [Block("", "", surface, 1.0) for surface in np.flatnonzero(has_mode).tolist()]
        weight, mode_error = self._weight.sum(axis=1), self._weight * mode_miss
        error = weight * self._first_miss + mode_error @ ~has_mode
        for pair in self._pairs:
            lanes, group = pair.lanes, pair.group
            at_stake = np.column_stack([np.bincount(group, each) for each in mode_error[lanes].T])
            has_mode = at_stake > row_price * rows
            has_mode[:, 0] = True
            after = weight[lanes] * pair.miss + (mode_error[lanes] * ~has_mode[group]).sum(axis=1)
            is_kept = np.bincount(group, error[lanes] - after) > row_price * (has_mode @ rows)
            error[lanes] = np.where(is_kept[group], after, error[lanes])
            factor = np.exp(pair.effect)
            blocks += [
                Block(pair.origin[each], pair.destination[each], surface, factor[each])
                for each, surface in np.argwhere(has_mode & is_kept[:, None]).tolist()
            ]
        return blocks


def _precedence(tiers: tuple[int, int]) -> tuple[int, int, int]:
    origin, destination = tiers
    return (origin > 0) + (destination > 0), destination, origin


def _end(places: pd.DataFrame, parts: FloatArray, state: IntArray, depth: IntArray) -> _End:
    """`parts` is (LEVELS, lanes). Each end is known down to the tier `depth`."""
    names = [np.full(len(places), "", dtype=object)]
    numbers, effects = [np.zeros(len(places), dtype=np.int64)], [np.zeros(len(places))]
    for tier, level in enumerate(_TIERS[1:], start=1):
        name = text_column(places, level).where(depth >= tier, "")
        name = name.str[:POSTAL_DIGITS] if level == "postal_code" else name
        number, _ = pd.factorize(name.str.casefold().where(name != ""))
        known = pd.Series(parts[: LEVELS.index(level) + 1].sum(axis=0))
        names.append(name.to_numpy(object))
        numbers.append(number)
        effects.append(np.where(number >= 0, known.groupby(number).transform("mean"), effects[-1]))
    # An end without an id still has its whole effect to be matched.
    effects[_ID] = np.where(depth == _ID, parts.sum(axis=0), effects[_ID])
    state = np.where(depth >= _STATE, state, -1)
    return _End(np.array(names), np.array(numbers), np.array(effects), state)


def _log_factor(
    start: _End, end: _End, start_tier: int, end_tier: int, factors: LaneFactors
) -> FloatArray:
    corridor = factors.corridors[start.state, end.state] * (min(start_tier, end_tier) >= _STATE)
    return np.asarray(start.effect[start_tier] + end.effect[end_tier] + corridor)


def _tier_pair(
    start: _End, end: _End, start_tier: int, end_tier: int, factors: LaneFactors, target: FloatArray
) -> _TierPair:
    origin, destination = start.number[start_tier], end.number[end_tier]
    lanes = np.flatnonzero((origin >= 0) & (destination >= 0))
    key = (origin * (destination.max() + 1) + destination)[lanes]
    _, first, group = np.unique(key, return_index=True, return_inverse=True)
    a_lane = lanes[first]
    effect = _log_factor(start, end, start_tier, end_tier, factors)[a_lane]
    names = start.name[start_tier, a_lane], end.name[end_tier, a_lane]
    return _TierPair(lanes, group, *names, effect, _squared_miss(target[lanes] - effect[group]))


def _squared_miss(log_ratio: FloatArray) -> FloatArray:
    return np.maximum(log_ratio**2 - NEGLIGIBLE**2, 0.0)
