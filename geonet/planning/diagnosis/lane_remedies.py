"""Remedies for the rules on who may serve whom."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from geonet.core.arrays import IntArray
from geonet.core.errors import name_some
from geonet.planning.diagnosis.screening import customers_of
from geonet.planning.diagnosis.trial import GAP, Change, Fix, Remedy, Trial, first_few, setting
from geonet.planning.diagnosis.wording import in_own_unit, length_words, plain, quantity_words
from geonet.planning.model.formulation import IN_MONEY
from geonet.planning.model.radius import least_radius
from geonet.study.editing import with_tables
from geonet.study.study import Study

_NO_LIMIT_KM = 1e9
_BLANKS = {"products": "", "supplied_by": "", "delivers": True}


def lane_remedies(study: Study) -> Iterator[Remedy]:
    """One for each such rule that the study has."""
    rules = study.settings.rules
    for key in ("enforce_regions", "keep_current_sites"):
        if getattr(rules, key):
            drop, words = setting(f"rules.{key}", False), f"Set rules.{key} = false"
            yield Remedy(f"rules.{key}", drop, partial(_crossing, key, words, drop))
    if study.settings.transport.listed_lanes_only:
        key = "transport.listed_lanes_only"
        drop, words = setting(key, False), f"Set {key} = false, to price other lanes by distance."
        yield Remedy(key, drop, partial(_switch, words, drop))
    if study.settings.transport.uncovered == "forbid" and study.rates is not None:
        key = "transport.uncovered"
        drop, words = setting(key, "estimate"), f"Set {key} = estimate, or add the missing rates."
        yield Remedy(key, drop, partial(_switch, words, drop))
    for column, blank in _BLANKS.items():
        if (study.sites[column] != blank).any():
            yield Remedy(f"the sites' {column}", _cleared(column), partial(_unlisted, column))
    if study.plants is not None and (study.plants["supplied_by"] != "").any():
        words = "Leave the plants' supplied_by blank, so that any plant may feed them."
        yield Remedy("the plants' supplied_by", _any_feeder, partial(_switch, words, _any_feeder))
    for key in ("max_distance_km", "max_duration_h"):
        if getattr(rules, key) is not None:
            yield Remedy(f"rules.{key}", setting(f"rules.{key}", None), partial(_radius, key))
        if study.demand[key].notna().any():
            yield Remedy(f"the demand's {key}", _without_own(key), partial(_own_limits, key))
    if study.settings.objective == "set_cover":
        lift = setting("rules.cover_km", _NO_LIMIT_KM)
        yield Remedy("rules.cover_km", lift, partial(_radius, "cover_km"))


def sourcing_remedies(study: Study) -> Iterator[Remedy]:
    """Those that let a customer have several sources."""
    rules = study.settings.rules
    if rules.single_source:
        split = setting("rules.single_source", False)
        yield Remedy("rules.single_source", split, partial(_split, split))
        if not rules.source_per_product and study.demand["product"].nunique() > 1:
            apart = setting("rules.source_per_product", True)
            words = (
                "Set rules.source_per_product = true, so that products may have their own sites."
            )
            yield Remedy("rules.source_per_product", apart, partial(_switch, words, apart))


def unserved_remedy(study: Study) -> Iterator[Remedy]:
    """The last resort, where the objective can take a penalty and the study has none."""
    if study.settings.rules.unserved_penalty is None and study.settings.objective in IN_MONEY:
        allow = setting("rules.unserved_penalty", 1e6)
        yield Remedy("rules.unserved_penalty", allow, partial(_unserved, allow))


def _any_feeder(study: Study) -> Study:
    assert study.plants is not None
    return with_tables(study, plants=study.plants.assign(supplied_by=""))


def _split(change: Change, trial: Trial) -> Fix | None:
    if (solution := trial.any_solution()) is None:
        return None
    site, group = trial.problem.lane_ends(solution.lanes)
    demand = trial.network.demand
    sources = np.unique([demand.group_customer[group], demand.group_stage[group], site], axis=1)
    (customer, _), count = np.unique(sources[:2], axis=1, return_counts=True)
    shared = trial.network.customers["id"].iloc[np.unique(customer[count > 1])]
    how = f"sharing {name_some(shared)} between sites" if len(shared) else "sharing between modes"
    why = f"The totals fit, but whole customers do not: {how} works."
    return Fix(f"Set rules.single_source = false. {why}", change)


def _switch(words: str, change: Change, trial: Trial) -> Fix | None:
    return None if trial.any_solution() is None else Fix(words, change)


def _lane_words(trial: Trial, lanes: IntArray) -> str:
    network, (origin, group) = trial.network, trial.problem.lane_ends(lanes)
    customers = network.customers["id"].iloc[network.demand.group_customer[group]]
    pairs = sorted(set(zip(customers, network.facilities["id"].iloc[origin], strict=True)))
    return first_few([f"'{customer}' from '{site}'" for customer, site in pairs])


def _crossing(key: str, words: str, change: Change, trial: Trial) -> Fix | None:
    """Drop a rule that forbids lanes, and name the fewest that must break it."""
    breaks = np.broadcast_to(
        ~dict(trial.strict.deliveries.rules())[key], trial.free.deliveries.shape
    )
    if (solution := trial.using_least(breaks)) is None:
        return None
    lanes = solution.lanes[breaks.ravel()[solution.lanes]]
    return Fix(f"{words}. It is enough to serve {_lane_words(trial, lanes)}.", change)


def _cleared(column: str, ids: list[str] | None = None) -> Change:
    def clear(study: Study) -> Study:
        sites = study.sites
        sites[column] = sites[column].mask(
            sites["id"].isin(sites["id"] if ids is None else ids), _BLANKS[column]
        )
        return with_tables(study, sites=sites)

    return clear


def _unlisted(column: str, trial: Trial) -> Fix | None:
    """Clear a column that restricts what a site does, at as few sites as will do."""
    sites = trial.strict.network.sites
    listing = sites["id"][sites[column] != _BLANKS[column]]
    options = trial.problem.options
    is_listing = np.isin(options.site, listing.index)
    solution = trial.outcome(trial.counting(is_listing.astype(float))).solution
    if solution is None:
        return None
    needed = list(listing[listing.index.isin(options.site[solution.options])])
    for site in needed[:]:
        fewer = [other for other in needed if other != site]
        if trial.works(_cleared(column, fewer)):
            needed = fewer
    return Fix(f"Leave {column} blank at {name_some(needed)}.", _cleared(column, needed))


def _lengths(trial: Trial, key: str) -> np.ndarray:
    """The lanes' km or hours, with 0 for leaving demand unserved."""
    lengths = trial.free.deliveries.measure("hours" if key.endswith("_h") else "km", key)
    return np.nan_to_num(lengths, posinf=0)


