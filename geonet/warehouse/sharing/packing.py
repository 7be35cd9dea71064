"""Good layouts quickly: anneal the shapes, and the order in which blocks slide up to the docks."""

import math

import numpy as np

from geonet.core.arrays import FloatArray, IntArray
from geonet.core.jit import inner, kernel
from geonet.warehouse.sharing.grid import Grid, Layout

_MOVES = 150_000
_MOST_PLACINGS = 4_000_000  # in one run, which nothing interrupts
# As shares of an average tenant's travel.
_FIRST_HEAT, _LAST_HEAT = 0.12, 0.002
# Move a block in the order, swap two, reshape one, or reshape two in opposite ways. Half of the
# first two kinds also reshape a block.
_SHIFT, _SWAP, _RESHAPE, _TRADE = range(4)


def anneal(grid: Grid, random: np.random.Generator, overhang_price: float) -> Layout | None:
    """The best layout of one run, or None if all overhang the back wall.

    A row of overhang as deep as the floor is charged `overhang_price` times the least travel.
    """
    tenants = len(grid.slope)
    shape = np.lexsort((grid.inside, grid.owner))[grid.first[:-1]]
    least = float(grid.inside[shape].sum())
    order = np.argsort(-grid.slope / (grid.widths * grid.depths)[shape], kind="stable")
    moves = min(_MOVES, _MOST_PLACINGS // tenants)
    heat = least / tenants * np.geomspace(_FIRST_HEAT, _LAST_HEAT, moves)
    allowances = heat * random.exponential(size=moves)
    draws = random.integers(0, (4, tenants, tenants, 6), size=(moves, 4))
    trial, best = Layout.blank(tenants)._replace(shape=shape), Layout.blank(tenants)
    skyline = np.zeros((4, tenants + 2), dtype=np.int64)
    penalty = overhang_price * least / grid.depth
    found = _anneal(grid, order, trial, best, skyline, draws, allowances, penalty)
    return best if found else None


@kernel
def _anneal(
    grid: Grid,
    order: IntArray,
    trial: Layout,
    best: Layout,
    skyline: IntArray,
    draws: IntArray,
    allowances: FloatArray,
    penalty: float,
) -> bool:
    current = least = math.inf
    for move in range(len(draws)):
        kind, here, there, change = draws[move, 0], draws[move, 1], draws[move, 2], draws[move, 3]
        one, other = order[here], order[there]
        one_shape, other_shape = trial.shape[one], trial.shape[other]
        step = change - 3 if change < 3 else change - 2  # 1 to 3 aisles fewer, or more
        if kind == _SHIFT:
            _shift(order, here, there)
        elif kind == _SWAP:
            order[here], order[there] = other, one
        if kind >= _RESHAPE or change % 2:
            trial.shape[one] = _nearest_shape(grid, one, one_shape + step)
        if kind == _TRADE:
            trial.shape[other] = _nearest_shape(grid, other, other_shape - step)
        travel, overhang = _pack(grid, order, trial, skyline)
        if overhang == 0 and travel < least:
            least = travel
            for tenant in range(len(order)):
                best.shape[tenant] = trial.shape[tenant]
                best.x[tenant], best.y[tenant] = trial.x[tenant], trial.y[tenant]
        if travel + penalty * overhang <= current + allowances[move]:
            current = travel + penalty * overhang
            continue
        trial.shape[one], trial.shape[other] = one_shape, other_shape
        if kind == _SHIFT:
            _shift(order, there, here)
        elif kind == _SWAP:
            order[here], order[there] = one, other
    return least < math.inf


@inner
def _nearest_shape(grid: Grid, tenant: int, shape: int) -> int:
    nearest: int = min(max(shape, grid.first[tenant]), grid.first[tenant + 1] - 1)
    return nearest


@inner
def _shift(order: IntArray, source: int, target: int) -> None:
    step = 1 if target > source else -1
    for at in range(source, target, step):
        order[at], order[at + step] = order[at + step], order[at]


@inner
def _pack(grid: Grid, order: IntArray, layout: Layout, skyline: IntArray) -> tuple[float, int]:
    """Put each block in turn as near the docks as it will go. Gives travel and overhang.

    The skyline is the back edge of what is placed: ledges, each with a left end and a depth.
    """
    lefts, tops, new_lefts, new_tops = skyline[0], skyline[1], skyline[2], skyline[3]
    lefts[0], lefts[1], tops[0] = 0, grid.width, 0
    ledges, travel, overhang = 1, 0.0, 0
    for tenant in order:
        shape = layout.shape[tenant]
        width, y, start, stop = grid.widths[shape], -1, 0, 0
        for ledge in range(ledges):
            if lefts[ledge] + width > grid.width:
                break
            top, beyond = tops[ledge], ledge + 1
            while lefts[beyond] < lefts[ledge] + width:
                top = max(top, tops[beyond])
                beyond += 1
            if y < 0 or top < y:
                y, start, stop = top, ledge, beyond
        x, back = lefts[start], y + grid.depths[shape]
        layout.x[tenant], layout.y[tenant] = x, y
        travel += grid.inside[shape] + grid.slope[tenant] * y
        overhang += max(0, back - grid.depth)
        count = 0
        if lefts[stop] > x + width:  # Part of the last ledge stays uncovered.
            new_lefts[0], new_tops[0], count = x + width, tops[stop - 1], 1
        for ledge in range(stop, ledges + 1):
            new_lefts[count], new_tops[count] = lefts[ledge], tops[ledge]
            count += 1
        tops[start], ledges = back, start + count
        for ledge in range(count):
            lefts[start + 1 + ledge], tops[start + 1 + ledge] = new_lefts[ledge], new_tops[ledge]
    return travel, overhang
