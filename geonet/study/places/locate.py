"""Give each row of a table its point: from coordinates, a shape, or a US code or a town's name."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geonet.core.arrays import IntArray
from geonet.core.errors import InputError, name_some
from geonet.study.cells.fields import Fields
from geonet.study.cells.numbers import BLANKS
from geonet.study.cells.text import bytes_of, for_each, groups_of, repeated
from geonet.study.places import geocode
from geonet.study.places.plausibility import SWAPPED, Points, row_mistakes, whole_table_mistake
from geonet.study.places.postal import check_points, check_zip_codes, us_zip_codes

_ROUGH = ("ZIP code's town", "ZIP code's county", "state")
_SEXAGESIMAL = "^[NSEW] ?\\d|[\\d°\"'\u2032\u2033] ?[NSEW]$|°.*\\d"


def has_places(fields: Fields) -> bool:
    """Whether the table says where its rows are."""
    columns = ("lat", "lon", "zip", "fips", "city", "county", "wkt")
    return fields.sheet.geometry is not None or _fills(fields, columns) or _is_by_state(fields)


def _fills(fields: Fields, columns: tuple[str, ...]) -> bool:
    return any(column in fields and (fields.text(column) != "").any() for column in columns)


def _is_by_state(fields: Fields) -> bool:
    """Whether this is demand by state, with no finer place."""
    return (
        fields.table == "demand"
        and "state" in fields
        and not _fills(fields, ("lat", "zip", "fips", "city", "county"))
        and bool(for_each(fields.text("state"), geocode.state_code).astype(bool).any())
    )


def locate(fields: Fields, others: Points | None = None) -> pd.DataFrame:
    """`lat, lon, shape, fips, zip, place, located_by` for each row. `shape` holds any polygon.

    `place` is the code or name that the row was found by. `others` are the study's known points.
    """
    index = fields.sheet.cells.index
    found = pd.DataFrame({"lat": np.nan, "lon": np.nan, "shape": None}, index=index)
    found = found.assign(
        **dict.fromkeys(("fips", "zip", "place", "located_by"), repeated("", index))
    )
    if not has_places(fields):
        return found
    codes = fields.text("fips")
    if "fips" in fields or "county" in fields:
        codes = geocode.county_codes(codes, fields.text("state"), fields.text("county"))
    found["zip"] = us_zip_codes(fields)
    found["place"] = codes.mask(codes == "", found["zip"])
    faults = len(fields.findings.faults)
    _take_coordinates(fields, found)
    is_faulty = found["lat"].isna() != found["lon"].isna()
    if len(fields.findings.faults) > faults:
        is_faulty |= ~fields.text("lat").str.lower().isin(BLANKS) & found["lat"].isna()
    _check_coordinates(fields, found, others)
    check_points(fields, found)
    if (found["located_by"] == "").any():
        _geocode(fields, found, codes, ~is_faulty)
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
    if is_text and (text := fields.text(axis).str.upper()).str.contains(_SEXAGESIMAL).any():
        number = r"(\d+(?:[.,]\d+)?)"
        parts = text.str.extract(rf"^[-NSEW ]*{number}[^\d.,]*{number}?[^\d.,]*{number}?[^\d]*$")
        parts = parts.apply(lambda part: part.str.replace(",", ".")).astype(float)
        degrees = parts[0] + parts[1].fillna(0) / 60 + parts[2].fillna(0) / 3600
        fields.fault(
            degrees.isna() & ~text.str.lower().isin(BLANKS), axis, "Enter decimal degrees."
        )
        return np.asarray(degrees.mask(text.str.contains(r"^[-SW]|[SW]$"), -degrees))
    return fields.number(axis, -np.inf)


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
    stated = for_each(fields.text("country"), geocode.country_code).to_numpy(dtype=str)[known]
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


def _geocode(fields: Fields, found: pd.DataFrame, codes: pd.Series, is_sound: pd.Series) -> None:
    """Place the rows that lack coordinates, by the most exact thing that each gives."""
    city, county, state, country = map(fields.text, ("city", "county", "state", "country"))
    advice = pd.DataFrame({"column": "", "text": ""}, index=found.index)
    lookups: list[tuple[str, list[pd.Series], Callable[..., geocode.Match]]] = [
        (
            "zip",
            [found["zip"]],
            lambda code: (geocode.by_zip3 if len(code) == 3 else geocode.by_zip)(code),
        ),
        ("city", [city, state, country], geocode.by_city),
        ("fips" if "fips" in fields else "county", [codes], geocode.by_fips),
        ("county", [county.where(codes == "", ""), state], geocode.by_county_name),
    ]
    if _is_by_state(fields):
        lookups.append(("state", [state], geocode.by_state))
    placing = found["zip"].where(is_sound & (found["located_by"] == ""), "")
    is_sound = is_sound & ~check_zip_codes(fields, placing)
    for column, keys, look_up in lookups:
        rows = is_sound & (found["located_by"] == "") & (keys[0] != "")
        if not rows.any():
            continue
        positions, first = groups_of(*(pd.factorize(key[rows])[0] for key in keys))
        distinct = list(zip(*(key[rows].iloc[first].tolist() for key in keys), strict=True))
        matches = pd.DataFrame([look_up(*key) for key in distinct])
        matches["place"] = [", ".join(filter(None, key)) for key in distinct]
        matches = matches.iloc[positions].set_axis(found.index[rows])
        hits = matches[matches["quality"] != ""].rename(columns={"quality": "located_by"})
        for name in ("lat", "lon", "fips", "place", "located_by") if len(hits) else ():
            found[name] = hits[name].reindex(found.index).fillna(found[name])
        for cause, doubted in hits[hits["doubt"] != ""].groupby("doubt"):
            message = f"{cause}, as for {name_some(doubted['place'].unique(), 3)}."
            fields.doubt(column, message, "Give its lat and lon.", found.index.isin(doubted.index))
        misses = matches.index[(matches["quality"] == "") & (advice["text"][rows] == "")]
        advice.loc[misses, "column"] = column
        advice.loc[misses, "text"] = matches.loc[misses, "advice"]
    is_lost = is_sound & (found["located_by"] == "")
    wanted = "Give its place: lat and lon, a US ZIP or county code, or a city with its state."
    for column in advice.loc[is_lost, "column"].unique():
        rows = is_lost & (advice["column"] == column)
        shown = column or next((c for c in ("lat", "zip", "fips", "city") if c in fields), "")
        fields.fault(rows, shown, lambda at: advice["text"].iloc[at] or wanted)
    _report_quality(fields, found, advice["column"] == "zip")


def _report_quality(fields: Fields, found: pd.DataFrame, zip_failed: pd.Series) -> None:
    counts = Counter(found["located_by"].value_counts().to_dict())
    del counts[""]
    if set(counts) - {"coordinates"}:
        summary = ", ".join(f"{count:,} by {quality}" for quality, count in counts.most_common())
        unknown = int((zip_failed & (found["located_by"] != "")).sum())
        is_rough = unknown or any(quality in counts for quality in _ROUGH)
        (fields.findings.warnings if is_rough else fields.findings.notes).append(
            f"{fields.sheet.label}: rows placed: {summary}."
            + (f" {unknown:,} had an unknown ZIP code." if unknown else "")
        )
