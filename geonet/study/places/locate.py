"""Give each row of a table its point: from coordinates, a shape, a code or a town's name."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from geonet.core.arrays import IntArray
from geonet.core.errors import InputError
from geonet.study.cells.fields import Fields
from geonet.study.cells.numbers import BLANKS
from geonet.study.cells.text import bytes_of, for_each, repeated
from geonet.study.places import geocode
from geonet.study.places.address import US_POST, country_named
from geonet.study.places.degrees import SEXAGESIMAL, decimal_degrees
from geonet.study.places.labels import complete_labels, countries_given
from geonet.study.places.lookup import FINE_PLACES, fills, is_by_state, look_up
from geonet.study.places.plausibility import SWAPPED, Points, row_mistakes, whole_table_mistake
from geonet.study.places.postal import check_points, us_zip_codes

_TEXTS = ("fips", "zip", "place", "located_by", "country", "state", "postal_code")
_HOW_TO_WRITE = {
    "lat": "Enter decimal degrees, or a latitude such as 41°52'48\"N.",
    "lon": "Enter decimal degrees, or a longitude such as 87°37'48\"W.",
}


def has_places(fields: Fields) -> bool:
    """Whether the table says where its rows are."""
    return fields.sheet.geometry is not None or fills(fields, FINE_PLACES) or is_by_state(fields)


def locate(fields: Fields, others: Points | None = None) -> pd.DataFrame:
    """Each row's `lat, lon, shape, fips, zip, place, located_by, country, state, postal_code`.

    `shape` holds any polygon, `zip` only US codes, and `place` the code or name that the row was
    found by. `others` are the study's known points.
    """
    index = fields.sheet.cells.index
    found = pd.DataFrame({"lat": np.nan, "lon": np.nan, "shape": None}, index=index)
    found = found.assign(**dict.fromkeys(_TEXTS, repeated("", index)))
    if not has_places(fields):
        found["country"] = countries_given(fields, found)
        complete_labels(fields, found)
        return found
    codes = fields.text("fips")
    if "fips" in fields or "county" in fields:
        codes = geocode.county_codes(codes, fields.text("state"), fields.text("county"))
    faults = len(fields.findings.faults)
    _take_coordinates(fields, found)
    is_faulty = found["lat"].isna() != found["lon"].isna()
    if len(fields.findings.faults) > faults:
        is_faulty |= ~fields.text("lat").str.lower().isin(BLANKS) & found["lat"].isna()
    _check_coordinates(fields, found, others)
    found["country"] = countries_given(fields, found)
    has_point = found["located_by"] != ""
    if "zip" in fields and has_point.any():
        found["zip"] = us_zip_codes(fields, has_point & found["country"].isin(["", *US_POST]))
        check_points(fields, found)
    found["place"] = codes.mask(codes == "", found["zip"])
    if not has_point.all():
        look_up(fields, found, codes, ~has_point & ~is_faulty, others)
    complete_labels(fields, found)
    return found


def _take_coordinates(fields: Fields, found: pd.DataFrame) -> None:
    shapes: Any = None if fields.sheet.geometry is None else fields.sheet.geometry.to_numpy()
    if shapes is None and "wkt" in fields:
        with np.errstate(over="ignore"):
            shapes = shapely.from_wkt(fields.text("wkt").to_numpy(object), on_invalid="ignore")
    are_points = shapes is not None and (shapely.get_type_id(shapes) == 0).all()
    if ("lat" in fields or "lon" in fields) and not are_points:
        fields.require("lat", "lon")
        found["lat"], found["lon"] = (_degrees(fields, axis) for axis in ("lat", "lon"))
        for axis, other in (("lat", "lon"), ("lon", "lat")):
            if (is_alone := found[axis].isna() & found[other].notna()).any():
                is_alone &= fields.text(axis).str.lower().isin(BLANKS)
                fields.fault(is_alone, axis, "Give both coordinates.")
    if shapes is not None:
        shapes = np.where(shapely.is_empty(shapes), None, shapes)
        is_area = shapely.get_dimensions(shapes) == 2
        shapes[is_area] = shapely.make_valid(shapes[is_area], method="structure")
        middles = shapely.centroid(shapes)
        is_outside = is_area & ~shapely.contains(shapes, middles)
        middles[is_outside] = shapely.point_on_surface(shapes[is_outside])
        middles[shapely.is_empty(middles)] = None
        found["lat"] = found["lat"].fillna(pd.Series(shapely.get_y(middles), index=found.index))
        found["lon"] = found["lon"].fillna(pd.Series(shapely.get_x(middles), index=found.index))
        found["shape"] = np.where(is_area, shapes, None)
    found.loc[found["lat"].notna() & found["lon"].notna(), "located_by"] = "coordinates"


def _degrees(fields: Fields, axis: str) -> np.ndarray:
    """Decimal degrees, also from spellings such as 74.0 W and 40°42'46"N."""
    is_text = axis in fields.headers and not pd.api.types.is_numeric_dtype(
        fields.sheet.cells.dtypes.iloc[fields.headers[axis].position]
    )
    is_text = is_text and bytes_of(fields.text(axis)).max(initial=0) > ord("9")
    if not (is_text and fields.text(axis).str.upper().str.contains(SEXAGESIMAL).any()):
        return fields.number(axis, -np.inf)
    degrees = for_each(fields.text(axis), lambda cell: decimal_degrees(cell, axis))
    is_blank = fields.text(axis).str.lower().isin(BLANKS)
    fields.fault(degrees.isna() & ~is_blank, axis, _HOW_TO_WRITE[axis])
    return np.array(degrees, dtype=float)


