"""A card's prices and bands, with a row for each of its rows, or each cell of its grid."""

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.core.errors import InputError, name_some
from geonet.study.cells.fields import Fields
from geonet.study.cells.measures import Measures
from geonet.study.tables.rates import limits as rate_limits
from geonet.study.tables.rates.charges import (
    CHARGES,
    Basis,
    FreightMeasures,
    adjustment,
    basis_of,
    charge_basis,
    row_bases,
    stated_basis,
)
from geonet.study.tables.rates.grid import Grid, zone_key
from geonet.study.tables.rates.limits import Limits
from geonet.study.vocabulary.words import meanings_in

LIMITS = ("from_km", "to_km", "from_kg", "to_kg")
_LANE = ("mode", "carrier", "zone", "origin", "destination", "first_zip")
_USUAL_REACH = {"kg": 20_000.0, "km": 5_000.0}  # of a band with no upper limit
_SHORTEST = "^[0-9]{1,2} ?(?:[-\u2013]|to) ?"


def priced_rows(fields: Fields, grid: Grid, measures: FreightMeasures) -> pd.DataFrame:
    """`at`, the position in `fields`, with `zone`, `LIMITS`, `CHARGES` and `transit_days`."""
    keys = grid.keys or ["rate"] * ("rate" in fields)
    if not keys and not any(charge in fields for charge in CHARGES):
        raise InputError(
            f"{fields.sheet.label} has no prices. Its columns are "
            f"{name_some(filter(None, fields.sheet.headers), 15)}. Give any of "
            f"{', '.join(CHARGES)}, or map one, as with rates.columns.per_kg=HEADER."
        )
    limits = {axis: rate_limits.row_limits(fields, axis) for axis in ("kg", "km")}
    if grid.axis:
        limits[grid.axis] = rate_limits.grid_limits(fields, grid)
    across, at = np.divmod(np.arange(len(fields) * max(len(keys), 1)), len(fields))
    table = pd.DataFrame({"at": at, "zone": fields.text("zone").map(zone_key).to_numpy()[at]})
    if grid.columns and not grid.axis:
        table["zone"] = np.array([column.zone for column in grid.columns])[across]

    amounts = np.array([measures.amounts(fields, key) for key in keys])
    for charge in CHARGES:
        factor = measures.factor(fields, charge, charge_basis(fields, charge))
        table[charge] = (measures.amounts(fields, charge) * factor)[at]
    if keys:
        basis = _add_rates(table, fields, keys, amounts, measures, grid, limits["kg"])
    else:
        basis = next((charge_basis(fields, each) for each in CHARGES[1:4] if each in fields), None)
    _add_limits(table, fields, measures, limits, grid.axis, across, basis)
    table[list(CHARGES)] = table[list(CHARGES)].mul(adjustment(fields, measures)[at], axis=0)
    table["transit_days"] = _days(fields, measures)[at]
    if grid.columns:
        table = table[~np.isnan(amounts.ravel())]
    _check_prices(table, fields, (keys or [c for c in CHARGES if c in fields])[0])
    return _with_fuel(table, fields, measures)


def _add_rates(
    table: pd.DataFrame,
    fields: Fields,
    keys: list[str],
    amounts: FloatArray,
    measures: FreightMeasures,
    grid: Grid,
    weights: Limits | None,
) -> Basis | None:
    """Add the amounts whose column is no charge by name, and give their usual basis."""
    stated = [stated_basis(fields, key) for key in keys]
    by_row = row_bases(fields, keys[0])
    usual = next(filter(None, stated if by_row is None else by_row), None)
    if usual is None and by_row is None:
        usual = _likeliest_basis(fields, keys[0], amounts, grid, weights)
    for number, key in enumerate(keys):
        bases = [stated[number] or usual] * len(fields) if by_row is None else list(by_row)
        names = np.array(list(map(str, bases)))
        for name, basis in dict(zip(names, bases, strict=True)).items():
            if basis is not None:
                rows = np.flatnonzero((names == name) & ~np.isnan(amounts[number]))
                added = amounts[number, rows] * measures.factor(fields, key, basis)
                rows += number * len(fields)
                table.loc[rows, basis.charge] = table.loc[rows, basis.charge].fillna(0) + added
    return usual


