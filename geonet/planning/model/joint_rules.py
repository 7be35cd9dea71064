"""The rules that join sites, periods or lanes, each as a family of rows. See docs/model.md."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from geonet.core.arrays import FloatArray
from geonet.planning.model import table_limits
from geonet.planning.model.decisions import Decisions
from geonet.planning.model.table_limits import Family, matrix
from geonet.solver.problem import Limits


def joint_rules(model: Decisions) -> tuple[Limits, ...]:
    """Every family that the study needs."""
    builders = (carbon_cap, service_levels, site_trend, initial_stock)
    families = [limits for build in builders for limits in build(model)]
    families += [family.limits for family in _from_tables(model)]
    return tuple(limits for limits in families if len(limits.bound))


def _from_tables(model: Decisions) -> Iterator[Family]:
    network, sizes = model.network, model.network.sizes
    if not model.has_one_pattern:
        yield from table_limits.period_capacity(model, sizes["capacity"])
        yield from table_limits.period_minimum(model, sizes["min_throughput"])
    yield from table_limits.plant_capacity(model, network.plant_rows["capacity"])
    yield from table_limits.storage(model, sizes["storage_capacity"])
    if (lanes := network.study.lanes) is not None:
        yield from table_limits.min_flow(model, lanes["min_flow"])
        yield from table_limits.max_flow(model, lanes["max_flow"])


def _row(values: FloatArray) -> sparse.csr_array:
    return sparse.csr_array(np.reshape(values, (1, -1)))


def carbon_cap(model: Decisions) -> Iterator[Limits]:
    """CO2 of all lanes and buildings over the horizon <= cap."""
    if (cap := model.network.settings.emissions.cap_tonnes) is not None:
        yield Limits(
            name="carbon_cap",
            bound=np.array([cap]),
            lanes=_row(model.deliveries.co2_tonnes * model.deliveries.allowed),
            options=_row(model.sites.fixed_co2),
            volumes=_row(model.sites.unit_co2),
            arcs=None if model.arcs is None else _row(model.arcs["co2_tonnes"].to_numpy()),
        )


def service_levels(model: Decisions) -> Iterator[Limits]:
    """Demand served from beyond the limit, or not at all, <= (1 - share) x demand, each year."""
    deliveries, demand = model.deliveries, model.network.demand
    shape = (len(demand.by_stage), deliveries.allowed.size)
    for number, level in enumerate(model.network.settings.rules.service):
        name, most = (
            ("hours", level.within_h) if level.within_km is None else ("km", level.within_km)
        )
        is_near = deliveries.within(name, most or 0.0, "rules.service")
        far = np.flatnonzero(deliveries.allowed & ~is_near)
        group = far % demand.groups
        yield Limits(
            name=f"service_level_{number + 1}",
            bound=(1 - level.share) * demand.by_stage,
            lanes=matrix(*shape, demand.group_stage[group], far, demand.group_quantity[group]),
        )


def site_trend(model: Decisions) -> Iterator[Limits]:
    """A new site or size, once open, stays open. An existing one, once closed, stays closed."""
    sizes, steps = model.network.sizes, model.network.horizon.stages - 1
    option = np.flatnonzero(model.sites.row >= 0)
    size = model.sites.row[option]
    sign = np.where(sizes["is_built"].to_numpy()[size], -1.0, 1.0)
    # An existing site that may take a new size needs a row for all its sizes together.
    may_change = sizes["site"].isin(sizes["site"][sizes["is_existing"] & ~sizes["is_built"]])
    whole = option[may_change.to_numpy()[size]]
    changing, site = np.unique(model.sites.options.site[whole], return_inverse=True)
    option, sign = np.append(option, whole), np.append(sign, np.full(len(whole), -1.0))
    stage = model.sites.options.stage[option]
    row = np.append(size, len(sizes) + site) * steps + stage
    shape = ((len(sizes) + len(changing)) * steps, len(model.sites.row))
    earlier, later = stage < steps, stage > 0
    rows = matrix(*shape, row[earlier], option[earlier], sign[earlier])
    rows -= matrix(*shape, row[later] - 1, option[later], sign[later])
    yield Limits(name="site_trend", bound=np.zeros(shape[0]), options=rows)


def initial_stock(model: Decisions) -> Iterator[Limits]:
    """What a site takes from its initial stock, over all products, <= initial_stock."""
    if (arcs := model.arcs) is not None:
        first = arcs[arcs["kind"] == "initial"]
        sites, row = np.unique(first["site"], return_inverse=True)
        yield Limits(
            name="initial_stock",
            bound=model.network.sites["initial_stock"].to_numpy()[sites],
            arcs=matrix(len(sites), len(arcs), row, first.index, 1),
        )
