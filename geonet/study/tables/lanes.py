"""The lanes table: their ends, costs and lengths."""

import numpy as np
import pandas as pd

from geonet.core.errors import InputError, name_some
from geonet.study.cells.fields import Fields
from geonet.study.cells.ids import positions_of
from geonet.study.cells.measures import Measures
from geonet.study.cells.text import groups_of
from geonet.study.tables.lane_checks import Places, check_lanes, checked_km
from geonet.study.tables.lane_matrix import KnownIds
from geonet.study.validation import did_you_mean

# What routers write for "no route": the largest 32-bit integers, in their own units.
_NO_ROUTE = np.outer([2**31 - 1, 2**32 - 1], [1, 0.1, 0.001]).ravel()
# The kinds of lane, in the order in which they claim a pair of ids that fits several.
_KINDS = (
    *(("site", "customer"), ("plant", "site"), ("site", "site")),
    *(("plant", "customer"), ("plant", "plant")),
)
_RULES = ("unit_cost", "fixed_cost", "min_flow", "max_flow", "min_if_used", "mode")


def read_lanes(fields: Fields, measures: Measures, places: Places) -> pd.DataFrame:
    """Lanes whose ends carry the ids and the types of the study's places."""
    fields.require("origin", "destination")
    if not any(column in fields for column in _RULES):
        fields.require("distance_km")
    distance, cost = fields.number("distance_km"), measures.money(fields, "unit_cost", per="unit")
    is_cut = _has_no_route(fields, distance) | _has_no_route(fields, cost)
    if "duration_h" in fields:
        is_cut |= _has_no_route(fields, np.where(is_cut, np.nan, fields.number("duration_h")))
    ends, direct_km = _ends(fields, places)
    km = checked_km(fields, measures, np.where(is_cut, np.nan, distance), direct_km)
    lanes = ends.assign(
        unit_cost=_for_whole_lane(fields, np.where(is_cut, np.nan, cost), km),
        distance_km=km,
        duration_h=np.where(is_cut, np.nan, measures.hours(fields, "duration_h")),
        mode=fields.text("mode").array,
        min_flow=measures.flow(fields, "min_flow"),
        max_flow=measures.flow(fields, "max_flow"),
        product=fields.text("product").array,
        fixed_cost=measures.money(fields, "fixed_cost"),
        min_if_used=measures.flow(fields, "min_if_used"),
    )
    for column in ("min_flow", "min_if_used"):
        fields.fault(lanes[column] > lanes["max_flow"], column, "That is above max_flow.")
    is_used = lanes["origin_type"].notna()
    check_lanes(fields, lanes, direct_km, is_cut)
    keys = [ends[column].cat.codes.to_numpy(np.int64) + 1 for column in ends]
    is_repeat = is_used.to_numpy().copy()
    is_repeat[groups_of(*keys, fields.coded("mode")[0], fields.coded("product")[0])[1]] = False
    if is_repeat.any():
        is_clash = is_repeat & ~lanes.duplicated()
        fields.fault(is_clash, "destination", "An earlier row gives this lane other figures.")
    is_kept = is_used & ~is_repeat
    return lanes if is_kept.all() else lanes[is_kept].reset_index(drop=True)


def _for_whole_lane(fields: Fields, cost: np.ndarray, km: np.ndarray) -> np.ndarray:
    """A cost whose header says "per pallet per mile" is multiplied by the lane's length."""
    header = fields.headers.get("unit_cost")
    if header is not None and "total" in header.text.lower():
        message = f"'{header.text}' is read as the cost of carrying one unit."
        fields.doubt("unit_cost", message, "If it is a lane's total, divide it by its flow.")
    if header is None or "km" not in header.units:
        return cost
    is_for_a_unit = {"flow", "per_flow"} & set(header.units) or "unit" in header.text.lower()
    if "distance_km" not in fields or not is_for_a_unit:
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