def _with_fuel(table: pd.DataFrame, fields: Fields, measures: FreightMeasures) -> pd.DataFrame:
    """A surcharge for each mile. There is no discount on it, and alone it is no price."""
    if "fuel_per_km" not in fields:
        return table
    header = fields.headers.get("fuel_per_km")
    basis = (header and basis_of(header.units)) or Basis("per_km", {})
    fuel = measures.amounts(fields, "fuel_per_km") * measures.factor(fields, "fuel_per_km", basis)
    fields.fault(fuel < 0, "fuel_per_km", "Enter an amount of 0 or more.")
    by_row = pd.Series(fuel[table["at"]], table.index)
    return table.assign(per_km=table["per_km"].add(by_row, fill_value=0))


def drop_lane_lengths(fields: Fields) -> None:
    """One distance for each pair of named ends is the lane's length, and not a band's limit."""
    ends = [[c for c in fields.headers if c.startswith(end)] for end in ("origin", "destination")]
    if "to_km" not in fields.headers or "from_km" in fields or not all(ends):
        return
    text, lane = fields.header("to_km"), _families(fields, [*ends[0], *ends[1]])
    is_limit = meanings_in(text) & rate_limits.UPPER or text in fields.source.columns.values()
    is_plain = not fields.text("to_km").str.contains(r"[^\d.,' ]").any()
    if not is_limit and is_plain and fields.text("to_km").groupby(lane).nunique().max() == 1:
        if any("km" in each.units for c, each in fields.headers.items() if c != "to_km"):
            message = f"rates for a distance apply to geonet's distances, and not to '{text}'."
            fields.doubt("to_km", message, "To use yours, give them in the lanes table.")
        fields.map.settled.add(fields.headers.pop("to_km").position)


def _likeliest_basis(
    fields: Fields, key: str, amounts: FloatArray, grid: Grid, weights: Limits | None
) -> Basis:
    """Prices of shipments rise with weight, and rates for each unit of it fall."""
    basis, name, trend = Basis("per_shipment", {}), "per_shipment", 0.0
    if weights is not None:
        by_weight = amounts if grid.axis == "kg" else amounts.T
        order = np.argsort(np.fmax(weights.low, weights.high), kind="stable")
        steps = np.diff(by_weight[order], axis=0)
        trend = float(np.sign(steps[~np.isnan(steps)]).mean()) if np.isfinite(steps).any() else 0.0
        unit = next((each["flow"] for each in weights.units if "flow" in each), "kg")
        unit = "cwt" if unit == "lb" else unit
        if trend < 0.5 and (trend < 0 or "minimum_charge" in fields):
            basis, name = Basis("per_kg", {"per_flow": unit}), f"per_{unit}"
    has_zones = "zone" in fields or any(column.zone for column in grid.columns)
    if not (has_zones and trend > 0.9):
        message = (
            f"nothing says what the prices in '{fields.header(key)}' are for, so they are read "
            f"as {name.replace('_', ' ')}."
        )
        fix = (
            f"Set rates.values={name}, or to what they are for, such as per_shipment, per_kg, "
            "per_100_kg, per_cwt or per_mile."
        )
        fields.doubt(key, message, fix)
    return basis


