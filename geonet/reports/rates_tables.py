"""The tables of rates.html."""

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.freight.card_ends import text_column
from geonet.freight.fit import Tariff
from geonet.freight.fit_validation import Validation
from geonet.reports.pages.blocks import Block, Columns, Table, Text
from geonet.reports.pages.wording import Wording, number, percent, signed

_MOST_ROWS = 10
_LEAST_EFFECT = 0.01


def round_values(values: FloatArray) -> list[float]:
    """To one significant figure, in order and without repeats."""
    return sorted({float(f"{value:.0e}") for value in values})


def price_table(tariff: Tariff, wording: Wording) -> Table:
    """The usual price by weight and distance, reaching a little past the bills."""
    kg = np.array(_steps(tariff.used.kg))[:, None]
    km = np.array(_steps(tariff.used.km * wording.per_km)) / wording.per_km
    prices, is_guess = tariff.surface().price(kg, km), tariff.extrapolates(kg, km)
    amount = Wording(currency="").money  # A symbol in every cell would not fit the page.
    rows = [
        [
            f"{number(weight)} kg",
            *("* " * bool(guess) + amount(price) for price, guess in zip(*row, strict=True)),
        ]
        for weight, *row in zip(kg[:, 0], prices, is_guess, strict=True)
    ]
    currency = f" in {wording.currency}" * bool(wording.currency)
    caption = f"The usual price{currency}, before the effects of places. * Extrapolated."
    return Table(["Weight", *map(wording.distance, km)], rows, caption=caption)


def mode_table(tariff: Tariff, wording: Wording) -> list[Block]:
    """Each mode's price for its own bills, against the usual price for the same ones."""
    rows = []
    for mode in tariff.modes:
        bills = tariff.used.take(tariff.used.mode == tariff.mode_names.index(mode))
        own, usual = (tariff.surface(each).price(bills.kg, bills.km).sum() for each in (mode, ""))
        weight, paid = f"{number(np.median(bills.kg))} kg", wording.short_money(bills.paid.sum())
        rows.append((mode, number(len(bills)), weight, paid, _change(own / usual)))
    header = ("Mode", "Bills", "Median weight", "Paid", "Against the usual price")
    return [Table(header, rows)] if rows else []


def effect_tables(tariff: Tariff) -> list[Block]:
    """The states and places whose effects move the most money."""
    used = tariff.used
    factor = tariff.between("", tariff.origins, tariff.destinations).factors.of(
        used.origin, used.destination
    )
    costs = pd.DataFrame({"with_effects": used.paid, "without": used.paid / factor, "bills": 1})
    blocks: list[Block] = []
    for level, noun in (("state", "state"), ("id", "place")):
        pair = [
            *_effect_table(f"From {noun}", costs, _labels(tariff.origins, level)[used.origin]),
            *_effect_table(
                f"To {noun}", costs, _labels(tariff.destinations, level)[used.destination]
            ),
        ]
        blocks += [Columns(pair)] * bool(pair)
    if not blocks:
        return [Text("The bills show no place to be dearer or cheaper than the rest.")]
    text = (
        "What the tariff adds for both ends of these lanes, to the price for their weight, "
        "distance and mode. A place that is not in the bills takes the effect of its region."
    )
    return [Text(text, small=True), *blocks]


def worst_lanes(tariff: Tariff, validation: Validation, wording: Wording) -> list[Block]:
    """The lanes with the most money between paid and fitted, when left out of the fit."""
    is_tested = np.isfinite(validation.predicted)
    bills = tariff.bills.take(is_tested)
    amounts = {"bills": 1, "paid": bills.paid, "fitted": validation.predicted[is_tested]}
    lanes = pd.DataFrame(amounts).groupby([bills.origin, bills.destination]).sum()
    worst = lanes.loc[(lanes["fitted"] - lanes["paid"]).abs().nlargest(_MOST_ROWS).index]
    starts, ends = _labels(tariff.origins, "id"), _labels(tariff.destinations, "id")
    money = wording.short_money
    rows = [
        (starts[start], ends[end], number(count), money(paid), money(fit), _change(fit / paid))
        for (start, end), count, paid, fit in worst.itertuples()
    ]
    header = ("From", "To", "Bills", "Paid", "Fitted without the lane", "Difference")
    return [Table(header, rows, text_columns=2)] if rows else []


def left_out_table(tariff: Tariff, wording: Wording) -> list[Block]:
    """How many bills were left out for each reason, and what they paid."""
    paid = pd.Series(np.where(np.isfinite(tariff.bills.paid), tariff.bills.paid, 0.0))
    rows = [
        (str(why).capitalize(), number(len(amounts)), wording.short_money(amounts.sum()))
        for why, amounts in paid.groupby(tariff.left_out, observed=True)
        if why
    ]
    return [Table(("Why", "Bills", "Paid"), rows)] if rows else []


def _effect_table(heading: str, costs: pd.DataFrame, labels: np.ndarray) -> list[Block]:
    sums = costs.groupby(labels).sum().drop(index="", errors="ignore")
    sums["factor"] = sums["with_effects"] / sums["without"]
    sums = sums[(sums["factor"] - 1).abs() >= _LEAST_EFFECT]
    largest = (sums["with_effects"] - sums["without"]).abs().nlargest(_MOST_ROWS).index
    shown = sums.loc[largest].sort_values("factor", ascending=False)
    rows = [
        (label, number(count), _change(factor))
        for label, count, factor in shown[["bills", "factor"]].itertuples()
    ]
    return [Table((heading, "Bills", "Effect"), rows)] if rows else []


def _labels(places: pd.DataFrame, column: str) -> np.ndarray:
    """A column's text. A place's name stands in for its id, if it has one."""
    labels = text_column(places, column)
    if column == "id":
        labels = text_column(places, "name").where(lambda name: name != "", labels)
    return np.asarray(labels.to_numpy(object))


def _steps(values: FloatArray) -> list[float]:
    positive = values[values > 0] if values.any() else np.ones(1)
    low, high = np.quantile(positive, [0.01, 0.99])
    return round_values(np.append(np.geomspace(low, high, 7), 2 * high))


def _change(ratio: float) -> str:
    return signed(percent(ratio - 1))
