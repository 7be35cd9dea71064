"""Demand over the horizon, and its groups: the parts that are each assigned as one."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from geonet.core.arrays import FloatArray, IntArray
from geonet.study import limits
from geonet.study.study import Study, StudyFacts


class Horizon:
    """Periods, and the years (stages) in which sites open, close and change customers."""

    def __init__(self, study: Study, facts: StudyFacts) -> None:
        self.labels = facts.period_labels
        self.periods = len(self.labels)
        self.per_year = facts.periods_a_year if self.labels != [""] else 1
        self.stage = np.arange(self.periods) // self.per_year
        self.periods_in = np.bincount(self.stage)
        self.stages = len(self.periods_in)
        self.years = self.periods_in / self.per_year
        self.discount = (1 + study.settings.periods.discount_rate) ** -np.arange(
            self.stages, dtype=float
        )


class Demand:
    """Each *cell* is a customer's demand above 0 for one product in one period."""

    def __init__(self, study: Study, horizon: Horizon) -> None:
        table, settings = study.demand, study.settings
        # In order of id, so that the order of a file's rows cannot change a plan.
        customer, ids = pd.factorize(table["id"], sort=True)
        product, products = pd.factorize(table["product"], sort=True)
        self.products: list[str] = list(products)
        self.customers = table.drop_duplicates("id").set_index("id").loc[ids].reset_index()
        for column in ("max_distance_km", "max_duration_h"):
            self.customers[column] = table[column].groupby(customer).min()
        quantity = table["demand"].to_numpy() * settings.scale.demand
        if settings.periods.count:
            limits.require_within(
                "Demand over all periods", len(table) * horizon.periods, limits.ROWS, "rows"
            )
            row, period = np.divmod(np.arange(len(table) * horizon.periods), horizon.periods)
            customer, product = customer[row], product[row]
            quantity = quantity[row] * _period_factors(study, horizon)[period]
        else:
            period = pd.Index(horizon.labels).get_indexer(table["period"])
        cells = np.lexsort((period, product, customer))
        cells = cells[quantity[cells] > 0]
        self.customer, self.product, self.period = customer[cells], product[cells], period[cells]
        self.quantity: FloatArray = quantity[cells]

        rules, stage = settings.rules, horizon.stage[self.period]
        by_product = rules.source_per_product or not rules.single_source
        when = stage if rules.single_source else self.period
        key = (when * len(ids) + self.customer) * len(products) + self.product * by_product
        _, first, self.group = np.unique(key, return_index=True, return_inverse=True)
        self.group_customer: IntArray = self.customer[first]
        self.group_stage: IntArray = stage[first]
        self.group_quantity: FloatArray = np.bincount(self.group, self.quantity).astype(float)
        self.by_stage: FloatArray = np.bincount(stage, self.quantity, horizon.stages).astype(float)
        self.groups, self._periods = len(first), horizon.periods

    def _by(self, column: IntArray, count: int) -> sparse.csr_array:
        return sparse.csr_array((self.quantity, (self.group, column)), shape=(self.groups, count))

    @cached_property
    def by_product(self) -> FloatArray:
        """(groups, products)"""
        return np.asarray(self._by(self.product, len(self.products)).toarray())

    @cached_property
    def by_period(self) -> sparse.csr_array:
        """(groups, periods)"""
        return self._by(self.period, self._periods)

    @cached_property
    def by_commodity(self) -> sparse.csr_array:
        """(groups, commodities), where a commodity is `product * periods + period`."""
        return self._by(
            self.product * self._periods + self.period, len(self.products) * self._periods
        )


def _period_factors(study: Study, horizon: Horizon) -> FloatArray:
    periods = study.settings.periods
    season = np.array(periods.seasonality or [1.0])
    # Each period takes the mean of the factors over the part of the year that it covers.
    fine = np.repeat(season, horizon.per_year).reshape(horizon.per_year, -1).mean(axis=1)
    within_year = np.arange(horizon.periods) % horizon.per_year
    return np.asarray(fine[within_year] * (1 + periods.growth_per_year) ** horizon.stage)
