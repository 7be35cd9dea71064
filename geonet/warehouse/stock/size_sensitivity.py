"""How a warehouse's best size and cost move when its costs change, singly or together."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from itertools import product
from typing import Any

import numpy as np

from geonet.warehouse.stock.inventory import (
    Products,
    Sizing,
    best_policy,
    capacity_used,
    size_warehouse,
)

COSTS = ("carrying", "shortage", "order", "rented_space", "owned_space")
MOST_PRODUCTS = 5000


@dataclass(frozen=True)
class SizeSensitivity:
    """A sizing problem to vary. Every result is a share: (new - old) / old."""

    products: Products
    rented_price: float
    owned_price: float
    ownership_limit: float | None

    def one_at_a_time(self, changes: tuple[float, ...]) -> list[dict[str, Any]]:
        """Each cost at each change, with the all-rented and the all-owned size beside the best."""
        base, (rented, owned) = self._sized({}), self._pure_sizes({})
        rows = []
        for cost, change in product(COSTS, changes):
            new_rented, new_owned = self._pure_sizes({cost: change})
            rows.append(
                {
                    "cost": cost,
                    "change": change,
                    **_effects(self._sized({cost: change}), base),
                    "all_rented_capacity_change": new_rented / rented - 1,
                    "all_owned_capacity_change": new_owned / owned - 1,
                }
            )
        return rows

    def jointly(self, changes: tuple[float, ...]) -> list[dict[str, Any]]:
        """Every combination of the changes, from the smallest warehouse to the largest."""
        base, rows = self._sized({}), []
        for corner in product(changes, repeat=len(COSTS)):
            moved = dict(zip(COSTS, corner, strict=True))
            rows.append({**moved, **_effects(self._sized(moved), base)})
        return sorted(rows, key=lambda row: (row["capacity_change"], row["total_cost_change"]))

    def sampled(self) -> "SizeSensitivity":
        """The same problem on at most MOST_PRODUCTS rows, weighted to need the same capacity.

        A product's chance follows its room, so that none of the large ones is missed.
        """
        products, shape = self.products, self.products.demand.shape
        if shape[0] <= MOST_PRODUCTS:
            return self
        room = capacity_used(products, best_policy(products, self.owned_price))
        by_room = np.argsort(room, kind="stable")
        reach = np.cumsum((products.count * room)[by_room])
        step = reach[-1] / MOST_PRODUCTS
        marks = np.searchsorted(reach, (np.arange(MOST_PRODUCTS) + 0.5) * step)
        rows, hits = np.unique(by_room[marks], return_counts=True)
        columns = {
            field.name: np.broadcast_to(getattr(products, field.name), shape)[rows]
            for field in fields(products)
        }
        return replace(self, products=Products(**columns | {"count": hits * step / room[rows]}))

    def _changed(self, changes: Mapping[str, float]) -> tuple[Products, float, float]:
        factor = {cost: 1 + changes.get(cost, 0.0) for cost in COSTS}
        costs = {cost: getattr(self.products, cost) * factor[cost] for cost in COSTS[:3]}
        return (
            replace(self.products, **costs),
            self.rented_price * factor["rented_space"],
            self.owned_price * factor["owned_space"],
        )

    def _sized(self, changes: Mapping[str, float]) -> Sizing:
        return size_warehouse(*self._changed(changes), self.ownership_limit)

    def _pure_sizes(self, changes: Mapping[str, float]) -> list[float]:
        products, *prices = self._changed(changes)
        return [size_warehouse(products, price, price).capacity for price in prices]


def _effects(new: Sizing, old: Sizing) -> dict[str, float]:
    return {
        "capacity_change": new.capacity / old.capacity - 1,
        "total_cost_change": new.total_cost / old.total_cost - 1,
    }
