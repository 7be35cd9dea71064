"""Conflicts that show before any solving, each with its numbers."""

from collections.abc import Iterator

import numpy as np

from geonet.core.arrays import BoolArray
from geonet.core.errors import listing, name_some
from geonet.planning.diagnosis.wording import flow_words, in_own_unit, length_words
from geonet.planning.model.formulation import Formulation
from geonet.planning.network.facilities import in_group
from geonet.planning.network.network import Network
from geonet.solver.folding import Folding, Prices
from geonet.solver.problem import Problem
from geonet.study.settings.rules import count_range

_LANE_RULES = {
    "enforce_regions": "no site in their region can serve them (rules.enforce_regions)",
    "keep_current_sites": "their current_site cannot serve them (rules.keep_current_sites)",
    "delivers": "the sites that reach them do not deliver (the sites' delivers)",
    "products": "no site that reaches them handles all their products (the sites' products)",
}


def plain_conflicts(model: Formulation, problem: Problem) -> list[str]:
    """Reasons why no plan can exist; empty if none is plain."""
    network = model.network
    stranded = list(_unmade(network)) or list(_unfed(model)) or _stranded(model, problem)
    return [*_count(network, problem), *_groups(network), *stranded, *_capacity(model, problem)]


def customers_of(network: Network, groups: np.ndarray | np.bool_) -> str:
    """The customers of some demand groups, for a message: their ids, and any names."""
    rows = network.customers.iloc[np.unique(network.demand.group_customer[groups])]
    ids, names = rows["id"], rows["name"]
    return listing(("'" + ids + "'" + (" (" + names + ")").where(names != ids, "")).tolist())


def _sites(count: int) -> str:
    return f"{count} site{'s' * (count != 1)}"


def _count(network: Network, problem: Problem) -> Iterator[str]:
    (fewest, most), sites = problem.site_count, network.sites
    forced, possible = sites["id"][sites["must_open"]], int(sites["may_open_any"].sum())
    if len(forced) > most:
        yield (
            f"rules.site_count allows {_sites(most)}, but {len(forced)} must be open: "
            f"{name_some(forced)}."
        )
    if fewest > possible:
        yield f"rules.site_count asks for {_sites(fewest)}, but only {possible} may open."


def _groups(network: Network) -> Iterator[str]:
    for rule in network.settings.rules.groups:
        members = network.facilities[in_group(network.sizes, rule.group)]
        fewest, most = count_range(rule.site_count, len(members))
        forced, possible = members["id"][members["must_open"]], members["may_open_any"].sum()
        start = f"For the group '{rule.group}', rules.groups"
        if len(forced) > most:
            yield f"{start} allows {_sites(most)}, but {name_some(forced)} must be open."
        if fewest > possible:
            yield f"{start} asks for {_sites(fewest)}, but only {possible} may open."


def _unmade(network: Network) -> Iterator[str]:
    """Products that customers want, of which some input can be had nowhere."""
    rows, products = network.plant_rows, np.array(network.demand.products)
    if not network.recipes.any() or network.settings.rules.unserved_penalty is not None:
        return
    plain = rows["product"][rows["may_open"] & (rows["recipe"] == "")]
    is_made = np.isin(products, plain) | (plain == "").any()
    recipes = network.recipes[rows["may_open"]]
    is_named = is_made | (recipes > 0).any(axis=0)
    for _ in products:  # Recipes round a loop are given the benefit of the doubt.
        can_run = ~((recipes < 0) & ~is_named).any(axis=1)
        is_named = is_made | (recipes[can_run] > 0).any(axis=0)
    wanted = np.bincount(network.demand.product, minlength=len(products)) > 0
    if (lacking := wanted & ~is_named).any() and not (network.sites["initial_stock"] > 0).any():
        roots = (recipes < 0).any(axis=0) & ~is_made & ~(recipes > 0).any(axis=0)
        why = f": no plant that may open makes the input {name_some(products[roots])}" * bool(
            roots.any()
        )
        yield f"No plant can make {name_some(products[lacking])}{why}."


def _unfed(model: Formulation) -> Iterator[str]:
    """Products that customers want, whose every maker lacks a way to get some input."""
    network, arcs = model.network, model.arcs
    may_do_without = network.settings.rules.unserved_penalty is not None
    if arcs is None or model.runs.empty or may_do_without or (arcs["kind"] == "initial").any():
        return
    rows = network.plant_rows.loc[model.runs["plant_row"].unique()]
    recipes, products = network.recipes[rows.index], np.array(network.demand.products)
    arrives = np.zeros(network.takes.shape, dtype=bool)
    arrives[arcs["site"], arcs["product"]] = True
    lacks = (recipes < 0) & ~arrives[rows["site"].to_numpy(int)]
    is_bought = np.isin(np.arange(len(products)), arcs["product"][arcs["kind"] == "make"])
    is_made = is_bought | (recipes[~lacks.any(axis=1)] > 0).any(axis=0)
    is_needed = np.bincount(network.demand.product, minlength=len(products)) > 0
    for _ in products:  # What every maker of a needed product uses is needed too.
        for makes in (recipes > 0).T[is_needed & ~is_bought]:
            is_needed = is_needed | ((recipes[makes] < 0).all(axis=0) & makes.any())
    for row in np.flatnonzero((recipes[:, is_needed & ~is_made] > 0).any(axis=1))[:5]:
        yield (
            f"No lane brings {name_some(products[lacks[row]])} to '{rows['id'].iloc[row]}', which "
            f"needs that for '{rows['recipe'].iloc[row]}'. Check the lanes and its supplied_by."
        )


