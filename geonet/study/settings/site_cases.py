"""The files that the `geonet site` commands read. Money is in any one currency."""

from collections.abc import Iterator
from typing import Literal, Self

from pydantic import NonNegativeFloat, field_validator, model_validator

from geonet.study.settings.root import Units
from geonet.study.settings.section import Section, choice, figure
from geonet.study.settings.site_brief import SAHIN, PickArea, YardShape, require_distinct
from geonet.study.settings.sources import TableSource
from geonet.study.settings.warehouse import CARDONA

_LARGEST, _SMALLEST = 1e15, 1e-12


def _numbers(value: object, key: str) -> Iterator[tuple[str, float]]:
    if isinstance(value, dict | list | tuple):
        for name, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(each, f"{key}.{name}")
    elif isinstance(value, int | float):
        yield key.lstrip("."), value


class Case(Section):
    """What all these files share."""

    format_version: Literal[1] = choice(1, "Version of the file's format.")
    name: str = choice("", "Title of the page.")

    @field_validator("name", mode="before")
    @classmethod
    def _may_be_blank(cls, given: object) -> object:
        return "" if given is None else given

    @model_validator(mode="after")
    def _can_be_multiplied(self) -> Self:
        for key, value in _numbers(self.model_dump(exclude={"places", "products"}), ""):
            if value and not _SMALLEST <= abs(value) <= _LARGEST:
                raise ValueError(f"{key} is too large or too small to work with: change its unit")
        return self


class PricedCase(Case):
    """A case whose amounts are all its own."""

    currency: str = choice("", "Shown with amounts, such as USD.")

    @field_validator("currency")
    @classmethod
    def _is_a_code(cls, given: str) -> str:
        if given and not (len(given) == 3 and given.isascii() and given.isalpha()):
            raise ValueError("give a code of three letters, such as USD")
        return given.upper()


class Labour(Section):
    """The workers on one activity in one period."""

    activity: str = choice("All activities", "Such as receiving or picking.")
    period: str = choice("", "Such as peak season.")
    workers: float = choice(..., "People on it.", ge=0)
    months: float = choice(12.0, "Length of the period.", gt=0, le=12)
    wage_factor: float = choice(1.0, "Their pay, as a multiple of the place's wage.", ge=0)
    bonus: float = choice(0.0, "Bonus for each worker in the period.", ge=0)
    overtime_hours: float = choice(0.0, "Overtime of all of them in the period.", ge=0)
    overtime_premium: float = figure(1.5, "An overtime hour's cost over a plain one's.", ge=0)


class Equipment(Section):
    """Machines or racks of one kind."""

    name: str = choice(..., "What it is.")
    count: float = choice(..., "How many.", ge=0)
    depreciation: float = choice(0.0, "For one, a year.", ge=0)
    running_cost: float = choice(0.0, "For one, a year.", ge=0)


class StockLine(Section):
    """One product's inventory."""

    product: str = choice("Stock", "Its name.")
    unit_value: float = choice(..., "Cost of one unit.", ge=0)
    levels: tuple[NonNegativeFloat, ...] = choice(..., "Units held in each period.", min_length=1)


class Operation(Section):
    """The resources that a warehouse uses, wherever it stands."""

    area_sqft: float = choice(..., "Floor area.", ge=0)
    labour: tuple[Labour, ...] = choice((), "Workers, by activity and period.")
    equipment: tuple[Equipment, ...] = choice((), "Racks and machines.")
    stock: tuple[StockLine, ...] = choice((), "Inventory, for working capital.")
    rent_overhead: float = figure(0.4, "Building running costs, as a share of rent.", CARDONA, ge=0)
    wage_overhead: float = figure(0.2, "Benefits and taxes, as a share of wages.", CARDONA, ge=0)
    paid_hours: float = figure(2080.0, "Paid hours of a worker a year.", gt=0)
    cost_of_capital: float = figure(0.08, "Yearly rate, where a place gives none.", ge=0, le=1)


class RankCase(Case):
    """`geonet site rank`: one operation, costed at many places."""

    operation: Operation = choice(..., "The warehouse to cost.")
    places: TableSource = choice(TableSource(shipped="clusters"), "A sites table.")
    local_prices: Literal["current", "2017"] = choice("current", "For US places that give none.")
    units: Units = choice(Units(), "The currency, and the unit of rents.")


class Place(Section):
    """The prices at one place."""

    name: str = choice(..., "Its name.")
    rent: float = choice(..., "Per sq ft a year.", ge=0)
    wage: float = choice(..., "Per worker a year.", ge=0)
    cost_of_capital: float | None = choice(None, "Default: the operation's.", ge=0, le=1)
    equipment_cost_factor: float = choice(1.0, "On equipment costs.", ge=0)


class RelocateCase(PricedCase):
    """`geonet site relocate`: the business case for a move."""

    operation: Operation = choice(..., "The warehouse today.")
    new_operation: Operation | None = choice(None, "The warehouse after the move, if it differs.")
    here: Place = choice(..., "Where it is.")
    there: Place = choice(..., "Where it would go.")
    moving_cost: float = choice(0.0, "One-off cost.", ge=0)
    transport_cost: float | None = choice(None, "Transport a year today.", ge=0)
    transport_change: float = choice(0.0, "Its change, as a share: 0.07 is 7% more.", ge=-1)
    interest_rate: float = figure(0.08, "For the present worth.", ge=0, le=1)
    years: int = figure(10, "Horizon of the present worth.", ge=1, le=200)


