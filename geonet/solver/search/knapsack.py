"""Knapsacks, continuous and 0-1. Both reorder their items so that those taken come first."""

from typing import NamedTuple

import numpy as np

from geonet.core.arrays import FloatArray, IndexArray
from geonet.core.jit import inner

_MOST_STATES = 4000  # looked at in one 0-1 knapsack; past that, a bound has to do


class Items(NamedTuple):
    """Things to pack."""

    name: IndexArray
    ratio: FloatArray  # profit over weight
    weight: FloatArray


class States(NamedTuple):
    """Room for the 0-1 knapsack's dynamic program. A state is the greedy filling plus flips."""

    weight: FloatArray  # added to the greedy filling's
    profit: FloatArray
    flip: IndexArray  # the latest flip, as an index into the next two; -1 for none
    flipped_item: IndexArray
    earlier_flip: IndexArray
    waiting: IndexArray  # items not yet tried


def empty_items(count: int) -> Items:
    """Room for `count` items."""
    return Items(np.empty(count, dtype=np.int32), np.empty(count), np.empty(count))


def empty_states(items: int) -> States:
    """Room for a 0-1 knapsack of so many items."""
    size = 3 * _MOST_STATES
    flip, item, earlier = (np.empty(size, dtype=np.int32) for _ in range(3))
    return States(np.empty(size), np.empty(size), flip, item, earlier, np.empty(items, np.int32))


@inner
def _swap(items: Items, one: int, other: int) -> None:
    items.name[one], items.name[other] = items.name[other], items.name[one]
    items.ratio[one], items.ratio[other] = items.ratio[other], items.ratio[one]
    items.weight[one], items.weight[other] = items.weight[other], items.weight[one]


@inner
def fill(items: Items, count: int, room: float, guess: float) -> tuple[int, float, float]:
    """Take the best ratios while they fit, by weighted quickselect.

    Returns how many fit whole, their profit and the room left. The next item is the break item.
    A `guess` at its ratio, if not 0, is the first pivot.
    """
    whole, end = count * 0, count
    while whole < end:
        pivot, guess = guess if guess else items.ratio[(whole + end) // 2], 0.0
        better, at, worse, better_weight = whole, whole, end, 0.0
        while at < worse:
            if items.ratio[at] < pivot:
                worse -= 1
                _swap(items, at, worse)
                continue
            if items.ratio[at] > pivot:
                better_weight += items.weight[at]
                _swap(items, at, better)
                better += 1
            at += 1
        if better_weight > room:
            end = better
            continue
        room -= better_weight
        whole = better
        while whole < worse and items.weight[whole] <= room:
            room -= items.weight[whole]
            whole += 1
        if whole < worse:
            break
    profit = 0.0
    for at in range(whole):
        profit += items.ratio[at] * items.weight[at]
    return whole, profit, room


@inner
def pack(
    items: Items, count: int, whole: int, room: float, states: States, tolerance: float
) -> tuple[int, float]:
    """Turn `fill`'s answer into the best 0-1 packing; all ratios must be positive.

    Items are flipped in order of reduced cost, keeping undominated states that can still win
    (after Pisinger's expanding core). Returns how many items are taken, and an upper bound on
    the profit gained over `fill`'s whole items, within `tolerance` unless the states ran out.
    """
    rate = items.ratio[whole]
    for at in range(count):
        states.waiting[at] = at
    states.weight[0], states.profit[0], states.flip[0] = 0.0, 0.0, -1
    first, end, waiting = count * 0, count * 0 + 1, count
    best, best_flip, ceiling = 0.0, -1, room * rate
    while first < end < _MOST_STATES and ceiling - best > tolerance:
        item, waiting = _next_item(items, states, waiting, rate, ceiling - best)
        if item < 0:
            ceiling = best
            break
        loss = abs(items.ratio[item] - rate) * items.weight[item]
        weight = -items.weight[item] if item < whole else items.weight[item]
        floor = best + loss - room * rate
        first, end = end, _merge(states, first, end, item, weight, items.ratio[item], rate, floor)
        ceiling = best
        for at in range(first, end):
            if states.weight[at] <= room and states.profit[at] > best:
                best, best_flip = states.profit[at], states.flip[at]
            ceiling = max(ceiling, states.profit[at] + (room - states.weight[at]) * rate)
    return _apply_flips(items, count, whole, states, best_flip), max(best, ceiling)


@inner
def _next_item(
    items: Items, states: States, waiting: int, rate: float, gap: float
) -> tuple[int, int]:
    """Take out the waiting item that is cheapest to flip, and forget those that cannot pay."""
    kept, cheapest, least = 0, -1, gap
    for at in range(waiting):
        item = states.waiting[at]
        loss = abs(items.ratio[item] - rate) * items.weight[item]
        if loss < gap:
            if loss < least:
                cheapest, least = kept, loss
            states.waiting[kept] = item
            kept += 1
    if cheapest < 0:
        return -1, 0
    item = states.waiting[cheapest]
    states.waiting[cheapest] = states.waiting[kept - 1]
    return item, kept - 1


@inner
def _merge(
    states: States,
    first: int,
    end: int,
    item: int,
    weight: float,
    ratio: float,
    rate: float,
    floor: float,
) -> int:
    """Append, in order of weight, the states with and without one more flip. Returns their end."""
    plain, flipped, out, top = first, first, end, -np.inf
    while plain < end or flipped < end:
        flips = plain == end or (
            flipped < end and states.weight[flipped] + weight < states.weight[plain]
        )
        source = flipped if flips else plain
        flipped, plain = flipped + flips, plain + (not flips)
        profit = states.profit[source] + flips * weight * ratio
        if profit > top and states.profit[source] - states.weight[source] * rate > floor:
            top = states.profit[out] = profit
            states.weight[out] = states.weight[source] + flips * weight
            states.flip[out] = out if flips else states.flip[source]
            states.flipped_item[out], states.earlier_flip[out] = item, states.flip[source]
            out += 1
    return out


@inner
def _apply_flips(items: Items, count: int, whole: int, states: States, flip: int) -> int:
    if flip < 0:
        return whole
    is_taken = states.waiting
    for at in range(count):
        is_taken[at] = at < whole
    while flip >= 0:
        is_taken[states.flipped_item[flip]] ^= 1
        flip = states.earlier_flip[flip]
    taken = count * 0
    for at in range(count):
        if is_taken[at]:
            _swap(items, at, taken)
            taken += 1
    return taken
