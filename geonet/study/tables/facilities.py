"""The tables of sites, products and regions."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geonet.core.errors import InputError, name_some
from geonet.study.cells.accounting import doubt_unused
from geonet.study.cells.contents import NO, YES
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import NAMES
from geonet.study.cells.measures import Measures
from geonet.study.cells.series import has_unit
from geonet.study.files.reading import sheet_from_frame
from geonet.study.findings import Findings
from geonet.study.places.locate import locate
from geonet.study.places.plausibility import Points
from geonet.study.settings.sources import TableSource
from geonet.study.tables.common import as_geodataframe, identified
from geonet.study.vocabulary.words import plain

_STATUS = {
    **dict.fromkeys(("", "candidate", "potential", "consider", "new", "optional"), "candidate"),
    **dict.fromkeys(("existing", "current", "active"), "existing"),
    **dict.fromkeys(("proposed", "planned", "option", "prospect", "greenfield"), "candidate"),
    **dict.fromkeys(
        ("kandidat", "neu", "candidat", "nouveau", "candidato", "nuevo", "novo"), "candidate"
    ),
    **dict.fromkeys(
        ("bestehend", "bestand", "existant", "actuel", "existente", "actual", "atual"), "existing"
    ),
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
_LEAST_WHOLE_RENT = 20_000
_MOST_RENT = 200  # dollars for a sq ft
_LEAST_YEARLY_WAGE = 200  # Below this, in any currency, a wage is surely by the hour.


def read_sites(fields: Fields, measures: Measures, others: Points | None) -> gpd.GeoDataFrame:
    """A row for each site and size."""
    table = located(fields, others)
    _take_whole_rent(fields)
    for column in ("capacity", "min_throughput", "storage_capacity", "initial_stock"):
        table[column] = measures.flow(fields, column)
    for column, per in _SITE_MONEY.items():
        table[column] = measures.money(fields, column, per=per)
    table["cost_of_capital"] = measures.share(fields, "cost_of_capital")
    for column in ("equipment_cost_factor", "grid_co2"):
        table[column] = fields.number(column, most=1000)
    for column in ("region", "size", "products", "supplied_by", "group"):
        table[column] = fields.text(column)
    share_between_rows(fields, table, "region", "products", "supplied_by")
    table["area"] = measures.area(fields, "area")
    table["area"] = table["area"].where(table["area"] > 0)
    delivers = fields.text("delivers").str.lower()
    fields.fault(~delivers.isin(["", *YES, *NO]), "delivers", "Enter yes or no.")
    table["delivers"] = ~delivers.isin(NO)
    table["delivers"] = table.groupby("id")["delivers"].transform("all")
    is_other = delivers.isin(YES) & ~table["delivers"]
    fields.fault(is_other, "delivers", "Another of the site's rows says no.")
    table["status"] = status_of(fields)
    fields.fault(table["status"].isna(), "status", "Enter candidate, existing, open or closed.")
    fields.fault(
        table.duplicated(["id", "size"]) & (table["id"] != ""),
        "id" if "id" in fields else "name",
        "An earlier row has this id. If they are alternatives, give each its own `size`.",
    )
    fields.fault(
        table["wage"].between(0, _LEAST_YEARLY_WAGE, inclusive="neither"),
        "wage",
        "A wage is for an operator's year. For hourly pay, name the column 'wage per hour'.",
    )
    check_limits(fields, table)
    question_free_rows(fields, table[table["status"] != "closed"], "fixed_cost", "variable_cost")
    for column in ("rent", "wage"):
        if column in fields.headers and (table["fixed_cost"].notna() & table[column].notna()).any():
            why = f"'{fields.header(column)}' is not used for sites with a fixed cost."
            doubt_unused(fields, fields.headers[column], why, "If that leaves it out, add it in.")
    if measures.settings.units.currency == "USD" and table["rent"].min() > _MOST_RENT:
        message = (
            "rent is read as the price of a sq ft for a year, and the lowest is "
            f"{table['rent'].min():,.0f}."
        )
        fix = f"If it is a whole building's, set sites.columns.fixed_cost={fields.header('rent')}."
        fields.doubt("rent", message, fix)
    return as_geodataframe(table)


def no_sites(measures: Measures) -> gpd.GeoDataFrame:
    """The table's columns, with no rows."""
    sheet = sheet_from_frame(pd.DataFrame({"id": ["none"]}), "The sites")
    fields = Fields(sheet, "sites", NAMES["sites"], TableSource(), Findings())
    return read_sites(fields, measures, None).head(0)


