"""What running each site costs a year, as straight pieces over its throughput."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray, IntArray
from geonet.core.errors import InputError, name_some
from geonet.core.units import KG_PER_TONNE
from geonet.reference.counties import county_at
from geonet.reference.prices import local_prices
from geonet.study.settings.root import Settings
from geonet.study.settings.warehouse import WarehouseSettings
from geonet.warehouse.curve import cost_curves
from geonet.warehouse.finance.cost_sheet import COMPONENTS as MODELLED
from geonet.warehouse.prices import LocalPrices

SITE_COMPONENTS = (*MODELLED, "fixed", "variable")
MEASURES = (*SITE_COMPONENTS, "area_sqft", "co2_tonnes")
CO2 = MEASURES.index("co2_tonnes")


@dataclass(frozen=True, eq=False)
class Pieces:
    """Each piece gives `fixed + unit * throughput` of every measure, from `start` to `end`."""

    row: IntArray  # in the table of sites and sizes; ascending
    start: FloatArray
    end: FloatArray
    fixed: FloatArray  # (pieces, measures)
    unit: FloatArray

    def at(self, row: int, throughput: float) -> FloatArray:
        """The measures of a site and size at a yearly throughput."""
        piece = np.flatnonzero((self.row == row) & (self.start <= max(throughput, 0)))[-1]
        return np.asarray(self.fixed[piece] + self.unit[piece] * throughput)


def with_local_prices(sites: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The sites with `is_modelled` and `rent_basis`, and US prices wherever they give none."""
    sites = sites.assign(is_modelled=sites["fixed_cost"].isna() & sites["variable_cost"].isna())
    sites["rent_basis"] = np.where(sites["rent"].notna(), "given", "")
    wanting = sites["is_modelled"] & sites[["rent", "wage", "grid_co2"]].isna().any(axis=1)
    if wanting.any():
        fips = sites["fips"].copy()
        unplaced = wanting & (fips == "")
        if unplaced.any():
            fips[unplaced] = county_at(sites["lat"][unplaced], sites["lon"][unplaced])
        local = local_prices(list(fips), settings.local_prices)[wanting]
        local[["rent", "wage"]] *= settings.per_dollar or np.nan
        sites["rent_basis"] = sites["rent_basis"].mask(
            wanting & sites["rent"].isna(), local["rent_basis"]
        )
        sites = sites.fillna(local[["rent", "wage", "grid_co2"]])
    sites["rent"] *= settings.scale.rent
    sites["wage"] *= settings.scale.wage
    is_unpriced = sites["is_modelled"] & sites[["rent", "wage"]].isna().any(axis=1)
    is_needed = is_unpriced & sites["may_open"]
    if is_needed.any() and settings.objective == "cost":
        why = (
            "are in dollars: set units.exchange_rate"
            if settings.per_dollar is None
            else "cover the US only"
        )
        raise InputError(
            f"The sites {name_some(sites['id'][is_needed].unique())} have no costs. Give each a "
            "fixed_cost (0 if it is free) or a variable_cost, or else a rent and a wage for the "
            f"warehouse model. geonet's own rents and wages {why}."
        )
    return sites.assign(is_modelled=sites["is_modelled"] & ~is_unpriced, is_unpriced=is_needed)


def warehouse_settings(settings: Settings) -> WarehouseSettings:
    """The warehouse model's figures, in the study's currency."""
    return settings.in_currency(settings.warehouse, "warehouse")


def prices_of(sites: pd.DataFrame) -> LocalPrices:
    """The four cost drivers of some sites."""
    drivers = ("rent", "wage", "cost_of_capital", "equipment_cost_factor")
    return LocalPrices(*(sites[driver].to_numpy() for driver in drivers))


def site_pieces(
    sites: pd.DataFrame, settings: Settings, most: float, pallets_per_unit: float
) -> Pieces:
    """The pieces of every row of `sites`, up to a yearly throughput of `most`."""
    given = np.flatnonzero(~sites["is_modelled"])
    fixed, unit = np.zeros((2, len(given), len(MEASURES)))
    fixed[:, MEASURES.index("fixed")] = sites["fixed_cost"].fillna(0).to_numpy()[given]
    unit[:, MEASURES.index("variable")] = sites["variable_cost"].fillna(0).to_numpy()[given]
    parts: list[tuple[np.ndarray, ...]] = [
        (given, np.zeros(len(given)), np.full(len(given), np.inf), fixed, unit)
    ]
    modelled = sites[sites["is_modelled"]]
    briefs = modelled["id"].where(modelled["id"].isin(list(settings.site_designs)), "")
    for name, alike in modelled.groupby(briefs):
        largest = min(most, alike["capacity_a_year"].max()) * pallets_per_unit
        curves = cost_curves(
            prices_of(alike), warehouse_settings(settings), largest, settings.site_designs.get(name)
        )
        co2 = curves.area_sqft * building_co2_per_sqft(alike, settings)[:, None]
        columns = {**curves.costs, "area_sqft": curves.area_sqft, "co2_tonnes": co2}
        values = np.stack([columns.get(measure, 0 * co2) for measure in MEASURES], axis=2)
        breaks = curves.pallets / pallets_per_unit
        unit = np.diff(values, axis=1) / np.diff(breaks)[:, None]
        fixed = values[:, :-1] - unit * breaks[:-1, None]
        starts, ends = np.tile([breaks[:-1], [*breaks[1:-1], np.inf]], len(alike))
        rows = np.repeat(alike.index, len(breaks) - 1)
        parts.append((rows, starts, ends, *(x.reshape(-1, len(MEASURES)) for x in (fixed, unit))))
    joined = [np.concatenate(column) for column in zip(*parts, strict=True)]
    order = np.argsort(joined[0], kind="stable")
    return Pieces(*(column[order] for column in joined))


def building_co2_per_sqft(sites: pd.DataFrame, settings: Settings) -> FloatArray:
    """Tonnes a year from gas, and from electricity where the grid's intensity is known."""
    emissions = settings.emissions
    gas = emissions.gas_kbtu_per_sqft / 1000 * emissions.gas_co2_kg_per_mmbtu
    return np.asarray((gas + emissions.kwh_per_sqft * sites["grid_co2"].fillna(0)) / KG_PER_TONNE)