def _radius(key: str, trial: Trial) -> Fix | None:
    lengths = _lengths(trial, key) * ~trial.free.deliveries.has_own_limit(key)
    outcome = least_radius(trial.problem, lengths, trial.outcome, GAP)
    if outcome.solution is None:
        return None
    lanes = outcome.solution.lanes
    longest = _lane_words(trial, lanes[lengths.ravel()[lanes].argmax(keepdims=True)])
    name, value = in_own_unit(trial.network, key, outcome.cost)
    words = f"Set rules.{name} = {plain(value)}. The longest delivery is then to {longest}."
    return Fix(words, setting(f"rules.{name}", value))


def _without_own(key: str) -> Change:
    # Infinite and not blank, as a blank would bring these customers under the overall limit.
    return lambda study: with_tables(
        study, demand=study.demand.assign(**{key: study.demand[key] + np.inf})
    )


def _own_limits(key: str, trial: Trial) -> Fix | None:
    network, customers = trial.network, trial.strict.network.customers
    lengths, own = _lengths(trial, key), customers[key].fillna(np.inf).to_numpy()
    excess = np.maximum(lengths - own[network.demand.group_customer], 0)
    if (solution := trial.using_least(excess)) is None:
        return None
    lanes, needed = solution.lanes, np.zeros(len(own))
    np.maximum.at(
        needed, network.demand.group_customer[lanes % network.demand.groups], lengths.ravel()[lanes]
    )
    raised = dict(zip(customers["id"][needed > own], needed[needed > own], strict=True))

    def apply(study: Study) -> Study:
        demand = study.demand
        demand[key] = demand["id"].map(raised).fillna(demand[key])
        return with_tables(study, demand=demand)

    parts = [f"'{name}' to {length_words(network, key, most)}" for name, most in raised.items()]
    return Fix(
        f"Raise the demand's own {in_own_unit(network, key, 0)[0]}: {first_few(parts)}.", apply
    )


def _unserved(change: Change, trial: Trial) -> Fix | None:
    network = trial.network
    lost = np.zeros(trial.free.deliveries.shape)
    lost[:, -1] = network.demand.group_quantity
    if (solution := trial.using_least(lost)) is None:
        return None
    amounts = lost.ravel()[solution.lanes] * solution.share
    customers = customers_of(network, solution.lanes[amounts > 0] % network.demand.groups)
    total = quantity_words(network, amounts.sum())
    words = f"Set rules.unserved_penalty. A high one leaves {total} unserved, of {customers}."
    return Fix(words, change)
