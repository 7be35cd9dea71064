"""The rules that join sites, periods or lanes, each as a family of rows. See docs/model.md."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from geonet.planning.model import chain_rules, table_limits
from geonet.planning.model.decisions import Decisions
from geonet.planning.model.rows import Family, matrix, one_row
from geonet.solver.problem import Limits


def joint_rules(model: Decisions) -> tuple[Limits, ...]:
    """Every family that the study needs."""
    builders: tuple[Callable[[Decisions], Iterator[Limits]], ...]
    builders = (carbon_cap, service_levels, site_trend, initial_stock)
    builders += (chain_rules.recipe_output, chain_rules.lane_switches)
    families = [limits for build in builders for limits in build(model)]
    families += [family.limits for family in _from_tables(model)]
    return tuple(limits for limits in families if len(limits.bound))


def _from_tables(model: Decisions) -> Iterator[Family]:
    network, sizes = model.network, model.network.sizes
    if not model.has_one_pattern:
        yield from table_limits.period_capacity(model, sizes["capacity"])
        yield from table_limits.period_minimum(model, sizes["min_throughput"])
    yield from table_limits.plant_capacity(model, network.plant_rows["capacity"])
    yield from table_limits.plant_minimum(model, network.plant_rows["min_throughput"])
    yield from chain_rules.group_limits(model, network.settings.rules.groups)
    yield from table_limits.storage(model, sizes["storage_capacity"])
    if (lanes := network.study.lanes) is not None:
        yield from table_limits.min_flow(model, lanes["min_flow"])
        yield from table_limits.max_flow(model, lanes["max_flow"])


def carbon_cap(model: Decisions) -> Iterator[Limits]:
    """CO2 of all lanes and buildings over the horizon <= cap."""
    if (cap := model.network.settings.emissions.cap_tonnes) is not None:
        yield Limits(
            name="carbon_cap",
            bound=np.array([cap]),
            lanes=one_row(model.deliveries.co2_tonnes * model.deliveries.allowed),
            options=one_row(model.sites.fixed_co2),
            volumes=one_row(model.sites.unit_co2),
            arcs=None if model.arcs is None else one_row(model.arcs["co2_tonnes"].to_numpy()),
        )


def service_levels(model: Decisions) -> Iterator[Limits]:
    """Demand served from beyond the limit, or not at all, <= (1 - share) x demand, each year."""
    deliveries, demand = model.deliveries, model.network.demand
    shape = (len(demand.by_stage), deliveries.allowed.size)
    for number, level in enumerate(model.network.settings.rules.service):
        key, most = level.limit
        if key == "within_days":
            missed = deliveries.late(most)
        else:
            is_near = deliveries.within(
                "km" if key == "within_km" else "hours", most, "rules.service"
            )
            missed = ~is_near * demand.group_quantity
        far = np.flatnonzero(deliveries.allowed & (missed > 0))
        yield Limits(
            name=f"service_level_{number + 1}",
            bound=(1 - level.share) * demand.by_stage,
            lanes=matrix(*shape, demand.group_stage[far % demand.groups], far, missed.ravel()[far]),
        )


def site_trend(model: Decisions) -> Iterator[Limits]:
    """A new size, once open, stays open or grows. An existing one, once closed, stays closed."""
    network, steps = model.network, model.network.horizon.stages - 1
    if not steps:
        return
    sizes = network.sizes[~network.sizes["is_free"]]
    pairs = _successors(sizes, may_grow=network.settings.rules.sites_may_grow)
    # An existing site that may take a new size needs a row for all its sizes together.
    changing = sizes[sizes["site"].isin(sizes["site"][sizes["is_existing"] & ~sizes["is_built"]])]
    whole = {"rule": len(network.sizes) + changing["site"], "size": changing.index, "sign": -1.0}
    options = pd.DataFrame({"size": model.sites.row, "stage": model.sites.options.stage})
    terms = pd.concat([pairs, pd.DataFrame(whole)]).merge(options.reset_index(names="option"))
    rule, rules = pd.factorize(terms["rule"], sort=True)
    row, option, sign = rule * steps + terms["stage"], terms["option"], terms["sign"]
    shape = (len(rules) * steps, len(options))
    earlier, later = terms["stage"] < steps, terms["stage"] > 0
    rows = matrix(*shape, row[earlier], option[earlier], sign[earlier])
    rows -= matrix(*shape, row[later] - 1, option[later], sign[later])
    yield Limits(name="site_trend", bound=np.zeros(shape[0]), options=rows)


def _successors(sizes: pd.DataFrame, *, may_grow: bool) -> pd.DataFrame:
    """For the `rule` on each size, that `size` and those which it may grow to."""
    own = sizes[["site", "is_built", "largeness"]].assign(outlay=sizes["opening_cost"].fillna(0))
    own = own.reset_index(names="size")
    pairs = own.add_prefix("old_").merge(own, left_on="old_site", right_on="site")
    is_growth = (pairs["largeness"] > pairs["old_largeness"]) & (
        pairs["outlay"] >= pairs["old_outlay"]
    )
    is_growth &= may_grow & ~pairs["is_built"] & ~pairs["old_is_built"]
    pairs = pairs[is_growth | (pairs["size"] == pairs["old_size"])]
    sign = np.where(pairs["is_built"], -1.0, 1.0)
    return pd.DataFrame({"rule": pairs["old_size"], "size": pairs["size"], "sign": sign})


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