def _add_limits(
    table: pd.DataFrame,
    fields: Fields,
    measures: FreightMeasures,
    limits: dict[str, Limits | None],
    grid_axis: str,
    across: np.ndarray,
    basis: Basis | None,
) -> None:
    at = table["at"].to_numpy()
    lane = [column for column in fields.headers if column.startswith(_LANE)]
    for axis, other in (("kg", "km"), ("km", "kg")):
        if (own := limits[axis]) is None:
            table[[f"from_{axis}", f"to_{axis}"]] = np.nan
            continue
        rate_limits.settle_lone(fields, own, axis, basis)
        size = rate_limits.unit_size(fields, measures, own, axis, basis)
        families = [np.zeros(len(own.low), dtype=np.int64)]
        if axis != grid_axis:
            alike = [*lane, f"from_{other}", f"to_{other}"]
            families = [_families(fields, alike), _families(fields, lane)]
        low, high = rate_limits.whole_bands(own, families)
        if axis == "kg" and size > 1:
            low = rate_limits.without_steps(low, high, families[0])
        which = across if axis == grid_axis else at
        table[f"from_{axis}"], table[f"to_{axis}"] = low[which] * size, high[which] * size


def _families(fields: Fields, columns: list[str]) -> np.ndarray:
    """A number for each row, alike for rows that agree in these columns."""
    codes = np.column_stack([fields.coded(column)[0] for column in ("mode", *columns)])
    return np.asarray(np.unique(codes, axis=0, return_inverse=True)[1].ravel())


def _days(fields: Fields, measures: Measures) -> FloatArray:
    header = fields.headers.get("transit_days")
    longest = fields.text("transit_days").str.replace(_SHORTEST, "", regex=True)
    if header and not longest.equals(fields.text("transit_days")):  # 1-2 days promises 2.
        fields.take_column("transit_days", header, longest)
    if header and {"hours", "a_year"} & set(header.units):
        return measures.hours(fields, "transit_days") / 24
    days = fields.number("transit_days")
    if header and not np.isnan(days).all():
        message = f"'{header.text}' states no unit, so it is read in days."
        fields.doubt("transit_days", message, "Put days or hours in the header.")
    return days


def _check_prices(table: pd.DataFrame, fields: Fields, column: str) -> None:
    def rows(is_marked: pd.Series) -> np.ndarray:
        return np.isin(np.arange(len(fields)), table["at"][is_marked])

    most, least = table[list(CHARGES)].max(axis=1), table[list(CHARGES)].min(axis=1)
    is_sound = ~fields.rows.isin(fields.faulty_rows)
    fields.fault(~rows(most.notna()) & is_sound, column, "Enter a price, or remove the row.")
    is_negative = (most <= 0) & (least < 0)
    fields.fault(rows(is_negative), "", "Its price is below zero. Correct it.")
    is_floorless = (table["minimum_charge"] < 0) & ~is_negative
    fields.fault(rows(is_floorless), "minimum_charge", "Enter an amount of 0 or more.")
    if (least < 0).any():
        message = "a negative charge outweighs the others, so some shipments pay only the minimum."
        fields.doubt(column, message, "Check the signs.", rows(_sinks(table) & ~is_negative))
    if (most > 0).any():
        message = "other rows have a price, and this one is free."
        fields.doubt(column, message, "Enter it, or remove it.", rows((most == 0) & (least == 0)))
    has_rate = table[list(CHARGES[:4])].notna().any(axis=1)
    if has_rate.any():
        message = "there is a minimum charge and no rate, so every shipment pays the minimum."
        fields.doubt(column, message, "Enter the rate.", rows(~has_rate & (most > 0)))


def _sinks(table: pd.DataFrame) -> pd.Series:
    """Whether a row's charges add up to less than zero, as they first do at a corner of its bands.

    A fitted card has negative charges, and none of its rows sinks.
    """
    flat, per_kg, per_km, per_kg_km = (table[charge].fillna(0) for charge in CHARGES[:4])
    weights, distances = (
        (low := table[f"from_{axis}"].fillna(0), table[f"to_{axis}"].fillna(low + most))
        for axis, most in _USUAL_REACH.items()
    )
    corners = [
        flat + per_kg * kg + (per_km + per_kg_km * kg) * km for kg in weights for km in distances
    ]
    return pd.concat(corners, axis=1).min(axis=1) < 0
