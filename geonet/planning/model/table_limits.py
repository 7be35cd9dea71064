"""Limits that a table's column sets on each period, as families of rows. See docs/model.md.

Each builder takes the column apart from the model, so that a diagnosis can lay a study's limits
over a model that has none.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse

from geonet.core.arrays import FloatArray, IntArray
from geonet.planning.model.decisions import Decisions
from geonet.planning.model.lane_use import lane_uses
from geonet.planning.model.rows import (
    Family,
    handled,
    made,
    matrix,
    over_uses,
    size_is_open,
    when_open,
)
from geonet.solver.problem import Limits


def period_capacity(model: Decisions, capacity: pd.Series) -> Iterator[Family]:
    """A site's throughput in each period <= capacity x open."""
    # No site handles more than everything, and a huge coefficient would upset the MILP solver.
    most = capacity.fillna(np.inf).clip(upper=model.total_load)
    yield from _throughput(model, "period_capacity", most, most < model.total_load, sign=1)


def period_minimum(model: Decisions, least: pd.Series) -> Iterator[Family]:
    """A site's throughput in each period >= min_throughput x open."""
    yield from _throughput(model, "period_minimum", least.fillna(0), least > 0, sign=-1)


def _throughput(
    model: Decisions, name: str, by_size: pd.Series, binds: pd.Series, sign: int
) -> Iterator[Family]:
    if binds.any():
        sites, periods = (
            np.unique(model.network.sizes["site"][binds]),
            model.network.horizon.periods,
        )
        rows = _in_each_period(sites, periods)
        sums = handled(model, sites) | {"options": -when_open(model, by_size.to_numpy())}
        terms = {kind: sign * part[rows] for kind, part in sums.items()}
        yield Family(Limits(name=name, bound=np.zeros(len(rows)), **terms), rows // periods)


def _in_each_period(owners: IntArray, periods: int) -> IntArray:
    return np.asarray(owners[:, None] * periods + np.arange(periods)).ravel()


def plant_capacity(model: Decisions, capacity: pd.Series) -> Iterator[Family]:
    """What a plant's row makes in a period <= capacity x open, in the row's size."""
    if model.arcs is not None:
        network, sums = model.network, made(model)
        most = sums["arcs"] @ model.arcs["most"].to_numpy()
        most += sums["extras"][:, : len(model.runs)] @ model.runs["most"].to_numpy()
        limit = np.repeat(capacity.fillna(np.inf).to_numpy(), network.horizon.periods)
        is_free = network.sizes["is_free"].to_numpy()[network.plant_rows["row"].to_numpy(int)]
        owners = np.flatnonzero((capacity < np.inf) | ~is_free)
        yield _of_plant_rows(model, "plant_capacity", owners, np.minimum(limit, most), 1)


def plant_minimum(model: Decisions, least: pd.Series) -> Iterator[Family]:
    """What a plant's row makes in a period >= min_throughput x open, in the row's size."""
    if model.arcs is not None:
        limit = np.repeat(least.fillna(0).to_numpy(), model.network.horizon.periods)
        owners = np.flatnonzero((least > 0) & model.network.plant_rows["may_open"])
        yield _of_plant_rows(model, "plant_minimum", owners, limit, -1)


def _of_plant_rows(
    model: Decisions, name: str, owners: IntArray, limit: FloatArray, sign: int
) -> Family:
    network, periods = model.network, model.network.horizon.periods
    rows, size = _in_each_period(owners, periods), network.plant_rows["row"].to_numpy(int)[owners]
    terms = {kind: sign * part[rows] for kind, part in made(model).items()}
    is_free, limit = (
        np.repeat(network.sizes["is_free"].to_numpy()[size], periods),
        sign * limit[rows],
    )
    if not is_free.all():
        is_open = size_is_open(model)[_in_each_period(size, periods)]
        terms["options"] = sparse.diags_array(-limit * ~is_free, format="csr") @ is_open
    return Family(Limits(name=name, bound=limit * is_free, **terms), rows // periods)


def storage(model: Decisions, room: pd.Series) -> Iterator[Family]:
    """Stock carried into the next period <= storage_capacity x open."""
    if model.arcs is None:
        return
    network, horizon = model.network, model.network.horizon
    held = model.arcs[model.arcs["kind"] == "holding"]
    row = (held["site"] * horizon.periods + held["period"]).to_numpy()
    room = room.fillna(np.inf).clip(upper=model.total_load)
    is_limited = held["site"].isin(network.sizes["site"][room < model.total_load])
    # Without a limit, it is enough that a closed site carries nothing into the next year.
    ends_year = np.diff(horizon.stage)[held["period"]] > 0
    rows = np.unique(row[is_limited | ends_year])
    shape = (len(network.sites) * horizon.periods, len(model.arcs))
    limits = Limits(
        name="storage",
        bound=np.zeros(len(rows)),
        options=-when_open(model, room.to_numpy())[rows],
        arcs=matrix(*shape, row, held.index, 1)[rows],
    )
    yield Family(limits, rows // horizon.periods)


def min_flow(model: Decisions, least: pd.Series) -> Iterator[Family]:
    """What a listed lane carries in each period >= min_flow."""
    return _lane_flows(model, "min_flow", least[least > 0], sign=-1)


def max_flow(model: Decisions, most: pd.Series) -> Iterator[Family]:
    """What a listed lane carries in each period <= max_flow."""
    return _lane_flows(model, "max_flow", most[most < np.inf], sign=1)


def _lane_flows(model: Decisions, column: str, limit: pd.Series, sign: int) -> Iterator[Family]:
    network, periods = model.network, model.network.horizon.periods
    supply = network.supply.listed
    legs = {
        "outbound": network.outbound.listed,
        "inbound": supply[supply["origin_type"] == "plant"],
        "transfer": supply[supply["origin_type"] == "site"],
    }
    for kind, listed in legs.items():
        lanes = listed[listed.index.isin(limit.index)]
        if len(lanes := lanes.sort_values(["row", "column", "mode", "product"]).index):
            uses, owner = (
                lane_uses(network, model.arcs, lanes),
                np.repeat(lanes.to_numpy(), periods),
            )
            row = lanes.get_indexer(uses["lane"]) * periods + uses["period"]
            terms = over_uses(model, uses.assign(row=row, amount=sign * uses["amount"]), len(owner))
            bound = sign * limit[owner].to_numpy()
            yield Family(Limits(name=f"{kind}_{column}", bound=bound, **terms), owner)