def _check_coordinates(fields: Fields, found: pd.DataFrame, others: Points | None) -> None:
    lat, lon = found["lat"].to_numpy(), found["lon"].to_numpy()
    column = "lat" if "lat" in fields.headers else ""
    is_wrong = (np.abs(lon) > 180) | (np.abs(lat) > 180)
    fields.fault(
        is_wrong,
        column,
        lambda at: (
            f"({lat[at]:g}, {lon[at]:g}) is not a latitude and longitude "
            "in degrees. Projected points need a geo file with its CRS."
        ),
    )
    if not fields.source.trust_coordinates:
        is_zero = (lat == 0) & (lon == 0)
        fields.fault(
            is_zero, column, "0, 0 is in the ocean: a failed geocode. Give the real place."
        )
        is_wrong |= is_zero
        known = np.flatnonzero((found["located_by"] != "").to_numpy() & ~is_wrong)
        if len(known):
            is_wrong[_implausible_rows(fields, known, (lat[known], lon[known]), others)] = True
    fields.fault((np.abs(lat) > 90) & ~is_wrong, column, "A latitude lies between -90 and 90.")
    found.loc[is_wrong | (np.abs(lat) > 90), ["lat", "lon"]] = np.nan


def _implausible_rows(
    fields: Fields, known: IntArray, points: Points, others: Points | None
) -> list[int]:
    """Report the `known` rows whose points look swapped or unsigned."""
    override = f"If they are right, set {fields.table}.trust_coordinates."
    stated = for_each(fields.text("country"), country_named).to_numpy(dtype=str)[known]
    in_state = (for_each(fields.text("state"), geocode.state_code) != "").to_numpy()[known]
    if in_state.mean() > 0.9:
        stated = np.where(in_state & (stated == ""), "US", stated)
    if mistake := whole_table_mistake(points, others, stated):
        raise InputError(
            f"{fields.sheet.label}, all rows from {fields.sheet.cells.index[known[0]]}: {mistake}, "
            f"as in lat {points[0][0]:g}, lon {points[1][0]:g}. {override}"
        )
    faulty: list[int] = []
    for mistake, rows, is_town in row_mistakes(points, others, stated):
        if is_town.any():
            message = (
                f"the point is far from the rest. {mistake}, but it lies in a town, so it is used "
                "as it is."
            )
            fields.doubt("lat", message, "Correct it.", np.isin(range(len(fields)), known[is_town]))
        marked = np.isin(np.arange(len(fields)), known[rows])
        column = "lat" if mistake == SWAPPED else "lon"
        advice = f"{mistake}: the point is far from the rest. {override}"
        fields.fault(marked, column if column in fields.headers else "", advice)
        faulty.extend(known[rows])
    return faulty
