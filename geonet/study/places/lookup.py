"""Placing the rows that lack coordinates, by the most exact thing that each gives."""

from collections import Counter
from collections.abc import Callable

import pandas as pd

from geonet.core.errors import name_some
from geonet.reference import world
from geonet.study.cells.fields import Fields
from geonet.study.cells.text import for_each, groups_of
from geonet.study.places import geocode, postcodes
from geonet.study.places.address import US_POST, address_of
from geonet.study.places.plausibility import Points
from geonet.study.places.postal import check_zip_codes, us_zip_codes
from geonet.study.places.rows import Addresses

FINE_PLACES = ("lat", "lon", "zip", "fips", "city", "county", "wkt")
_ROUGH = ("ZIP code's town", "ZIP code's county", "state", "postal area")
_FINER_THAN_STATE = ("lat", "zip", "fips", "city", "county")


def fills(fields: Fields, columns: tuple[str, ...]) -> bool:
    """Whether any row has something in any of these columns."""
    return any(column in fields and (fields.text(column) != "").any() for column in columns)


def is_by_state(fields: Fields) -> bool:
    """Whether this is demand by state or province, with no finer place."""
    if fields.table != "demand" or "state" not in fields or fills(fields, _FINER_THAN_STATE):
        return False
    names = [name for name in fields.coded("state")[1] if name]
    if not names or any(map(geocode.state_code, names)):
        return bool(names)
    known = [world.countries_with_state(name) for name in names]
    most = max(Counter(country for each in known for country in each).values(), default=0)
    share = (sum(map(bool, known)) if "country" in fields else most) / len(names)
    # Rows with ids may be meant for lanes or regions, and need no place.
    return share >= (1.0 if "id" in fields or "region" in fields else 0.8)


def look_up(
    fields: Fields, found: pd.DataFrame, codes: pd.Series, rows: pd.Series, others: Points | None
) -> None:
    """Place the marked `rows` of `found`. `codes` are the counties'."""
    advice = pd.DataFrame({"column": "", "text": ""}, index=found.index)
    is_addressed = (fields.text("zip") != "") | (fields.text("city") != "")
    is_addressed |= (fields.text("state") != "") & is_by_state(fields)
    is_american = rows.copy()
    # A US county code settles the country, unless the row names another.
    is_in_county = (codes != "") & found["country"].isin(["", "US"])
    if (is_addressed := is_addressed & rows & ~is_in_county).any():
        addresses = Addresses(fields, is_addressed, others)
        found.loc[is_addressed, "country"] = addresses.countries()
        if len(matches := addresses.matches_abroad()):
            is_american[matches.index] = False
            found.loc[matches.index, "postal_code"] = matches["postal_code"]
            _take(found, advice, matches)
            _warn_of_unknown_codes(fields, found, matches)
            _warn_of_unknown_states(fields, matches)
    if is_american.any():
        _look_up_in_us(fields, found, advice, codes, is_american)
    is_lost = rows & (found["located_by"] == "")
    wanted = "Give its place: lat and lon, a postal or county code, or a town with its country."
    for column in advice.loc[is_lost, "column"].unique():
        shown = column or next((c for c in ("lat", "zip", "fips", "city") if c in fields), "")
        is_faulty = is_lost & (advice["column"] == column)
        fields.fault(is_faulty, shown, lambda at: advice["text"].iloc[at] or wanted)
    _report_quality(fields, found, advice["column"] == "zip")


def _look_up_in_us(
    fields: Fields, found: pd.DataFrame, advice: pd.DataFrame, codes: pd.Series, rows: pd.Series
) -> None:
    city, county, state, country = map(fields.text, ("city", "county", "state", "country"))
    zips = us_zip_codes(fields, rows)
    found["zip"] = found["zip"].mask(rows, zips)
    check_zip_codes(fields, zips)
    lookups: list[tuple[str, list[pd.Series], Callable[..., geocode.Match]]] = [
        ("zip", [zips], lambda code: (geocode.by_zip3 if len(code) == 3 else geocode.by_zip)(code)),
        (
            "city",
            [city, state, country],
            lambda *cells: geocode.by_town(*address_of("", *cells)[1:3]),
        ),
        ("fips" if "fips" in fields else "county", [codes], geocode.by_fips),
        ("county", [county.where(codes == "", ""), state], geocode.by_county_name),
    ]
    if is_by_state(fields):
        lookups.append(("state", [state], geocode.by_state))
    for column, keys, find in lookups:
        if not (left := rows & (found["located_by"] == "") & (keys[0] != "")).any():
            continue
        positions, first = groups_of(*(pd.factorize(key[left])[0] for key in keys))
        distinct = list(zip(*(key[left].iloc[first].tolist() for key in keys), strict=True))
        matches = pd.DataFrame([find(*key) for key in distinct]).assign(column=column)
        matches["place"] = [", ".join(filter(None, key)) for key in distinct]
        matches = matches.iloc[positions].set_axis(found.index[left])
        _take(found, advice, matches)
        for cause, doubted in matches[matches["doubt"] != ""].groupby("doubt"):
            message = f"{cause}, as for {name_some(doubted['place'].unique(), 3)}."
            fields.doubt(column, message, "Give its lat and lon.", found.index.isin(doubted.index))
    nation = for_each(found["state"], lambda state: state if state in US_POST else "US")
    found["country"] = found["country"].mask(rows & (found["located_by"] != ""), nation)


def _take(found: pd.DataFrame, advice: pd.DataFrame, matches: pd.DataFrame) -> None:
    """Keep the places that were found, and the first advice for each that was not."""
    hits = matches[matches["quality"] != ""].rename(columns={"quality": "located_by"})
    for name in ("lat", "lon", "fips", "state", "place", "located_by") if len(hits) else ():
        found[name] = hits[name].reindex(found.index).fillna(found[name])
    misses = matches[(matches["quality"] == "") & (advice["text"][matches.index] == "")]
    advice.loc[misses.index, "column"] = misses["column"]
    advice.loc[misses.index, "text"] = misses["advice"]


def _warn_of_unknown_codes(fields: Fields, found: pd.DataFrame, matches: pd.DataFrame) -> None:
    coded = matches[(matches["quality"] == "town") & (matches["postal_code"] != "")]
    pairs = set(zip(found["country"][coded.index], coded["postal_code"], strict=True))
    unknown = [
        code
        for country, code in sorted(pairs)
        if postcodes.has_codes(country) and postcodes.find(country, code) is None
    ]
    if unknown:
        fields.findings.warnings.append(
            f"{fields.sheet.label}: rows with the unknown postal codes {name_some(unknown)} are "
            "placed by their towns."
        )


def _warn_of_unknown_states(fields: Fields, matches: pd.DataFrame) -> None:
    unknown = matches["unknown_state"][matches["quality"] != ""].unique()
    if names := [name for name in unknown if name]:
        fields.findings.warnings.append(
            f"{fields.sheet.label}: geonet does not know the states {name_some(names)}, so their "
            "rows are placed without them."
        )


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
