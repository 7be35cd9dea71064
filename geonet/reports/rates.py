"""rates.html: a tariff fitted to freight bills, and how far to trust it."""

import math

import numpy as np
import pandas as pd

from geonet.core.doubts import Doubt
from geonet.core.errors import listing
from geonet.freight.fit import Tariff
from geonet.freight.fit_bills import OUTLIER
from geonet.freight.fit_support import usual_range
from geonet.freight.fit_validation import Validation
from geonet.reports import rates_tables as tables
from geonet.reports.pages.blocks import (
    Block,
    Columns,
    Doubts,
    Figure,
    Headline,
    Notes,
    Page,
    Section,
    Text,
)
from geonet.reports.pages.charts import LINE_COLOURS, Axis, Series, line_chart
from geonet.reports.pages.scatter import Cloud, log_scatter
from geonet.reports.pages.wording import Wording, counted, number, percent, signed

_MOST_POINTS = 3000
_FEW_BILLS, _LARGE_ERROR = 100, 0.25
_BARE_AMOUNTS = Wording(currency="")


def rates_page(
    tariff: Tariff,
    validation: Validation,
    *,
    title: str = "Freight rates",
    wording: Wording = _BARE_AMOUNTS,
    rates: pd.DataFrame | None = None,
    doubts: tuple[Doubt, ...] = (),
    notes: tuple[str, ...] = (),
) -> Page:
    """The page of a fit. `rates` is its `as_rates()`, and `notes` are warnings from the reading."""
    warnings = [*notes, *_warnings(tariff, validation)]
    charts = [_paid_against_fitted(tariff, validation, wording), _curves(tariff, wording)]
    sections = {
        "The tariff": [tables.price_table(tariff, wording), *tables.mode_table(tariff, wording)],
        "Where it extrapolates": _support(tariff, wording),
        "Places that cost more or less": tables.effect_tables(tariff),
        "The lanes priced worst": tables.worst_lanes(tariff, validation, wording),
        "Bills left out": tables.left_out_table(tariff, wording),
    }
    return Page(
        title=title,
        kind="Rates from freight bills",
        lead=verdict(tariff, validation),
        blocks=[
            _headline(tariff, validation, rates),
            *[Doubts(doubts)] * bool(doubts),
            *[Notes(warnings)] * bool(warnings),
            Columns(charts),
            *(Section(heading, blocks) for heading, blocks in sections.items() if blocks),
        ],
        footer="Each lane was tested by a fit that saw none of its bills. The error by lane is the "
        "sum over lanes of the difference between fitted and paid, over all that was paid. "
        "Outliers count in the errors, though not in the fit.",
    )


def verdict(tariff: Tariff, validation: Validation) -> str:
    """What was fitted, and how well it prices new lanes."""
    lanes = counted(int(tariff.used.lanes().max()) + 1, "lane")
    start = f"The tariff rests on {counted(len(tariff.used), 'bill')} over {lanes}."
    if math.isnan(validation.lane_error):
        return f"{start} That is too few to test it on a lane that it has not seen."
    return (
        f"{start} On lanes that it has not seen, it is {percent(validation.lane_error)} off by "
        f"lane and {percent(abs(validation.total_error))} off in total."
    )


def _headline(tariff: Tariff, validation: Validation, rates: pd.DataFrame | None) -> Headline:
    left_out = len(tariff.bills) - len(tariff.used)
    figures = [
        (number(len(tariff.used)), "Bills used", f"{left_out:,} left out"),
        (percent(validation.lane_error), "Error by lane", "on lanes left out of the fit"),
        (signed(percent(validation.total_error)), "Error in total", "fitted against paid"),
    ]
    if rates is not None:
        error = percent(tariff.rates_error(rates))
        figures.append((error, "Rate table against the fit", counted(len(rates), "row")))
    return Headline(figures)


def _warnings(tariff: Tariff, validation: Validation) -> list[str]:
    counts = tariff.left_out.value_counts()
    reasons = [f"{count:,} ({why})" for why, count in counts.items() if why and count]
    warnings = [f"Bills left out of the fit: {listing(reasons)}."] if reasons else []
    if len(tariff.used) < _FEW_BILLS:
        warnings.append("So few bills give only a rough tariff, and a rough measure of its error.")
    if validation.lane_error > _LARGE_ERROR:
        warnings.append(
            "Weight, distance, mode and place leave much of these bills unexplained. Check that "
            "each row is a whole shipment, and that all are in one currency and unit."
        )
    return warnings


def _paid_against_fitted(tariff: Tariff, validation: Validation, wording: Wording) -> Figure:
    is_tested = np.isfinite(validation.predicted).any()
    fitted = validation.predicted if is_tested else tariff.fitted()
    shown = _some(np.flatnonzero(np.isfinite(fitted)))
    is_outlier = (tariff.left_out == OUTLIER).to_numpy()[shown]
    # A bill of one cent would otherwise squeeze all the others into a corner.
    paid = np.clip(tariff.bills.paid, fitted[shown].min() / 10, fitted[shown].max() * 10)
    clouds = [
        Cloud(name, fitted[at], paid[at], colour)
        for name, at, colour in (
            ("Used", shown[~is_outlier], LINE_COLOURS[0]),
            ("Outlier", shown[is_outlier], LINE_COLOURS[1]),
        )
    ]
    across = Axis("Fitted without the bill's lane" if is_tested else "Fitted", wording.short_money)
    chart = log_scatter(clouds, across, Axis("Paid", wording.short_money), diagonal=True)
    caption = f"{counted(len(shown), 'bill')}. Those on the dashed line paid what was fitted."
    return Figure(chart, caption)


def _curves(tariff: Tariff, wording: Wording) -> Figure:
    km = np.linspace(0, np.quantile(tariff.used.km, 0.99) or 1.0, 60)
    surface, distance = tariff.surface(), (km * wording.per_km).tolist()
    series = [
        Series(f"{number(kg)} kg", distance, surface.price(np.array(kg), km).tolist())
        for kg in tables.round_values(np.quantile(tariff.used.kg, [0.05, 0.3, 0.7, 0.95]))
    ]
    across = Axis(f"Distance, {wording.distance_unit}")
    chart = line_chart(series, across, Axis("Price of a shipment", wording.short_money, True))
    return Figure(chart, "The usual price over all modes, before the effects of places.")


def _support(tariff: Tariff, wording: Wording) -> list[Block]:
    used = tariff.used
    shown = _some(np.arange(len(used)))
    cloud = Cloud("Bills", used.km[shown] * wording.per_km, used.kg[shown], LINE_COLOURS[0])
    chart = log_scatter([cloud], Axis(f"Distance, {wording.distance_unit}"), Axis("Weight, kg"))
    (least_kg, most_kg), (least_km, most_km) = usual_range(used.kg), usual_range(used.km)
    text = (
        f"Strays apart, the bills run from {number(least_kg)} to {number(most_kg)} kg, and from "
        f"{wording.distance(least_km)} to {wording.distance(most_km)}. Outside that, "
        "and where the chart is empty, prices follow the nearest trend and are a guess: the "
        "tariff above stars them. Past a full truck, the price is in proportion to weight."
    )
    return [Columns([Figure(chart, "The weights and distances of the bills used."), Text(text)])]


def _some(positions: np.ndarray) -> np.ndarray:
    """As many as a chart can show, the same ones every time."""
    return np.random.default_rng(0).permutation(positions)[:_MOST_POINTS]
