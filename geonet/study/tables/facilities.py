"""The tables of sites, plants, products and regions."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geonet.core.errors import InputError, name_some
from geonet.core.units import KG_PER_LB
from geonet.study.cells.fields import Fields
from geonet.study.cells.measures import Measures, stated_flow_unit
from geonet.study.places.locate import locate
from geonet.study.places.plausibility import Points
from geonet.study.tables.common import as_geodataframe, identified, keep_own_rows

_STATUS = {
    **dict.fromkeys(("", "candidate", "potential", "consider", "new", "optional"), "candidate"),
    **dict.fromkeys(("existing", "current", "active"), "existing"),
    **dict.fromkeys(("open", "include", "fixed", "forced open", "must open", "required"), "open"),
    **dict.fromkeys(("closed", "exclude", "excluded", "forced closed", "inactive"), "closed"),
}
_SITE_MONEY = {
    "fixed_cost": "year",
    "variable_cost": "unit",
    "rent": "sqft",
    "wage": "operator",
    "opening_cost": "once",
    "closing_cost": "once",
}
_MOST_RENT = 200  # dollars for a sq ft
_LEAST_YEARLY_WAGE = 200  # Below this, in any currency, a wage is surely by the hour.


def read_sites(fields: Fields, measures: Measures, others: Points | None) -> gpd.GeoDataFrame:
    """A row for each site and size."""
    table = _located(fields, others)
    for column in ("capacity", "min_throughput", "storage_capacity", "initial_stock"):
        table[column] = measures.flow(fields, column)
    for column, per in _SITE_MONEY.items():
        table[column] = measures.money(fields, column, per=per)
    table["cost_of_capital"] = measures.share(fields, "cost_of_capital")
    for column in ("equipment_cost_factor", "grid_co2"):
        table[column] = fields.number(column, most=1000)
    for column in ("region", "size", "products", "supplied_by"):
        table[column] = fields.text(column)
    table["status"] = fields.text("status").str.lower().map(_STATUS)
    fields.fault(table["status"].isna(), "status", "Enter candidate, existing, open or closed.")
    fields.fault(
        table.duplicated(["id", "size"]) & (table["id"] != ""),
        "id" if "id" in fields else "name",
        "An earlier row has this id. If they are alternatives, give each its own `size`.",
    )
    fields.fault(
        (table["min_throughput"] > table["capacity"]) | np.isinf(table["min_throughput"]),
        "min_throughput",
        "That is more than the site's capacity.",
    )
    fields.fault(
        table["wage"].between(0, _LEAST_YEARLY_WAGE, inclusive="neither"),
        "wage",
        "A wage is for an operator's year. For hourly pay, name the column 'wage per hour'.",
    )
    _question_zero_capacity(fields, table)
    if measures.settings.units.currency == "USD" and table["rent"].min() > _MOST_RENT:
        fields.findings.warnings.append(
            f"{fields.sheet.label}: rent is read as the price of a sq ft for a year, and the "
            f"lowest is {table['rent'].min():,.0f}. A whole building's rent is a fixed_cost."
        )
    return as_geodataframe(table)


def read_plants(fields: Fields, measures: Measures, others: Points | None) -> gpd.GeoDataFrame:
    """A row for each plant and product; a blank product stands for all."""
    table = _located(fields, others)
    table["capacity"] = measures.flow(fields, "capacity")
    table["unit_cost"] = measures.money(fields, "unit_cost", per="unit")
    table["product"] = fields.text("product")
    fields.fault(table.duplicated(["id", "product"]), "id", "An earlier row has this plant.")
    _question_zero_capacity(fields, table)
    return as_geodataframe(table)


def read_products(fields: Fields, measures: Measures) -> pd.DataFrame:
    """Weight, volume and value of one unit of each product."""
    fields.require("id")
    ids, name = fields.text("id"), fields.text("name")
    fields.fault(ids.duplicated() | (ids == ""), "id", "Give each product an id of its own.")
    kg = {"lb": KG_PER_LB, "tonnes": 1000.0}.get(stated_flow_unit(fields, "weight_kg") or "", 1.0)
    columns = {
        "id": ids,
        "name": name.mask(name == "", ids),
        "weight_kg": fields.number("weight_kg", most=1e9) * kg,
        "volume_m3": fields.number("volume_m3", most=1e9),
        "value": measures.money(fields, "value", per="unit"),
    }
    return pd.DataFrame(columns).reset_index(drop=True)


def read_regions(fields: Fields) -> gpd.GeoDataFrame:
    """The user's own areas."""
    table = identified(fields, locate(fields))
    if table["shape"].isna().all():
        raise InputError(f"{fields.sheet.label} has no polygons, which regions need.")
    fields.fault(table["id"].duplicated(), "id", "An earlier region has this id.")
    return as_geodataframe(table)


def read_points(fields: Fields) -> gpd.GeoDataFrame:
    """Places alone, each once, for a distance matrix."""
    table = _located(fields, None)
    if (table["located_by"] == "").all() and not fields.findings.faults:
        fields.require("lat", "lon")
    if "id" not in fields:
        table = table.assign(id=table["id"] + table.groupby("id").cumcount().map(_suffix))
    return as_geodataframe(table.drop_duplicates("id"))


def _suffix(repeat: int) -> str:
    return f" #{repeat + 1}" if repeat else ""


def _located(fields: Fields, others: Points | None) -> pd.DataFrame:
    fields.require()
    keep_own_rows(fields)
    table = identified(fields, locate(fields, others)).assign(shape=None)
    if table["lat"].isna().all() and "name" not in fields and not fields.findings.faults:
        fields.require("id")
    return table


def _question_zero_capacity(fields: Fields, table: pd.DataFrame) -> None:
    if (is_zero := table["capacity"] == 0).any():
        rows = name_some(table.index[is_zero]).replace("'", "")
        fields.findings.warnings.append(
            f"{fields.sheet.label}, row {rows}: {name_some(table['id'][is_zero])} can ship "
            "nothing, with a capacity of 0. If you mean unlimited, leave the capacity blank."
        )
