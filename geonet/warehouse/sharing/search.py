"""Closing the gap between the best layout and the bound, with the cheapest tools first."""

import contextlib
import math
import time

import numpy as np

from geonet.core.jit import compiling_seconds
from geonet.warehouse.sharing.depth_search import stackings_below
from geonet.warehouse.sharing.floor_prices import FloorPrices, floor_prices
from geonet.warehouse.sharing.grid import Grid, Layout
from geonet.warehouse.sharing.model import best_layout, spread_out
from geonet.warehouse.sharing.packing import anneal

_OVERHANG_PRICES = (0.1, 0.3, 0.05, 1.0)
_MOST_TENANTS_TO_BRANCH = 16
_FIRST_RISE = 0.002
_POLISH = 0.05


class FloorSearch:
    """Holds the best layout so far, and a bound on all layouts, which is infinite if none fits."""

    def __init__(self, grid: Grid, gap: float, seconds: float) -> None:
        self.grid, self.gap, self.seconds = grid, gap, seconds
        self.layout: Layout | None = None
        self.travel, self.bound = math.inf, 0.0
        self._random = np.random.default_rng(0)
        self._started = time.monotonic() - compiling_seconds()

    def run(self) -> None:
        """Search until the gap is proven or the time is up."""
        prices = floor_prices(self.grid, self._deadline(0.4))
        self._prove(prices.bound)
        if self.bound == math.inf:
            return
        self._anneal()
        self._polish()
        if len(self.grid.slope) <= _MOST_TENANTS_TO_BRANCH:
            with contextlib.suppress(TimeoutError):
                self._branch(prices)
        else:
            while self._is_open(0.8):
                self._anneal()
        if self._is_open(1.0):
            self._solve_whole(prices)

    def _deadline(self, share: float) -> float:
        return self._started + compiling_seconds() + share * self.seconds

    @property
    def _target(self) -> float:
        """The bound that ends the search."""
        return min(self.travel * (1 - self.gap), self.grid.most_travel)

    def _is_open(self, share_of_time: float) -> bool:
        return self.bound < self._target and time.monotonic() < self._deadline(share_of_time)

    def _offer(self, layout: Layout | None) -> None:
        if layout is not None and self.grid.travel(layout) < self.travel:
            self.layout, self.travel = layout, self.grid.travel(layout)

    def _prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound if bound < self.grid.most_travel else math.inf)

    def _anneal(self) -> None:
        for price in _OVERHANG_PRICES:
            self._offer(anneal(self.grid, self._random, price))
            if self.layout is None:  # On a tight floor, fitting at all comes first.
                self._offer(anneal(self.grid, self._random, 100 * price))
            if time.monotonic() > self._deadline(0.7):
                return

    def _polish(self) -> None:
        """A short run of CP-SAT, in which each tenant may gain or lose an aisle."""
        if self.layout is None:
            return
        first = self.grid.first
        shapes = [
            np.arange(max(shape - 1, first[tenant]), min(shape + 2, first[tenant + 1]))
            for tenant, shape in enumerate(self.layout.shape)
        ]
        seconds = self._deadline(1.0) - time.monotonic()
        layout, _ = best_layout(self.grid, shapes, self.layout, seconds=seconds, effort=_POLISH)
        self._offer(layout)

    def _branch(self, prices: FloorPrices) -> None:
        """Rule out all stackings below a rising ceiling, so that a stop still leaves a bound."""
        while self._is_open(0.8):
            rise = max(_FIRST_RISE * self.bound, (self.bound - prices.bound) / 4)
            ceiling = best = min(self.bound + rise, self._target)
            for stacking in stackings_below(self.grid, prices, ceiling, self._deadline(0.8)):
                best = self.grid.travel(stacking)
                self._offer(spread_out(self.grid, stacking))
                if self.bound >= self._target:
                    return
            self._prove(best)
            if best < ceiling:  # That is the best stacking: branching can prove no more.
                return
            if self.bound < self._target:
                self._offer(anneal(self.grid, self._random, self._random.choice(_OVERHANG_PRICES)))

    def _solve_whole(self, prices: FloorPrices) -> None:
        """CP-SAT, on the shapes that the prices leave a chance of improving the layout."""
        shapes = []
        for own in np.split(np.arange(len(prices.least)), self.grid.first[1:-1]):
            excess = prices.least[own] - prices.least[own].min()
            shapes.append(own[prices.bound + excess <= self.travel * (1 + 1e-9)])
        seconds = self._deadline(1.0) - time.monotonic()
        layout, bound = best_layout(self.grid, shapes, self.layout, seconds=seconds, gap=self.gap)
        self._offer(layout)
        self._prove(min(bound, self.travel))
