"""Conflicts that show before any solving, each with its numbers and a change that removes it."""

import math
from collections.abc import Iterator

import numpy as np

from geonet.core.arrays import BoolArray
from geonet.core.errors import name_some
from geonet.core.units import KM_PER_MILE
from geonet.planning.formulation import Formulation
from geonet.planning.network import Network
from geonet.solver.folding import Folding
from geonet.solver.problem import Problem

_LANE_RULES = {
    "enforce_regions": "no site in their region can serve them (rules.enforce_regions)",
    "keep_current_sites": "their current_site cannot serve them (rules.keep_current_sites)",
    "products": (
        "no site handles all their products. See the sites' `products`, and "
        "rules.source_per_product"
    ),
}


def rounded_up(value: float) -> str:
    """A figure to suggest as a limit: short, and never below the true one."""
    step = 10.0 ** min(0, math.floor(math.log10(abs(value) or 1)) - 3)
    return f"{math.ceil(value / step - 1e-6) * step:,.10g}"


def flow_words(network: Network, quantity: float) -> str:
    """A quantity in the study's unit."""
    return f"{rounded_up(quantity)} {network.study.flow_unit or 'units'}"


def limit_words(network: Network, key: str, value: float) -> str:
    """The setting that would allow this distance or time, in the study's unit."""
    if key.endswith("_km") and network.settings.units.distance == "mi":
        key, value = key[:-3] + "_mi", value / KM_PER_MILE
    return f"rules.{key} = {rounded_up(value).replace(',', '')}"


def plain_conflicts(model: Formulation, problem: Problem) -> list[str]:
    """Reasons why no plan can exist; empty if none is plain."""
    return [*_count(model.network, problem), *_stranded(model, problem), *_capacity(model, problem)]


def _count(network: Network, problem: Problem) -> Iterator[str]:
    fewest, most = problem.site_count
    forced, possible = (
        network.sites["id"][network.sites[c]] for c in ("must_open", "may_open_any")
    )
    if len(forced) > most:
        yield (
            f"rules.site_count allows {most} sites, but {len(forced)} must be open: "
            f"{name_some(forced)}. Allow {len(forced)}."
        )
    if fewest > len(possible):
        yield (
            f"rules.site_count asks for {fewest} sites, but only {len(possible)} may open. "
            f"Ask for {len(possible)} at most."
        )


def _stranded(model: Formulation, problem: Problem) -> Iterator[str]:
    """Customers that nothing can serve, under the first rule that leaves them so."""
    network, deliveries = model.network, model.deliveries
    may_open = np.isin(np.arange(problem.sites), problem.options.site)[:, None]
    usable = deliveries.runs & may_open
    reported = ~usable.any(axis=(0, 1))

    def named(groups: BoolArray | np.bool_) -> str:
        return name_some(
            network.customers["id"].iloc[np.unique(network.demand.group_customer[groups])]
        )

    if reported.any():
        yield (
            f"No lane reaches {named(reported)} from any site that may open: the lanes are "
            "unlisted, forbidden or without a route. Add a lane, or set rules.unserved_penalty."
        )
    # Distances come last, so that the limit suggested is one that the other rules allow.
    for key, allowed in reversed(list(deliveries.rules())):
        before, usable = usable, usable & allowed
        stranded = ~usable.any(axis=(0, 1)) & ~reported
        reported |= stranded
        if stranded.any() and key in _LANE_RULES:
            yield f"{named(stranded)} cannot be served: {_LANE_RULES[key]}."
        elif stranded.any():
            lengths = deliveries.measure("hours" if key.endswith("_h") else "km", key)
            nearest = np.where(before, lengths, np.inf).min(axis=(0, 1)) * stranded
            farthest = np.arange(len(nearest)) == np.nanargmax(nearest)
            yield (
                f"No site is near enough to {named(stranded)} for rules.{key} "
                f"(or their own limit). The farthest from any site is {named(farthest)}: "
                f"{limit_words(network, key, np.nanmax(nearest))} would reach it."
            )
    if problem.supply is not None and not reported.any():
        landed = Folding(
            problem, [np.zeros(len(limits.bound)) for limits in problem.limits]
        ).lane_cost
        if (unsupplied := ~(np.isfinite(landed) & may_open).any(axis=0)).any():
            yield (
                f"No plant can supply any site that may serve {named(unsupplied)}. Check the "
                "plants' products, the inbound lanes and the sites' supplied_by."
            )


def _capacity(model: Formulation, problem: Problem) -> Iterator[str]:
    network, demand = model.network, model.network.demand
    if network.origins > len(network.sites):
        return
    sizes = network.sizes[network.sizes["may_open"]]
    largest = (
        sizes["capacity"].fillna(np.inf).groupby(sizes["id"]).max().sort_values(ascending=False)
    )
    load = np.bincount(demand.period, demand.quantity) * network.load_factor
    label = network.horizon.labels[load.argmax()]
    need = f"Demand{f' in period {label}' if label else ''} is {flow_words(network, load.max())}"
    most, held = problem.site_count[1], largest.cumsum().to_numpy()
    if len(held) and held[-1] < load.max() * (1 - 1e-9):
        yield (
            f"{need}, but the capacity of all sites that may open is "
            f"{flow_words(network, held[-1])}. Add {flow_words(network, load.max() - held[-1])} "
            "of capacity, or set rules.unserved_penalty."
        )
    elif len(held) and (needed := int(np.searchsorted(held, load.max() * (1 - 1e-9))) + 1) > most:
        yield (
            f"{need}, but rules.site_count allows {most} sites, whose capacity is at most "
            f"{flow_words(network, held[most - 1] if most else 0)}. "
            f"It takes {needed} sites or more."
        )
    peak = demand.by_period.max(axis=1).toarray().ravel() * network.load_factor
    if problem.single_source and len(held) and (is_large := peak > held[0] * (1 + 1e-9)).any():
        large = network.customers["id"].iloc[np.unique(demand.group_customer[is_large])]
        yield (
            f"{name_some(large)} "
            f"need up to {flow_words(network, peak.max())}, but the largest capacity is "
            f"{flow_words(network, held[0])}, and each must have a single source. Raise one "
            "capacity that far, or set rules.single_source = false."
        )
