"""Remedies for groups, floor areas and lanes' thresholds."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geonet.core.errors import name_some
from geonet.planning.diagnosis.slack import least_slack
from geonet.planning.diagnosis.trial import Change, Fix, Remedy, Trial, first_few, setting
from geonet.planning.diagnosis.wording import flow_words, plain, rounded_up
from geonet.planning.model.chain_rules import group_limits
from geonet.planning.model.lane_use import lane_uses
from geonet.planning.model.rows import Family, over_uses
from geonet.planning.model.table_limits import period_capacity
from geonet.solver.check import usage
from geonet.solver.problem import Limits
from geonet.study.editing import with_tables
from geonet.study.settings.rules import count_range
from geonet.study.study import Study


def chain_remedies(study: Study) -> Iterator[Remedy]:
    """One for each such rule that the study has."""
    if rules := study.settings.rules.groups:
        # A range and not a blank, so that plants in these groups stay decisions.
        loose = [{"group": rule.group, "site_count": [0, 10**6]} for rule in rules]
        yield Remedy("rules.groups", setting("rules.groups", loose), _groups)
    if (study.sites["area"] > 0).any():
        yield Remedy("the sites' area", _without_area(study.sites["id"]), _area)
    if study.lanes is not None and (study.lanes["min_if_used"] > 0).any():
        yield Remedy(
            "the lanes' min_if_used", _with_thresholds(0 * study.lanes["min_if_used"]), _thresholds
        )


def _groups(trial: Trial) -> Fix | None:
    rules = trial.study.settings.rules.groups
    families = list(group_limits(trial.free, rules))
    apart = [
        Family(each.limits, each.owner * len(families) + at) for at, each in enumerate(families)
    ]
    if (slack := least_slack(trial, trial.problem, apart)) is None:
        return None
    changed, parts = [rule.model_dump(exclude_none=True) for rule in rules], []
    for owner, amount in slack.items():
        number, family = divmod(owner, len(families))
        key = _loosen(changed[number], families[family].limits.name, amount)
        value = changed[number][key]
        shown = value if key == "site_count" else plain(value)
        parts.append(f"{key} = {shown} for '{rules[number].group}'")
    return Fix(f"In rules.groups, set {first_few(parts)}.", setting("rules.groups", changed))


def _loosen(rule: dict[str, Any], family: str, amount: float) -> str:
    """Give way in one of a rule's figures, and return its key."""
    if family.endswith("sites"):
        (fewest, most), step = count_range(rule["site_count"], 0), math.ceil(amount - 1e-6)
        rule["site_count"] = [fewest - step, most] if "least" in family else [fewest, most + step]
        return "site_count"
    key = family.removeprefix("group_")
    rule[key] = max(rule[key] + rounded_up(amount) * (1 if "max" in key else -1), 0)
    return key


def _without_area(ids: pd.Series) -> Change:
    def clear(study: Study) -> Study:
        sites = study.sites
        return with_tables(
            study, sites=sites.assign(area=sites["area"].mask(sites["id"].isin(ids)))
        )

    return clear


def _area(trial: Trial) -> Fix | None:
    sizes = trial.strict.network.sizes
    families = list(period_capacity(trial.free, sizes["capacity"].where(sizes["is_held_by_area"])))
    if (slack := least_slack(trial, trial.problem, families)) is None:
        return None
    ids = trial.network.sites["id"][slack.index]
    parts = [
        f"'{site}' by {flow_words(trial.network, more)}"
        for site, more in zip(ids, slack, strict=True)
    ]
    words = f"Enlarge the area of {name_some(ids)}, or leave it blank. Room is short at"
    return Fix(f"{words} {first_few(parts)}.", _without_area(ids))


def _with_thresholds(lowered: pd.Series) -> Change:
    def lower(study: Study) -> Study:
        lanes = study.lanes
        assert lanes is not None
        least = lowered.reindex(lanes.index).fillna(lanes["min_if_used"])
        return with_tables(study, lanes=lanes.assign(min_if_used=least))

    return lower


def _thresholds(trial: Trial) -> Fix | None:
    """Lower as few thresholds as will do, each to what its lane then carries."""
    lanes, periods = trial.study.lanes, trial.network.horizon.periods
    if lanes is None or (solution := trial.any_solution()) is None:
        return None
    least = lanes["min_if_used"][lanes["min_if_used"] > 0]
    uses = lane_uses(trial.network, trial.free.arcs, least.index)
    uses["row"] = least.index.get_indexer(uses["lane"]) * periods + uses["period"]
    rows = Limits(name="carried", bound=np.zeros(len(least) * periods))
    rows = replace(rows, **over_uses(trial.free, uses, len(rows.bound)))
    carried = usage(trial.problem, rows, solution)[0].reshape(-1, periods)
    smallest = pd.Series(np.where(carried > 0, carried, np.inf).min(axis=1), least.index)
    needed = -(-smallest[smallest < least * (1 - 1e-9)]).map(rounded_up)
    for lane in needed.index:
        if len(needed) > 1 and trial.works(_with_thresholds(needed.drop(lane))):
            needed = needed.drop(lane)
    ends = "from '" + lanes["origin"].astype("str") + "' to '" + lanes["destination"].astype("str")
    parts = [
        f"to {flow_words(trial.network, amount)} {ends[lane]}'" for lane, amount in needed.items()
    ]
    return Fix(f"Lower min_if_used {first_few(parts)}.", _with_thresholds(needed))