class StockCosts(Section):
    """Costs for one unit and one period, unless stated."""

    carrying: float = choice(..., "Holding a unit.", ge=0)
    shortage: float = choice(0.0, "Each unit short.", ge=0)
    order: float = choice(..., "Placing and receiving one order.", gt=0)
    rented_space: float = choice(..., "A unit of rented capacity.", gt=0)
    owned_space: float = choice(..., "Running a unit of owned capacity.", gt=0)
    owned_space_fixed: float = choice(0.0, "Owning a unit of capacity.", ge=0)


class SizeCase(PricedCase):
    """`geonet site size`: order quantities, reorder points and capacity together."""

    products: TableSource = choice(
        ...,
        "Columns: id, demand, lead_time (or lead_time_demand), lead_time_demand_sd (or "
        "demand_sd); optional service_level, unit_cost, space, carrying_cost, shortage_cost, "
        "order_cost.",
    )
    costs: StockCosts = choice(..., "For products that give none of their own.")
    service_level: float = figure(0.95, "Least chance of no stock-out in a cycle.", ge=0.5, lt=1)
    ownership_limit: float | None = choice(None, "Most capacity that can be owned.", ge=0)
    changes: tuple[float, float] = choice((-0.1, 0.25), "Shares by which sensitivity moves costs.")

    @model_validator(mode="after")
    def _changes_leave_costs(self) -> Self:
        if min(self.changes) <= -1 or max(self.changes) > 100:
            raise ValueError("changes must be above -1, or a cost would vanish, and at most 100")
        return self


class LayoutCosts(Section):
    """The three costs of a storage layout, and the plot that it must fit."""

    handling_per_m: float = choice(..., "Moving one pallet one metre.", ge=0)
    area_per_m2: float = choice(..., "Floor or ground, a year.", ge=0)
    perimeter_per_m: float = choice(..., "Wall or fence, a year.", ge=0)
    max_length_m: float | None = choice(None, "The plot, along the rows.", gt=0)
    max_width_m: float | None = choice(None, "The plot, across them.", gt=0)


class RackShape(LayoutCosts):
    """A hall of double racks."""

    double_rack_width_m: float = figure(1.8, "Two racks back to back.", SAHIN, gt=0)
    slot_length_m: float = figure(1.35, "One pallet's place along a rack.", SAHIN, gt=0)
    aisle_m: float = figure(3.0, "Width of an aisle.", SAHIN, gt=0)
    levels: int = figure(3, "Pallet levels.", SAHIN, ge=1, le=50)
    pallet_footprint_m2: float = figure(0.96, "A Euro pallet, for cube use.", SAHIN, gt=0)


class YardCosts(YardShape, LayoutCosts):
    """A container yard."""


class LayoutCase(PricedCase):
    """`geonet site layout`: the cheapest rack hall and container yard."""

    capacity_pallets: int = choice(..., "Pallets to hold.", ge=1, le=100_000_000)
    pallets_a_year: float = choice(..., "Pallets stored and fetched.", ge=0)
    racks: RackShape | None = choice(None, "The rack hall.")
    yard: YardCosts | None = choice(None, "The container yard.")

    @model_validator(mode="after")
    def _has_a_layout(self) -> Self:
        if self.racks is None and self.yard is None:
            raise ValueError("give racks, yard or both")
        return self


class Purchase(Section):
    """Something bought now, and again whenever it wears out."""

    name: str = choice(..., "What it is.")
    cost: float = choice(..., "Price of one.", ge=0)
    count: float = choice(1.0, "How many.", ge=0)
    life_years: int | None = choice(None, "Default: the whole horizon.", ge=1)


class Alternative(Section):
    """One way to get the storage."""

    name: str = choice(..., "Its name.")
    yearly_cost: float = choice(0.0, "Lease paid at the end of each year.", ge=0)
    purchases: tuple[Purchase, ...] = choice((), "What must be bought.")
    land_rent: float = choice(0.0, "Rent of its land, a year.", ge=0)
    buys_land: bool = choice(False, "Whether it pays the land price.")


class LeaseCase(PricedCase):
    """`geonet site lease`: present worth of leasing, building and buying."""

    interest_rate: float = choice(..., "Yearly rate.", ge=0, le=1)
    years: int = choice(..., "Horizon.", ge=1, le=200)
    land_price: float = choice(0.0, "Of the plot, for alternatives that buy it.", ge=0)
    alternatives: tuple[Alternative, ...] = choice(..., "What to compare.", min_length=1)
    break_even_rate: float | None = choice(
        None, "Rate for the break-even land price. Default: the interest rate.", ge=0, le=1
    )

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        require_distinct((each.name for each in self.alternatives), "alternative")
        return self


class Tenant(PickArea):
    """A web store under the shared roof."""

    tours_per_day: float = choice(..., "Pick tours a day.", gt=0, le=1e7)


class ShareCase(Case):
    """`geonet site share`: several tenants on one floor, with the docks along its front."""

    width_m: float = choice(..., "Along the dock wall.", gt=0, le=5000)
    depth_m: float = choice(..., "Away from it.", gt=0, le=5000)
    tenants: tuple[Tenant, ...] = choice(..., "The tenants.", min_length=1, max_length=100)
    gap: float = choice(0.01, "Stop once proven this close to the least travel.", ge=0, lt=1)
    time_limit: float = choice(30.0, "Seconds that the solver may take.", gt=0)

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        require_distinct((tenant.name for tenant in self.tenants), "tenant")
        return self
