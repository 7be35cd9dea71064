"""The weights and distances that a card's rows cover, in kg and km."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray, FloatArray
from geonet.core.units import KM_PER_MILE
from geonet.study.cells.fields import Fields
from geonet.study.cells.numbers import BLANKS
from geonet.study.tables.rates.bands import HAIR, Band, band_of, closed, decimal_in, neighbours
from geonet.study.tables.rates.charges import Basis, FreightMeasures
from geonet.study.tables.rates.grid import Grid
from geonet.study.vocabulary.units import Units, units_in
from geonet.study.vocabulary.words import meanings_in

_KIND = {"kg": "flow", "km": "km"}
_BASE: dict[str, str | float] = {"kg": "kg", "km": 1.0}
UPPER = {"shipto", "maximum", "bis", "not"}
_IMPERIAL = ("lb", "cwt", "short tons")
_UNLIMITED = ("inf", "infinity", "unlimited", "no limit", "\u221e")


@dataclass
class Limits:
    """Along one axis, for each row of a card or each column of its grid, in the card's unit."""

    low: FloatArray
    high: FloatArray
    is_lone: BoolArray  # a figure, in `high`, that may be either limit
    is_open: BoolArray  # "over", with no figure
    units: list[Units]  # all that are stated for them
    column: str  # to which a doubt belongs
    has_both: bool = False  # in columns of their own, so that a blank is no limit


def grid_limits(fields: Fields, grid: Grid) -> Limits:
    """Those in the headers."""
    limits = _of_bands([column.band for column in grid.columns], grid.keys[0])
    if not limits.units:
        over = units_in(fields.sheet.captions.get(grid.columns[0].text, ""))
        limits.units = [over] * (_KIND[grid.axis] in over)
    return limits


def row_limits(fields: Fields, axis: str) -> Limits | None:
    """Those in a column of lower limits, one of upper limits, both, or one of bands."""
    start, end = f"from_{axis}", f"to_{axis}"
    columns = [column for column in (start, end) if column in fields]
    if not columns:
        return None
    stated = [
        fields.headers[column].units if column in fields.headers else {_KIND[axis]: _BASE[axis]}
        for column in columns
    ]
    stated = [units for units in stated if _KIND[axis] in units]
    if (limits := _in_words(fields, columns[0]) if len(columns) == 1 else None) is None:
        high, none = fields.number(end), np.zeros(len(fields), dtype=bool)
        is_lone = end in fields.headers and not meanings_in(fields.header(end)) & UPPER
        is_lone = is_lone and len(columns) == 1 and end not in fields.source.columns
        high[np.isinf(high)] = np.nan
        low = fields.number(start, most=1e12)
        fields.fault(low > high, start, f"That is above '{fields.header(end)}'.")
        limits = Limits(low, high, ~np.isnan(high) & is_lone, none, [], columns[-1])
    limits.units, limits.has_both = limits.units or stated, len(columns) == 2
    return limits


def _in_words(fields: Fields, column: str) -> Limits | None:
    """A column of cells such as `500-999`; None if it holds only numbers."""
    codes, cells = fields.coded(column)
    is_blank = cells.str.lower().isin([*BLANKS, *_UNLIMITED]).to_numpy()
    decimal = fields.source.decimal or decimal_in(cells)
    bands = [band_of(cell, decimal) for cell in cells]
    is_worded = [band and (band.units or not band.is_lone) for band in bands]
    if not any(np.array(is_worded, dtype=bool) & ~cells.str.fullmatch(r"-[\d.,]+").to_numpy()):
        return None
    is_unread = np.array([band is None for band in bands]) & ~is_blank
    fields.fault(is_unread[codes], column, "Enter a number, or a band such as 500-999 or 1000+.")
    return _of_bands([bands[code] for code in codes], column)


def _of_bands(bands: list[Band | None], column: str) -> Limits:
    known = [band or Band(np.nan, np.nan, {}) for band in bands]
    low, high = (np.array([band[end] for band in known], dtype=float) for end in (0, 1))
    is_open = np.array([band is not None for band in bands]) & np.isnan(low) & np.isnan(high)
    is_lone = np.array([band.is_lone for band in known])
    return Limits(
        low, high, is_lone, is_open, [dict(band.units) for band in known if band.units], column
    )


