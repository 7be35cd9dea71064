"""The lanes table, from a long list or a wide matrix. Ends are joined by id, never by position."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray
from geonet.core.errors import InputError, name_some
from geonet.study.cells.fields import Fields, column_text
from geonet.study.cells.headers import NAMES, column_of
from geonet.study.cells.ids import positions_of
from geonet.study.cells.measures import Measures
from geonet.study.files.sheet import Sheet
from geonet.study.settings.sources import TableSource
from geonet.study.validation import did_you_mean

KnownIds = Mapping[str, pd.Series]  # for plant, site and customer
# What routers write for "no route": the largest 32-bit integers, in their own units.
_NO_ROUTE = np.outer([2**31 - 1, 2**32 - 1], [1, 0.1, 0.001]).ravel()
_SUMMARY = r"(?i:(grand )?total:?|sum|average|name|notes?|comments?)"
# The kinds of lane, in the order in which they claim a pair of ids that fits several.
_KINDS = (("site", "customer"), ("plant", "site"), ("site", "site"), ("plant", "customer"))


def as_long_sheet(sheet: Sheet, source: TableSource, known: KnownIds) -> Sheet:
    """A wide matrix as a list of lanes. Any other sheet comes back as it is."""
    headers = pd.Series(sheet.cells.columns, dtype="str")
    named = {fit[0] for text in headers[:200] if (fit := column_of(text, NAMES["lanes"]))}
    origins = pd.concat([known["plant"], known["site"]]).drop_duplicates()
    ends = pd.concat([origins, known["customer"]]).drop_duplicates()
    is_known = positions_of(headers, ends) >= 0
    if {"origin", "destination"} <= named or source.columns or not is_known.any():
        return sheet
    if sheet.cells.empty:
        raise InputError(f"{sheet.label} has a header but no rows.")
    corner = max(
        np.flatnonzero(~is_known)[:20],
        key=lambda at: (positions_of(column_text(sheet.cells.iloc[:, at]), ends) >= 0).sum(),
        default=0,
    )
    labels = column_text(sheet.cells.iloc[:, corner])
    is_column = _holds_lanes(headers, is_known, sheet.cells.iloc[:, ~is_known].to_numpy(object).T)
    is_column &= (headers != "").to_numpy(bool) & (headers.index != corner)
    cells, caption, headers = sheet.cells.iloc[:, is_column], headers[corner], headers[is_column]
    is_known = positions_of(labels, ends) >= 0
    is_row = _holds_lanes(labels, is_known, cells[~is_known].to_numpy(object))
    is_row &= (labels != caption).to_numpy(bool) | is_known | (caption == "")
    cells, labels = cells[is_row], labels[is_row]
    down = pd.Series(labels.array.repeat(len(headers)))
    across = pd.Series(headers.array.take(np.tile(np.arange(len(headers)), len(labels))))
    says = column_of(re.split(r"[\\/]", caption)[0], NAMES["lanes"])
    ships, receives = (
        (positions_of(ids, origins) >= 0).sum() / max(len(ids), 1) for ids in (labels, headers)
    )
    is_transposed = receives > ships or (receives == ships and says and says[0] == "destination")
    origin, destination = (across, down) if is_transposed else (down, across)
    long = pd.DataFrame({"origin": origin, "destination": destination})
    long[source.values or _matrix_content(f"{caption} {sheet.title}", sheet.label)] = _by_row(cells)
    return replace(
        sheet, cells=long.set_axis(cells.index.repeat(len(headers))), may_have_strays=False
    )


def _holds_lanes(ids: pd.Series, is_known: BoolArray, others: np.ndarray) -> BoolArray:
    """Which lines of a matrix to read, given the cells of those whose id is not known.

    One with figures stays, to be reported. Notes and totals go.
    """
    text = column_text(pd.Series(others.ravel(), dtype=object))
    has_figures = text.str.match(r"\W*\d").to_numpy(bool).reshape(others.shape).any(axis=1)
    is_kept = is_known.copy()
    is_kept[~is_known] = has_figures & ~ids[~is_known].str.fullmatch(_SUMMARY).to_numpy(bool)
    return is_kept


def _by_row(cells: pd.DataFrame) -> Any:
    """A matrix's cells in reading order. Text stays packed: it can run to millions of cells."""
    if cells.empty or not all(isinstance(dtype, pd.StringDtype) for dtype in cells.dtypes):
        return cells.to_numpy().ravel()
    by_column = pd.concat([column for _, column in cells.items()]).array
    return by_column.take(np.arange(cells.size).reshape(cells.shape, order="F").ravel())


