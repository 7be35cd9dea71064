"""The study file's top level."""

from typing import Any, Literal, Self, TypeVar

from pydantic import field_validator, model_validator

from geonet.core.errors import InputError
from geonet.reference.currencies import exchange_rate
from geonet.study.settings.migration import NEWEST, migrated
from geonet.study.settings.periods import Periods
from geonet.study.settings.roads import RoadSettings
from geonet.study.settings.rules import Objective, Rules, SolverSettings
from geonet.study.settings.section import Section, choice, figure
from geonet.study.settings.sources import TableSource
from geonet.study.settings.transport import Emissions, Transport
from geonet.study.settings.warehouse import SiteBrief, WarehouseSettings
from geonet.study.vocabulary.units import flow_size

FlowUnit = Literal[
    "pallets",
    "cases",
    "pieces",
    "kg",
    "lb",
    "cwt",
    "tonnes",
    "m3",
    "cuft",
    "litres",
    "hl",
    "gallons",
]
# The setting that says how much of each base unit a pallet holds. A litre is taken to weigh 1 kg.
PALLET_SETTINGS = {base: f"{base}_per_pallet" for base in ("cases", "pieces", "kg", "m3")} | {
    "litres": "kg_per_pallet"
}
Changeable = Literal["demand", "sites", "plants", "lanes", "products", "rates", "recipes", "duties"]
Part = TypeVar("Part", bound=Section)


class Units(Section):
    """The units that a study is given in, and shown in."""

    flow: FlowUnit | None = choice(None, "Unit of demand and capacity, unless a header states it.")
    cases_per_pallet: float = figure(60.0, "Cases on a pallet.", gt=0)
    kg_per_pallet: float = figure(500.0, "Weight of a loaded pallet.", gt=0)
    pieces_per_pallet: float = figure(600.0, "Single items on a pallet.", gt=0)
    m3_per_pallet: float = figure(1.8, "Volume of the goods on a pallet.", gt=0)
    distance: Literal["km", "mi"] = choice(
        "km",
        "Of distances that state no unit, and on pages, which by default show miles in the US.",
    )
    area: Literal["sqft", "m2"] = choice(
        "sqft", "Of areas and rents that state no unit, and on pages; there by default m2 abroad."
    )
    currency: str = choice("USD", "Currency of every amount in the study.", pattern="^[A-Z]{3}$")
    exchange_rate: float | None = choice(
        None, "Units of the currency that one US dollar buys. Default: a shipped rate.", gt=0
    )

    def pallets_in(self, unit: str) -> float:
        """How many pallets one unit of flow makes."""
        base, size = flow_size(unit)
        return size / (1 if base == "pallets" else float(getattr(self, PALLET_SETTINGS[base])))


class Scale(Section):
    """Factors on the inputs, for scenarios and sensitivity."""

    demand: float = choice(1.0, "Factor on all demand.", gt=0)
    freight: float = choice(1.0, "Factor on every lane's cost.", ge=0)
    fuel: float = choice(1.0, "Factor on the fuel share of every mode's price.", ge=0)
    shipment_size: float = choice(1.0, "Factor on the size of every shipment to a customer.", gt=0)
    wage: float = choice(1.0, "Factor on every wage.", ge=0)
    rent: float = choice(1.0, "Factor on every rent.", ge=0)


class Change(Section):
    """A change to one column of a table, in all its rows or in some."""

    table: Changeable = choice(..., "The table.")
    where: dict[str, str | tuple[str, ...]] = choice({}, "Only the rows with these values.")
    column: str = choice(..., "geonet's name for the column.")
    times: float | None = choice(None, "A factor.", ge=0)
    to: bool | float | str | None = choice(None, "A value, in the study's units; null clears it.")

    @field_validator("where", mode="before")
    @classmethod
    def _as_written(cls, given: Any) -> Any:
        """A truth value stands for a cell of yes or no."""
        if not isinstance(given, dict):
            return given
        return {
            key: ("yes" if value else "no") if isinstance(value, bool) else value
            for key, value in given.items()
        }

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        if self.times is None and "to" not in self.model_fields_set:
            raise ValueError("give times or to")
        if self.times is not None and self.to is not None:
            raise ValueError("give times or to, not both")
        return self


class BusinessCase(Section):
    """How a plan's saving is weighed against its one-off costs."""

    years: int = figure(5, "Years for which the saving lasts.", ge=1, le=100)
    discount_rate: float = figure(0.08, "Yearly rate, unless periods give their own.", ge=0)


class Future(Section):
    """One way that things may turn out."""

    weight: float = choice(1.0, "How likely it is, relative to the other futures.", gt=0)
    set: dict[str, Any] = choice({}, "Overrides, as for a scenario.")


