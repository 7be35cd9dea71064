"""The demand table: a row for each customer, product and period."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd

from geonet.core.errors import InputError
from geonet.reference.counties import county_shapes
from geonet.study.cells.dates import day_comes_first, parse_dates, years_spanned
from geonet.study.cells.fields import Fields, column_text
from geonet.study.cells.ids import positions_of
from geonet.study.cells.measures import Measures
from geonet.study.places.geocode import county_codes
from geonet.study.places.locate import has_places, locate
from geonet.study.tables.common import as_geodataframe, identified, keep_own_rows
from geonet.study.tables.roll_up import rolled_up

_CALENDAR = {"week": "W", "month": "M", "quarter": "Q", "year": "Y"}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def read_demand(
    fields: Fields, measures: Measures, regions: gpd.GeoDataFrame | None
) -> gpd.GeoDataFrame:
    """Customers with their demand. Rows of one customer, product and period are added up."""
    fields.require("demand")
    keep_own_rows(fields)
    if "fips" in fields or "county" in fields:
        codes = county_codes(*map(fields.text, ("fips", "state", "county")))
        is_state = codes.str.endswith("000")
        # Census tables list each state above its counties. Any other such row is a fault.
        is_counted = codes.str[:2].isin(codes[~is_state].str[:2].unique()) | (codes == "00000")
        fields.keep(~(is_state & is_counted), "whole states")
    table = identified(fields, locate(fields))
    table["demand"] = measures.flow(fields, "demand", required=True) * _shipment_counts(fields)
    for column in ("product", "period", "region", "current_site"):
        table[column] = fields.text(column)
    table["period"] = _with_year(fields, table["period"])
    for column in ("product",) if is_history(fields) else ("product", "period"):
        if (table[column] != "").any():
            fields.fault(table[column] == "", column, f"Other rows name a {column}: give one here.")
    distance = "max_distance_km"
    table[distance] = fields.number(distance) * measures.km_factor(fields, distance)
    table["max_duration_h"] = measures.hours(fields, "max_duration_h")
    if is_history(fields):
        table["period"] = ""
        _spread_over_time(fields, table, measures)
    _unify_spellings(fields, table)
    if regions is not None:
        _join_regions(fields, table, regions)
    table = _summed(fields, table)
    if fields.source.roll_up:
        table = rolled_up(table, fields.source.roll_up, regions, fields.findings)
    return as_geodataframe(_with_county_shapes(_scaled(fields, table)))


def is_history(fields: Fields) -> bool:
    """Whether the rows are dated shipments. An export's own month or year column is then spare."""
    if "date" not in fields or "demand" not in fields:
        return False
    is_rate = "demand" in fields.headers and "a_year" in fields.headers["demand"].units
    period = fields.headers.get("period")
    is_spare = period is not None and period.text.lower() in _CALENDAR
    return not is_rate and (
        "period" not in fields or (is_spare and "period" not in fields.source.columns)
    )


def _with_year(fields: Fields, period: pd.Series) -> pd.Series:
    """Beside a year column, month 1 of one year is not month 1 of the next."""
    headers = [header.lower() for header in fields.sheet.cells.columns]
    if "year" not in headers or "period" not in fields.headers:
        return period
    year = column_text(fields.sheet.cells.iloc[:, headers.index("year")])
    if fields.headers["period"].text.lower() == "year" or year.nunique() == 1:
        return period
    return (year + " " + period).where(period != "", "")


def period_order(labels: pd.Series) -> list[str]:
    """The distinct periods in time's order: by the date, month or numbers in each label."""
    distinct = pd.Series(labels[labels != ""].unique(), dtype="str")
    days = parse_dates(distinct, bool(day_comes_first(distinct)))
    if days.notna().all():
        return list(distinct[days.argsort(kind="stable")])

    def key(label: str) -> list[int]:
        numbers = sorted(map(int, re.findall(r"\d+", label)), key=lambda number: number < 1900)
        return [*numbers, *(at for at, month in enumerate(_MONTHS) if month in label.lower())]

    return sorted(distinct, key=key)


def _shipment_counts(fields: Fields) -> np.ndarray | float:
    if "shipments" in fields:
        return fields.number("shipments", required=True)
    for header in fields.sheet.cells.columns:
        if "shipments" in header.lower() and header != fields.findings.columns["demand"].get(
            "demand"
        ):
            fields.findings.warnings.append(
                f"{fields.sheet.label}: demand is read as each row's total. If it is for one "
                f"shipment, multiply by the count with demand.columns.shipments={header}."
            )
    return 1.0


