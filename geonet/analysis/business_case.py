"""What moving from today's network to a plan costs once, and saves each year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geonet.planning.plan.result import NON_CASH, ONE_OFF, PlanData
from geonet.study.study import StudyFacts


@dataclass(frozen=True, eq=False)
class BusinessCase:
    """Cash alone, between two plans that one model priced.

    `years` has `year, today, plan, saving, one_off, cumulative`, none of them discounted. One-off
    costs fall at a year's start, and savings at its end.
    """

    years: pd.DataFrame
    discount_rate: float

    @property
    def saving_a_year(self) -> float:
        """In running costs, on average."""
        return float(self.years["saving"].mean())

    @property
    def one_off(self) -> float:
        """Opening and closing costs."""
        return float(self.years["one_off"].sum())

    @property
    def present_worth(self) -> float:
        """Savings less one-off costs, discounted to the start."""
        years, growth = self.years, 1 + self.discount_rate
        return float(((years["saving"] / growth - years["one_off"]) / growth**years.index).sum())

    @property
    def payback_years(self) -> float | None:
        """When savings have covered the one-off costs for good; None if they do not."""
        years = self.years
        if years["cumulative"].iloc[-1] < 0:
            return None
        at_start = (years["cumulative"] - years["saving"]).to_numpy()
        if not len(short := np.flatnonzero(at_start < 0)):
            return 0.0
        return float(short[-1] - at_start[short[-1]] / years["saving"].iloc[short[-1]])

    def figures(self) -> dict[str, float | None]:
        """As in summary.json."""
        names = ("saving_a_year", "one_off", "payback_years", "present_worth", "discount_rate")
        return {name: getattr(self, name) for name in names} | {"years": len(self.years)}


def business_case(plan: PlanData) -> BusinessCase | None:
    """A study of a year or less is taken to repeat for `business_case.years`."""
    if plan.today is None:
        return None
    settings, horizon = plan.study.settings, StudyFacts(plan.study).years
    (running, once), (running_now, once_now) = _by_year(plan), _by_year(plan.today)
    years = pd.DataFrame({"today": running_now, "plan": running, "one_off": once - once_now})
    if horizon <= 1:
        years = years.loc[[1] * settings.business_case.years].reset_index(drop=True)
        years[["today", "plan"]] /= horizon
        years.loc[1:, "one_off"] = 0.0
    years = years.reset_index(drop=True).fillna(0.0)
    years = years.assign(year=years.index + 1, saving=years["today"] - years["plan"])
    years["cumulative"] = (years["saving"] - years["one_off"]).cumsum()
    own_rate = settings.periods.discount_rate * (horizon > 1)
    columns = ["year", "today", "plan", "saving", "one_off", "cumulative"]
    return BusinessCase(years[columns], own_rate or settings.business_case.discount_rate)


def _by_year(plan: PlanData) -> tuple[pd.Series, pd.Series]:
    """Running and one-off cash, as it is paid."""
    ledger, rate = plan.ledger, plan.study.settings.periods.discount_rate
    paid = ledger["amount"] * (1 + rate) ** (ledger["year"] - 1)
    is_once, is_cash = ledger["component"].isin(ONE_OFF), ~ledger["component"].isin(NON_CASH)
    running, once = (
        (paid * kind).groupby(ledger["year"]).sum() for kind in (is_cash & ~is_once, is_once)
    )
    return running, once
