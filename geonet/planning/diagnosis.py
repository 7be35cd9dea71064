"""Why a study has no plan: relax each rule alone, and find the least change that gives one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.core.errors import GeonetError, name_some
from geonet.planning.formulation import Formulation
from geonet.planning.network import Network
from geonet.planning.objectives import Optimiser
from geonet.planning.screening import flow_words, limit_words, rounded_up
from geonet.solver.elastic import least_excess, with_objective
from geonet.solver.problem import Limits, Problem, Solution
from geonet.solver.record import Clock
from geonet.solver.solve import solve_problem

_SECONDS = 30.0  # for the whole diagnosis
_CHANGES = {
    "site_capacity": "Add capacity",
    "period_capacity": "Add capacity",
    "min_throughput": "Lower min_throughput",
    "period_minimum": "Lower min_throughput",
    "plant_capacity": "Add plant capacity",
    "storage": "Add storage_capacity",
    "min_flow": "Lower min_flow",
    "max_flow": "Raise max_flow",
}


class Diagnosis:
    """Looks for single changes that would make an infeasible study feasible."""

    def __init__(self, model: Formulation, problem: Problem) -> None:
        self.model, self.network, self.settings = model, model.network, model.network.settings
        self.problem = with_objective(problem, Limits(name="", bound=np.zeros(1)))
        self.clock = Clock(min(_SECONDS, self.settings.solver.time_limit))

    def explain(self) -> str:
        """A message that names the rules in conflict, and what would resolve it."""
        fixes = [*self._switches(), *self._site_count(), *self._radius(), *self._amounts()]
        if fixes:
            lines = "\n".join(f"- {fix}" for fix in fixes)
            return (
                "No plan meets all the rules together. "
                f"Any one of these changes would give one:\n{lines}"
            )
        rules = self.settings.rules.model_dump(exclude_defaults=True)
        active = [
            *(f"rules.{key}" for key in rules),
            *(limits.name for limits in self.problem.limits),
        ]
        return (
            "No plan meets all the rules together, and no single change was found to help. "
            f"In force: site capacities and lanes, {', '.join(active) or 'single sourcing'}. Relax "
            "several, or set rules.unserved_penalty to see which demand cannot be served."
        )

    @property
    def _seconds(self) -> float:
        return max(self.clock.left / 3, 0.01)

    def _solved(self, problem: Problem, gap: float = 0.0) -> Solution | None:
        return (
            None
            if self.clock.is_out
            else solve_problem(problem, gap=gap, time_limit=self._seconds).solution
        )

    def _changed(self, overrides: dict[str, Any]) -> Formulation | None:
        try:
            return Formulation(Network(self.network.study.with_overrides(overrides)))
        except GeonetError:
            return None

    def _switches(self) -> Iterator[str]:
        rules = self.settings.rules
        if rules.single_source and (
            split := self._solved(replace(self.problem, single_source=False))
        ):
            group, count = np.unique(split.lanes % self.problem.groups, return_counts=True)
            customers = self.network.customers["id"].iloc[
                self.network.demand.group_customer[group[count > 1]]
            ]
            yield (
                "Set rules.single_source = false. The totals fit, but whole customers do not: "
                f"splitting {name_some(customers.unique())} between sites would work."
            )
        for key, off in (
            ("enforce_regions", False),
            ("keep_current_sites", False),
            ("open", []),
            ("closed", []),
            ("max_duration_h", None),
        ):
            given = getattr(rules, key)
            changed = self._changed({f"rules.{key}": off}) if given else None
            if changed is not None and self._solved(changed.problem("feasibility")):
                named = f" ({name_some(given)})" if isinstance(given, tuple) else ""
                yield f"Drop rules.{key}{named}."

    def _site_count(self) -> Iterator[str]:
        if self.settings.rules.site_count is None:
            return
        problem = self.problem
        (fewest, most), is_site = problem.site_count, problem.counted[problem.options.site]
        for sign, allowed in ((1.0, (fewest, problem.sites)), (-1.0, (0, most))):
            counting = replace(
                problem,
                options=replace(problem.options, fixed=np.where(is_site, sign, 0.0)),
                site_count=allowed,
            )
            if solution := self._solved(counting):
                taken = problem.options.take(solution.options[is_site[solution.options]])
                counts = np.bincount(taken.stage, minlength=1)
                sites = name_some(self.network.site_ids(np.unique(taken.site)))
                count = counts.max() if sign > 0 else counts.min()
                yield f"Let rules.site_count be {count}; {sites} would do."
                return

    def _radius(self) -> Iterator[str]:
        rules = self.settings.rules
        if rules.max_distance_km is None or rules.unserved_penalty is not None or self.clock.is_out:
            return
        overrides = {
            "rules.max_distance_km": None,
            "rules.site_count": list(self.problem.site_count),
            "objective": "p_center",
            "solver.time_limit": self._seconds,
        }
        if (changed := self._changed(overrides)) is not None:
            outcome = Optimiser(changed, changed.problem("p_center")).run()
            if outcome.solution is not None:
                yield f"Set {limit_words(self.network, 'max_distance_km', outcome.cost)}."

    def _amounts(self) -> Iterator[str]:
        network, options = self.network, self.problem.options

        def site_words(row: int) -> str:
            stage, site = divmod(row, network.origins)
            return f"site '{network.sites['id'][site]}'" + f" in year {stage + 1}" * (
                network.horizon.stages > 1
            )

        families: list[tuple[str, Callable[[int], str]]] = [
            *[("site_capacity", site_words)] * bool(network.sizes["capacity"].notna().any()),
            *[("min_throughput", site_words)] * bool(options.low.any()),
            *((limits.name, describe) for limits, describe in self.model.families),
        ]
        for name, describe in families:
            change = next(
                (words for ending, words in _CHANGES.items() if name.endswith(ending)), ""
            )
            if self.clock.is_out or not (change or name.startswith(("carbon", "service"))):
                continue
            excess = least_excess(self.problem, name, self._seconds)
            if excess is not None and excess.max() > 0:
                yield self._amount_words(name, change, excess, describe)

    def _amount_words(
        self, name: str, change: str, excess: FloatArray, describe: Callable[[int], str]
    ) -> str:
        if name == "carbon_cap":
            least = (self.settings.emissions.cap_tonnes or 0.0) + excess[0]
            return f"Raise emissions.cap_tonnes to {rounded_up(least)}, the least CO2 found."
        if name.startswith("service"):
            level, demand = (
                self.settings.rules.service[int(name.rpartition("_")[2]) - 1],
                self.network.demand,
            )
            totals = np.bincount(demand.group_stage, demand.group_quantity, len(excess))
            share = level.share - (excess / np.maximum(totals, 1e-300)).max()
            share = np.floor(share * 1e4 + 1e-6) / 1e4
            return f"Lower the share of {level.share:g} in rules.service to {share:g}."
        rows = np.flatnonzero(excess > 1e-6 * excess.max())
        parts = [
            f"{flow_words(self.network, excess[row])} at {describe(int(row))}" for row in rows[:5]
        ]
        more = f", and at {len(rows) - 5} more" if len(rows) > 5 else ""
        return f"{change}: {', '.join(parts)}{more}."
