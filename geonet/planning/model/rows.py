"""Sums that several families of rows are made of, as matrices over each kind of decision."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from geonet.core.arrays import FloatArray, IntArray
from geonet.planning.model.decisions import Decisions
from geonet.solver.problem import Limits

Sums = dict[str, sparse.csr_array]  # by the fields of `Limits`


class Family(NamedTuple):
    """Some limits, and for each row the number of the site, plant row, lane or rule behind it."""

    limits: Limits
    owner: IntArray


def matrix(rows: int, columns: int, row: Any, column: Any, value: Any) -> sparse.csr_array:
    """A sparse matrix from its entries; `value` may be one number for all."""
    values = np.broadcast_to(np.asarray(value, dtype=float), np.shape(row))
    at = np.asarray(row, dtype=np.int64), np.asarray(column, dtype=np.int64)
    return sparse.csr_array((values, at), shape=(rows, columns))


def one_row(values: FloatArray) -> sparse.csr_array:
    """A figure of every decision of one kind, as a single row. Forbidden ones count nothing."""
    return sparse.csr_array(np.nan_to_num(values, posinf=0).reshape(1, values.size))


def sum_rows(weights: sparse.csr_array, each: int, sums: Sums) -> Sums:
    """Weighted sums over the owners of some rows, of which `each` has one for every period."""
    adding = sparse.kron(weights, sparse.eye_array(each), format="csr")
    return {kind: _product(adding, part.tocoo()) for kind, part in sums.items()}


def _product(left: sparse.csr_array, right: sparse.coo_array) -> sparse.csr_array:
    """Over the columns in use alone: SciPy would take room for every possible lane."""
    used, column = np.unique(right.col, return_inverse=True)
    small = (left @ matrix(right.shape[0], len(used), right.row, column, right.data)).tocoo()
    return matrix(left.shape[0], right.shape[1], small.row, used[small.col], small.data)


def handled(model: Decisions, sites: IntArray) -> Sums:
    """A row for each facility and period: the throughput of these sites."""
    network, periods, site = model.network, model.network.horizon.periods, sites[:, None]
    by_period, (modes, origins, groups) = network.demand.by_period.tocoo(), model.deliveries.shape
    count = len(network.facilities) * periods
    row, lane = (site * periods + by_period.col).ravel(), (site * groups + by_period.row).ravel()
    lane = (lane + np.arange(modes)[:, None] * origins * groups).ravel()
    load = np.tile(by_period.data * network.load_factor, len(site) * modes)
    sums = {"lanes": matrix(count, modes * origins * groups, np.tile(row, modes), lane, load)}
    if model.arcs is not None:
        sent = model.arcs[(model.arcs["kind"] == "transfer") & model.arcs["sender"].isin(sites)]
        row = sent["sender"] * periods + sent["period"]
        sums["arcs"] = matrix(count, len(model.arcs), row, sent.index, 1)
    return sums


def made(model: Decisions) -> Sums:
    """A row for each plant row and period: what it makes, or the runs of its recipe."""
    if model.arcs is None:
        return {}
    periods, arcs = model.network.horizon.periods, model.arcs
    parts = {
        "arcs": (arcs[arcs["kind"] == "make"], len(arcs)),
        "extras": (model.runs, model.extras),
    }
    count = len(model.network.plant_rows) * periods
    return {
        kind: matrix(count, size, own["plant_row"] * periods + own["period"], own.index, 1)
        for kind, (own, size) in parts.items()
    }


def when_open(model: Decisions, by_size: FloatArray) -> sparse.csr_array:
    """A row for each facility and period, holding a figure of the size that is open then."""
    sizes = model.network.sizes
    weights = matrix(len(model.network.facilities), len(sizes), sizes["site"], sizes.index, by_size)
    return sum_rows(weights, model.network.horizon.periods, {"": size_is_open(model)})[""]


def size_is_open(model: Decisions) -> sparse.csr_array:
    """A row for each row of the sizes and period, over the options."""
    horizon, options = model.network.horizon, model.sites.options
    is_real = (model.sites.row >= 0)[:, None]
    option, period = np.nonzero((options.stage[:, None] == horizon.stage) & is_real)
    row = model.sites.row[option] * horizon.periods + period
    return matrix(len(model.network.sizes) * horizon.periods, len(options), row, option, 1)


def over_uses(model: Decisions, uses: pd.DataFrame, count: int) -> Sums:
    """Each use of a lane, with its `amount`, in its `row`."""
    sizes = {
        "lanes": math.prod(model.deliveries.shape),
        "arcs": 0 if model.arcs is None else len(model.arcs),
    }
    parts = {"lanes": uses[~uses["is_arc"]], "arcs": uses[uses["is_arc"]]}
    return {
        kind: matrix(count, sizes[kind], own["row"], own["column"], own["amount"])
        for kind, own in parts.items()
        if len(own)
    }