def _matrix_content(caption: str, label: str) -> str:
    """What a matrix holds, going by its corner and title, and then by its file's name."""
    is_distance = False
    for text in (caption, re.split(r"[\\/]", label)[-1]):
        words = set(re.findall("[a-z]+|[$€£]", text.lower()))
        is_distance |= bool(words & {"distance", "distances"})
        if words & {"cost", "costs", "rate", "rates", "$", "€", "£"} and not is_distance:
            return "cost per mile" if re.search(r"(?i)(per |/ ?)(km|mi)", text) else "unit_cost"
        if unit := words & {"km", "mi", "miles", "metres", "meters", *["m"] * is_distance}:
            return f"distance_{min(unit)}"
        if words & {"duration", "durations", "time", "times", "hours"} and not is_distance:
            raise InputError(
                f"{label} seems to hold times, and lanes need distances or costs. If it holds "
                "those, set lanes.values to distance_km, distance_mi or unit_cost."
            )
    return "distance"


def read_lanes(fields: Fields, measures: Measures, known: KnownIds) -> pd.DataFrame:
    """Lanes whose ends carry the ids and the types of the study's places."""
    fields.require("origin", "destination")
    if not any(column in fields for column in ("unit_cost", "min_flow", "max_flow", "mode")):
        fields.require("distance_km")
    distance, cost = fields.number("distance_km"), measures.money(fields, "unit_cost", per="unit")
    is_cut = _has_no_route(fields, distance) | _has_no_route(fields, cost)
    is_cut |= _has_no_route(fields, np.where(is_cut, np.nan, fields.number("duration_h")))
    km = distance * measures.km_factor(fields, "distance_km")
    lanes = _ends(fields, known).assign(
        unit_cost=np.where(is_cut, np.nan, _for_whole_lane(fields, cost, km)),
        distance_km=np.where(is_cut, np.nan, km),
        duration_h=np.where(is_cut, np.nan, measures.hours(fields, "duration_h")),
        mode=fields.text("mode").array,
        min_flow=measures.flow(fields, "min_flow"),
        max_flow=measures.flow(fields, "max_flow"),
    )
    fields.fault(lanes["min_flow"] > lanes["max_flow"], "min_flow", "That is above max_flow.")
    is_used = lanes["origin_type"].notna()
    keys = ["origin", "destination", "origin_type", "destination_type", "mode"]
    if (is_repeat := lanes.duplicated(keys) & is_used).any():
        is_clash = is_repeat & ~lanes.duplicated()
        fields.fault(is_clash, "destination", "An earlier row gives this lane other figures.")
    return lanes[is_used & ~is_repeat].reset_index(drop=True)


def _for_whole_lane(fields: Fields, cost: np.ndarray, km: np.ndarray) -> np.ndarray:
    """A cost whose header says "per pallet per mile" is multiplied by the lane's length."""
    header = fields.headers.get("unit_cost")
    if header is not None and "total" in header.text.lower():
        fields.findings.warnings.append(
            f"{fields.sheet.label}: '{header.text}' is read as the cost of carrying one unit."
        )
    if header is None or "km" not in header.units:
        return cost
    if "distance_km" not in fields or not ("flow" in header.units or "unit" in header.text.lower()):
        raise InputError(
            f"{fields.sheet.label}, column '{header.text}' is a rate for a distance, perhaps of a "
            "whole vehicle. Give the cost of one unit over the whole lane; or a distance column, "
            "and a header such as 'cost per unit per mile'."
        )
    fields.fault(np.isnan(km) & ~np.isnan(cost), "distance_km", "The rate needs a distance.")
    return np.asarray(cost * km / float(header.units["km"]))


