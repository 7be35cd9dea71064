"""A mixed-integer program as arrays, built one family of columns or rows at a time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from geonet.core.arrays import FloatArray, IntArray


class Terms(NamedTuple):
    """Coefficients of some rows. `row` counts from the first row of their family."""

    row: IntArray
    column: IntArray
    value: FloatArray | float


@dataclass(frozen=True)
class Rows:
    """One family of constraints: `lower <= sum of terms <= upper`."""

    name: str
    count: int
    terms: list[Terms]
    lower: FloatArray | float = -np.inf
    upper: FloatArray | float = np.inf


class Program:
    """Minimise `offset + cost @ x` over columns `0 <= x <= upper` and families of rows."""

    def __init__(self, offset: float = 0.0) -> None:
        self.offset = offset
        self.cost = np.empty(0)
        self.upper = np.empty(0)
        self.is_integer = np.empty(0, dtype=bool)
        self.column_families: list[tuple[str, int]] = []
        self.families: list[Rows] = []

    def add_columns(
        self, name: str, cost: FloatArray, upper: ArrayLike = np.inf, *, integer: ArrayLike = False
    ) -> IntArray:
        """Add a column for each cost, and return their numbers."""
        first, count = len(self.cost), len(cost)
        self.cost = np.append(self.cost, cost)
        self.upper = np.append(self.upper, np.broadcast_to(upper, count))
        self.is_integer = np.append(self.is_integer, np.full(count, integer))
        self.column_families.append((name, count))
        return np.arange(first, first + count)

    def soften(self, rows: Rows, penalty: FloatArray | float) -> IntArray:
        """Let rows exceed their upper limit at a price."""
        slack = self.add_columns(f"{rows.name}_slack", np.zeros(rows.count) + penalty)
        rows.terms.append(Terms(np.arange(rows.count), slack, -1.0))
        return slack

    def span(self, name: str) -> slice:
        """The rows of a family."""
        at = [family.name for family in self.families].index(name)
        first = sum(family.count for family in self.families[:at])
        return slice(first, first + self.families[at].count)

    def arrays(self) -> dict[str, np.ndarray]:
        """Everything a solver needs, with the matrix in row order."""
        empty = np.empty(0, dtype=np.int64)
        row, column, value = [empty], [empty], [np.empty(0)]
        lower, upper = [np.empty(0)], [np.empty(0)]
        first = 0
        for family in self.families:
            for terms in family.terms:
                row.append(terms.row + first)
                column.append(terms.column)
                value.append(np.broadcast_to(terms.value, len(terms.row)))
            lower.append(np.broadcast_to(family.lower, family.count))
            upper.append(np.broadcast_to(family.upper, family.count))
            first += family.count
        entries = (np.concatenate(value), (np.concatenate(row), np.concatenate(column)))
        matrix = sparse.csr_array(entries, shape=(first, len(self.cost)))
        matrix.eliminate_zeros()
        ordered = matrix.tocoo()
        return {
            "offset": np.array(self.offset),
            "cost": self.cost,
            "upper": self.upper,
            "is_integer": self.is_integer,
            "row_lower": np.concatenate(lower),
            "row_upper": np.concatenate(upper),
            "row": ordered.row,
            "column": ordered.col,
            "value": ordered.data,
        }
