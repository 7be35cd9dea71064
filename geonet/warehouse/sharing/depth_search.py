"""Lifting the bound by branching on shapes and on distances from the docks.

Places along the dock wall are relaxed: blocks at any one depth need only fit the width together.
Every real layout does, so none has less travel than the best such *stacking*. In a best stacking no
block can move forward, so each starts at the docks or where another ends. The search adds blocks
from front to back, and prunes with the floor's prices, counting floor left empty as it goes.
"""

import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.core.jit import inner, kernel
from geonet.warehouse.sharing.floor_prices import FloorPrices
from geonet.warehouse.sharing.grid import Grid, Layout

_NODES_BETWEEN_PAUSES = 200_000
_DONE, _PAUSED, _FOUND = range(3)
_LEVEL, _TENANT, _SHAPE, _Y = range(4)


class _Tree(NamedTuple):
    up_to: FloatArray
    cheapest_from: FloatArray  # (tenants, depth + 1) least travel and charge at y or beyond
    shallowest: int  # of all the shapes
    waiting: IntArray  # (room, 4) the stack of nodes
    spent: FloatArray  # (room,) travel and charges so far, less the whole floor's worth
    height: IntArray  # (1,) of the stack
    path: IntArray  # the tenants, in the order placed
    is_placed: BoolArray
    stacking: Layout


def stackings_below(
    grid: Grid, prices: FloorPrices, ceiling: float, deadline: float
) -> Iterator[Layout]:
    """Each stacking with less travel than `ceiling` and than those before it. Its x mean nothing.

    Raises TimeoutError at the deadline.
    """
    tenants, owner = len(grid.slope), grid.owner
    excess = prices.least - np.minimum.reduceat(prices.least, grid.first[:-1])[owner]
    kept = np.flatnonzero(excess <= max(ceiling - prices.bound, 0))
    grid = grid._replace(
        first=np.searchsorted(kept, grid.first),
        widths=grid.widths[kept],
        depths=grid.depths[kept],
        inside=grid.inside[kept],
    )
    room = tenants**2 * len(kept) + 1
    tree = _Tree(
        up_to=prices.up_to,
        cheapest_from=_cheapest_from(grid, prices.up_to),
        shallowest=int(grid.depths.min()),
        waiting=np.zeros((room, 4), dtype=np.int64),
        spent=np.full(room, -grid.width * prices.up_to[-1]),
        height=np.ones(1, dtype=np.int64),
        path=np.zeros(tenants, dtype=np.int64),
        is_placed=np.zeros(tenants, dtype=bool),
        stacking=Layout.blank(tenants),
    )
    while (outcome := _search(grid, tree, ceiling)) != _DONE:
        if outcome == _FOUND:
            ceiling = grid.travel(tree.stacking) * (1 - 1e-12)
            shape, x, y = tree.stacking
            yield Layout(kept[shape], x.copy(), y.copy())
        if time.monotonic() > deadline:
            raise TimeoutError


def _cheapest_from(grid: Grid, up_to: FloatArray) -> FloatArray:
    cheapest = np.full((len(grid.slope), grid.depth + 1), grid.most_travel + grid.width * up_to[-1])
    for shape, tenant in enumerate(grid.owner):
        y = np.arange(grid.depth - grid.depths[shape] + 1)
        charge = grid.widths[shape] * (up_to[y + grid.depths[shape]] - up_to[y])
        cost = grid.inside[shape] + grid.slope[tenant] * y + charge
        cheapest[tenant, y] = np.minimum(cheapest[tenant, y], cost)
    return np.ascontiguousarray(np.minimum.accumulate(cheapest[:, ::-1], axis=1)[:, ::-1])


@kernel
def _search(grid: Grid, tree: _Tree, ceiling: float) -> int:
    tenants, stacking = len(grid.slope), tree.stacking
    for _ in range(_NODES_BETWEEN_PAUSES):
        if tree.height[0] == 0:
            return _DONE
        tree.height[0] -= 1
        node, spent = tree.waiting[tree.height[0]], tree.spent[tree.height[0]]
        level, tenant, y = node[_LEVEL], node[_TENANT], node[_Y]
        if level:
            tree.path[level - 1] = tenant
            stacking.shape[tenant], stacking.y[tenant] = node[_SHAPE], y
        if level < tenants:
            _branch(grid, tree, level, y, spent, ceiling)
            continue
        travel = 0.0
        for tenant in range(tenants):
            travel += grid.inside[stacking.shape[tenant]] + grid.slope[tenant] * stacking.y[tenant]
        if travel < ceiling:
            return _FOUND
    return _PAUSED


@inner
def _branch(grid: Grid, tree: _Tree, level: int, y: int, spent: float, ceiling: float) -> None:
    """Stack each way to add one block, at `y` or at the end of a block behind it."""
    tenants, up_to, cheapest_from = len(grid.slope), tree.up_to, tree.cheapest_from
    for tenant in range(tenants):
        tree.is_placed[tenant] = False
    for tenant in tree.path[:level]:
        tree.is_placed[tenant] = True
    # Blocks that start at one depth are added in the order of their tenants.
    passed = tree.path[level - 1] if level else -1
    while True:
        free, free_before, next_end = _room_at(grid, tree, level, y)
        later = min(next_end, y + tree.shallowest, grid.depth)
        bound = spent
        for tenant in range(tenants):
            if not tree.is_placed[tenant]:
                bound += cheapest_from[tenant, later if tenant < passed else y]
        if bound >= ceiling:
            return
        for tenant in range(passed + 1, tenants):
            if tree.is_placed[tenant]:
                continue
            others = bound - cheapest_from[tenant, y]
            for shape in range(grid.first[tenant], grid.first[tenant + 1]):
                width, back = grid.widths[shape], y + grid.depths[shape]
                if width > free:
                    break
                if width > free_before and back <= grid.depth:
                    cost = grid.inside[shape] + grid.slope[tenant] * y
                    cost += width * (up_to[back] - up_to[y])
                    if others + cost < ceiling:
                        _push(tree, level + 1, tenant, shape, y, spent + cost)
            bound = others + cheapest_from[tenant, later]
            if bound >= ceiling:
                break
        if next_end >= grid.depth:
            return
        spent += free * (up_to[next_end] - up_to[y])
        y, passed = next_end, -1


@inner
def _room_at(grid: Grid, tree: _Tree, level: int, y: int) -> tuple[int, int, int]:
    """The free width at `y` and just before it, and the next depth at which a block ends."""
    free, free_before, next_end = grid.width, grid.width if y else 0, grid.depth
    for tenant in tree.path[:level]:
        shape, start = tree.stacking.shape[tenant], tree.stacking.y[tenant]
        end = start + grid.depths[shape]
        if start < y <= end:
            free_before -= grid.widths[shape]
        if end > y:
            free -= grid.widths[shape]
            next_end = min(next_end, end)
    return free, free_before, next_end


@inner
def _push(tree: _Tree, level: int, tenant: int, shape: int, y: int, spent: float) -> None:
    node = tree.waiting[tree.height[0]]
    node[_LEVEL], node[_TENANT], node[_SHAPE], node[_Y] = level, tenant, shape, y
    tree.spent[tree.height[0]] = spent
    tree.height[0] += 1
