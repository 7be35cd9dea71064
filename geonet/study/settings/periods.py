"""The planning horizon."""

from typing import Literal

from pydantic import NonNegativeFloat

from geonet.study.settings.section import Section, choice, figure

PERIODS_PER_YEAR = {"week": 52, "month": 12, "quarter": 4, "year": 1}


class Periods(Section):
    """Periods come from the demand table's `period` column, or from `count`."""

    length: Literal["week", "month", "quarter", "year"] = choice("year", "One period's length.")
    count: int | None = choice(
        None, "Repeat the demand table, read as one period's, this many times.", ge=1, le=5200
    )
    growth_per_year: float = choice(0.0, "Growth of repeated demand.", gt=-1)
    seasonality: tuple[NonNegativeFloat, ...] = choice(
        (), "Factors on repeated demand, spread evenly over each year: 4, 12 or 52 of them."
    )
    discount_rate: float = choice(0.0, "Yearly rate at which later costs are discounted.", ge=0)
    holding_cost: float | None = choice(
        None, "Cost of carrying one unit into the next period. Default: from its value.", ge=0
    )
    holding_rate: float = figure(
        0.2, "Yearly cost of carried stock, as a share of its value.", ge=0
    )
