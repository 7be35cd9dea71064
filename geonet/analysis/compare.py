"""Footprints side by side: today's network, the optimum, and each scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from geonet.analysis.footprint import Footprint
from geonet.analysis.solves import solve_each, with_fine_gap
from geonet.core.errors import GeonetError, InputError, name_some
from geonet.planning import baseline
from geonet.planning.plan.result import COMPONENTS
from geonet.study.study import Study, scenario_overrides
from geonet.study.validation import did_you_mean

TODAY = "today, as it runs"
REASSIGNED = "today's sites, best assignment"
BASE = "base"


@dataclass(frozen=True, eq=False)
class Comparison:
    """`results` are by name. The first that has a plan is the reference for all differences."""

    title: str
    results: Mapping[str, Footprint | GeonetError]
    actual_costs: Mapping[str, float] = field(default_factory=dict)

    @property
    def footprints(self) -> list[Footprint]:
        """Those that have a plan."""
        return [each for each in self.results.values() if isinstance(each, Footprint)]


def compare_scenarios(
    study: Study, names: Sequence[str] = (), scheduler: str | None = None
) -> Comparison:
    """The study beside its scenarios (all, or those named), after today's network if it has one."""
    settings, study = study.settings, with_fine_gap(study)
    if reserved := {TODAY, REASSIGNED, BASE} & set(settings.scenarios):
        raise InputError(f"geonet names its own plans {name_some(reserved)}. Rename the scenario.")
    for name in set(settings.actual_costs) - {*COMPONENTS, "total"}:
        hint = did_you_mean(name, COMPONENTS) or f" Use total, {', '.join(COMPONENTS)}."
        raise InputError(f"actual_costs has the unknown component '{name}'.{hint}")
    studies: dict[str, Study] = {}
    if baseline.has_baseline(study):
        studies[TODAY] = baseline.as_it_runs(study)
        studies[REASSIGNED] = baseline.todays_sites_reassigned(study)
    studies[BASE] = study
    results: dict[str, Footprint | GeonetError] = {}
    order = [*studies, *(names or settings.scenarios)]
    if len(order) == 1:
        raise InputError(
            "There is nothing to compare. Give the study `scenarios`, or its demand a "
            "`current_site` column; or name two or more result folders."
        )
    for name in names or settings.scenarios:
        overrides = scenario_overrides(settings.scenarios, name)
        try:
            studies[name] = study.with_overrides(overrides)
        except InputError as error:
            results[name] = error
    results |= dict(solve_each(studies, scheduler, diagnose=True))
    comparison = Comparison(study.title, {n: results[n] for n in order}, settings.actual_costs)
    if isinstance(failure := results[BASE], GeonetError) and not comparison.footprints:
        raise failure
    _require_one_currency(comparison.footprints)
    return comparison


def compare_footprints(footprints: Sequence[Footprint]) -> Comparison:
    """Plans that are already solved. Those of one name are numbered."""
    _require_one_currency(footprints)
    results: dict[str, Footprint] = {}
    for number, each in enumerate(footprints, 1):
        name = each.name
        while name in results:
            name = f"{name} ({number})"
        results[name] = each.named(name)
    return Comparison(footprints[0].summary["name"], results)


def is_tie(first: Footprint, second: Footprint) -> bool:
    """Whether the difference in cash is too small for the proven gaps to vouch for."""
    doubt = max(first.doubt, second.doubt, 1e-9 * first.cash_cost)
    return abs(first.cash_cost - second.cash_cost) <= doubt


def moved_customers(before: Footprint, after: Footprint) -> pd.DataFrame:
    """`id, name, demand, from_site, to_site` of the customers in both plans whose site differs."""
    earlier = before.customers[["id", "site"]].rename(columns={"site": "from_site"})
    later = after.customers[["id", "name", "demand", "site"]].rename(columns={"site": "to_site"})
    both = later.merge(earlier, on="id").fillna({"from_site": "", "to_site": ""})
    moved = both[both["from_site"] != both["to_site"]]
    return pd.DataFrame(moved[["id", "name", "demand", "from_site", "to_site"]])


def _require_one_currency(footprints: Sequence[Footprint]) -> None:
    if len(used := {each.summary["currency"]: each.name for each in footprints}) > 1:
        listing = ", ".join(f"'{name}' is in {currency}" for currency, name in used.items())
        raise InputError(f"These plans cannot be compared: {listing}.")
