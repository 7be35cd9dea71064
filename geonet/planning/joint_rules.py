"""The rules that join sites, periods or lanes, each as a family of rows. See docs/model.md."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from geonet.core.arrays import FloatArray, IntArray
from geonet.planning.freight import Leg
from geonet.solver.problem import Limits

if TYPE_CHECKING:
    from geonet.planning.formulation import Formulation


class Family(NamedTuple):
    """Some limits, and the words for each of their rows."""

    limits: Limits
    describe: Callable[[int], str]


def joint_rules(model: Formulation) -> list[Family]:
    """Every family that the study needs."""
    builders = (
        carbon_cap,
        service_levels,
        site_trend,
        period_throughput,
        plant_capacity,
        storage,
        lane_flows,
    )
    return [family for build in builders for family in build(model) if len(family.limits.bound)]


def _matrix(rows: int, columns: int, row: Any, column: Any, value: Any) -> sparse.csr_array:
    values = np.broadcast_to(np.asarray(value, dtype=float), np.shape(row))
    return sparse.csr_array((values, (row, column)), shape=(rows, columns))


def _row(values: FloatArray) -> sparse.csr_array:
    return sparse.csr_array(np.reshape(values, (1, -1)))


def _in_period(model: Formulation, period: int) -> str:
    label = model.network.horizon.labels[period]
    return f" in period {label}" if label else ""


def carbon_cap(model: Formulation) -> Iterator[Family]:
    """CO2 of all lanes and buildings over the horizon <= cap."""
    if (cap := model.network.settings.emissions.cap_tonnes) is not None:
        limits = Limits(
            name="carbon_cap",
            bound=np.array([cap]),
            lanes=_row(model.deliveries.co2_tonnes * model.deliveries.allowed),
            options=_row(model.sites.fixed_co2),
            volumes=_row(model.sites.unit_co2),
            arcs=None if model.arcs is None else _row(model.arcs["co2_tonnes"].to_numpy()),
        )
        yield Family(limits, lambda _: "emissions.cap_tonnes")


def service_levels(model: Formulation) -> Iterator[Family]:
    """Demand served from beyond the limit, or not at all, <= (1 - share) x demand, each year."""
    network, deliveries = model.network, model.deliveries
    demand, stages = network.demand, network.horizon.stages
    for number, level in enumerate(network.settings.rules.service):
        name, most = (
            ("hours", level.within_h or 0.0) if level.within_km is None else ("km", level.within_km)
        )
        far = np.flatnonzero(
            (deliveries.measure(name, "rules.service") > most) & deliveries.allowed
        )
        group = far % demand.groups
        limits = Limits(
            name=f"service_level_{number + 1}",
            bound=(1 - level.share) * demand.by_stage,
            lanes=_matrix(
                stages,
                deliveries.allowed.size,
                demand.group_stage[group],
                far,
                demand.group_quantity[group],
            ),
        )
        yield Family(limits, lambda stage: f"year {stage + 1}")


def site_trend(model: Formulation) -> Iterator[Family]:
    """A new site, once open, stays open at that size. An existing one never reopens."""
    sizes, steps = model.network.sizes, model.network.horizon.stages - 1
    option = np.flatnonzero(model.sites.row >= 0)
    size, stage = model.sites.row[option], model.sites.options.stage[option]
    sign = np.where(sizes["is_existing"].to_numpy()[size], -1.0, 1.0)
    shape = (len(sizes) * steps, len(model.sites.row))
    earlier, later = stage < steps, stage > 0
    matrix = _matrix(*shape, (size * steps + stage)[earlier], option[earlier], sign[earlier])
    matrix -= _matrix(*shape, (size * steps + stage - 1)[later], option[later], sign[later])
    limits = Limits(name="site_trend", bound=np.zeros(shape[0]), options=matrix)
    yield Family(limits, lambda row: f"site '{sizes['id'][row // steps]}'")


def period_throughput(model: Formulation) -> Iterator[Family]:
    """min_throughput x open <= a site's throughput in each period <= capacity x open."""
    network = model.network
    if model.has_one_pattern:
        return
    by_period = network.demand.by_period.tocoo()
    site = np.arange(len(network.sites))[:, None]
    periods, (modes, origins, groups) = network.horizon.periods, model.deliveries.shape
    shape = (len(site) * periods, modes * origins * groups)
    row, lane = (site * periods + by_period.col).ravel(), (site * groups + by_period.row).ravel()
    load = np.tile(by_period.data * network.load_factor, len(site))
    lanes = sum(_matrix(*shape, row, lane + mode * origins * groups, load) for mode in range(modes))
    arcs = None
    if model.arcs is not None:
        sent = model.arcs[model.arcs["kind"] == "transfer"]
        arcs = _matrix(
            shape[0], len(model.arcs), sent["sender"] * periods + sent["period"], sent.index, 1
        )
    for name, column, sign in (
        ("period_capacity", "capacity", 1),
        ("period_minimum", "min_throughput", -1),
    ):
        limit = network.sizes[column].replace(np.inf, np.nan)
        limited = np.unique(network.sizes["site"][limit.notna() & ((limit > 0) | (sign > 0))])
        rows = np.flatnonzero(np.isin(np.arange(shape[0]) // periods, limited))
        unlimited = model.total_load if sign > 0 else 0.0
        limits = Limits(
            name=name,
            bound=np.zeros(len(rows)),
            lanes=sign * lanes[rows],  # type: ignore[index]
            options=-sign * _when_open(model, limit.fillna(unlimited).to_numpy())[rows],
            arcs=None if arcs is None else sign * arcs[rows],
        )
        yield Family(limits, _site_and_period(model, rows))


def _when_open(model: Formulation, by_size: FloatArray) -> sparse.csr_array:
    """Rows for each site and period, holding a figure of the size that is open then."""
    horizon, options = model.network.horizon, model.sites.options
    option, period = np.nonzero(
        (options.stage[:, None] == horizon.stage) & (model.sites.row >= 0)[:, None]
    )
    rows = len(model.network.sites) * horizon.periods
    row = options.site[option] * horizon.periods + period
    return _matrix(rows, len(options), row, option, by_size[model.sites.row[option]])


def _site_and_period(model: Formulation, rows: IntArray) -> Callable[[int], str]:
    def describe(row: int) -> str:
        site, period = divmod(int(rows[row]), model.network.horizon.periods)
        return f"site '{model.network.sites['id'][site]}'{_in_period(model, period)}"

    return describe


def plant_capacity(model: Formulation) -> Iterator[Family]:
    """What leaves a plant in a period <= its capacity, for each of its rows."""
    if model.arcs is None:
        return
    plants, periods = model.network.plant_rows, model.network.horizon.periods
    limited = np.flatnonzero(plants["capacity"] < np.inf)
    made = model.arcs[model.arcs["plant_row"].isin(limited)]
    row = np.searchsorted(limited, made["plant_row"]) * periods + made["period"]
    limits = Limits(
        name="plant_capacity",
        bound=np.repeat(plants["capacity"].to_numpy()[limited], periods),
        arcs=_matrix(len(limited) * periods, len(model.arcs), row, made.index, 1),
    )
    ids = plants["id"].to_numpy()[limited]
    yield Family(
        limits, lambda at: f"plant '{ids[at // periods]}'{_in_period(model, at % periods)}"
    )


def storage(model: Formulation) -> Iterator[Family]:
    """Stock carried on <= storage_capacity x open. Initial stock used <= initial_stock."""
    if model.arcs is None:
        return
    network, arcs = model.network, model.arcs
    horizon, room = network.horizon, network.sizes["storage_capacity"].replace(np.inf, np.nan)
    held = arcs[arcs["kind"] == "holding"]
    row = (held["site"] * horizon.periods + held["period"]).to_numpy()
    # Without a limit, it is enough that a closed site carries nothing into the next year.
    ends_year = np.diff(horizon.stage)[held["period"]] > 0
    rows = np.unique(row[held["site"].isin(network.sizes["site"][room.notna()]) | ends_year])
    limits = Limits(
        name="storage",
        bound=np.zeros(len(rows)),
        options=-_when_open(model, room.fillna(model.total_load).to_numpy())[rows],
        arcs=_matrix(len(network.sites) * horizon.periods, len(arcs), row, held.index, 1)[rows],
    )
    yield Family(limits, _site_and_period(model, rows))
    first = arcs[arcs["kind"] == "initial"]
    sites, row = np.unique(first["site"], return_inverse=True)
    limits = Limits(
        name="initial_stock",
        bound=network.sites["initial_stock"].to_numpy()[sites],
        arcs=_matrix(len(sites), len(arcs), row, first.index, 1),
    )
    yield Family(limits, _site_and_period(model, sites * horizon.periods))


def lane_flows(model: Formulation) -> Iterator[Family]:
    """min_flow <= what a listed lane carries in each period <= max_flow."""
    network, periods = model.network, model.network.horizon.periods
    legs = {"outbound": network.outbound, "inbound": network.inbound, "transfer": network.transfer}
    for kind, leg in legs.items():
        for column, sign in (("min_flow", -1), ("max_flow", 1)):
            lanes = leg.listed[
                (leg.listed[column] < np.inf) & ((leg.listed[column] > 0) | (sign > 0))
            ]
            if len(lanes):
                carried = sign * _carried(model, kind, leg, lanes)
                limits = Limits(
                    name=f"{kind}_{column}",
                    bound=sign * np.repeat(lanes[column].to_numpy(), periods),
                    lanes=carried if kind == "outbound" else None,
                    arcs=None if kind == "outbound" else carried,
                )
                yield Family(limits, _lane_and_period(model, lanes))


def _carried(model: Formulation, kind: str, leg: Leg, lanes: pd.DataFrame) -> sparse.csr_array:
    """Rows for each of these lanes and each period, over the columns that use it."""
    demand, periods = model.network.demand, model.network.horizon.periods
    modes = pd.DataFrame({"name": [service.name for service in leg.services]}).reset_index(
        names="service"
    )
    uses = (
        lanes[["row", "column", "mode"]]
        .assign(number=np.arange(len(lanes)))
        .merge(modes, how="cross")
    )
    uses = uses[(uses["mode"] == "") | (uses["mode"] == uses["name"])]
    if kind == "outbound":
        cells = {"column": demand.customer, "group": demand.group, "period": demand.period}
        uses = uses.merge(pd.DataFrame(cells).assign(amount=demand.quantity), on="column")
        shape = model.deliveries.shape
        column, size = (
            np.ravel_multi_index(uses[["service", "row", "group"]].to_numpy().T, shape),
            math.prod(shape),
        )
    elif model.arcs is None:
        return sparse.csr_array((len(lanes) * periods, 0))
    else:
        arcs = model.arcs[model.arcs["kind"] == kind].reset_index(names="arc").assign(amount=1.0)
        uses = uses.merge(
            arcs, left_on=["row", "column", "service"], right_on=["sender", "site", "service"]
        )
        column, size = uses["arc"], len(model.arcs)
    row = uses["number"] * periods + uses["period"]
    return _matrix(len(lanes) * periods, int(size), row, column, uses["amount"])


def _lane_and_period(model: Formulation, lanes: pd.DataFrame) -> Callable[[int], str]:
    def describe(row: int) -> str:
        number, period = divmod(row, model.network.horizon.periods)
        lane = lanes.iloc[number]
        when = _in_period(model, period)
        return f"the lane from '{lane['origin']}' to '{lane['destination']}'{when}"

    return describe