def _ends(fields: Fields, places: Places) -> tuple[pd.DataFrame, np.ndarray]:
    """Each lane's ends as categories, missing where nothing could be shipped; and its crow's km."""
    known = places.ids
    (sent_by, origin), (sent_to, destination) = (
        _matches(fields, end, known) for end in ("origin", "destination")
    )
    kinds, every_id = list(known), pd.Index(pd.concat(list(known.values())).unique())
    codes = np.full((4, len(fields)), -1, dtype=np.int32)
    is_doubtful, direct_km = np.zeros(len(fields), dtype=bool), np.full(len(fields), np.nan)
    for sender, receiver in _KINDS:
        if (origin[sender] < 0).all() or (destination[receiver] < 0).all():
            continue
        start, end = origin[sender][sent_by], destination[receiver][sent_to]
        fits = (start >= 0) & (end >= 0) & ((start != end) | (sender != receiver))
        is_doubtful |= fits & (codes[2] >= 0) & (codes[2] != kinds.index(sender))
        rows = np.flatnonzero(fits & (codes[2] < 0))
        codes[0, rows] = every_id.get_indexer(known[sender])[start[rows]]
        codes[1, rows] = every_id.get_indexer(known[receiver])[end[rows]]
        codes[2, rows], codes[3, rows] = kinds.index(sender), kinds.index(receiver)
        direct_km[rows] = places.km_between(sender, start[rows], receiver, end[rows])
    fields.fault(is_doubtful, "origin", "That is a plant and a site. Add an origin_type column.")
    if (unused := int((codes[2] < 0).sum())) == len(fields) and not fields.findings.faults:
        raise InputError(
            f"{fields.sheet.label}: no lane runs from a plant or a site to a site or a customer. "
            "Are origin and destination the wrong way round?"
        )
    if unused:
        fields.findings.notes.append(f"{fields.sheet.label}: {unused:,} lanes are not needed.")
    names = ("origin", "destination", "origin_type", "destination_type")
    ends = {
        name: pd.Categorical.from_codes(code, kinds if "type" in name else every_id)
        for name, code in zip(names, codes, strict=True)
    }
    return pd.DataFrame(ends), direct_km


def _matches(fields: Fields, end: str, known: KnownIds) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Each lane's distinct end, and where each of those stands among each kind's ids, or -1."""
    owner, first = groups_of(fields.coded(end)[0], fields.coded(f"{end}_type")[0])
    ids, stated = fields.text(end).iloc[first], fields.text(f"{end}_type").iloc[first].str.lower()
    is_unknown = ~stated.isin(["", *known]).to_numpy()
    fields.fault(is_unknown[owner], f"{end}_type", "Enter plant, site or customer.")
    found = {
        kind: np.where(stated.isin(["", kind]), positions_of(ids, names), -1)
        for kind, names in known.items()
    }
    # An id that is exactly a site's is not also a customer's in other letters, or the reverse.
    rivals = ("plant", "site") if end == "origin" else ("site", "customer")
    is_exact = {kind: ids.isin(known[kind]).to_numpy() & (found[kind] >= 0) for kind in rivals}
    for kind in is_exact:
        found[kind][np.any(list(is_exact.values()), axis=0) & ~is_exact[kind]] = -1
    is_unknown = np.all([position < 0 for position in found.values()], axis=0)
    if is_unknown.any() and fields.source.ignore_unknown_ids:
        fields.findings.warnings.append(
            f"{fields.sheet.label}: lanes of {name_some(ids[is_unknown].unique())} are skipped, "
            "as the study has no such places."
        )
    elif is_unknown.any():
        every_id, rows = pd.concat(list(known.values())), np.zeros(len(fields), dtype=bool)
        rows[first[is_unknown]] = True
        skip = " To skip it, set lanes.ignore_unknown_ids."
        fields.fault(
            is_unknown[owner] if fields.source.skip_faulty_rows else rows,
            end,
            lambda at: (
                "No plant, site or customer has this id."
                + (did_you_mean(ids.iloc[owner[at]], every_id) or skip)
            ),
        )
    return owner, found
