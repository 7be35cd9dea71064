"""Who the rows of a demand table are for, and where they are."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geonet.core.arrays import IntArray
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import PLACE_COLUMNS
from geonet.study.cells.ids import positions_of
from geonet.study.cells.text import bytes_of, groups_of
from geonet.study.places.geocode import county_codes
from geonet.study.places.locate import has_places, locate
from geonet.study.tables.common import identified
from geonet.study.vocabulary.words import meanings_in


def find_ids(fields: Fields) -> None:
    """With no id or name, take a column that is about customers, as `Customer group` is."""
    if "name" in fields and meanings_in(fields.header("id")) == {"location"}:
        # Beside many names, a few locations are those that ship.
        is_origin = 5 * len(fields.coded("id")[1]) < len(fields.coded("name")[1])
        if is_origin and fields.map.may_take("current_site") and has_places(fields):
            return fields.take_column("current_site", fields.headers.pop("id"))
    if "name" in fields or not fields.map.may_take("id"):
        return None
    site = fields.headers.get("current_site")
    if site and meanings_in(site.text) <= {"site", "id", "code", "name", "number"}:
        return fields.take_column("id", fields.headers.pop("current_site"))
    if "customer" in meanings_in(fields.header("group")) and not has_places(fields):
        return fields.take_column("id", fields.headers.pop("group"))
    for header in fields.map.left_over if not has_places(fields) else ():
        content = fields.map.contents[header.position]
        if "customer" in meanings_in(header.text) and not (content.is_numbers or content.is_blank):
            return fields.take_column("id", header)
    return None


def drop_whole_states(fields: Fields) -> None:
    """Census tables list each state above its counties. Any other such row is a fault."""
    if "fips" in fields or "county" in fields:
        codes = county_codes(*map(fields.text, ("fips", "state", "county")))
        is_state = codes.str.endswith("000")
        is_counted = codes.str[:2].isin(codes[~is_state].str[:2].unique()) | (codes == "00000")
        fields.keep(~(is_state & is_counted), "whole states")


def read_customers(
    fields: Fields, regions: gpd.GeoDataFrame | None, *, has_lanes: bool
) -> tuple[pd.DataFrame, IntArray]:
    """A row for each customer with its place, and the customer of each of the sheet's rows."""
    named, owner = fields.distinct(("id", "name", *PLACE_COLUMNS, "region", "group"))
    # In a plain list under geonet's own header, an id in two places is more likely a slip.
    is_list = fields.header("id").lower() == "id" and "date" not in fields
    table = identified(named, locate(named), may_split=not (has_lanes or is_list))
    table["region"], table["group"] = named.text("region"), named.text("group")
    _unify_spellings(named, table)
    if regions is not None:
        _join_regions(named, table, regions)
    if named is fields and "id" in fields and table["id"].equals(fields.text("id")):
        customer, first = groups_of(fields.coded("id")[0])
    else:
        customer, first = groups_of(pd.factorize(table["id"])[0])
    if len(first) < len(table):
        regions_named = table["region"].where(table["region"] != "").groupby(customer).first()
        table = table.take(first).assign(region=regions_named.fillna("").array)
    return table, customer[owner]


def _unify_spellings(fields: Fields, table: pd.DataFrame) -> None:
    """ACME and Acme at one place are one customer."""
    content = bytes_of(table["id"])
    has_both_cases = all(((content - ord(first)) < 26).any() for first in "aA")
    if has_both_cases and (lower := table["id"].str.lower()).nunique() < table["id"].nunique():
        groups = table["id"].groupby([lower, table["lat"], table["lon"]])
        first = groups.transform("first").fillna(table["id"])
        if (is_changed := first != table["id"]).any():
            fields.findings.notes.append(
                f"{fields.sheet.label}: ids that differ only in case are one, as "
                f"'{table['id'][is_changed].iloc[0]}' and '{first[is_changed].iloc[0]}'."
            )
            table["id"] = first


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
