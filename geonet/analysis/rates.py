"""A tariff fitted to a planner's freight bills, and other shipments priced by it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray, FloatArray
from geonet.core.doubts import Doubt
from geonet.core.errors import InputError, name_some
from geonet.core.progress import log
from geonet.freight.card_ends import folded_column
from geonet.freight.fit import Tariff, fit_tariff
from geonet.freight.fit_validation import Validation, validate
from geonet.roads.cells import Points
from geonet.roads.measuring import Measurer
from geonet.roads.source import open_roads
from geonet.study.bills import Shipments, read_shipments
from geonet.study.cells.fields import row_list
from geonet.study.findings import Findings
from geonet.study.settings.roads import RoadSettings
from geonet.study.settings.root import Settings, Units
from geonet.study.settings.section import Section, choice
from geonet.study.settings.sources import TableSource
from geonet.study.validation import overridden, validated

_ENDS = ["origin", "destination"]


class RateSettings(Section):
    """How the two tables are read, and their distances measured."""

    bills: TableSource = choice(TableSource(), "How to read the bills.")
    price: TableSource = choice(TableSource(), "How to read the shipments to price.")
    units: Units = choice(Units(), "The units of headers that state none.")
    roads: RoadSettings = choice(RoadSettings(), "Where missing distances come from.")


@dataclass(frozen=True, kw_only=True)
class RateFit:
    """A tariff, with its test and what reading turned up."""

    tariff: Tariff
    validation: Validation
    rates: pd.DataFrame  # the tariff as a `rates` table
    priced: pd.DataFrame | None
    currency: str  # "" if nothing states it
    distance_unit: str
    findings: Findings


def fit_rates(bills: Any, price: Any, overrides: Mapping[str, Any]) -> RateFit:
    """Fit to `bills`, and price the shipments in `price`. Each is a file or a DataFrame."""
    chosen = validated(RateSettings, overridden({}, overrides), "The settings")
    settings, findings = Settings(units=chosen.units), Findings()
    billed = read_shipments(bills, "bills", settings, chosen.bills, findings)
    currency = _currency(chosen.units, findings)
    wanted = None
    if price is not None:
        wanted = read_shipments(price, "price", settings, chosen.price, findings, like=chosen.bills)
        wanted = _with_distances(wanted, billed, chosen.roads, findings)
    billed = _with_distances(billed, billed, chosen.roads, findings)

    log.info("Fitting a tariff to %s bills", f"{len(billed.table):,}")
    tariff = fit_tariff(billed.table, billed.origins, billed.destinations)
    priced = None if wanted is None else _priced(wanted, tariff, findings)
    log.info("Testing it on lanes left out")
    validation = validate(billed.table, billed.origins, billed.destinations)
    log.info("Making a table of rates")
    findings.drop_repeats()
    return RateFit(
        tariff=tariff,
        validation=validation,
        rates=tariff.as_rates(),
        priced=priced,
        currency=currency,
        distance_unit=chosen.units.distance,
        findings=findings,
    )


def _currency(units: Units, findings: Findings) -> str:
    if len(findings.currencies) > 1:
        raise InputError(
            f"The bills are in {name_some(findings.currencies)}. Convert them to one currency, "
            "or keep one with bills.where."
        )
    is_set = "currency" in units.model_fields_set
    return units.currency if is_set else next(iter(findings.currencies), "")


def _with_distances(
    shipments: Shipments, billed: Shipments, roads: RoadSettings, findings: Findings
) -> Shipments:
    """A missing distance is that of the lane's bills, or else is measured on roads."""
    table, is_missing = shipments.table, ~_has_distance(shipments)
    km = table["km"].to_numpy(float, copy=True)
    if shipments is billed and not is_missing.all():
        is_missing &= np.isnan(km)  # A bill with a false 0 is suspect, and the fit leaves it out.
    bills = _lanes(billed).assign(km=billed.table["km"])
    usual = bills[_has_distance(billed) & (bills["destination"] != "")].groupby(_ENDS).median()
    known = _lanes(shipments).join(usual, on=_ENDS)["km"].to_numpy(float)
    is_billed = is_missing & ~np.isnan(known)
    km[is_billed] = known[is_billed]

    is_measured = is_missing & ~is_billed
    for end, places in zip(_ENDS, (shipments.origins, shipments.destinations), strict=True):
        is_measured &= places["lat"].notna().to_numpy()[table[end]]
    if is_measured.any():
        km[is_measured] = _road_km(shipments, table[is_measured], roads)
    for marked, how in ((is_billed, "the bills of the same lane"), (is_measured, "the roads")):
        if marked.any():
            findings.notes.append(
                f"{shipments.sheet.label}: distances taken from {how}: {marked.sum():,}."
            )
    return replace(shipments, table=table.assign(km=km))


