"""The MILP's stock balance, written so that a long horizon does not multiply the lanes' terms."""

import numpy as np
from scipy import sparse

from geonet.core.arrays import FloatArray, IntArray
from geonet.solver.milp.columns import Columns
from geonet.solver.milp.program import Rows, Terms
from geonet.solver.problem import SOURCE, Supply


class StockBalance:
    """What reaches a site or was carried in equals what leaves it or is carried on.

        sum z_in - sum z_out = sum_j draw_jk x_ij + sum uses e    for every site i and commodity k

    Periods often differ only by a seasonal factor, so the right side is one variable for each
    distinct pattern of demand (the site's share of it), times the commodity's total.
    """

    def __init__(self, columns: Columns, supply: Supply) -> None:
        sites, commodities = columns.problem.sites, supply.commodities
        patterns, pattern_of, total = _distinct_columns(supply.draw)
        count = patterns.shape[1]
        self.drawn = columns.program.add_columns("drawn", np.zeros(sites * count))
        mean_total = np.bincount(pattern_of, total) / np.bincount(pattern_of)
        self.goods = np.tile(np.where(mean_total > 0, mean_total, 1), sites)  # in one unit drawn

        stocked = np.flatnonzero(supply.stocked[columns.lane_site])
        entries = patterns[columns.lane_group[stocked]].tocoo()
        lane = stocked[entries.row]
        row = columns.lane_site[lane] * count + entries.col
        self._served = Terms(row, columns.share[lane], entries.data)
        definition = [self._served, Terms(np.arange(sites * count), self.drawn, -1.0)]

        node = np.arange(sites * commodities)
        site, commodity = np.divmod(node, commodities)
        sent = supply.tail != SOURCE
        balance = [
            Terms(supply.head, columns.flow, 1.0),
            Terms(supply.tail[sent], columns.flow[sent], -1.0),
            Terms(node, self.drawn[site * count + pattern_of[commodity]], -total[commodity]),
        ]
        if supply.uses is not None:
            used = supply.uses.tocoo()
            balance.append(Terms(used.col, columns.extra[used.row], -used.data))
        self.rows = [
            Rows("stock_drawn", sites * count, definition, lower=0.0, upper=0.0),
            Rows("stock_balance", len(node), balance, lower=0.0, upper=0.0),
        ]

    def complete(self, values: FloatArray) -> None:
        """Fill in this family's own variables, given the shares."""
        row, column, value = self._served
        values[self.drawn] = np.bincount(row, value * values[column], len(self.drawn))


def _distinct_columns(draw: sparse.csr_array) -> tuple[sparse.csr_array, IntArray, FloatArray]:
    """The distinct columns once each has a mean entry of 1; each column's number and its factor."""
    by_column = draw.tocsc()
    entries = np.maximum(np.diff(by_column.indptr), 1)
    factor = np.asarray(by_column.sum(axis=0)) / entries
    by_column.data = by_column.data / np.repeat(factor, np.diff(by_column.indptr))
    numbers: dict[bytes, int] = {}
    pattern_of = np.empty(draw.shape[1], dtype=np.int64)
    for column in range(draw.shape[1]):
        span = slice(*by_column.indptr[column : column + 2])
        key = by_column.indices[span].tobytes() + by_column.data[span].round(10).tobytes()
        pattern_of[column] = numbers.setdefault(key, len(numbers))
    _, first = np.unique(pattern_of, return_index=True)
    return by_column[:, first].tocsr(), pattern_of, factor
