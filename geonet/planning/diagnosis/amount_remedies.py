"""Remedies for the limits that are amounts: capacities, minimums, service and carbon."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from geonet.planning.diagnosis.slack import is_plain, least_overflow, least_slack
from geonet.planning.diagnosis.trial import Fix, Remedy, Trial, first_few, setting
from geonet.planning.diagnosis.wording import flow_words, length_words, plain, rounded_up
from geonet.planning.model import table_limits
from geonet.planning.model.formulation import Formulation
from geonet.planning.model.rows import Family
from geonet.planning.network.network import Network
from geonet.study.editing import with_tables
from geonet.study.study import Study


class _Column(NamedTuple):
    table: str
    name: str
    rows: Callable[[Formulation, pd.Series], Iterator[Family]]
    sign: int  # 1 for an upper limit, -1 for a lower one


_COLUMNS = (
    _Column("sites", "capacity", table_limits.period_capacity, 1),
    _Column("sites", "min_throughput", table_limits.period_minimum, -1),
    _Column("sites", "storage_capacity", table_limits.storage, 1),
    _Column("plants", "capacity", table_limits.plant_capacity, 1),
    _Column("plants", "min_throughput", table_limits.plant_minimum, -1),
    _Column("lanes", "min_flow", table_limits.min_flow, -1),
    _Column("lanes", "max_flow", table_limits.max_flow, 1),
)
_KEYS = {
    "sites": ["id"],
    "plants": ["id", "size", "product", "recipe"],
    "lanes": ["origin", "destination", "origin_type", "destination_type", "mode", "product"],
}


def amount_remedies(study: Study) -> Iterator[Remedy]:
    """One for each such limit that the study has."""
    for column in _COLUMNS:
        table = getattr(study, column.table)
        if table is not None and table[column.name].notna().any():
            lift = partial(_shifted, column, np.inf)
            yield Remedy(f"the {column.table}' {column.name}", lift, partial(_table_limit, column))
    if study.settings.rules.service:
        yield Remedy("rules.service", setting("rules.service", []), _service)
    if study.settings.emissions.cap_tonnes is not None:
        yield Remedy("emissions.cap_tonnes", setting("emissions.cap_tonnes", None), _carbon)


def _shifted(column: _Column, by: pd.Series | float, study: Study) -> Study:
    """Loosen a column by one amount, or by amounts indexed by the table's keys. Blanks stay."""
    table = getattr(study, column.table)
    if isinstance(by, pd.Series):
        keys = pd.MultiIndex.from_frame(table[_KEYS[column.table]])
        by = by.reindex(keys, fill_value=0.0).to_numpy()
    table[column.name] = (table[column.name] + column.sign * by).clip(lower=0)
    return with_tables(study, **{column.table: table})


def _table_limit(column: _Column, trial: Trial) -> Fix | None:
    network = trial.strict.network
    tables = {"sites": network.sizes, "plants": network.plant_rows, "lanes": network.study.lanes}
    given = tables[column.table]
    assert given is not None
    families = [each for each in column.rows(trial.free, given[column.name]) if len(each.owner)]
    if column.rows is table_limits.period_capacity and is_plain(trial):
        slack = least_overflow(trial, given[column.name], families)
    else:
        slack = least_slack(trial, trial.problem, families)
    if slack is None:
        return None
    slack = slack.map(rounded_up).sort_values(ascending=False, kind="stable")
    owners = (network.sites if column.table == "sites" else given).loc[slack.index]
    parts = [
        f"by {flow_words(network, amount, 'runs' if owners.loc[owner].get('recipe') else '')} "
        + _place(network, column, owners.loc[owner], amount)
        for owner, amount in slack.items()
    ]
    by = slack.set_axis(pd.MultiIndex.from_frame(owners[_KEYS[column.table]]))
    words = f"{'Raise' if column.sign > 0 else 'Lower'} {column.name} {first_few(parts, 25)}."
    return Fix(words, partial(_shifted, column, by))


def _place(network: Network, column: _Column, owner: pd.Series, amount: float) -> str:
    then = f", to {max(owner[column.name] + column.sign * amount, 0):,.12g}"
    if column.table == "lanes":
        mode = f"{owner['mode']} lane".strip()
        return f"on the {mode} from '{owner['origin']}' to '{owner['destination']}'{then}"
    if column.table == "plants":
        made = owner["product"] or owner["recipe"]
        product = f" for '{made}'" * bool(made) + f" in size '{owner['size']}'" * bool(
            owner["size"]
        )
        return f"at plant '{owner['id']}'{product}{then}"
    has_sizes = (network.sizes["id"] == owner["id"]).sum() > 1
    return f"at site '{owner['id']}'{', in every size' if has_sizes else then}"


def _service(trial: Trial) -> Fix | None:
    network, levels = trial.network, trial.study.settings.rules.service
    rows = [limits for limits in trial.strict.limits if limits.name.startswith("service_level")]
    families = [Family(each, np.full(len(each.bound), at)) for at, each in enumerate(rows)]
    if (slack := least_slack(trial, trial.problem, families, network.demand.by_stage)) is None:
        return None
    lowered, parts = [level.model_dump(exclude_none=True) for level in levels], []
    for number, amount in slack.items():
        level = lowered[number]
        key = levels[number].limit[0]
        share = max(math.floor((level["share"] - amount) * 1e4 + 1e-5) / 1e4, 0.0)
        within = length_words(network, key, level[key])
        parts.append(f"within {within} from {plain(level['share'])} to {plain(share)}")
        level["share"] = share
    kept = [level for level in lowered if level["share"]]
    words = f"In rules.service, lower the share {first_few(parts)}"
    drop = ", and remove any at 0" * (len(kept) < len(lowered))
    return Fix(f"{words}{drop}.", setting("rules.service", kept))


def _carbon(trial: Trial) -> Fix | None:
    # The strict model, because only under a cap do the sites' options follow their CO2.
    problem = trial.strict.problem("feasibility")
    cap = next(limits for limits in problem.limits if limits.name == "carbon_cap")
    others = replace(problem, limits=tuple(each for each in problem.limits if each is not cap))
    if (slack := least_slack(trial, others, [Family(cap, np.zeros(1, dtype=np.int64))])) is None:
        return None
    least = rounded_up(cap.bound[0] + slack.sum())
    words = f"Set emissions.cap_tonnes = {plain(least)}, the least CO2 found."
    return Fix(words, setting("emissions.cap_tonnes", least))