def _has_no_route(fields: Fields, values: np.ndarray) -> np.ndarray:
    is_cut = np.isinf(values)
    large = np.flatnonzero(values > 2e6)
    is_cut[large] |= np.isclose(values[large, None], _NO_ROUTE, rtol=2e-7, atol=0).any(axis=1)
    if is_cut.any():
        first = is_cut.argmax()
        fields.findings.warnings.append(
            f"{fields.sheet.label}, row {fields.sheet.cells.index[first]}: {values[first]:.15g} is "
            f"a router's mark for no route. {is_cut.sum():,} such lanes are forbidden."
        )
    return np.asarray(is_cut)


def _ends(fields: Fields, known: KnownIds) -> pd.DataFrame:
    """Each lane's ends, as categories; missing for a lane that nothing could be shipped on."""
    origin, destination = (_matches(fields, end, known) for end in ("origin", "destination"))
    kinds = list(known)
    every_id = pd.Index(pd.concat(list(known.values())).unique())
    codes = np.full((4, len(fields)), -1, dtype=np.int32)
    is_doubtful = np.zeros(len(fields), dtype=bool)
    for sender, receiver in _KINDS:
        fits = (origin[sender] >= 0) & (destination[receiver] >= 0)
        if sender == receiver:
            fits &= origin[sender] != destination[receiver]
        is_doubtful |= fits & (codes[2] >= 0) & (codes[2] != kinds.index(sender))
        fits &= codes[2] < 0
        codes[0, fits] = every_id.get_indexer(known[sender])[origin[sender][fits]]
        codes[1, fits] = every_id.get_indexer(known[receiver])[destination[receiver][fits]]
        codes[2, fits], codes[3, fits] = kinds.index(sender), kinds.index(receiver)
    fields.fault(is_doubtful, "origin", "That is a plant and a site. Add an origin_type column.")
    if (unused := int((codes[2] < 0).sum())) == len(fields) and not fields.findings.faults:
        raise InputError(
            f"{fields.sheet.label}: no lane runs from a plant or a site to a site or a customer. "
            "Are origin and destination the wrong way round?"
        )
    if unused:
        fields.findings.notes.append(f"{fields.sheet.label}: {unused:,} lanes are not needed.")
    names = ("origin", "destination", "origin_type", "destination_type")
    return pd.DataFrame(
        {
            name: pd.Categorical.from_codes(code, kinds if "type" in name else every_id)
            for name, code in zip(names, codes, strict=True)
        }
    )


def _matches(fields: Fields, end: str, known: KnownIds) -> dict[str, np.ndarray]:
    """For each kind of place, where each lane's end stands among its ids, or -1."""
    ids, stated = fields.text(end), fields.text(f"{end}_type").str.lower()
    fields.fault(~stated.isin(["", *known]), f"{end}_type", "Enter plant, site or customer.")
    found = {
        kind: np.where(stated.isin(["", kind]), positions_of(ids, names), -1)
        for kind, names in known.items()
    }
    # An id that is exactly a site's is not also a customer's in other letters, or the reverse.
    rivals = ("plant", "site") if end == "origin" else ("site", "customer")
    is_exact = {
        kind: ids.isin(known[kind]).to_numpy() & (found[kind] >= 0)
        for kind in rivals
        if kind in known
    }
    for kind in is_exact:
        found[kind][np.any(list(is_exact.values()), axis=0) & ~is_exact[kind]] = -1
    is_unknown = np.all([position < 0 for position in found.values()], axis=0)
    if is_unknown.any() and fields.source.ignore_unknown_ids:
        fields.findings.warnings.append(
            f"{fields.sheet.label}: lanes of {name_some(ids[is_unknown].unique())} are skipped, "
            "as the study has no such places."
        )
    elif is_unknown.any():
        every_id = pd.concat(list(known.values()))
        fields.fault(
            is_unknown & ~ids.duplicated().to_numpy(),
            end,
            lambda at: (
                "No plant, site or customer has this id."
                + (
                    did_you_mean(ids.iloc[at], every_id)
                    or " To skip it, set lanes.ignore_unknown_ids."
                )
            ),
        )
    return found
