"""A card's origins and destinations, as the labels that the study's places go by."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geonet.core.csv_text import unguard_formulas
from geonet.core.errors import name_some
from geonet.reference import world
from geonet.study.cells.fields import Fields
from geonet.study.places import geocode

_ANYWHERE = ("*", "all", "any", "anywhere", "all others", "other", "others", "rest")
_RANGE = r"(\d{1,6}) ?(?:[-\u2013]|to|bis|\.\.) ?(\d{1,6})"
_SHORTEST_PREFIX = 3  # for a whole range; a shorter one is too easily an id as well

Labels = tuple[str, ...]


@dataclass(frozen=True)
class KnownPlaces:
    """What the study's tables say of their places."""

    ids: frozenset[str]  # with names and groups, in lower case; never rewritten
    zips: frozenset[str]  # US codes, and their first three digits
    countries: tuple[str, ...]

    @classmethod
    def of(cls, tables: Iterable[Fields]) -> "KnownPlaces":
        """From the tables as they were given."""
        ids, zips, countries = set[str](), set[str](), set[str]()
        for fields in tables:
            for column in ("id" if "id" in fields else "name", "current_site"):
                ids.update(fields.coded(column)[1].str.casefold())
            for groups in fields.coded("group")[1]:
                ids.update(group.strip().casefold() for group in groups.split(";"))
            own = set(map(geocode.country_code, fields.coded("country")[1])) - {""}
            countries |= own
            if not own or "US" in own:
                for column in ("zip", "origin_zip"):
                    zips.update(map(geocode.zip_code, fields.coded(column)[1]))
        zips |= {code[:3] for code in zips}
        return cls(frozenset(ids - {""}), frozenset(zips - {""}), tuple(sorted(countries)))


def end_labels(fields: Fields, end: str, known: KnownPlaces) -> list[Labels]:
    """For each row, the labels that its end stands for, from the finest column that it fills."""
    state, country = fields.text(f"{end}_state"), fields.text(f"{end}_country")
    city = fields.text(f"{end}_city")
    is_whole = city.str.casefold().isin(known.ids) | (city == "") | (state == "")
    columns = [
        _labels(fields, end, known, "any"),
        _ranges(fields, known) if end == "destination" else [()] * len(fields),
        _labels(fields, f"{end}_zip", known, "zip"),
        _labels(fields, f"{end}_name", known, "any"),
        [(town,) if town else () for town in city.where(is_whole, city + ", " + state)],
        _labels(fields, f"{end}_state", known, "state"),
        _labels(fields, f"{end}_country", known, "country"),
    ]
    found = [next(filter(None, row), ("",)) for row in zip(*columns, strict=True)]
    is_coded = [bool(row[1] or row[2]) for row in zip(*columns, strict=True)]
    if country[is_coded].nunique() > 1:
        message = "a postal prefix applies in every country, not only in that of its row."
        fix = f"Keep one country, with {fields.table}.where, or name groups of places."
        fields.doubt(f"{end}_country", message, fix)
    return found


def _labels(fields: Fields, column: str, known: KnownPlaces, kind: str) -> list[Labels]:
    if column not in fields:
        return [()] * len(fields)
    codes, cells = fields.coded(column)
    cells = unguard_formulas(cells)
    is_id = cells.str.casefold().isin(known.ids) & (kind == "any")
    if kind in ("any", "zip"):
        is_date = cells.str.match(r"\d{4}-\d\d-\d\d|\d\d?-[A-Z][a-z]{2}$") & ~is_id
        advice = "A spreadsheet took this range for a date. Enter it again, as text."
        fields.fault(is_date.to_numpy()[codes], column, advice)
        cells = cells.mask(~is_id, _with_zeros(fields, column, cells[~is_id], known, kind))
    labels = [
        (cell,) if keep else _split(cell, kind, known)
        for cell, keep in zip(cells, is_id, strict=True)
    ]
    if kind == "zip":
        is_odd = [any(re.fullmatch(r"(\d{3})-\d{3}", label) for label in each) for each in labels]
        fields.fault(np.array(is_odd, dtype=bool)[codes], column, "Put the lower code first.")
    twofold = [c for c in cells[~is_id] if len(c) > 3 and _is_state_and_country(c)]
    if twofold and kind == "any":
        message = f"{name_some(twofold)} is read as a US state, not as a country."
        fields.doubt(column, message, "For the country, give its two-letter code.")
    return [labels[code] for code in codes]


def _is_state_and_country(name: str) -> bool:
    state, country = geocode.state_code(name), geocode.country_code(name)
    return bool(state and country and state != country)


def _with_zeros(
    fields: Fields, column: str, cells: pd.Series, known: KnownPlaces, kind: str
) -> pd.Series:
    """Put back the zeros that a spreadsheet dropped, unless some code shows that it did not."""
    digits = cells[cells.str.fullmatch(r"\d{1,5}")]
    if digits.empty or digits.str.match(r"0\d").any():
        return cells
    widths = {len(run) for cell in cells for run in re.findall(r"(?<!\d)\d{1,5}(?!\d)", cell)}
    is_zip3 = "3" in fields.header(column)
    mended = digits.map(lambda code: _padded(code, widths, known, kind == "zip", is_zip3))
    if (is_changed := mended != digits).any():
        before, after = digits[is_changed].iloc[0], mended[is_changed].iloc[0]
        message = (
            f"codes in '{fields.header(column)}' have lost zeros: {before} is read as {after}."
        )
        if kind == "zip" and (fields.table == "zones" or len(before) == 4):
            fields.findings.notes.append(f"{fields.sheet.label}: {message}")
        else:
            fields.doubt(column, message, "Write the codes as text, with their zeros.")
    return cells.mask(cells.index.isin(mended.index), mended)


