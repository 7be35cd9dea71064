"""The demand table: from the lines of a sheet, a row for each customer, product and period."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray, IntArray
from geonet.core.errors import InputError, name_some
from geonet.reference.counties import county_shapes
from geonet.study.cells.fields import Fields
from geonet.study.cells.measures import Measures
from geonet.study.cells.sums import sums_of_neighbours
from geonet.study.cells.text import groups_of
from geonet.study.tables.common import as_geodataframe
from geonet.study.tables.customers import read_customers
from geonet.study.tables.history import Lines, read_history, renamed
from geonet.study.tables.quantity import quantities, quantity_columns
from geonet.study.tables.roll_up import rolled_up
from geonet.study.tables.timing import is_history, timing_of
from geonet.study.vocabulary.calendar import period_in
from geonet.study.vocabulary.units import strange_words
from geonet.study.vocabulary.words import meanings_in

_LIMITS = ("max_distance_km", "max_duration_h")
_MOST_PRODUCT_CELLS = 2_000_000  # customers times products


def read_demand(
    fields: Fields,
    measures: Measures,
    regions: gpd.GeoDataFrame | None,
    *,
    has_lanes: bool,
    needs_products: bool,
) -> tuple[gpd.GeoDataFrame, pd.DataFrame | None]:
    """Customers with their demand, added up by product and period; and the history of it."""
    fields.require()
    with fields.findings.collecting():  # The customers can be shown without it.
        _require_quantity(fields)
    customers, customer = read_customers(fields, regions, has_lanes=has_lanes)
    timing = timing_of(fields, measures.settings.periods)
    has_returns = bool(fields.series) or is_history(fields) or len(customers) < len(fields)
    as_shipped, a_year = quantities(fields, measures, has_returns=has_returns), 1.0
    if timing.labels == [""] and (timing.day is not None or fields.series):
        a_year = 1 / (timing.years * measures.periods_a_year)
    quantity = as_shipped * a_year
    row = np.arange(len(quantity)) % len(fields)
    product, products = _products(fields, len(customers), needs_products)
    key, first = groups_of(customer[row], product, timing.period)
    if not is_history(fields):
        _question_sums(fields, quantity)
    by_row = np.bincount(row, np.nan_to_num(quantity)).astype(float)
    by_customer = _customer_facts(fields, measures, customer, by_row)
    table = customers.assign(**by_customer)
    table = table if len(first) == len(table) else table.take(customer[row[first]])
    table = table.assign(
        demand=_netted(fields, quantity, key, row),
        product=products.array.take(product[first]),
        period=pd.array(timing.labels, dtype="str").take(timing.period[first]),
    )
    if len(first) < len(fields) and not fields.series:
        _tell_of_adding_up(fields, table["id"].iloc[int(np.bincount(key).argmax())], len(first))
    order = ["demand", "product", "period", "region", "group", "current_site", *_LIMITS]
    table = table[[*table.columns.drop(order), *order]]
    labels = {
        "id": pd.Categorical.from_codes(customer[row], pd.Index(customers["id"]), validate=False),
        "product": pd.Categorical.from_codes(product, pd.Index(products)),
        "period": pd.Categorical.from_codes(np.maximum(timing.period, 0), timing.labels),
    }
    history = read_history(fields, measures, Lines(row, labels, as_shipped, a_year, timing.day))
    if fields.source.roll_up:
        table, ids = rolled_up(table, fields.source.roll_up, regions, fields.findings)
        history = None if history is None else history.assign(id=renamed(history["id"], ids))
    return as_geodataframe(_with_county_shapes(_scaled(fields, table))), history


def _require_quantity(fields: Fields) -> None:
    if fields.series or "demand" in fields:
        return
    for header in fields.map.left_over:
        cells = fields.map.contents[header.position].values
        if meanings_in(header.text) & {"demand", "quantity"} and cells.str.contains(r"\d").any():
            raise InputError(
                f"{fields.sheet.label} has no column of quantities: '{header.text}' holds text, "
                f"such as '{cells.iloc[0][:60]}'. Add a column `demand` of plain numbers."
            )
    fields.require("demand")


def _products(fields: Fields, customers: int, are_needed: bool) -> tuple[IntArray, pd.Series]:
    """Each line's product, and their names. One in two cases is one."""
    codes, names = fields.coded("product")
    if fields.series and not all(period_in(fields.header(each)) for each in fields.series):
        names = pd.Series(
            [strange_words(fields.header(each)) for each in fields.series], dtype="str"
        )
        message = (
            f"{name_some(map(fields.header, fields.series))} are read as products, and all count."
        )
        fields.doubt(
            fields.series[0], message, "To take one alone, set demand.columns.demand=HEADER."
        )
        codes, distinct = pd.factorize(names)
        return np.repeat(codes, len(fields)), pd.Series(distinct, dtype="str")
    codes = np.tile(codes, len(quantity_columns(fields)))
    are_needed = are_needed or "product" in fields.source.columns
    if len(names) > 1 and len(names) * customers > _MOST_PRODUCT_CELLS and not are_needed:
        fields.findings.columns["demand"].pop("product", None)
        fields.findings.notes.append(
            f"{fields.sheet.label}: nothing in the study tells its {len(names):,} products apart, "
            "so they are planned as one. To keep them, set "
            f"demand.columns.product={fields.header('product')}."
        )
        return 0 * codes, pd.Series([""], dtype="str")
    if len(names) > 1:
        is_blank = (names == "").to_numpy()[codes[: len(fields)]]
        fields.fault(is_blank, "product", "Other rows name a product: give one here.")
    same, first = groups_of(pd.factorize(names.str.lower())[0])
    if len(first) < len(names):
        fields.findings.notes.append(
            f"{fields.sheet.label}: products that differ only in case are one, as "
            f"'{names.drop(first).iloc[0]}' is."
        )
    return same[codes], names.iloc[first]


