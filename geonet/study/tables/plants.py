"""The tables of plants, of what they make, and of the duties on it."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geonet.core.errors import InputError, name_some
from geonet.study.cells.fields import Fields
from geonet.study.cells.measures import Measures
from geonet.study.places.address import country_named
from geonet.study.places.plausibility import Points
from geonet.study.tables import facilities
from geonet.study.tables.common import as_geodataframe, listed

_OF_THE_PLANT = {"fixed_cost": "year", "opening_cost": "once", "closing_cost": "once"}
_MOST_DUTY = 3.0  # Above this, a rate is surely a percentage without its sign.


def read_plants(fields: Fields, measures: Measures, others: Points | None) -> gpd.GeoDataFrame:
    """A row for each plant, size and product or recipe. With neither, it makes every product."""
    table = facilities.located(fields, others)
    for column in ("capacity", "min_throughput"):
        table[column] = measures.flow(fields, column)
    table["unit_cost"] = measures.money(fields, "unit_cost", per="unit")
    for column in ("product", "recipe", "size", "group", "supplied_by"):
        table[column] = fields.text(column)
    for column, per in _OF_THE_PLANT.items():
        table[column] = measures.money(fields, column, per=per)
        by_size = table.groupby(["id", "size"])[column]
        is_other = (table[column] > 0) & (table[column] < by_size.transform("max"))
        message = "the plant's rows differ, and it pays the largest amount, once."
        fields.doubt(column, message, "Give the whole plant's amount on one row.", is_other)
        table[column] = by_size.transform("max")
    status = facilities.status_of(fields)
    message = "the status is not candidate, existing, open or closed, and is read as candidate."
    fields.doubt("status", message, "Enter one of those.", status.isna())
    table["status"] = status.fillna("candidate")
    is_both = (table["product"] != "") & (table["recipe"] != "")
    fields.fault(is_both, "recipe", "Give a product or a recipe, not both.")
    is_repeat = table.duplicated(["id", "size", "product", "recipe"])
    fields.fault(is_repeat, "id", "An earlier row has this plant.")
    facilities.check_limits(fields, table)
    facilities.question_free_rows(fields, table, "unit_cost")
    return as_geodataframe(table)


def read_recipes(fields: Fields, measures: Measures) -> pd.DataFrame:
    """`recipe, product, quantity` for one run: negative is used up, and positive is made."""
    fields.require("recipe", "product", "quantity")
    table = pd.DataFrame({column: fields.text(column) for column in ("recipe", "product")})
    table["quantity"] = measures.flow(fields, "quantity", -np.inf, required=True)
    for column in ("recipe", "product"):
        fields.fault(table[column] == "", column, f"Name the {column}.")
    is_repeat = table.assign(quantity=np.sign(table["quantity"])).duplicated()
    fields.fault(is_repeat, "product", "An earlier row gives this product of the recipe.")
    most = table.groupby("recipe")["quantity"].transform("max")
    advice = "The recipe makes nothing. What is made is positive, and what is used up negative."
    fields.fault((most <= 0) & ~table["recipe"].duplicated(), "quantity", advice)
    if not fields.faulty_rows:
        advice = "Round a loop, the recipes {} make something from nothing. Check the quantities."
        is_looped = table["recipe"].isin(looped := recipes_that_gain(table))
        fields.fault(
            is_looped & (table["quantity"] > 0), "quantity", advice.format(name_some(looped))
        )
    return table.reset_index(drop=True)


def recipes_that_gain(recipes: pd.DataFrame) -> list[str]:
    """Some recipes, each with an input, whose runs together use nothing up and make something."""
    from scipy.optimize import linprog

    has_input = recipes.groupby("recipe")["quantity"].transform("min") < 0
    if not has_input.any():
        return []
    net = recipes[has_input].pivot_table("quantity", "product", "recipe", "sum", fill_value=0.0)
    net = net.div(net.abs().max(axis=1).replace(0, 1), axis=0)
    net = net / net.abs().max().replace(0, 1)
    best = linprog(-net.sum().to_numpy(), -net.to_numpy(), np.zeros(len(net)), bounds=(0, 1))
    return list(net.columns[best.x > 1e-7]) if best.success and best.fun < -1e-6 else []


def read_duties(fields: Fields) -> pd.DataFrame:
    """`origin_country, destination_country, product, rate`. A blank matches all."""
    fields.require("rate")
    rate, header = fields.number("rate", most=1e4, required=True), fields.headers.get("rate")
    # Under a header that says %, a spreadsheet still stores the 8% that it shows as 0.08.
    if header and header.units.get("times") == 0.01 and (rate >= 1).any():
        rate = rate if "rate" in fields.self_scaled else rate / 100
    elif "rate" not in fields.self_scaled:
        fields.fault(rate > _MOST_DUTY, "rate", "Enter a share of the value, such as 0.25 or 25%.")
    if header and {"currency", "per_flow"} & set(header.units):
        raise InputError(f"{fields.sheet.label}: give '{header.text}' as a share of the value.")
    table = pd.DataFrame({"product": fields.text("product"), "rate": rate})
    ends = ["origin_country", "destination_country"]
    for end in ends:
        names = fields.text(end).map(listed)
        table[end] = [[country_named(name) for name in each] or [""] for each in names]
        is_unknown = table[end].map(lambda codes: "" in codes) & (fields.text(end) != "")
        fields.fault(is_unknown, end, "Enter a country's name or code, or several joined by ;.")
    table = table.explode(ends[0]).explode(ends[1]).astype(dict.fromkeys(ends, "str"))
    is_clash = table.duplicated([*ends, "product"]) & ~table.duplicated()
    advice = "An earlier row gives these goods another rate."
    fields.fault(fields.rows.isin(table.index[is_clash]), "rate", advice)
    return table[[*ends, "product", "rate"]].drop_duplicates(ignore_index=True)
