"""Give each row of a table its point: from coordinates, a shape, or a US code or a town's name."""

from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd
import shapely

from geonet.core.errors import InputError
from geonet.study.cells.fields import Fields
from geonet.study.places import geocode
from geonet.study.places.plausibility import Points, row_mistakes, whole_table_mistake

_DOUBTFUL = ("ZIP code's town", "ZIP code's county", "largest town of that name")


def has_places(fields: Fields) -> bool:
    """Whether the table says where its rows are."""
    columns = ("lat", "lon", "zip", "fips", "city", "county", "wkt")
    return fields.sheet.geometry is not None or any(column in fields for column in columns)


def locate(fields: Fields, others: Points | None = None) -> pd.DataFrame:
    """`lat, lon, shape, fips, zip, place, located_by` for each row. `shape` holds any polygon.

    `place` is the code or name that the row was found by. `others` are the study's known points.
    """
    index = fields.sheet.cells.index
    found = pd.DataFrame({"lat": np.nan, "lon": np.nan, "shape": None}, index=index)
    found[["fips", "zip", "place", "located_by"]] = ""
    if not has_places(fields):
        return found
    codes = geocode.county_codes(*map(fields.text, ("fips", "state", "county")))
    is_domestic = _each(fields.text("country"), lambda name: not name or _is_us(name)).astype(bool)
    found["zip"] = geocode.zip_codes(fields.text("zip")).where(is_domestic, "")
    found["place"] = codes.mask(codes == "", found["zip"])
    faults = len(fields.findings.faults)
    _take_coordinates(fields, found)
    is_faulty = found["lat"].isna() != found["lon"].isna()
    if len(fields.findings.faults) > faults:
        is_faulty |= (fields.text("lat") != "") & found["lat"].isna()
    if not fields.source.trust_coordinates:
        _check_coordinates(fields, found, others)
    _geocode(fields, found, codes, ~is_faulty)
    return found


def _is_us(country: str) -> bool:
    return geocode.country_code(country) == "US"


def _each(text: pd.Series, function: Callable[[str], object]) -> pd.Series:
    return text.map({value: function(value) for value in text.unique()})


def _take_coordinates(fields: Fields, found: pd.DataFrame) -> None:
    shapes = None if fields.sheet.geometry is None else fields.sheet.geometry.to_numpy()
    if shapes is None and "wkt" in fields:
        shapes = shapely.from_wkt(fields.text("wkt").to_numpy(dtype=object), on_invalid="ignore")
    are_points = shapes is not None and (shapely.get_type_id(shapes) == 0).all()
    if ("lat" in fields or "lon" in fields) and not are_points:
        fields.require("lat", "lon")
        lat, lon = (_degrees(fields, axis) for axis in ("lat", "lon"))
        found["lat"], found["lon"] = lat, lon
        for axis, other in (("lat", "lon"), ("lon", "lat")):
            is_alone = (fields.text(axis) == "") & found[other].notna()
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
    is_text = (
        not pd.api.types.is_numeric_dtype(
            fields.sheet.cells.dtypes.iloc[fields.headers[axis].position]
        )
        if axis in fields.headers
        else False
    )
    if is_text and (text := fields.text(axis)).str.contains(r"^[NSEW]|[NSEW\"']$").any():
        number = r"(\d+(?:[.,]\d+)?)"
        parts = text.str.extract(rf"^[-NSEW ]*{number}[^\d.,]*{number}?[^\d.,]*{number}?[^\d]*$")
        parts = parts.apply(lambda part: part.str.replace(",", ".")).astype(float)
        degrees = parts[0] + parts[1].fillna(0) / 60 + parts[2].fillna(0) / 3600
        fields.fault(degrees.isna() & (text != ""), axis, "Enter decimal degrees.")
        return np.asarray(degrees.mask(text.str.contains(r"^[-SW]|[SW]$"), -degrees))
    return fields.number(axis, -np.inf)