def _lanes(shipments: Shipments) -> pd.DataFrame:
    """Each shipment's two ends, by names that hold from one table to another."""
    names = {
        end: folded_column(places, "key").to_numpy(object)[shipments.table[end]]
        for end, places in zip(_ENDS, (shipments.origins, shipments.destinations), strict=True)
    }
    return pd.DataFrame(names, dtype="str")


def _has_distance(shipments: Shipments) -> BoolArray:
    """Between two different places, a distance of zero stands for a missing one."""
    km, (start, end) = shipments.table["km"], _lanes(shipments).to_numpy().T
    return np.array((km > 0) | ((km == 0) & (start == end)))


def _road_km(shipments: Shipments, lanes: pd.DataFrame, settings: RoadSettings) -> FloatArray:
    starts, start = np.unique(lanes["origin"], return_inverse=True)
    ends, end = np.unique(lanes["destination"], return_inverse=True)
    points = [Points.of(shipments.origins)[starts], Points.of(shipments.destinations)[ends]]
    measurer = Measurer(open_roads(settings.source, settings, points), *points)
    km = np.empty(len(lanes))
    for rows, block in zip(measurer.row_runs(), measurer.blocks(), strict=True):
        at = (start >= rows.start) & (start < rows.stop)
        km[at] = block.cells.distance_km[start[at] - rows.start, end[at]]
    return km


def _priced(wanted: Shipments, tariff: Tariff, findings: Findings) -> pd.DataFrame:
    """The sheet as it was given, with `freight`. A shipment's lines share its price by weight."""
    table, lines, cells = wanted.table, wanted.lines, wanted.sheet.cells
    prices = np.full(len(table), np.nan)
    for mode, at in table.groupby("mode").indices.items():
        between = tariff.between(str(mode), wanted.origins, wanted.destinations)
        some = table.iloc[at]
        prices[at] = between.price(some["kg"], some["km"], some["origin"], some["destination"])
    _report_guesses(wanted, tariff, prices, findings)
    freight = lines["share"] * prices[lines["shipment"]]
    given = cells.rename(columns={"freight": "freight (given)"})
    return given.assign(freight=freight.round(4)).reset_index(drop=True)


def _report_guesses(
    wanted: Shipments, tariff: Tariff, prices: FloatArray, findings: Findings
) -> None:
    table, label = wanted.table, wanted.sheet.label

    def rows(is_marked: Any) -> str:
        marked = wanted.lines.index[np.asarray(is_marked)[wanted.lines["shipment"]]]
        return f"{label}, row{'s' * (len(marked) > 1)} {row_list(marked)}"

    if (is_unpriced := np.isnan(prices)).any():
        message = f"{rows(is_unpriced)}: with no weight or no distance, the freight is left blank."
        findings.doubts.append(Doubt(message, "Give both, or places that geonet can find."))
    if (is_zero := ((table["kg"] == 0) | ~_has_distance(wanted)) & ~is_unpriced).any():
        message = f"{rows(is_zero)}: a weight or a distance of 0 is priced as it stands."
        findings.doubts.append(Doubt(message, "If it stands for an unknown one, enter that."))
    if (is_beyond := tariff.extrapolates(table["kg"], table["km"]) & ~is_unpriced).any():
        findings.warnings.append(f"{rows(is_beyond)}: few bills are alike, so the price is rough.")
    is_new = ~folded_column(table, "mode").isin(["", *map(str.casefold, tariff.modes)])
    if is_new.any():
        findings.warnings.append(
            f"{rows(is_new)}: too few bills go by {name_some(table['mode'][is_new].unique())}, so "
            "the price is the usual one over all modes."
        )
