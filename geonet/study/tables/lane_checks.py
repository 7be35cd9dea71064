"""Checking listed lanes against their ends' places, and against each other."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.core.sphere import EARTH_RADIUS_KM, unit_vectors
from geonet.core.units import KM_PER_MILE
from geonet.study.cells.fields import Fields
from geonet.study.cells.measures import Measures, states_length

_LONG_KM = 50.0  # Under this, where in its town a place was put matters too much.
_USUAL_DETOURS = (0.95, 1.8)  # of a road's length over the great circle, as a median
_KM_IN = {"km": 1.0, "miles": KM_PER_MILE, "metres": 0.001}
_MOSTLY_BLANK = 0.2


class Places:
    """The ids and points of a study's plants, sites and customers."""

    def __init__(self, tables: Mapping[str, pd.DataFrame | None]) -> None:
        none = pd.DataFrame({"id": pd.Series([], dtype="str"), "lat": 0.0, "lon": 0.0})
        once = {
            kind: none if table is None else table[["id", "lat", "lon"]].drop_duplicates("id")
            for kind, table in tables.items()
        }
        self.ids = {kind: table["id"].reset_index(drop=True) for kind, table in once.items()}
        self._points = {
            k: unit_vectors(each["lat"], each["lon"]).T.copy() for k, each in once.items()
        }

    def km_between(self, sender: str, start: IntArray, receiver: str, end: IntArray) -> FloatArray:
        """Great-circle distances; NaN where an end has no place."""
        pairs = zip(self._points[sender], self._points[receiver], strict=True)
        cosine = sum(one[start] * other[end] for one, other in pairs)
        return np.asarray(EARTH_RADIUS_KM * np.arccos(np.minimum(cosine, 1)))


def checked_km(
    fields: Fields, measures: Measures, values: FloatArray, direct_km: FloatArray
) -> FloatArray:
    """The listed distances in km. No road is shorter than the great circle, in any unit."""
    column = "distance_km"
    km = measures.km(fields, column, values)
    if column not in fields.headers or fields.is_trusted(column):
        return km
    is_long = (direct_km > _LONG_KM) & ~np.isnan(km)
    if not is_long.any():
        measures.doubt_bare_distance(fields, column)
        return km
    sample = np.flatnonzero(is_long)[:: max(1, int(is_long.sum()) // 10_000)]
    detour, header = float(np.median(km[sample] / direct_km[sample])), fields.headers[column]
    if not _is_usual(detour):
        as_given = float(np.median(values[sample] / direct_km[sample]))
        unit = next((unit for unit, size in _KM_IN.items() if _is_usual(as_given * size)), None)
        sense = "shorter than" if detour < 1 else f"{detour:.3g} times"
        read_as = _unit_read(values, km, sample)
        message = f"as {read_as}, the distances in '{header.text}' are {sense} the great circle"
        is_impossible = not _USUAL_DETOURS[0] <= detour < 10
        if unit and is_impossible and not states_length(header):
            fix = f"Set lanes.columns.distance_{unit}={header.text}."
            if fields.sheet.is_matrix:
                fix = f"Set lanes.values=distance_{unit}."
            fields.doubt(column, f"{message}, so they cannot be. They are read as {unit}.", fix)
            km = values * _KM_IN[unit]
        elif unit or is_impossible:
            fix = f"They fit as {unit}: say so in the header." if unit else "Check the places."
            fields.doubt(column, f"{message}.", fix)
            return km
    is_short = is_long & (km < 0.9 * direct_km - _LONG_KM / 2)
    message = "the distance is shorter than the great circle between its ends."
    fields.doubt(column, message, "Correct the distance or the places.", is_short)
    return km


def _is_usual(detour: float) -> bool:
    return _USUAL_DETOURS[0] <= detour <= _USUAL_DETOURS[1]


def _unit_read(values: FloatArray, km: FloatArray, sample: IntArray) -> str:
    size = km[sample].sum() / (values[sample].sum() or 1)
    return min(_KM_IN, key=lambda unit: abs(_KM_IN[unit] - size))


def check_lanes(
    fields: Fields, lanes: pd.DataFrame, direct_km: FloatArray, is_cut: BoolArray
) -> None:
    """Doubt lanes that are free beside priced ones, and a chart of distances with many blanks."""
    is_used, cost = lanes["origin_type"].notna().to_numpy(), lanes["unit_cost"].to_numpy()
    if (cost > 0).any():
        is_apart = (direct_km > _LONG_KM) | (lanes["distance_km"].to_numpy() > _LONG_KM)
        is_apart |= _between_two_ids(fields, np.isnan(direct_km))
        message = "other lanes have a cost, and this one is free."
        fix = "Enter its cost, or leave it blank to forbid the lane."
        fields.doubt("unit_cost", message, fix, is_used & is_apart & (cost == 0))
    elif "distance_km" in fields.headers and fields.sheet.is_matrix:
        is_blank = is_used & lanes["distance_km"].isna().to_numpy() & ~is_cut
        is_blank = _between_two_ids(fields, is_blank)
        if is_blank.sum() > _MOSTLY_BLANK * is_used.sum():
            message = f"{is_blank.sum():,} of {is_used.sum():,} lanes are blank, and so forbidden."
            fields.doubt("distance_km", message, "Fill them in.")


def _between_two_ids(fields: Fields, rows: BoolArray) -> BoolArray:
    """Those of the marked lanes whose ends differ. Text is slow to compare, so only if need be."""
    if not rows.any():
        return rows
    return np.asarray(rows & (fields.text("origin") != fields.text("destination")).to_numpy())