def _check_coordinates(fields: Fields, found: pd.DataFrame, others: Points | None) -> None:
    lat, lon = found["lat"].to_numpy(), found["lon"].to_numpy()
    column = "lat" if "lat" in fields.headers else ""
    override = f"If they are right, set {fields.table}.trust_coordinates."
    is_zero = (lat == 0) & (lon == 0)
    fields.fault(is_zero, column, "0, 0 is in the ocean: a failed geocode. Give the real place.")
    is_wild = (np.abs(lon) > 180) | (np.abs(lat) > 180)
    fields.fault(
        is_wild,
        column,
        lambda at: (
            f"({lat[at]:g}, {lon[at]:g}) is not a latitude and longitude "
            "in degrees. Projected points need a geo file with its CRS."
        ),
    )
    known = np.flatnonzero((found["located_by"] != "").to_numpy() & ~is_zero & ~is_wild)
    if len(known):
        points = lat[known], lon[known]
        is_american = bool(
            _each(fields.text("state"), geocode.state_code).astype(bool).mean() > 0.9
        )
        if mistake := whole_table_mistake(points, others, is_american):
            raise InputError(
                f"{fields.sheet.label}, all rows from {found.index[known[0]]}: {mistake}, as in "
                f"lat {points[0][0]:g}, lon {points[1][0]:g}. {override}"
            )
        for mistake, rows in row_mistakes(points, others):
            marked = np.isin(np.arange(len(found)), known[rows])
            fields.fault(marked, column, f"{mistake}: the point is far from the rest. {override}")
            is_wild |= marked
    fields.fault((np.abs(lat) > 90) & ~is_wild, column, "A latitude lies between -90 and 90.")
    found.loc[is_wild | is_zero | (np.abs(lat) > 90), ["lat", "lon"]] = np.nan


def _geocode(fields: Fields, found: pd.DataFrame, codes: pd.Series, is_sound: pd.Series) -> None:
    """Place the rows that lack coordinates, by the most exact thing that each gives."""
    city, county, state, country = map(fields.text, ("city", "county", "state", "country"))
    advice = pd.DataFrame({"column": "", "text": ""}, index=found.index)
    lookups: list[tuple[str, list[pd.Series], Callable[..., geocode.Match]]] = [
        ("zip", [found["zip"]], geocode.by_zip),
        ("city", [city, state, country], geocode.by_city),
        ("fips" if "fips" in fields else "county", [codes], geocode.by_fips),
        ("county", [county.where(codes == "", ""), state], geocode.by_county_name),
    ]
    for column, keys, look_up in lookups:
        rows = is_sound & (found["located_by"] == "") & (keys[0] != "")
        if not rows.any():
            continue
        positions, distinct = pd.MultiIndex.from_arrays([key[rows] for key in keys]).factorize()
        matches = pd.DataFrame([look_up(*key) for key in distinct])
        matches["place"] = [", ".join(filter(None, key)) for key in distinct]
        matches = matches.iloc[positions].set_axis(found.index[rows])
        hits = matches[matches["quality"] != ""].rename(columns={"quality": "located_by"})
        columns = ["lat", "lon", "fips", "place", "located_by"]
        found.loc[hits.index, columns] = hits[columns]
        misses = matches.index[(matches["quality"] == "") & (advice["text"][rows] == "")]
        advice.loc[misses, "column"] = column
        advice.loc[misses, "text"] = matches.loc[misses, "advice"]
    is_lost = is_sound & (found["located_by"] == "")
    for column in advice.loc[is_lost, "column"].unique():
        rows = is_lost & (advice["column"] == column)
        shown = column or next((c for c in ("lat", "zip", "fips", "city") if c in fields), "")
        wanted = "Give its place: lat and lon, a US ZIP or county code, or a city with its state."
        fields.fault(rows, shown, lambda at: advice["text"].iloc[at] or wanted)
    _report_quality(fields, found, advice["column"] == "zip")


def _report_quality(fields: Fields, found: pd.DataFrame, zip_failed: pd.Series) -> None:
    counts = Counter(found["located_by"].value_counts().to_dict())
    del counts[""]
    if set(counts) - {"coordinates"}:
        summary = ", ".join(f"{count:,} by {quality}" for quality, count in counts.most_common())
        unknown = int((zip_failed & (found["located_by"] != "")).sum())
        is_doubtful = unknown or any(quality in counts for quality in _DOUBTFUL)
        (fields.findings.warnings if is_doubtful else fields.findings.notes).append(
            f"{fields.sheet.label}: rows placed: {summary}."
            + (f" {unknown:,} had an unknown ZIP code." if unknown else "")
        )