def _take_whole_rent(fields: Fields) -> None:
    """A rent of many thousands, for no area, is that of the whole building."""
    header = fields.headers.get("rent")
    if header is None or "fixed_cost" in fields or "rent" in fields.source.columns:
        return
    content = fields.map.contents.get(header.position)
    figures = content.numbers * float(header.units.get("a_year", 1)) if content else np.zeros(1)
    is_by_area = "sqft" in header.units or fields.is_trusted("rent") or header.text == "rent"
    if not is_by_area and len(figures) and figures.min() > _LEAST_WHOLE_RENT:
        fields.take_column("fixed_cost", fields.headers.pop("rent"))
        message = f"'{header.text}' is read as each whole building's fixed cost."
        fields.findings.columns[fields.table].pop("rent", None)
        fields.doubt("fixed_cost", message, "If it is for a unit of area, say so in the header.")


def read_products(fields: Fields, measures: Measures) -> pd.DataFrame:
    """Weight, volume and value of one unit of each product."""
    fields.require("name" if "name" in fields else "id")
    ids, name = fields.text("id" if "id" in fields else "name"), fields.text("name")
    fields.fault(ids.duplicated() | (ids == ""), "id", "Give each product an id of its own.")
    for column, base in (("weight_kg", "kg"), ("volume_m3", "m3")):
        header = fields.headers.get(column)
        if header and not has_unit(header) and (fields.text(column) != "").any():
            message = f"'{header.text}' states no unit, so it is read in {base}."
            fields.doubt(column, message, "Put its unit in the header.")
    columns = {
        "id": ids,
        "name": name.mask(name == "", ids),
        "weight_kg": measures.physical(fields, "weight_kg", "kg"),
        "volume_m3": measures.physical(fields, "volume_m3", "m3"),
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
    table = located(fields, None)
    if (table["located_by"] == "").all() and not fields.findings.faults:
        fields.require("lat", "lon")
    if "id" not in fields:
        table = table.assign(id=table["id"] + table.groupby("id").cumcount().map(_suffix))
    return as_geodataframe(table.drop_duplicates("id"))


def _suffix(repeat: int) -> str:
    return f" #{repeat + 1}" if repeat else ""


def located(fields: Fields, others: Points | None) -> pd.DataFrame:
    """Each row's id, name and place."""
    fields.require()
    table = identified(fields, locate(fields, others)).assign(shape=None)
    if table["lat"].isna().all() and "name" not in fields and not fields.findings.faults:
        fields.require("id")
    return table


def share_between_rows(fields: Fields, table: pd.DataFrame, *columns: str) -> None:
    """Give all of a place's rows what any of them says in a column that is about the place."""
    for column in columns:
        if column in fields and table["id"].duplicated().any():
            stated = table[column].where(table[column] != "")
            first = stated.groupby(table["id"]).transform("first").fillna("")
            message = f"the rows of one id differ in {column}, and the first holds for all."
            is_other = stated.notna() & (stated != first)
            fields.doubt(column, message, "Give it once, or use two ids.", is_other)
            table[column] = first


def status_of(fields: Fields) -> pd.Series:
    """Candidate, existing, open or closed; missing for any other word."""
    return fields.text("status").map(plain).map(_STATUS)


def check_limits(fields: Fields, table: pd.DataFrame) -> None:
    """Refuse a minimum above the capacity, and doubt a capacity of 0."""
    is_above = table["min_throughput"] > table["capacity"]
    fields.fault(is_above, "min_throughput", "That is more than its capacity.")
    is_zero = table["capacity"] == 0
    message = f"{name_some(table['id'][is_zero])} can ship nothing, with a capacity of 0."
    fields.doubt("capacity", message, "If you mean unlimited, leave the capacity blank.", is_zero)


def question_free_rows(fields: Fields, table: pd.DataFrame, *columns: str) -> None:
    """A blank or 0 beside real costs is more often unknown than free."""
    for column in columns:
        is_free = ~(table[column] > 0) & ~table.index.isin(fields.faulty_rows)
        if is_free.any() and not is_free.all():
            is_modelled = (
                table[list(columns)].isna().all(axis=1)[is_free].all() and len(columns) > 1
            )
            outcome = "are costed by the warehouse model" if is_modelled else "count it as 0"
            message = (
                f"other rows have a {fields.header(column)}, but {name_some(table['id'][is_free])} "
                f"{outcome}."
            )
            fields.doubt(column, message, "Enter the cost.", fields.rows.isin(table.index[is_free]))
