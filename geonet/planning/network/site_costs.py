"""What running each facility costs a year, as straight pieces over its throughput."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray, IntArray
from geonet.core.errors import InputError, name_some
from geonet.core.units import KG_PER_TONNE
from geonet.planning.network.price_levels import PRICES, prices_at
from geonet.study.settings.root import Settings
from geonet.study.settings.warehouse import WarehouseSettings
from geonet.warehouse.curve import cost_curves
from geonet.warehouse.design import most_pallets_in
from geonet.warehouse.finance.cost_sheet import COMPONENTS as MODELLED
from geonet.warehouse.prices import LocalPrices

SITE_COMPONENTS = (*MODELLED, "fixed", "variable")
MEASURES = (*SITE_COMPONENTS, "area_sqft", "co2_tonnes")
CO2 = MEASURES.index("co2_tonnes")
# In dollars, to size a building where no prices are known.
_STAND_IN = {"rent": 8.44, "wage": 45_000.0}
Part = tuple[IntArray, FloatArray, FloatArray, FloatArray, FloatArray]


@dataclass(frozen=True, eq=False)
class Pieces:
    """Each piece gives `fixed + unit * throughput` of every measure, from `start` to `end`."""

    row: IntArray  # in the table of sizes; ascending
    start: FloatArray
    end: FloatArray
    fixed: FloatArray  # (pieces, measures)
    unit: FloatArray

    def at(self, row: int, throughput: float) -> FloatArray:
        """The measures of a facility and size at a yearly throughput."""
        piece = np.flatnonzero((self.row == row) & (self.start <= max(throughput, 0)))[-1]
        return np.asarray(self.fixed[piece] + self.unit[piece] * throughput)


def with_local_prices(sizes: pd.DataFrame, settings: Settings, in_use: set[str]) -> pd.DataFrame:
    """The sizes with local prices wherever they give none, and with what the model costs.

    It costs all of a site that `is_modelled`, and `space` and `labour` wherever it `counts_` them.
    `design_rent` and `design_wage` are there for every site, to size its building.
    """
    is_site, lacks_fixed = sizes["type"] == "site", sizes["fixed_cost"].isna()
    is_modelled = is_site & lacks_fixed & sizes["variable_cost"].isna()
    local = prices_at(sizes[is_site], settings).reindex(sizes.index)
    local[["rent", "wage"]] *= settings.per_dollar or np.nan
    if settings.local_prices == "current":
        is_old = sizes["is_existing"] | (sizes["status"] == "open") | sizes["id"].isin(in_use)
        local["rent"] *= 1 + settings.warehouse.new_lease_premium * ~is_old
    known = sizes[PRICES].fillna(local[PRICES]) * [settings.scale.rent, settings.scale.wage, 1]
    is_unpriced = is_modelled & known[["rent", "wage"]].isna().any(axis=1)
    if (is_unpriced & sizes["may_open"]).any() and settings.objective == "cost":
        raise _no_costs(sizes["id"][is_unpriced & sizes["may_open"]], settings)
    is_modelled &= ~is_unpriced
    has_own = {key: lacks_fixed & sizes[key].notna() & ~is_unpriced for key in ("rent", "wage")}
    has_co2 = is_modelled | (is_site & sizes["lat"].notna() & settings.emissions.of_all_buildings)
    rent_basis = local["rent_basis"].where(is_modelled, "").mask(sizes["rent"].notna(), "given")
    return sizes.assign(
        **{key: known[key].where(is_modelled | sizes[key].notna()) for key in ("rent", "wage")},
        **{
            f"design_{key}": known[key].fillna(dollars * (settings.per_dollar or 1))
            for key, dollars in _STAND_IN.items()
        },
        grid_co2=known["grid_co2"].where(has_co2 | sizes["grid_co2"].notna()),
        rent_basis=rent_basis,
        is_modelled=is_modelled,
        is_unpriced=is_unpriced & sizes["may_open"],
        counts_space=is_modelled | has_own["rent"],
        counts_labour=is_modelled | has_own["wage"],
        counts_co2=has_co2,
    )


def _no_costs(ids: pd.Series, settings: Settings) -> InputError:
    why = "need a place" if settings.estimate_abroad else "cover the US only"
    if settings.per_dollar is None:
        why = "are in dollars: set units.exchange_rate"
    return InputError(
        f"The sites {name_some(ids.unique())} have no costs. Give each a fixed_cost (0 if it is "
        "free) or a variable_cost, or else a rent and a wage for the warehouse model. geonet's "
        f"own rents and wages {why}."
    )


def within_areas(
    sizes: pd.DataFrame, settings: Settings, pallets_per_unit: float, periods_a_year: int
) -> pd.DataFrame:
    """The sizes with no more `capacity` than their `area` can hold, and `capacity_a_year`."""
    held = pd.Series(np.nan, sizes.index)
    # Today's network is priced as it runs, even where a building is fuller than it should be.
    may_overflow = sizes["may_overflow"].eq(True) if "may_overflow" in sizes else np.False_
    for row in np.flatnonzero((sizes["area"] > 0) & ~may_overflow):
        brief = settings.site_designs.get(sizes["id"][row])
        prices, figures = prices_of(sizes.loc[[row]]), warehouse_settings(settings, is_costed=False)
        held[row] = most_pallets_in(sizes["area"][row], prices, figures, brief)
    held /= pallets_per_unit * periods_a_year
    capacity = np.fmin(sizes["capacity"], held)
    return sizes.assign(
        capacity=capacity,
        is_held_by_area=held <= capacity,
        capacity_a_year=capacity.fillna(np.inf) * periods_a_year,
    )


def warehouse_settings(settings: Settings, *, is_costed: bool) -> WarehouseSettings:
    """The warehouse model's figures, in the study's currency. Sizing alone can do without that."""
    if settings.per_dollar is None and not is_costed:
        return settings.warehouse
    return settings.in_currency(settings.warehouse, "warehouse")


def prices_of(sites: pd.DataFrame) -> LocalPrices:
    """The four cost drivers of some sites."""
    drivers = ("design_rent", "design_wage", "cost_of_capital", "equipment_cost_factor")
    return LocalPrices(*(sites[driver].to_numpy() for driver in drivers))


def site_pieces(
    sizes: pd.DataFrame, settings: Settings, most: float, pallets_per_unit: float
) -> Pieces:
    """The pieces of every row of `sizes`, up to a yearly throughput of `most`."""
    is_curved = sizes[["counts_space", "counts_labour", "counts_co2"]].any(axis=1)
    flat = np.flatnonzero(~is_curved)
    none = np.zeros((len(flat), len(MEASURES)))
    parts = [(flat, np.zeros(len(flat)), np.full(len(flat), np.inf), none, none)]
    parts += _curves(sizes[is_curved], settings, most, pallets_per_unit)
    joined = [np.concatenate(column) for column in zip(*parts, strict=True)]
    pieces = Pieces(*(column[np.argsort(joined[0], kind="stable")] for column in joined))
    given = sizes[["fixed_cost", "variable_cost"]].fillna(0).to_numpy()[pieces.row]
    pieces.fixed[:, MEASURES.index("fixed")], pieces.unit[:, MEASURES.index("variable")] = given.T
    return pieces


def _curves(
    sites: pd.DataFrame, settings: Settings, most: float, pallets_per_unit: float
) -> Iterator[Part]:
    briefs = sites["id"].where(sites["id"].isin(list(settings.site_designs)), "")
    for (name, is_modelled), alike in sites.groupby([briefs, "is_modelled"]):
        largest = min(most, alike["capacity_a_year"].max()) * pallets_per_unit
        figures = warehouse_settings(settings, is_costed=is_modelled)
        curves = cost_curves(prices_of(alike), figures, largest, settings.site_designs.get(name))
        # A building that stands is paid for, and heated, whole.
        own = alike["area"].to_numpy()[:, None]
        area = np.where(np.isnan(own), curves.area_sqft, own)
        co2 = building_co2_per_sqft(alike, settings) * alike["counts_co2"].to_numpy()
        columns = {key: amounts * is_modelled for key, amounts in curves.costs.items()} | {
            "space": curves.costs["space"]
            * (area / curves.area_sqft)
            * alike[["counts_space"]].to_numpy(),
            "labour": curves.costs["labour"] * alike[["counts_labour"]].to_numpy(),
            "area_sqft": area,
            "co2_tonnes": area * co2[:, None],
        }
        values = np.stack([columns.get(measure, 0 * area) for measure in MEASURES], axis=2)
        breaks = curves.pallets / pallets_per_unit
        unit = np.diff(values, axis=1) / np.diff(breaks)[:, None]
        fixed = values[:, :-1] - unit * breaks[:-1, None]
        starts, ends = np.tile([breaks[:-1], [*breaks[1:-1], np.inf]], len(alike))
        rows = np.repeat(alike.index.to_numpy(), len(breaks) - 1)
        yield rows, starts, ends, fixed.reshape(-1, len(MEASURES)), unit.reshape(-1, len(MEASURES))


def building_co2_per_sqft(sites: pd.DataFrame, settings: Settings) -> FloatArray:
    """Tonnes a year from gas, and from electricity where the grid's intensity is known."""
    emissions = settings.emissions
    gas = emissions.gas_kbtu_per_sqft / 1000 * emissions.gas_co2_kg_per_mmbtu
    return np.asarray((gas + emissions.kwh_per_sqft * sites["grid_co2"].fillna(0)) / KG_PER_TONNE)
