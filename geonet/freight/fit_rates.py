"""A fitted model as a `rates` table of bounded size."""

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray, IntArray
from geonet.freight.cards import CHARGES, COLUMNS, RateCard
from geonet.freight.fit_bills import Bills
from geonet.freight.fit_blocks import NEGLIGIBLE, Block, BlockChooser
from geonet.freight.fit_cells import cell_rows, thinned
from geonet.freight.fit_effects import place_labels
from geonet.freight.fit_model import USUAL, Model

MOST_ROWS = 50_000
_MOST_BILLS = 30_000
# Coarser cells leave more rows for the effects of places.
_TOLERANCES = (NEGLIGIBLE, 0.02, 0.05, 0.1)
_CLOSE_ENOUGH = 0.005
_LOG_ROW_PRICES, _BISECTIONS = (-30.0, 0.0), 10


def rate_rows(
    model: Model,
    bills: Bills,
    mode_names: list[str],
    origins: pd.DataFrame,
    destinations: pd.DataFrame,
    most_rows: int,
) -> pd.DataFrame:
    """The closest table found within `most_rows`. It always holds the usual price's rows."""
    bills, labels = bills.sample(_MOST_BILLS), (place_labels(origins), place_labels(destinations))
    fitted, usual = model.price(bills, *labels), model.usual_price(bills, *labels)
    cost = fitted[:, None] * (model.surface_modes(bills)[:, None] == list(model.surfaces))
    mode_miss = np.log(fitted / usual) ** 2 @ cost / np.maximum(cost.sum(axis=0), 1e-300)
    mode_miss[mode_miss < NEGLIGIBLE**2] = 0.0
    chooser = BlockChooser(model.effects, bills, cost, origins, destinations)

    tables: list[tuple[float, pd.DataFrame]] = []
    for tolerance in _TOLERANCES:
        cells = [
            cell_rows(thinned(surface, tolerance)).assign(mode=mode_names[mode])
            for mode, surface in model.surfaces.items()
        ]
        rows = np.array([len(each) for each in cells])
        table = _table(_blocks_within(most_rows, chooser, rows, mode_miss), cells)
        error = rates_error(table, model, bills, mode_names, origins, destinations)
        tables.append((error if len(table) <= most_rows else np.inf, table))
        if tables[-1][0] <= _CLOSE_ENOUGH:
            break
    return min(tables, key=lambda each: (each[0], len(each[1])))[1]


def rates_error(
    rates: pd.DataFrame,
    model: Model,
    bills: Bills,
    mode_names: list[str],
    origins: pd.DataFrame,
    destinations: pd.DataFrame,
) -> float:
    """Sum over bills of |table's price - model's|, over the model's. No price counts as zero."""
    bills, card = bills.sample(_MOST_BILLS), RateCard(rates)
    fitted = model.price(bills, place_labels(origins), place_labels(destinations))
    mode_on_card = np.where(np.isin(mode_names, card.modes)[bills.mode], bills.mode, USUAL)
    priced = np.empty(len(bills))
    for mode in np.unique(mode_on_card):
        some = bills.take(at := mode_on_card == mode)
        starts, start = np.unique(some.origin, return_inverse=True)
        ends, end = np.unique(some.destination, return_inverse=True)
        prices = card.between(mode_names[mode], origins.iloc[starts], destinations.iloc[ends])
        priced[at] = prices.price(some.kg, some.km, start, end)
    return float(np.abs(np.nan_to_num(priced) - fitted).sum() / fitted.sum())


def _blocks_within(
    most_rows: int, chooser: BlockChooser, rows: IntArray, mode_miss: FloatArray
) -> list[Block]:
    """Bisect for the lowest price of a row at which the blocks fit."""
    low, high = _LOG_ROW_PRICES
    best, trial = chooser.choose(rows, mode_miss, np.exp(high)), low
    for _ in range(_BISECTIONS + 1):
        blocks = chooser.choose(rows, mode_miss, np.exp(trial))
        if rows[[block.surface for block in blocks]].sum() <= most_rows:
            best, high = blocks, trial
        else:
            low = trial
        if low == high:
            break
        trial = (low + high) / 2
    return best


def _table(blocks: list[Block], cells: list[pd.DataFrame]) -> pd.DataFrame:
    every_cell = pd.concat([each.assign(surface=number) for number, each in enumerate(cells)])
    table = pd.DataFrame(blocks).merge(every_cell, on="surface").assign(minimum_charge=0.0)
    table[list(CHARGES)] = table[list(CHARGES)].mul(table["factor"], axis=0)
    return table[list(COLUMNS)]
