"""Solving a study, and pricing today's network."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from geonet.api.results import StudyLike, as_study, in_frame
from geonet.core.files import require_own_export
from geonet.planning.plan.result import PlanData
from geonet.study.study import Study

if TYPE_CHECKING:
    import folium
    import geopandas as gpd
    import pandas as pd

    from geonet.core.doubts import Doubt


class Plan:
    """Which sites open, whom each serves, and what it all costs. `solve` makes one."""

    def __init__(self, data: PlanData) -> None:
        self._data = data

    def __repr__(self) -> str:
        sites = len(self.open_sites)
        return f"<Plan: {sites} sites, cost {self.total_cost:,.0f}, gap {self.gap:.3%}>"

    def _repr_html_(self) -> str:
        from geonet.reports.notebook import notebook_page

        return in_frame("Plan", notebook_page(self._data))

    @property
    def answer(self) -> str:
        """The plan in a few sentences."""
        from geonet.reports.phrases import lead

        return lead(self._data, self.summary())

    @property
    def study(self) -> Study:
        """The study that was solved."""
        return self._data.study

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`optimal` when the proven gap is within the one asked for."""
        return self._data.status

    @property
    def total_cost(self) -> float:
        """The sum of the ledger."""
        return self._data.total_cost

    @property
    def cash_cost(self) -> float:
        """The total without the carbon charge and penalties."""
        return self._data.cash_cost

    @property
    def costs(self) -> dict[str, float]:
        """The total by component."""
        return self._data.costs

    @property
    def co2_tonnes(self) -> float:
        """CO2 of all lanes and buildings."""
        return self._data.co2_tonnes

    @property
    def objective_value(self) -> float:
        """What was minimised: `total_cost`, unless the study names another objective."""
        return self._data.objective_value

    @property
    def lower_bound(self) -> float:
        """No plan has a smaller `objective_value`."""
        return self._data.lower_bound

    @property
    def gap(self) -> float:
        """The largest share of `objective_value` that a better plan could save."""
        return self._data.gap

    @property
    def open_sites(self) -> list[str]:
        """Ids of the sites that are open in any year."""
        return self._data.open_sites

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader must know before trusting the figures, starting with the doubts."""
        return (*map(str, self.doubts), *self._data.notes)

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """What may have been misread. Each has a `message`, and a `fix` that settles it."""
        return self._data.doubts

    @property
    def sites(self) -> gpd.GeoDataFrame:
        """A row for every candidate, as in sites.csv."""
        return self._data.sites.copy(deep=False)

    @property
    def plants(self) -> gpd.GeoDataFrame:
        """A row for every plant, as in plants.csv."""
        return self._data.plants.copy(deep=False)

    @property
    def production(self) -> pd.DataFrame:
        """What each plant makes, uses up and discards, as in production.csv."""
        return self._data.production.copy(deep=False)

    @property
    def customers(self) -> gpd.GeoDataFrame:
        """A row for every customer, as in customers.csv."""
        return self._data.customers.copy(deep=False)

    @property
    def flows(self) -> pd.DataFrame:
        """Every movement of goods, as in flows.csv."""
        return self._data.flows.copy(deep=False)

    @property
    def ledger(self) -> pd.DataFrame:
        """All money and CO2, by site, component and year."""
        return self._data.ledger.copy(deep=False)

    @property
    def table(self) -> pd.DataFrame:
        """The open sites."""
        return self.sites[self.sites["open"]].drop(columns="geometry").reset_index(drop=True)

    @property
    def today(self) -> Plan | None:
        """Today's network, where the study describes it."""
        return None if self._data.today is None else Plan(self._data.today)

    @property
    def bills(self) -> pd.DataFrame | None:
        """Today's freight, paid and modelled, by site and mode, as in bills.csv."""
        bills = (self._data.today or self._data).bills
        return None if bills is None else bills.copy(deep=False)

    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        from geonet.analysis.summary import summary_of

        return summary_of(self._data)

    def map(self) -> folium.Map:
        """The interactive map. It needs no network, and takes further folium layers."""
        from geonet.reports.maps.folium_map import plan_map

        return plan_map(self._data)

    def save(
        self, folder: str | PathLike[str], *, reports: bool = True, deck: bool = False
    ) -> None:
        """Write the results: without `reports`, no pages; with `deck`, plan.pptx too."""
        from geonet.reports.results import save_plan

        save_plan(self._data, Path(folder), reports=reports, deck=deck)


def save_on_two_cores(plan: Plan, folder: Path, *, reports: bool, deck: bool) -> None:
    """`Plan.save`, for a program that owns its process and so may fork it."""
    from geonet.reports.results import save_plan

    save_plan(plan._data, folder, reports=reports, deck=deck, may_fork=True)


def solve(
    study: StudyLike,
    *,
    method: Literal["auto", "milp"] | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    mps: str | PathLike[str] | None = None,
) -> Plan:
    """The best plan for a study. The arguments override its `solver` settings.

    With `mps`, the MILP is also written to that file.

    Raises
    ------
    InputError
        The study lacks something that solving needs.
    InfeasibleError
        No plan meets the rules. The message names the smallest change that gives one.
    NoPlanError
        Time ran out before any plan was found.
    """
    from geonet.planning.solve import solve_study

    given = {"solver.method": method, "solver.gap": gap, "solver.time_limit": time_limit}
    overrides = {key: value for key, value in given.items() if value is not None}
    if mps is not None:
        require_own_export(Path(mps), rb"(?m)^NAME +geonet\s")
    study = as_study(study).with_overrides(overrides) if overrides else as_study(study)
    return Plan(solve_study(study, mps=None if mps is None else Path(mps)))


def baseline(study: StudyLike) -> Plan:
    """Today's network as a plan: each shipment from its own origin, by its own mode."""
    from geonet.planning.solve import solve_today

    return Plan(solve_today(as_study(study)))
