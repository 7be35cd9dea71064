"""What a planner asks on top of a study: sites added or edited, and changes by a percentage."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from geonet.api.desk.sites import local_prices, with_proposals, with_sites
from geonet.core.errors import InputError
from geonet.study.editing import amended
from geonet.study.findings import Findings
from geonet.study.load import open_study
from geonet.study.settings.root import Change, Settings
from geonet.study.study import Study, scenario_overrides
from geonet.study.tables.changes import changed
from geonet.study.tables.tables import Tables
from geonet.study.validation import overridden, validated
from geonet.study.yaml_file import read_yaml

Given = Mapping[str, Any]


def open_upload(path: Path, stored: Given, findings: Findings | None = None) -> Study:
    """An upload under its `overrides` and `sites`, in its `format_version` if it states none."""
    overrides = dict(stored.get("overrides", {}))
    if stored.get("format_version") and "format_version" not in read_yaml(path):
        overrides.setdefault("format_version", stored["format_version"])
    study = open_study(path, None, overrides, findings or Findings(), confined=True)
    return with_sites(study, stored.get("sites", ()))


def posed(study: Study, question: Given) -> Study:
    """The study under a `scenario`, `overrides`, `candidates`, `propose` and `changes`."""
    if question.get("scenario") is not None:
        study = study.with_scenario(question["scenario"])
    overrides = question.get("overrides", {})
    # Rules may name the new sites, so they come last.
    rules = {key: value for key, value in overrides.items() if key.split(".")[0] == "rules"}
    study = study.with_overrides({key: overrides[key] for key in overrides if key not in rules})
    study = with_proposals(study, question.get("propose", 0), question.get("candidates", ()))
    study = with_sites(study, question.get("candidates", ()), must_be_new=True)
    for given in question.get("changes", ()):
        study = _with_change(study, validated(Change, given, "A change"))
    if question.get("propose") and isinstance(closed := rules.get("rules.closed"), list):
        # Newer demand may no longer bring a town that was forced closed.
        known = {*study.sites["id"], *([] if study.plants is None else study.plants["id"])}
        rules["rules.closed"] = [site for site in closed if str(site) in known]
    title = question.get("title")
    return study.with_scenario(title, rules) if title else study.with_overrides(rules)


def settings_under(document: Given, scenarios: Sequence[str], question: Given) -> Settings:
    """Raises for whatever can be known to be wrong with a question without reading any table."""
    for name in scenarios:
        scenario_overrides(document["scenarios"], name)
    if (own := question.get("scenario")) is not None:
        document = overridden(document, scenario_overrides(document["scenarios"], own))
    for given in question.get("changes", ()):
        validated(Change, given, "A change")
    return validated(Settings, overridden(document, question["overrides"]), "The overrides")


def _with_change(study: Study, change: Change) -> Study:
    is_local = change.table == "sites" and change.column in ("rent", "wage")
    prices = local_prices(study)[change.column] if is_local and change.times is not None else None
    alone = study.settings.model_copy(update={"changes": (change,)})
    return amended(study, partial(_change, alone, prices))


def _change(alone: Settings, prices: pd.Series | None, tables: Tables, found: Findings) -> Tables:
    """A factor on a rent or a wage that the study leaves blank applies to the local one."""
    (change,), given, own = alone.changes, tables, Findings()
    if prices is not None:
        sites, column = tables.sites, change.column
        filled = sites[column].fillna(sites["id"].map(prices))
        tables = replace(tables, sites=sites.assign(**{column: filled}))
    after = changed(tables, alone, own)
    if own.faults:
        raise InputError(_refusal(change, own.faults[0].partition(": ")[2]))
    if prices is not None:
        is_changed = after.sites[column] != filled
        kept = after.sites[column].where(is_changed, given.sites[column])
        after = replace(after, sites=after.sites.assign(**{column: kept}))
    if change.times is not None:
        where = "; ".join(
            ", ".join([v] if isinstance(v, str) else v) for v in change.where.values()
        )
        what = "demand" if change.table == "demand" else f"the {change.table}' {change.column}"
        how = "raises" if change.times > 1 else "lowers"
        found.warnings.append(
            f"This scenario {how} {what.replace('_', ' ')} by {100 * abs(change.times - 1):.4g}%"
            f"{f' for {where}' * bool(where)}."
        )
    return after


def _refusal(change: Change, fault: str) -> str:
    if change.table != "sites" or "is blank in those rows" not in fault:
        return f"A change cannot be made: {fault}"
    if change.column in ("rent", "wage"):
        return f"Those sites state their own costs, and no {change.column}. Change those costs."
    return f"Those sites state no {change.column.replace('_', ' ')}, so a percentage does nothing."