def _stranded(model: Formulation, problem: Problem) -> Iterator[str]:
    """Customers that nothing can serve, under the first rule that leaves them so."""
    network, deliveries = model.network, model.deliveries
    may_open = np.ones((problem.sites, 1), dtype=bool)
    may_open[: len(network.facilities), 0] = network.facilities["may_open_any"]
    usable = deliveries.runs & may_open
    reported = ~usable.any(axis=(0, 1))
    if reported.any():
        yield (
            f"No lane reaches {customers_of(network, reported)} from any site that may open: the "
            "lanes are unlisted, forbidden or without a route."
        )
    # Distances come last, so that they are measured to sites that the other rules allow.
    for key, allowed in reversed(list(deliveries.rules())):
        before, usable = usable, usable & allowed
        stranded = np.asarray(~usable.any(axis=(0, 1)) & ~reported)
        reported |= stranded
        if stranded.any() and key in _LANE_RULES:
            yield f"{customers_of(network, stranded)} cannot be served: {_LANE_RULES[key]}."
        elif stranded.any():
            yield from _too_far(model, key, stranded, before)
    if problem.supply is not None and not reported.any():
        is_supplied = np.isfinite(Folding(problem, Prices.none(problem)).lane_cost) & may_open
        if (unsupplied := ~is_supplied.any(axis=0)).any():
            yield (
                f"No supply reaches any site that may serve {customers_of(network, unsupplied)}. "
                "Check the plants' products, the inbound lanes and the sites' supplied_by."
            )


def _too_far(model: Formulation, key: str, stranded: BoolArray, usable: BoolArray) -> Iterator[str]:
    network, name = model.network, in_own_unit(model.network, key, 0)[0]
    lengths = model.deliveries.measure("hours" if key.endswith("_h") else "km", key)
    nearest = np.where(usable, lengths, np.inf).min(axis=(0, 1))
    has_own = model.deliveries.has_own_limit(key)
    for groups, rule in ((stranded & ~has_own, "rules."), (stranded & has_own, "their own ")):
        if groups.any():
            farthest = np.where(groups, nearest, -1).argmax(axis=0, keepdims=True)
            yield (
                f"No site is near enough to {customers_of(network, groups)} for {rule}{name}: "
                f"{customers_of(network, farthest)} is "
                f"{length_words(network, key, nearest[farthest[0]])} from the nearest."
            )


def _capacity(model: Formulation, problem: Problem) -> Iterator[str]:
    network, demand = model.network, model.network.demand
    sizes = network.sizes[network.sizes["may_open"] & (network.sizes["type"] == "site")]
    if model.deliveries.runs[:, len(network.sites) :].any() or sizes.empty:
        return
    largest = sizes["capacity"].fillna(np.inf).groupby(sizes["id"]).max()
    held = np.append(0, np.cumsum(np.sort(largest)[::-1]))  # by so many sites, at most
    load = np.bincount(demand.period, demand.quantity) * network.load_factor
    label = network.horizon.labels[load.argmax()]
    what = "Demand with its returns" if network.load_factor > 1 else "Demand"
    need = f"{what}{f' in period {label}' if label else ''} is {flow_words(network, load.max())}"
    most, needed = problem.site_count[1], int(np.searchsorted(held, load.max() * (1 - 1e-9)))
    by_area = " (in part by their area)" * bool(sizes["is_held_by_area"].any())
    if needed == len(held):
        yield (
            f"{need}, but the capacity of all sites that may open{by_area} is "
            f"{flow_words(network, held[-1])}: {flow_words(network, load.max() - held[-1])} short."
        )
    elif needed > most:
        yield (
            f"{need}, but rules.site_count allows {_sites(most)}, whose capacity is at most "
            f"{flow_words(network, held[most])}. It takes {needed} or more."
        )
    peak = demand.by_period.max(axis=1).toarray().ravel() * network.load_factor
    if problem.single_source and (is_large := peak > held[1] * (1 + 1e-9)).any():
        yield (
            f"No site is large enough to be the single source of {customers_of(network, is_large)}"
            f": that takes up to {flow_words(network, peak.max())}, and the largest capacity is "
            f"{flow_words(network, held[1])}."
        )