def _padded(code: str, widths: set[int], known: KnownPlaces, is_zip: bool, is_zip3: bool) -> str:
    """A code with its zeros, if the `widths` of its column's codes or the study call for them."""
    if is_zip3 and max(widths) < 3 and code.zfill(3) in known.zips:
        return code.zfill(3)
    longer = code.zfill(5 if len(code) > 3 else min(max(widths), 3))
    is_like_others = len(longer) in widths
    is_in_study = longer in known.zips and (is_like_others or len(code) == 4)
    return longer if (is_zip and is_like_others) or is_in_study else code


def _split(cell: str, kind: str, known: KnownPlaces) -> Labels:
    """A cell may list several areas, but "Reno, NV" is one place."""
    if cell.lower() in ("", *_ANYWHERE):
        return ()
    if whole := _area(cell, kind, known):
        return whole
    parts = [_area(part.strip(), kind, known) for part in re.split("[,;/]", cell) if part.strip()]
    is_town = kind == "any" and len(parts) == 2 and re.fullmatch(r"\D{3,}, ?[A-Z]{2}", cell)
    if not parts or not all(parts) or is_town:
        return (cell,)
    return tuple(label for part in parts for label in part)


def _area(text: str, kind: str, known: KnownPlaces) -> Labels:
    """The postal prefixes, the state or the country that a text names, if any."""
    if kind in ("any", "zip"):
        if prefix := re.fullmatch(r"(\d+)(?:[xX*]*)|(\d{5})-\d{4}", text):
            return (prefix[1] or prefix[2],)
        if (ends := re.fullmatch(_RANGE, text)) and len(ends[1]) == len(ends[2]):
            return prefixes(ends[1], ends[2])
    if re.search(r"[\d,;/]", text) and not geocode.country_code(text):
        return ()
    if kind == "zip" or (len(text) == 2 and kind != "country"):
        return (text,)
    if kind != "country" and (state := geocode.state_code(text)):
        return (state,)
    country = "" if kind == "state" else geocode.country_code(text)
    if kind == "country" or (country and len(text) > 3):
        return (country,) if country else ()
    states = _states_abroad(text, known)
    if kind == "state":
        return states
    # BOL is Bolivia, but may be a state's code too; and a state's name may be that of a town.
    return tuple(dict.fromkeys(filter(None, (text * bool(states), *states, country))))


def _states_abroad(name: str, known: KnownPlaces) -> Labels:
    """The code of a state outside the US, in the study's countries if it names any."""
    countries = world.countries_with_state(name)
    if known.countries:
        countries = tuple(each for each in countries if each in known.countries)
    labels = {world.state_named(country, name) for country in countries} - {""}
    return tuple(labels) if len(labels) == 1 else ()


def _ranges(fields: Fields, known: KnownPlaces) -> list[Labels]:
    """From a column of first codes and one of last codes."""
    if "first_zip" not in fields and "last_zip" not in fields:
        return [()] * len(fields)
    fields.require("first_zip", "last_zip")
    first, last = fields.text("first_zip"), fields.text("last_zip")
    last = last.mask(last == "", first)
    is_digits = first.str.fullmatch(r"\d{1,6}") & last.str.fullmatch(r"\d{1,6}")
    width = _width_of_codes(fields, [*first[is_digits], *last[is_digits]], known)
    pairs = zip(first.str.zfill(width), last.str.zfill(width), is_digits, strict=True)
    found = [
        prefixes(low.zfill(len(high)), high) if is_range and len(low) <= len(high) else ()
        for low, high, is_range in pairs
    ]
    is_odd = np.array([not each for each in found]) & (last != "")
    fields.fault(is_odd, "first_zip", "Enter two postal codes in digits, the lower one first.")
    return found


def _width_of_codes(fields: Fields, codes: list[str], known: KnownPlaces) -> int:
    """The length to which lost zeros are put back; 0 if some code shows that none were lost."""
    if any(re.match(r"0\d", code) for code in codes):
        return 0
    width = max(map(len, codes), default=0)
    width += width == 4 and any(code.zfill(5)[:3] in known.zips for code in codes)
    if width == 5 and (short := next((code for code in codes if len(code) == 3), None)):
        message = f"beside longer codes, {short} is read as {short.zfill(5)}, and not as a prefix."
        fields.doubt("first_zip", message, "Write every code with five digits, as text.")
    return width


def prefixes(first: str, last: str) -> Labels:
    """The fewest prefixes that cover two codes of one length, and all between."""
    found, code, width = [], int(first), len(first)
    while code <= int(last):
        cut = max(
            digits
            for digits in range(max(width - _SHORTEST_PREFIX, 0) + 1)
            if code % 10**digits == 0 and code + 10**digits - 1 <= int(last)
        )
        found.append(str(code).zfill(width)[: width - cut])
        code += 10**cut
    return tuple(found)