class Settings(Section):
    """Everything that a study file holds."""

    format_version: Literal[1, 2] = choice(NEWEST, "Version of the study file's format.")
    name: str = choice("Network study", "Title on every page.")
    objective: Objective = choice("cost", "What to minimise. Plans are always shown at full cost.")
    local_prices: Literal["current", "2017"] = choice(
        "current", "US wages and rents: today's, or Cardona and Rivera's own for their clusters."
    )
    estimate_abroad: bool = choice(
        True, "Use geonet's exchange rates, and its estimates of prices outside the US."
    )
    workbook: str | None = choice(None, "A workbook with a sheet for each table not given below.")
    ignore_sheets: tuple[str, ...] = choice((), "Its sheets to leave out, without a doubt.")
    demand: TableSource | None = choice(None, "Customers and their demand.")
    customers: TableSource | None = choice(
        None, "Places and other facts, for demand with ids alone."
    )
    places: TableSource | None = choice(None, "Locations that other tables name by id.")
    sites: TableSource | None = choice(None, "Candidate sites. US default: the 25 clusters.")
    plants: TableSource | None = choice(None, "Plants and ports.")
    lanes: TableSource | None = choice(None, "Lanes with their own cost or distance.")
    products: TableSource | None = choice(None, "Each product's weight, volume and value.")
    rates: TableSource | None = choice(None, "A rate card: what a shipment pays.")
    zones: TableSource | None = choice(None, "The zone chart of a card that is a grid of zones.")
    recipes: TableSource | None = choice(None, "What one run of each recipe uses up and makes.")
    duties: TableSource | None = choice(None, "Duties on goods that cross a border.")
    sites_from_origins: bool = choice(True, "Add the history's origins as existing sites.")
    changes: tuple[Change, ...] = choice((), "Changes to the tables, made in order.")
    regions: TableSource | None = choice(None, "Your own areas, in place of US counties.")
    units: Units = choice(Units(), "Units and currency.")
    rules: Rules = choice(Rules(), "What a plan may do.")
    transport: Transport = choice(Transport(), "Freight.")
    emissions: Emissions = choice(Emissions(), "Carbon.")
    periods: Periods = choice(Periods(), "The planning horizon.")
    roads: RoadSettings = choice(RoadSettings(), "Where distances come from.")
    warehouse: WarehouseSettings = choice(WarehouseSettings(), "The warehouse model.")
    site_designs: dict[str, SiteBrief] = choice({}, "Design briefs, by site id.")
    scale: Scale = choice(Scale(), "Factors on the inputs.")
    solver: SolverSettings = choice(SolverSettings(), "When to stop.")
    business_case: BusinessCase = choice(BusinessCase(), "The saving against today's network.")
    actual_costs: dict[str, float] = choice({}, "Last year's costs, by component or as `total`.")
    scenarios: dict[str, dict[str, Any]] = choice({}, "Named sets of overrides: key to value.")
    futures: dict[str, Future] = choice({}, "Weighted futures, for `geonet sensitivity`.")

    @model_validator(mode="before")
    @classmethod
    def _in_the_newest_format(cls, given: Any) -> Any:
        return migrated(given) if isinstance(given, dict) else given

    @field_validator("roads", mode="before")
    @classmethod
    def _source_alone(cls, given: Any) -> Any:
        return {"source": given} if isinstance(given, str) else given

    @property
    def per_dollar(self) -> float | None:
        """Units of the study's currency in a US dollar, or None where that is not known."""
        if self.units.currency == "USD":
            return 1.0
        shipped = exchange_rate(self.units.currency) if self.estimate_abroad else None
        return self.units.exchange_rate or (shipped and shipped.per_dollar) or None

    def in_currency(self, section: Part, key: str, only: tuple[str, ...] = ()) -> Part:
        """`section` (found at `key`) with its dollar defaults, or `only` these, converted."""
        dollar_defaults = {
            name: getattr(section, name)
            for name, field in type(section).model_fields.items()
            if isinstance(field.json_schema_extra, dict)
            and field.json_schema_extra["dollars"]
            and name not in section.model_fields_set
            and getattr(section, name)
            and (name in only or not only)
        }
        if not dollar_defaults or self.per_dollar == 1:
            return section
        if self.per_dollar is None:
            currency = self.units.currency
            raise InputError(
                f"The study is in {currency}, but the defaults for "
                f"{', '.join(f'{key}.{name}' for name in dollar_defaults)} are in US dollars. "
                f"Give them in {currency}, or set units.exchange_rate ({currency} per dollar)."
            )
        converted = {name: value * self.per_dollar for name, value in dollar_defaults.items()}
        return section.model_copy(update=converted)
