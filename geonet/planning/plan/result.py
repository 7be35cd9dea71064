"""A solved plan, as plain tables. Pages, workbooks and analyses are all built from these."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd

    from geonet.core.doubts import Doubt
    from geonet.study.study import Study
    from geonet.warehouse.design import SiteDesign

# Ledger components in the order that pages show them, each with its label.
COMPONENTS = {
    "supply": "Goods at the plant",
    "plant_fixed": "Fixed plant cost",
    "inbound": "Inbound freight",
    "transfer": "Site-to-site freight",
    "outbound": "Outbound freight",
    "returns": "Returns freight",
    "lane_fixed": "Fixed lane charges",
    "duties": "Duties",
    "labour": "Labour",
    "space": "Space",
    "equipment": "Equipment",
    "working_capital": "Working capital",
    "fixed": "Fixed site cost",
    "variable": "Variable site cost",
    "holding": "Carried stock",
    "opening": "Opening sites",
    "closing": "Closing sites",
    "carbon": "Carbon charge",
    "unserved": "Unserved demand penalty",
}
NON_CASH = ("carbon", "unserved")
ONE_OFF = ("opening", "closing")


@dataclass(frozen=True, kw_only=True)
class Assumption:
    """One figure that the plan rests on."""

    key: str  # the study key that overrides it
    meaning: str
    value: float | str  # in the unit that the key names
    source: str  # "Given in the study", "Assumption", or a citation


@dataclass(frozen=True, kw_only=True, eq=False)
class PlanData:
    """Which sites open, whom each serves, and what it all costs.

    Quantities are in the study's flow unit and money in its currency. Both cover a year or,
    where there are periods, the whole horizon, with money discounted to its start.

    Attributes
    ----------
    status
        `optimal` when the proven gap is within the one asked for, else `feasible`.
    method
        What produced the plan and its bound: `search`, `milp` or `search+milp`.
    objective_value, lower_bound, gap
        In the objective's own unit: money for `cost` (the value is then `total_cost`) and
        `transport`, tonnes for `co2`, mean km for `p_median`, km for `p_center`, sites for
        `site_count` and `set_cover`, and demand left uncovered for `max_cover`.
    sites
        A row for every candidate: `id, name, open, status, size, throughput, capacity,
        utilisation, customers, mean_distance_km, area_sqft, rent, rent_basis, wage, grid_co2,
        cost, co2_tonnes, opens_in, closes_in, lat, lon, delivers, group, position, geometry`.
        `position` is its order in the study. `open` means open in any year; years count from 1 and
        are missing where nothing changes. Rent is per sq ft.
        `cost` and `co2_tonnes` are the site's sums in the ledger. Unknown figures are NaN.
    plants
        A row for each: `id, name, open, status, size, output, capacity, utilisation, cost,
        opens_in, closes_in, lat, lon, group, geometry`. `output` is units made, or runs of recipes.
        `cost` is that of running it and of what it makes, without freight.
    production
        `plant, recipe, product, period, runs, quantity, discarded`. A negative quantity is used up.
    customers
        A row for each: `id, name, demand, site, distance_km, duration_h, cost_to_serve,
        unserved, current_site, fips, lat, lon, geometry`. `site` is the origin that ships it
        most (missing if none does). `cost_to_serve` is per unit, with its share of site costs.
    flows
        `origin, destination, quantity, origin_type, destination_type, product, period, mode,
        distance_km, duration_h, cost, co2_tonnes, fuel_litres, estimated, transit_days, duty`.
        A lane has a row for each mode that its shipments take.
        Types are `plant`,
        `site` and `customer`; returns run from a customer. `product` and `period` are "" where
        the study has none. `estimated` marks distances that are not from a road network.
    ledger
        `site, component, amount, co2_tonnes, year, plant`: all money and CO2. A row has a `site`,
        a `plant`, or for unserved demand neither. Goods are booked where they are sent. A
        building's CO2 stands on its `space` row.
    stock
        `site, product, period, quantity`, carried from that period into the next.
    activity
        `site, period, year, throughput, capacity`: a row for each period in which a site is open.
    designs
        The exact design of each open site, for its busiest year. It prices only the sites
        that are `modelled`, and sizes the others.
    doubts
        What in the input may have been misread. The proof holds for the input as read.
    notes
        What a reader must know before trusting the figures; shown at the top of the report.
    distance_basis
        One line on where distances came from, with any attribution; shown on every page.
    border_saving
        What lifting enforced region borders would save, under the cost objective. It is the
        difference of two totals, each known to within the gap.
    today
        Today's network, priced by the same model, where demand has a `current_site`.
    bills
        Of today's network: `site, mode, quantity, paid, modelled`, for shipments with a bill.
    """

    study: Study
    status: Literal["optimal", "feasible"]
    method: str
    interrupted: bool
    objective_value: float
    lower_bound: float
    gap: float
    sites: gpd.GeoDataFrame
    plants: gpd.GeoDataFrame
    production: pd.DataFrame
    customers: gpd.GeoDataFrame
    flows: pd.DataFrame
    ledger: pd.DataFrame
    stock: pd.DataFrame
    activity: pd.DataFrame
    designs: dict[str, SiteDesign]
    modelled: frozenset[str]
    doubts: tuple[Doubt, ...]
    notes: tuple[str, ...]
    assumptions: tuple[Assumption, ...]
    distance_basis: str
    seconds: dict[str, float]
    border_saving: float | None = None
    today: PlanData | None = None
    bills: pd.DataFrame | None = None
    is_today: bool = False
    is_priced_by_shipment: bool = False

    @property
    def baseline_cost(self) -> float | None:
        """The total of today's network."""
        return None if self.today is None else self.today.total_cost

    @property
    def costs(self) -> dict[str, float]:
        """The ledger's total for each component in it."""
        totals = self.ledger.groupby("component")["amount"].sum()
        return {name: float(totals[name]) for name in COMPONENTS if name in totals}

    @property
    def total_cost(self) -> float:
        """Everything in the ledger."""
        return sum(self.costs.values())

    @property
    def cash_cost(self) -> float:
        """The total without the carbon charge and penalties."""
        return sum(amount for name, amount in self.costs.items() if name not in NON_CASH)

    @property
    def co2_tonnes(self) -> float:
        """CO2 of all lanes and buildings."""
        return float(self.ledger["co2_tonnes"].sum())

    @property
    def open_sites(self) -> list[str]:
        """Ids of the sites that are open in any year."""
        return [str(site) for site in self.sites.loc[self.sites["open"], "id"]]
