"""The tables of plants and of their recipes."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.core.errors import name_some
from geonet.study.cells.fields import Fields
from geonet.study.cells.measures import Measures
from geonet.study.places.plausibility import Points
from geonet.study.tables import facilities
from geonet.study.tables.common import as_geodataframe
from geonet.study.vocabulary import signs
from geonet.study.vocabulary.words import bare_words

_OF_THE_PLANT = {"fixed_cost": "year", "opening_cost": "once", "closing_cost": "once"}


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
    table["status"] = _statuses(fields, table)
    facilities.share_between_rows(fields, table, "supplied_by")
    if (table["recipe"] != "").any():
        is_general = (table["product"] == "") & (table["recipe"] == "")
        message = "with no product and no recipe, the row makes every product from nothing."
        fields.doubt("recipe", message, "Name what it makes, or delete the row.", is_general)
    is_both = (table["product"] != "") & (table["recipe"] != "")
    fields.fault(is_both, "recipe", "Give a product or a recipe, not both.")
    is_repeat = table.duplicated(["id", "size", "product", "recipe"])
    fields.fault(is_repeat, "id", "An earlier row has this plant.")
    facilities.check_limits(fields, table)
    facilities.question_free_rows(fields, table, "unit_cost")
    return as_geodataframe(table)


def _statuses(fields: Fields, table: pd.DataFrame) -> pd.Series:
    """A blank takes the status of the plant's other rows. `closed` stops its own row alone."""
    status, is_blank = facilities.status_of(fields), fields.text("status") == ""
    message = "the status is not candidate, existing, open or closed, and is read as candidate."
    fields.doubt("status", message, "Enter one of those.", status.isna())
    plant, is_closed = [table["id"], table["size"]], status == "closed"
    stated = status.mask(is_blank | is_closed).groupby(plant).transform("first")
    is_unclear = is_closed & (is_blank & stated.isna()).groupby(plant).transform("any")
    message = "`closed` stops this row, and not the plant's rows whose status is blank."
    fields.doubt("status", message, "Give every row of the plant a status.", is_unclear)
    return status.mask(is_blank, stated).fillna("candidate")


def question_runs(fields: Fields, plants: pd.DataFrame, recipes: pd.DataFrame) -> None:
    """A figure for each tonne is one for each run only where a run makes or uses one tonne."""
    of_one_unit = recipes["recipe"][np.isclose(recipes["quantity"].abs(), 1)]
    is_other = plants["recipe"].isin(set(recipes["recipe"]) - set(of_one_unit))
    for column in ("capacity", "min_throughput", "unit_cost"):
        header, names = (
            fields.headers.get(column),
            plants["recipe"][is_other & (plants[column] > 0)],
        )
        if header and {"flow", "per_flow"} & set(header.units) and len(names):
            message = f"for {name_some(names.unique())}, '{header.text}' is read as being for runs."
            fields.doubt(column, message, "Scale the recipe so that one run makes one unit.")


def read_recipes(fields: Fields, measures: Measures) -> pd.DataFrame:
    """`recipe, product, quantity` for one run: negative is used up, and positive is made."""
    fields.require("recipe", "product", "quantity")
    table = pd.DataFrame({column: fields.text(column) for column in ("recipe", "product")})
    table["quantity"] = _signed(fields, measures.flow(fields, "quantity", -np.inf, required=True))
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


def _signed(fields: Fields, quantity: FloatArray) -> FloatArray:
    """Bills of materials often give each line a direction in place of a sign."""
    if "direction" in fields:
        words = fields.text("direction").map(lambda cell: "".join(bare_words(cell)))
        is_used, is_made = (words.isin(signs(kind)).to_numpy() for kind in ("used", "made"))
        is_unclear = ~(is_used | is_made) | (is_made & (quantity < 0))
        fields.fault(is_unclear, "direction", "Enter input, or output for a quantity above 0.")
        quantity = np.where(is_used, -np.abs(quantity), quantity)
    if not (quantity < 0).any() and not fields.faulty_rows:
        message = "no quantity is negative, so every line is made and nothing is used up."
        fields.doubt("quantity", message, "Give inputs a minus sign, or add a direction column.")
    return quantity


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
