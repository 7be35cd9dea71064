"""Limits that a table's column sets on each period, as families of rows. See docs/model.md.

Each builder takes the column apart from the model, so that a diagnosis can lay a study's limits
over a model that has none.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from geonet.core.arrays import FloatArray, IntArray
from geonet.planning.model.decisions import Decisions
from geonet.planning.network.legs import Leg
from geonet.solver.problem import Limits


class Family(NamedTuple):
    """Some limits, and for each row the number of the site, plant row or lane that sets it."""

    limits: Limits
    owner: IntArray


def matrix(rows: int, columns: int, row: Any, column: Any, value: Any) -> sparse.csr_array:
    """A sparse matrix from its entries; `value` may be one number for all."""
    values = np.broadcast_to(np.asarray(value, dtype=float), np.shape(row))
    return sparse.csr_array((values, (row, column)), shape=(rows, columns))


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
    if not binds.any():
        return
    network, periods = model.network, model.network.horizon.periods
    by_period, (modes, origins, groups) = network.demand.by_period.tocoo(), model.deliveries.shape
    site = np.unique(network.sizes["site"][binds])[:, None]
    rows = (site * periods + np.arange(periods)).ravel()
    shape = (len(network.sites) * periods, modes * origins * groups)
    row, lane = (site * periods + by_period.col).ravel(), (site * groups + by_period.row).ravel()
    lane = (lane + np.arange(modes)[:, None] * origins * groups).ravel()
    load = np.tile(sign * by_period.data * network.load_factor, len(site) * modes)
    arcs = None
    if model.arcs is not None:
        sent = model.arcs[model.arcs["kind"] == "transfer"]
        sender = sent["sender"] * periods + sent["period"]
        arcs = matrix(shape[0], len(model.arcs), sender, sent.index, sign)[rows]
    limits = Limits(
        name=name,
        bound=np.zeros(len(rows)),
        lanes=matrix(*shape, np.tile(row, modes), lane, load)[rows],
        options=-sign * _when_open(model, by_size.to_numpy())[rows],
        arcs=arcs,
    )
    yield Family(limits, rows // periods)


def _when_open(model: Decisions, by_size: FloatArray) -> sparse.csr_array:
    """Rows for each site and period, holding a figure of the size that is open then."""
    horizon, options = model.network.horizon, model.sites.options
    is_real = (model.sites.row >= 0)[:, None]
    option, period = np.nonzero((options.stage[:, None] == horizon.stage) & is_real)
    rows = len(model.network.sites) * horizon.periods
    row = options.site[option] * horizon.periods + period
    return matrix(rows, len(options), row, option, by_size[model.sites.row[option]])


def plant_capacity(model: Decisions, capacity: pd.Series) -> Iterator[Family]:
    """What leaves a plant in a period <= its capacity, for each of its rows."""
    if model.arcs is None:
        return
    periods, limited = model.network.horizon.periods, np.flatnonzero(capacity < np.inf)
    made = model.arcs[model.arcs["plant_row"].isin(limited)]
    row = np.searchsorted(limited, made["plant_row"]) * periods + made["period"]
    owner = np.repeat(limited, periods)
    arcs = matrix(len(owner), len(model.arcs), row, made.index, 1)
    yield Family(Limits(name="plant_capacity", bound=capacity.to_numpy()[owner], arcs=arcs), owner)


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
        options=-_when_open(model, room.to_numpy())[rows],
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
    legs = {"outbound": network.outbound, "inbound": network.inbound, "transfer": network.transfer}
    for kind, leg in legs.items():
        lanes = leg.listed[leg.listed.index.isin(limit.index)]
        if len(lanes):
            lanes = lanes.sort_values(["row", "column", "mode"])
            carried = sign * _carried(model, kind, leg, lanes)
            owner = np.repeat(lanes.index.to_numpy(), periods)
            limits = Limits(
                name=f"{kind}_{column}",
                bound=sign * limit[owner].to_numpy(),
                lanes=carried if kind == "outbound" else None,
                arcs=None if kind == "outbound" else carried,
            )
            yield Family(limits, owner)


def _carried(model: Decisions, kind: str, leg: Leg, lanes: pd.DataFrame) -> sparse.csr_array:
    """Rows for each of these lanes and each period, over the columns that use it."""
    demand, periods = model.network.demand, model.network.horizon.periods
    modes = pd.DataFrame({"name": [service.name for service in leg.services]})
    uses = lanes[["row", "column", "mode"]].assign(number=np.arange(len(lanes)))
    uses = uses.merge(modes.reset_index(names="service"), how="cross")
    uses = uses[(uses["mode"] == "") | (uses["mode"] == uses["name"])]
    if kind == "outbound":
        cells = {"column": demand.customer, "group": demand.group, "period": demand.period}
        uses = uses.merge(pd.DataFrame(cells).assign(amount=demand.quantity), on="column")
        shape = model.deliveries.shape
        column = np.ravel_multi_index(uses[["service", "row", "group"]].to_numpy().T, shape)
        size = math.prod(shape)
    elif model.arcs is None:
        return sparse.csr_array((len(lanes) * periods, 0))
    else:
        arcs = model.arcs[model.arcs["kind"] == kind].reset_index(names="arc").assign(amount=1.0)
        ends = ["sender", "site", "service"]
        uses = uses.merge(arcs, left_on=["row", "column", "service"], right_on=ends)
        column, size = uses["arc"], len(model.arcs)
    row = uses["number"] * periods + uses["period"]
    return matrix(len(lanes) * periods, size, row, column, uses["amount"])
