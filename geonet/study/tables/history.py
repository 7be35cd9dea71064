"""A study's shipments: the size, origin, mode and bill of each line of demand.

The table has `id, product, period, current_site, mode, shipment, size, quantity, paid`. Lines with
one `shipment` number went together, and `size` is their sum; NaN where it is not known. `quantity`
and `paid` are for the same span as the demand.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray, IntArray
from geonet.study.cells.fields import Fields
from geonet.study.cells.measures import Measures
from geonet.study.cells.text import groups_of


@dataclass(frozen=True, eq=False)
class Lines:
    """The lines of demand: the sheet's rows, or each cell of a series."""

    row: IntArray  # in the sheet
    labels: dict[str, pd.Categorical]  # id, product and period
    as_shipped: FloatArray
    a_year: float  # the factor that makes them the demand's span
    day: IntArray | None


def read_history(fields: Fields, measures: Measures, lines: Lines) -> pd.DataFrame | None:
    """None if the lines say nothing that the demand table does not."""
    texts = {column: _coded(fields, column, lines.row) for column in ("current_site", "mode")}
    paid = _paid(fields, measures, lines)
    shipment = _shipments(fields, lines, texts, paid)
    quantity = np.maximum(np.nan_to_num(lines.as_shipped), 0)
    size = measures.flow(fields, "shipment_size")[lines.row]
    if "shipment_size" in fields:
        fields.fault(fields.number("shipment_size") == 0, "shipment_size", "Enter a size above 0.")
    if "shipments" in fields:
        count = fields.number("shipments")[lines.row]
        size = np.where(np.isnan(size), quantity / np.where(count > 0, count, np.nan), size)
    if shipment is None:
        shipment = np.arange(len(quantity))
    else:
        size = np.where(np.isnan(size), np.bincount(shipment, quantity)[shipment], size)
        paid = _once_for_a_shipment(fields, paid, shipment)
    is_plain = all(len(each.categories) == 1 for each in texts.values())
    if is_plain and "mode" not in fields and np.isnan(size).all() and np.isnan(paid).all():
        return None
    figures = {"size": size, "quantity": quantity * lines.a_year, "paid": paid * lines.a_year}
    table = pd.DataFrame(lines.labels | texts | {"shipment": shipment} | figures)
    is_kept = (quantity > 0) | (paid > 0)
    return table if is_kept.all() else table[is_kept].reset_index(drop=True)


def renamed(labels: pd.Series, names: pd.Series) -> pd.Categorical:
    """A column of the history, with each label that `names` has replaced. Some may merge."""
    old = pd.Series(labels.cat.categories, dtype="str")
    codes, new = pd.factorize(old.map(names).astype("str").fillna(old))
    return pd.Categorical.from_codes(codes[labels.cat.codes], new)


def _coded(fields: Fields, column: str, row: IntArray) -> pd.Categorical:
    codes, labels = fields.coded(column)
    return pd.Categorical.from_codes(codes[row], pd.Index(labels))


def _paid(fields: Fields, measures: Measures, lines: Lines) -> FloatArray:
    if "freight_paid" not in fields:
        return np.full(len(lines.row), np.nan)
    header, demand = (fields.headers.get(column) for column in ("freight_paid", "demand"))
    paid = measures.money(fields, "freight_paid", per="once", least=-np.inf)
    spans = [each.units["a_year"] for each in (header, demand) if each and "a_year" in each.units]
    if spans and not fields.series:  # A bill is for the span of its demand, unless it says not.
        paid *= float(spans[0]) / measures.periods_a_year
    if "shipments" in fields:
        paid *= fields.number("shipments")
    if not fields.series:
        return paid
    whole = np.bincount(lines.row, lines.as_shipped)[lines.row]
    return np.asarray(paid[lines.row] * lines.as_shipped / np.where(whole > 0, whole, np.nan))


def _shipments(
    fields: Fields, lines: Lines, texts: dict[str, pd.Categorical], paid: FloatArray
) -> IntArray | None:
    """Number the shipments, where lines are shipments or parts of them."""
    if fields.series or "shipments" in fields:
        return None
    own_row = np.arange(len(fields))
    route = [each.codes.astype(np.int64) for each in (lines.labels["id"], *texts.values())]
    by_day = None
    if lines.day is not None and not _are_months(fields):
        # A row with a bill of its own and no product is a whole shipment, not an order's line.
        is_billed = (paid > 0).mean() > 0.9 and "product" not in fields
        by_day = own_row if is_billed else lines.day + 1
    if "shipment_id" in fields:
        codes, labels = fields.coded("shipment_id")
        is_blank = (labels == "").to_numpy()[codes]
        otherwise = own_row if by_day is None else by_day
        return groups_of(*route, codes, otherwise * is_blank)[0]
    if by_day is not None:
        return groups_of(*route, by_day)[0]
    is_repeated = len(lines.labels["id"].categories) < len(fields) / 2
    is_dated = "period" in fields or "product" in fields or "date" in fields
    return own_row if is_repeated and not is_dated and (paid > 0).any() else None


def _are_months(fields: Fields) -> bool:
    """Whether each date stands for a month's total: few dates, and every customer has them all."""
    days = len(fields.coded("date")[1])
    customers = max(len(fields.coded(column)[1]) for column in ("id", "name", "zip", "city"))
    text = fields.coded("date")[1].head(200)
    is_first = text.str.contains(r"[-/.]01(?: 00:00:00)?$|^0?1[/.]|[/.]0?1[/.]|^\D*\d{2,4}\D*\d*$")
    return bool(is_first.all()) and days > 2 and len(fields) > days * customers / 3


def _once_for_a_shipment(fields: Fields, paid: FloatArray, shipment: IntArray) -> FloatArray:
    """Exports often repeat a shipment's whole bill on each of its lines."""
    if "shipment_id" not in fields or not (paid > 0).any():
        return paid
    first = groups_of(shipment)[1]
    is_later = np.arange(len(paid)) != first[shipment]
    is_billed = is_later & (paid > 0)
    if not is_billed.any() or (paid != paid[first][shipment])[is_billed].any():
        return paid
    message = "each line of a shipment has the same amount, which is counted once."
    fields.doubt("freight_paid", message, "If they add up, give the sum on one line.", is_billed)
    return np.where(is_later, 0.0, paid)
