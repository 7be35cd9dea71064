"""Demand over the horizon, and its groups: the parts that are each assigned as one."""

from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from geonet.core.arrays import FloatArray, IntArray
from geonet.planning.network.goods import product_names
from geonet.planning.network.shipments import numbered_history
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
    """Each *cell* is a customer's demand above 0 for one product in one period.

    In today's network, each site that serves it has a cell of its own, as its `source`.
    """

    def __init__(self, study: Study, horizon: Horizon, sites: ArrayLike) -> None:
        table, settings = study.demand, study.settings
        # In order of id, so that the order of a file's rows cannot change a plan.
        customer, ids = pd.factorize(table["id"], sort=True)
        self.products = products = product_names(study)
        product = pd.Index(products).get_indexer(table["product"])
        self.is_wanted = np.isin(np.arange(len(products)), product)
        self.customers = table.drop_duplicates("id").set_index("id").loc[ids].reset_index()
        for column in ("max_distance_km", "max_duration_h"):
            self.customers[column] = table[column].groupby(customer).min()
        quantity = table["demand"].to_numpy() * settings.scale.demand
        self.history = numbered_history(StudyFacts(study).history, ids, sites)
        self.current_sites = current_sites(study)
        source = np.full(len(table), -1)
        if settings.rules.keep_current_sites:
            row, source, share = _sources(table.assign(destination=customer), self.history, sites)
            table, customer, product = table.take(row), customer[row], product[row]
            quantity = quantity[row] * share
        if settings.periods.count:
            limits.require_within(
                "Demand over all periods", len(table) * horizon.periods, limits.ROWS, "rows"
            )
            row, period = np.divmod(np.arange(len(table) * horizon.periods), horizon.periods)
            customer, product, source = customer[row], product[row], source[row]
            quantity = quantity[row] * _period_factors(study, horizon)[period]
        else:
            period = pd.Index(horizon.labels).get_indexer(table["period"])
        cells = np.lexsort((source, period, product, customer))
        cells = cells[quantity[cells] > 0]
        self.customer, self.product, self.period = customer[cells], product[cells], period[cells]
        self.quantity: FloatArray = quantity[cells]

        rules, stage = settings.rules, horizon.stage[self.period]
        by_product = rules.source_per_product or not rules.single_source
        when = stage if rules.single_source else self.period
        key = (when * len(ids) + self.customer) * len(products) + self.product * by_product
        key = key * (source.max() + 2) + source[cells] + 1
        _, first, self.group = np.unique(key, return_index=True, return_inverse=True)
        self.group_customer: IntArray = self.customer[first]
        self.group_stage: IntArray = stage[first]
        self.group_source: IntArray = source[cells][first]  # -1 for any
        self.a_year = np.bincount(self.customer, self.quantity, len(ids)) / horizon.years.sum()
        self.group_quantity: FloatArray = np.bincount(self.group, self.quantity).astype(float)
        self.by_stage: FloatArray = np.bincount(stage, self.quantity, horizon.stages).astype(float)
        self.groups, self._periods = len(first), horizon.periods

    def _by(self, column: IntArray, count: int) -> sparse.csr_array:
        return sparse.csr_array((self.quantity, (self.group, column)), shape=(self.groups, count))

    @cached_property
    def by_product(self) -> sparse.csc_array:
        """(groups, products)"""
        return self._by(self.product, len(self.products)).tocsc()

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


def _sources(
    table: pd.DataFrame, history: pd.DataFrame | None, sites: ArrayLike
) -> tuple[IntArray, IntArray, FloatArray]:
    """For each site that serves a row of demand today: the row, the site or -1, and its share."""
    main = pd.Index(sites).get_indexer(table["current_site"])
    if history is None:
        return np.arange(len(table)), main, np.ones(len(table))
    history = history[(history["origin"] >= 0) & (history["quantity"] > 0)]
    rest, found = table.assign(row=np.arange(len(table))), []
    for keys in (["destination", "product", "period"], ["destination"]):
        sent = history.groupby([*keys, "origin"], observed=True)["quantity"].sum().reset_index()
        sent["share"] = sent["quantity"] / sent.groupby(keys)["quantity"].transform("sum")
        sent = sent.astype(dict.fromkeys(keys[1:], "str"))
        found.append(rest[[*keys, "row"]].merge(sent, on=keys)[["row", "origin", "share"]])
        rest = rest[~rest["row"].isin(found[-1]["row"])]
    found.append(rest[["row"]].assign(origin=main[rest["row"]], share=1.0))
    row, source, share = (column.to_numpy() for _, column in pd.concat(found).items())
    return row, source, share


def current_sites(study: Study) -> set[str]:
    """Those that serve any customer today."""
    tables = (study.demand, StudyFacts(study).history)
    return {
        site for each in tables if each is not None for site in each["current_site"].unique()
    } - {""}


def _period_factors(study: Study, horizon: Horizon) -> FloatArray:
    periods = study.settings.periods
    season = np.array(periods.seasonality or [1.0])
    # Each period takes the mean of the factors over the part of the year that it covers.
    fine = np.repeat(season, horizon.per_year).reshape(horizon.per_year, -1).mean(axis=1)
    within_year = np.arange(horizon.periods) % horizon.per_year
    return np.asarray(fine[within_year] * (1 + periods.growth_per_year) ** horizon.stage)