def _customer_facts(
    fields: Fields, measures: Measures, customer: IntArray, weight: FloatArray
) -> dict[str, object]:
    """A customer has one current site, that of most demand, and the tightest of its limits."""
    count = int(customer.max()) + 1
    site, sites = fields.coded("current_site")
    main = np.zeros(count, dtype=np.int64)
    if len(sites) > 1:
        pair, first = groups_of(customer, site)
        totals = np.bincount(pair, weight) - 1e300 * (sites == "").to_numpy()[site[first]]
        ascending = first[np.argsort(totals, kind="stable")]
        main[customer[ascending]] = site[ascending]
    facts: dict[str, object] = {"current_site": sites.array.take(main)}
    for column in _LIMITS:
        facts[column] = least = np.full(count, np.nan)
        if column == "max_distance_km" and column in fields:
            measures.doubt_bare_distance(fields, column)
            np.fmin.at(least, customer, measures.km(fields, column, fields.number(column)))
        elif column in fields:
            np.fmin.at(least, customer, measures.hours(fields, column))
    return facts


def _netted(fields: Fields, quantity: FloatArray, key: IntArray, row: IntArray) -> FloatArray:
    """Each key's total. Returns count against deliveries, down to nothing."""
    totals = np.bincount(key, quantity).astype(float)
    if not (is_return := quantity < 0).any():
        return totals
    delivered, lost = np.nansum(quantity[~is_return]) or 1.0, -totals[totals < 0].sum()
    share = -quantity[is_return].sum() / delivered
    (fields.findings.warnings if share > 0.01 else fields.findings.notes).append(
        f"{fields.sheet.label}: negative lines are netted as returns: {is_return.sum():,}, with "
        f"{100 * share:.2g}% of deliveries."
    )
    if lost > 0.01 * delivered:
        rows = np.isin(np.arange(len(fields)), row[is_return & (totals[key] < 0)])
        message = "returns exceed the customer's deliveries, so its demand is taken as 0."
        fields.doubt(quantity_columns(fields)[0], message, "Check the signs.", rows)
    return np.where(totals < 0, 0.0, totals)


def _question_sums(fields: Fields, quantity: FloatArray) -> None:
    if fields.sheet.may_have_strays:
        is_sum = sums_of_neighbours(quantity.reshape(-1, len(fields)).sum(axis=0))
        message = "its demand is the sum of its neighbours', and counts as well."
        fields.doubt(
            quantity_columns(fields)[0], message, "If it is a total, delete the row.", is_sum
        )


def _tell_of_adding_up(fields: Fields, example: str, count: int) -> None:
    message = (
        f"{len(fields):,} rows are added up into {count:,}, because customers such as "
        f"'{example}' have several."
    )
    is_yearly = "demand" in fields.headers and "a_year" in fields.headers["demand"].units
    has_own_rows = "id" not in fields and "name" not in fields
    if "date" in fields or "period" in fields or "product" in fields:
        fields.findings.notes.append(f"{fields.sheet.label}: {message}")
    elif is_yearly or has_own_rows:
        fields.findings.warnings.append(f"{fields.sheet.label}: {message}")
    else:
        fix = "If they cover another span, map their dates or periods with demand.columns."
        fields.doubt("demand", f"{message} Together they count as a year's.", fix)


def _scaled(fields: Fields, table: pd.DataFrame) -> pd.DataFrame:
    source = fields.source
    if source.total is not None and table["demand"].sum() > 0:
        table["demand"] *= source.total / table["demand"].sum()
    if not source.product_shares:
        return table
    if (table["product"] != "").any():
        raise InputError("demand.product_shares is for a table without a product column.")
    whole = sum(source.product_shares.values())
    return pd.concat(
        table.assign(product=product, demand=table["demand"] * share / whole)
        for product, share in source.product_shares.items()
    )


def _with_county_shapes(table: pd.DataFrame) -> pd.DataFrame:
    """A customer that stands for a whole county is drawn as that county."""
    is_county = (table["located_by"] == "county") & table["shape"].isna()
    if is_county.any():
        is_county &= table.groupby("place")["id"].transform("nunique") == 1
        is_county &= (table["place"] == table["fips"]) | ~table["place"].str.isdigit()
        outline = county_shapes().set_index("fips").geometry.reindex(table["fips"]).to_numpy()
        table["shape"] = np.where(is_county, outline, table["shape"].to_numpy())
    return table