def _spread_over_time(fields: Fields, table: pd.DataFrame, measures: Measures) -> None:
    """Put dated rows into the study's periods if it has any, and otherwise annualise them."""
    text, label = fields.text("date"), fields.sheet.label
    day_first = fields.source.day_first
    if day_first is None and (day_first := day_comes_first(text)) is None:
        raise InputError(
            f"{label}, row {text.index[0]}: in dates such as '{text.iloc[0]}' the day or the month "
            "may come first. Set demand.day_first to true or false, or write them as 2024-12-31."
        )
    days = parse_dates(text, day_first)
    fields.fault(days.isna(), "date", "Enter a date such as 2024-12-31.")
    periods = measures.settings.periods
    if "length" in periods.model_fields_set and periods.count is None:
        starts = days.dt.to_period(_CALENDAR[periods.length]).dt.start_time
        table["period"] = starts.dt.strftime("%Y-%m-%d").fillna("")
    elif days.nunique() == 1:
        fields.findings.warnings.append(
            f"{label}: all rows have one date, so they are read as a year's."
        )
    elif days.notna().any():
        years = years_spanned(days)
        table["demand"] /= years * measures.periods_a_year
        (fields.findings.notes if 0.95 < years < 1.05 else fields.findings.warnings).append(
            f"{label}: shipments from {days.min():%Y-%m-%d} to {days.max():%Y-%m-%d} are "
            f"annualised, by a factor of {1 / years:.4g}."
        )


def _join_regions(fields: Fields, table: pd.DataFrame, regions: gpd.GeoDataFrame) -> None:
    """Rows without a place take their region's; rows with one learn which region holds it."""
    if has_places(fields):
        points = gpd.points_from_xy(table["lon"], table["lat"])
        row, region = regions.sindex.query(points, predicate="intersects")
        holder = np.full(len(table), "", dtype=object)
        holder[row] = regions["id"].to_numpy()[region]
        table["region"] = table["region"].mask(table["region"] == "", holder)
        return
    column = "region" if "region" in fields else "id"
    region = positions_of(table[column], regions["id"])
    fields.fault(region < 0, column, "The regions table has no such id.")
    if "id" not in fields and "name" not in fields:
        table["id"] = table["name"] = table["region"]
    table[["lat", "lon"]] = regions[["lat", "lon"]].to_numpy()[region]
    table["shape"], table["located_by"] = regions.geometry.to_numpy()[region], "region"


def _unify_spellings(fields: Fields, table: pd.DataFrame) -> None:
    """ACME and Acme at one place are one customer, and likewise a product in two cases is one."""
    for column, same in (("id", ["lat", "lon"]), ("product", [])):
        lower = table[column].str.lower()
        if (lower != table[column]).any() and lower.nunique() < table[column].nunique():
            groups = table[column].groupby([lower, *(table[axis] for axis in same)])
            first = groups.transform("first").fillna(table[column])
            if (is_changed := first != table[column]).any():
                fields.findings.notes.append(
                    f"{fields.sheet.label}: {column}s that differ only in case are one, as "
                    f"'{table[column][is_changed].iloc[0]}' and '{first[is_changed].iloc[0]}'."
                )
                table[column] = first


def _summed(fields: Fields, table: pd.DataFrame) -> pd.DataFrame:
    keys = ["id", "product", "period"]
    if not table.duplicated("id").any():
        return table
    for column in ("region", "current_site"):  # A customer has one of each: that of most demand.
        if (table[column] != "").any():
            totals = table[table[column] != ""].groupby(["id", column])["demand"].sum()
            main = totals.sort_values(kind="stable").reset_index().groupby("id")[column].last()
            table[column] = table["id"].map(main).fillna("")
    summed = table.drop_duplicates(keys).copy()
    summed["demand"] = table.groupby(keys, sort=False)["demand"].sum().to_numpy()
    if len(summed) < len(table):
        (fields.findings.notes if "date" in fields else fields.findings.warnings).append(
            f"{fields.sheet.label}: {len(table):,} rows are added up into {len(summed):,}, because "
            f"customers such as '{table['id'][table.duplicated(keys)].iloc[0]}' have several."
        )
    return summed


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
