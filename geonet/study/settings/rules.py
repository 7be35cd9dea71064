"""The rules that a plan must keep, and how hard the solver works."""

from typing import Literal, Self

from pydantic import NonNegativeInt, model_validator

from geonet.study.settings.section import Section, choice

Objective = Literal[
    "cost", "transport", "co2", "site_count", "p_median", "p_center", "set_cover", "max_cover"
]
Count = NonNegativeInt | tuple[NonNegativeInt, NonNegativeInt]


class ServiceLevel(Section):
    """A share of demand that must lie within a distance, a drive time or some days of its site."""

    share: float = choice(..., "Share of demand, from 0 to 1.", gt=0, le=1)
    within_km: float | None = choice(None, "Road distance.", ge=0)
    within_h: float | None = choice(None, "Travel time.", ge=0)
    within_days: float | None = choice(None, "Days in transit, by each shipment's mode.", ge=0)

    @model_validator(mode="after")
    def _has_one_limit(self) -> Self:
        if [self.within_km, self.within_h, self.within_days].count(None) != 2:
            raise ValueError("give exactly one of within_km, within_mi, within_h and within_days")
        return self

    @property
    def limit(self) -> tuple[str, float]:
        """The key that is given, and its value."""
        keys = ("within_km", "within_h", "within_days")
        return next((key, getattr(self, key)) for key in keys if getattr(self, key) is not None)


def count_range(count: Count | None, most: int) -> tuple[int, int]:
    """A count of sites as its least and its most."""
    return (0, most) if count is None else (count, count) if isinstance(count, int) else count


class GroupRule(Section):
    """Limits on the sites and plants that have a label in their `group`, taken together."""

    group: str = choice(..., "The label.", min_length=1)
    site_count: Count | None = choice(None, "How many are open: a number, or [min, max].")
    min_throughput: float | None = choice(None, "Least that they handle in a period.", ge=0)
    max_throughput: float | None = choice(None, "Most that they handle in a period.", ge=0)

    @model_validator(mode="after")
    def _has_ordered_limits(self) -> Self:
        limits = (self.site_count, self.min_throughput, self.max_throughput)
        if limits.count(None) == len(limits):
            raise ValueError("give site_count, min_throughput or max_throughput")
        fewest, most = count_range(self.site_count, 0)
        is_bounded = self.max_throughput is not None
        if fewest > most or (is_bounded and (self.min_throughput or 0) > (limits[2] or 0)):
            raise ValueError("the least is above the most")
        return self


class Rules(Section):
    """What a plan may and may not do."""

    single_source: bool = choice(True, "Serve each customer from one site (in each year).")
    source_per_product: bool = choice(
        False, "Under single sourcing, let each of a customer's products have its own site."
    )
    site_count: Count | None = choice(None, "Number of open sites: a number, or [min, max].")
    groups: tuple[GroupRule, ...] = choice((), "Limits on groups of sites and plants.")
    sites_may_grow: bool = choice(True, "Let a new site take a larger size in a later year.")
    open: tuple[str, ...] = choice((), "Ids of sites that must be open.")
    closed: tuple[str, ...] = choice((), "Ids of sites that must be closed.")
    max_distance_km: float | None = choice(None, "Longest delivery to a customer.", ge=0)
    max_duration_h: float | None = choice(None, "Slowest delivery to a customer.", ge=0)
    service: tuple[ServiceLevel, ...] = choice((), "Shares of demand that must be near a site.")
    cover_km: float | None = choice(
        None, "Radius for the set_cover and max_cover objectives.", ge=0
    )
    enforce_regions: bool = choice(False, "Serve customers only from sites of their `region`.")
    keep_current_sites: bool = choice(False, "Serve each customer from its `current_site`.")
    direct_shipment: bool = choice(False, "Let plants ship straight to customers.")
    site_to_site: bool = choice(False, "Let any site feed any other. Listed lanes always may.")
    return_rate: float = choice(
        0.0, "Share of deliveries that comes back to the site and uses its capacity.", ge=0, le=1
    )
    unserved_penalty: float | None = choice(
        None, "Cost of leaving one unit unserved. Without it all demand must be served.", ge=0
    )

    @model_validator(mode="after")
    def _count_is_ordered(self) -> Self:
        if isinstance(self.site_count, tuple) and self.site_count[0] > self.site_count[1]:
            raise ValueError("site_count is [min, max], with the smaller number first")
        return self


class SolverSettings(Section):
    """When to stop."""

    method: Literal["auto", "milp"] = choice(
        "auto", "`auto` puts the search in front of the MILP; `milp` uses the MILP alone."
    )
    gap: float = choice(0.001, "Stop once the plan is proven this close to the best.", ge=0, lt=1)
    time_limit: float = choice(60.0, "Seconds that the solver may take.", gt=0)
