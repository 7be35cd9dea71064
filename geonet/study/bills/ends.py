"""The places at one end of some shipments. Where distances are given, a name is enough."""

from collections import Counter
from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray, IntArray
from geonet.core.csv_text import unguard_formulas
from geonet.core.errors import InputError, name_some
from geonet.reference import world
from geonet.reference.states import country_and_state_at
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import NAMES
from geonet.study.cells.text import groups_of
from geonet.study.findings import Findings
from geonet.study.places.detect import detect_places, has_fine_place
from geonet.study.places.locate import has_places, locate
from geonet.study.settings.sources import TableSource

_PARTS = ("id", "name", "zip", "city", "state", "country", "lat", "lon")
_FOUND = ["postal_code", "state", "country", "lat", "lon"]
_MOST = 0.8  # of the places
_LONGEST_STATE = 4  # words


def read_end(fields: Fields, end: str, km: FloatArray) -> tuple[pd.DataFrame, IntArray]:
    """The distinct places at the `origin` or the `destination`, and each row's among them."""
    columns = {part: end if part == "id" else f"{end}_{part}" for part in _PARTS}
    columns = {part: column for part, column in columns.items() if column in fields}
    # With no ends to tell lanes apart, their distances do.
    keys = [fields.coded(column)[0] for column in columns.values()]
    owner, first = groups_of(*keys or [pd.factorize(km, use_na_sentinel=False)[0]])
    if not columns and end == "origin":
        owner, first = np.zeros_like(owner), first[:1]
    text = pd.DataFrame(
        {part: fields.text(columns.get(part, "")).iloc[first] for part in _PARTS}
    ).apply(unguard_formulas)

    is_needed = not (km > 0).any()
    view = _as_places(fields, columns, first, is_needed=is_needed)
    if is_needed and not has_places(view):
        raise InputError(
            f"{fields.sheet.label} has no distances, and does not say where each {end} is: its "
            f"columns are {name_some(filter(None, fields.sheet.headers), 15)}. Give distance_km, "
            f"or {end}_zip, {end}_city with its state or country, or {end}_lat and {end}_lon. "
            f"Map other headers as in {fields.table}.columns.{end}_city=HEADER."
        )
    places = pd.DataFrame("", text.index, _FOUND).assign(lat=np.nan, lon=np.nan)
    with view.findings.collecting():
        places = locate(view)[_FOUND]
    _report(fields, view, owner, end, is_needed=is_needed)
    _add_states(places)
    return _named(places, text), owner


def _as_places(
    fields: Fields, columns: dict[str, str], rows: IntArray, *, is_needed: bool
) -> Fields:
    """One end's columns as a table of places, with findings of its own."""
    headers = {part: fields.headers[c] for part, c in columns.items() if c in fields.headers}
    sheet = fields.sheet.take(rows)
    cells = sheet.cells.iloc[:, sorted({header.position for header in headers.values()})]
    source = TableSource(
        columns={part: header.text for part, header in headers.items()},
        fill={p: fields.source.fill[c] for p, c in columns.items() if c in fields.source.fill},
        **fields.source.model_dump(include={"trust", "trust_coordinates", "decimal"}),
    )
    sheet = replace(sheet, cells=cells, geometry=None, warnings=(), doubts=())
    view = Fields(sheet, fields.table, NAMES["places"], source, Findings())
    if "state" not in view and "zip" not in view and "lat" not in view:
        _split_off_states(view)
    if is_needed:
        view.headers.pop("id", None)  # So that it may turn out to hold postal codes.
    is_worded = any(view.text(part).str.contains(",").mean() > _MOST for part in ("id", "name"))
    detect_places(view, is_needed=is_needed or (is_worded and not has_fine_place(view)))
    return view


def _split_off_states(view: Fields) -> None:
    """Names such as "Reno NV" and "Cali Valle del Cauca", if most end in one country's states."""
    for part in ("city", "name", "id"):
        if part not in view.headers or view.text(part).str.contains(r"[,\d]").mean() > 1 - _MOST:
            continue
        splits = [_splits(name) for name in view.text(part)]
        counts = Counter(country for each in splits for country in sorted(each))
        for country, count in counts.most_common(1):
            if count > _MOST * len(view):
                named = zip(splits, view.text(part), strict=True)
                cells = pd.DataFrame([each.get(country, (name, "")) for each, name in named])
                header = view.headers[part]
                view.take_column("city", header, cells[0].set_axis(view.rows))
                view.take_column("state", header, cells[1].set_axis(view.rows))
                return


def _splits(name: str) -> dict[str, tuple[str, str]]:
    """By country, the town and the longest state that a name may end in."""
    words, found = name.split(), dict[str, tuple[str, str]]()
    for length in range(1, min(len(words) - 1, _LONGEST_STATE) + 1):
        town, state = " ".join(words[:-length]), " ".join(words[-length:])
        found |= dict.fromkeys(world.countries_with_state(state), (town, state))
    return found


def _report(fields: Fields, view: Fields, owner: IntArray, end: str, *, is_needed: bool) -> None:
    """A place that is not found is a fault only where there are no distances."""
    own, findings = view.findings, fields.findings
    is_lost = view.rows.isin(view.faulty_rows)
    if is_needed:
        findings.faults += own.faults
        findings.doubts += [
            each._replace(fix=each.fix.replace(".columns.", f".columns.{end}_"))
            for each in own.doubts
        ]
        findings.warnings += own.warnings
        fields.faulty_rows.update(fields.rows[is_lost[owner]])
    elif own.faults:
        findings.notes.append(
            f"{fields.sheet.label}: {is_lost.sum() or len(view):,} of {len(view):,} {end}s were "
            "not found on the map, so they go by their names alone."
        )


def _named(places: pd.DataFrame, text: pd.DataFrame) -> pd.DataFrame:
    """With an `id` as a study would give it, a `name` for the page, and a `key`."""
    town = text["city"].mask(text["state"] != "", text["city"] + ", " + text["state"])
    town = town.where(text["city"] != "", "")
    code = places["postal_code"].mask(places["postal_code"] == "", text["zip"])
    ids = _first_filled(text["id"], text["name"], code, town)
    point = (text["lat"] + " " + text["lon"]).str.strip()
    key = ids.str.cat([code, town, point], sep=" ").str.strip()
    name = _first_filled(text["name"], town, ids, point)
    return places.assign(id=ids, name=name, key=key).reset_index(drop=True)


def _first_filled(*columns: pd.Series) -> pd.Series:
    return reduce(lambda found, other: found.mask(found == "", other), columns)


def _add_states(places: pd.DataFrame) -> None:
    """Points lie in states too, which a `rates` table can name."""
    if (rows := places["lat"].notna() & (places["state"] == "")).any():
        found = country_and_state_at(places["lat"][rows], places["lon"][rows])
        places.loc[rows, ["country", "state"]] = found[["country", "state"]].to_numpy()
