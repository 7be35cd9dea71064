"""What a study asks of one site's design: its products, tenants, container yard and ownership."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from geonet.core.errors import name_some
from geonet.study.settings.section import Section, choice, figure

Routing = Literal["s_shape", "largest_gap", "combined", "aisle_by_aisle"]
PickCount = Annotated[int, Field(ge=1, le=200)]
SAHIN = "Sahin-Arslan and Ertem 2019"


def require_distinct(names: Iterable[str], what: str) -> None:
    """Raise the ValueError that a validator reports, if a name is used twice."""
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise ValueError(f"each {what} needs a name of its own, but {name_some(repeated)} repeats")


class ProductFamily(Section):
    """Products that are alike. Each is ordered by a quantity and a reorder point of its own."""

    name: str = choice(..., "Name on pages.")
    share: float = choice(1.0, "Its part of the throughput, relative to the others.", gt=0)
    count: int = choice(1, "Number of products in the family.", ge=1)
    order_cost: float = choice(..., "Cost of placing one order for one product.", gt=0)
    value_per_pallet: float | None = choice(None, "Default: the warehouse model's.", ge=0)
    lead_time_days: float = figure(14.0, "Days from order to receipt.", ge=0)
    dispersion: float = figure(4.0, "Variance of demand in pallets, over its mean.", ge=0)
    service_level: float = figure(0.95, "Chance of no stock-out in a cycle.", ge=0.5, lt=1)


class PickArea(Section):
    """One tenant's block of shelving, and how it is picked."""

    name: str = choice(..., "Name on the drawing.")
    aisle_length_m: float = choice(..., "Total length of aisle that its range needs.", ge=1, le=1e5)
    picks_per_tour: PickCount | dict[PickCount, PositiveFloat] = choice(
        ..., "Picks on a tour: a number, or {picks: how often}."
    )
    routing: Routing = choice("s_shape", "How pickers walk.")
    picks_per_pallet: float = figure(200.0, "Picks that one replenishment supplies.", gt=0)
    aisle_pitch_m: float = figure(3.0, "Width of an aisle with its two shelves.", ge=1, le=20)
    cross_aisle_m: float = figure(3.0, "Width of the front and back cross aisles.", ge=0, le=20)

    @model_validator(mode="after")
    def _has_picks(self) -> Self:
        if not self.picks_per_tour:
            raise ValueError("picks_per_tour is empty: give a number, or {picks: how often}")
        return self


class SiteTenant(PickArea):
    """A tenant of a site in the network."""

    share: float = choice(..., "Share of the site's pallets that it picks by piece.", gt=0, le=1)
    seconds_per_pick: float = figure(12.0, "Time to pick and pack one line, walking apart.", ge=0)
    walking_speed_kph: float = figure(3.0, "Speed of a picker with a cart.", gt=0)


class YardShape(Section):
    """The dimensions of a container yard's parts."""

    container_length_m: float = figure(12.03, "Length of a container.", SAHIN, gt=0)
    container_width_m: float = figure(2.35, "Width of a container.", SAHIN, gt=0)
    pallets_per_container: int = figure(25, "Pallets in a container.", SAHIN, ge=1)
    levels: int = figure(3, "Containers in a stack.", SAHIN, ge=1, le=12)
    gate_aisle_m: float = figure(3.0, "Aisle inside each gate.", SAHIN, ge=0)
    truck_lane_m: float = figure(10.0, "Loading lane down the middle.", SAHIN, ge=0)
    max_crane_span_m: float | None = choice(None, "Widest yard that the crane can span.", gt=0)

    @model_validator(mode="after")
    def _crane_spans_a_row(self) -> Self:
        least = self.truck_lane_m + self.container_width_m
        if self.max_crane_span_m is not None and self.max_crane_span_m < least - 1e-9:
            raise ValueError(
                f"max_crane_span_m is {self.max_crane_span_m:g}, but the truck lane and one row "
                f"of containers take {least:g} m"
            )
        return self


class SiteYard(YardShape):
    """Part of a site's stock, held outdoors in containers."""

    share: float = choice(..., "Share of the stock held in containers.", gt=0, le=0.9)
    container_cost: float = choice(..., "A container a year.", ge=0)
    crane_cost: float = choice(..., "The crane a year.", ge=0)
    max_crane_span_m: float | None = figure(40.0, "Widest yard that the crane can span.", gt=0)
    rent_share: float = figure(0.15, "Rent of paved land, as a share of the floor's.", ge=0)
    turns: float = figure(4.0, "Times a year that a container is filled and emptied.", ge=0)
    stuffing_minutes: float = figure(4.0, "Minutes to stuff and unstuff one pallet.", ge=0)
    crane_speed_kph: float = figure(2.0, "Average speed of the crane.", gt=0)


class Ownership(Section):
    """Build and own the site, in place of leasing it."""

    limit_sqft: float | None = choice(None, "Most floor to own; the rest is leased.", ge=0)
    build_cost_per_sqft: float | None = choice(None, "Default: the warehouse model's.", ge=0)
    land_price_per_sqft: float | None = choice(None, "Default: from the local rent.", ge=0)


class SiteBrief(Section):
    """What a study asks of one site's design."""

    products: tuple[ProductFamily, ...] = choice((), "Set stock product by product, not by turns.")
    tenants: tuple[SiteTenant, ...] = choice((), "Web stores that share a picking wing.")
    container_yard: SiteYard | None = choice(None, "Hold part of the stock in containers.")
    ownership: Ownership | None = choice(None, "Own the building: `{}` for all of it.")

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        require_distinct((family.name for family in self.products), "product family")
        require_distinct((tenant.name for tenant in self.tenants), "tenant")
        picked = sum(tenant.share for tenant in self.tenants)
        if picked > 1 + 1e-9:
            raise ValueError(f"the tenants' shares add up to {picked:g}; they may reach 1 at most")
        return self