def settle_lone(fields: Fields, limits: Limits, axis: str, basis: Basis | None) -> None:
    """A lone figure ends a band that has one price, and starts one with a rate for each unit."""
    lone = limits.high[limits.is_lone]
    if not len(lone):
        return
    is_rate = basis is not None and axis in basis.charge
    is_first_given = (limits.high[~limits.is_lone] <= lone.min()).any()
    is_last_given = limits.is_open.any() or (limits.low >= lone.max()).any()
    is_lower = lone.min() == 0 or np.isclose(limits.high[~limits.is_lone], lone.min()).any()
    if not is_lower and is_rate and not (is_first_given or is_last_given):
        is_lower = axis == "kg"
        message = (
            f"a lone figure, as in '{fields.header(limits.column)}', is read as the "
            f"{'lower' if is_lower else 'upper'} limit of its band."
        )
        fields.doubt(limits.column, message, "Write 'from' or 'up to' in the header.")
    if is_lower:
        limits.low = np.where(limits.is_lone, limits.high, limits.low)
        limits.high = np.where(limits.is_lone, np.nan, limits.high)


def unit_size(
    fields: Fields, measures: FreightMeasures, limits: Limits, axis: str, basis: Basis | None
) -> float:
    """The kg or km in one unit of the limits."""
    kind, column, units = _KIND[axis], limits.column, measures.settings.units
    stated = {(each.get(kind), each.get("times", 1)) for each in limits.units}
    if len(stated) > 1 or any(unit is None for unit, _ in stated):
        fields.findings.faults.append(
            f"{fields.sheet.label}: the limits in and beside '{fields.header(column)}' are in "
            "different units. Give them all in one."
        )
        return 1.0
    if stated:
        unit, times = stated.pop()
        size = measures.kg_in(fields, column, str(unit)) if axis == "kg" else float(unit or 1)
        return size * float(times)
    hints = basis.units if basis else {}
    goods = hints.get("per_flow", hints.get("flow"))
    is_miles = hints.get("km", KM_PER_MILE * (units.distance == "mi")) == KM_PER_MILE
    is_pounds = goods in _IMPERIAL if goods else is_miles or units.flow in _IMPERIAL
    name = ("lb" if is_pounds else "kg") if axis == "kg" else ("mi" if is_miles else "km")
    if axis == "kg" or "distance" not in units.model_fields_set:
        text, side = fields.header(column), column.partition("_")[0]
        fix = f"Set rates.columns.{side}_{name}={text}, or the same with its true unit."
        fix = fix if side in ("from", "to") else "Put the unit in that header."
        fields.doubt(column, f"'{text}' states no unit, so it is read in {name}.", fix)
    if axis == "km":
        return KM_PER_MILE if is_miles else 1.0
    return measures.kg_in(fields, column, name)


def whole_bands(limits: Limits, families: list[np.ndarray]) -> tuple[FloatArray, FloatArray]:
    """Both limits of each band, from its neighbours in the first of `families` that has any."""
    family = families[-1]
    if len(families) > 1:
        figures = pd.Series(np.fmax(limits.low, limits.high))
        has_others = figures.groupby(families[0]).transform("nunique").to_numpy() > 1
        near = whole_bands(limits, families[:1])
        far = whole_bands(limits, families[1:])
        return np.where(has_others, near[0], far[0]), np.where(has_others, near[1], far[1])
    if limits.has_both:
        return limits.low, limits.high
    return closed(limits.low, limits.high, limits.is_open, family)


def without_steps(low: FloatArray, high: FloatArray, family: np.ndarray) -> FloatArray:
    """Lower limits for bands of whole pallets or tonnes, in which 3-5 takes all above 1-2."""
    below = neighbours(low, high, family, is_above=False)
    # Bands such as 1-2 and 2-3 already meet.
    meets = (neighbours(low * (1 + HAIR), high, family, is_above=False) == low) & (low != high)
    is_step = np.isclose(low - np.nan_to_num(below), 1) & ~meets
    return np.where(is_step, np.nan_to_num(below) * (1 + HAIR), low)
